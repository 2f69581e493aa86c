"""Keep other web sites out of the server, and keep the page from loading anything of theirs."""

import re

from flask import Response, request

BASE_MAP_HOST = "https://tile.openstreetmap.org"
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?", re.IGNORECASE)
_POLICY = (
    f"default-src 'self'; img-src 'self' data: {BASE_MAP_HOST}; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def is_foreign() -> bool:
    """Whether the request is for another host's name, or comes from another site's page.

    Such a page may link to ours, but ask nothing else.
    """
    headers = request.headers
    host = headers.get("Host", "")
    if not _OWN_HOST.fullmatch(host) or headers.get("Origin") not in (None, f"http://{host}"):
        return True
    is_link = request.path == "/" and headers.get("Sec-Fetch-Dest") == "document"
    return headers.get("Sec-Fetch-Site") not in (None, "same-origin", "none") and not is_link


def with_policies(response: Response) -> Response:
    """The response, with the headers that tell a browser what the page may do."""
    response.headers["Content-Security-Policy"] = _POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    response.headers["Referrer-Policy"] = "strict-origin"  # OpenStreetMap's tiles need an origin
    response.headers.setdefault("Cache-Control", "no-store")
    return response
