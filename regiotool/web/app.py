"""The Flask application: its guard, and how it tells an error."""

import mimetypes
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, g, request, send_from_directory
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from xstatic.pkg import leaflet

from regiotool.errors import RegiotoolError, ServiceError
from regiotool.messages import COMMAND, Message
from regiotool.report.language import LANGUAGES
from regiotool.web.guard import is_foreign, with_policies
from regiotool.web.jobs import AbandonedError
from regiotool.web.routes import MOST_UPLOAD_MB, Routes, json_response
from regiotool.web.views.refusals import field_of
from regiotool.web.views.words import Words
from regiotool.web.workspace import Workspace


class _App(Flask):
    workspace: Workspace

    def dispatch_request(self) -> Any:
        """Run a route as a job, with messages worded for whoever asked."""
        front = COMMAND if _is_script() else g.say.front
        with front.speaking(), self.workspace.jobs.running(request.headers.get("X-Job")):
            return super().dispatch_request()


def make_app(workspace: Workspace) -> Flask:
    """The application on one workspace."""
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may call it plain text
    app = _App(__name__)
    app.workspace = workspace
    app.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD_MB * 2**20
    app.jinja_options = {"trim_blocks": True, "lstrip_blocks": True}
    app.before_request(_admit)
    app.after_request(with_policies)
    handlers: dict[type[Exception], Callable[[Any], Response]] = {
        RegiotoolError: _refused,
        AbandonedError: lambda _: json_response({}, 409),
        HTTPException: _http_error,
    }
    for kind, handler in handlers.items():
        app.register_error_handler(kind, handler)
    app.add_url_rule("/leaflet/<path:name>", "leaflet", _leaflet_file)
    Routes(workspace).add_to(app)
    return app


def _admit() -> Response | None:
    wanted = request.args.get("lang")
    accepted = request.accept_languages.best_match(LANGUAGES)
    g.say = Words(wanted if wanted in LANGUAGES else accepted or LANGUAGES[0])
    return json_response({"error": str(Message("web.foreign"))}, 403) if is_foreign() else None


def _leaflet_file(name: str) -> Response:
    return send_from_directory(leaflet.BASE_DIR, name)


def _is_script() -> bool:
    return request.path.startswith("/api/")


def _error(text: object, status: int, field: str | None = None) -> Response:
    told = COMMAND.word(text) if _is_script() else g.say.message(text)
    return json_response({"error": told, "field": field}, status)


def _refused(error: RegiotoolError) -> Response:
    return _error(error, 502 if isinstance(error, ServiceError) else 400, field_of(error))


def _http_error(error: HTTPException) -> Response:
    status = error.code or 500
    if isinstance(error, RequestEntityTooLarge):
        return _error(Message("web.upload_too_large", most_mb=MOST_UPLOAD_MB), status)
    own = Message("web.failed") if status == 500 else Message("web.bad_request", status=status)
    return _error(own, status)
