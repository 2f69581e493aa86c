"""Where a service is, how it may be asked, and the credit that its data must carry."""

import math
import os
from dataclasses import dataclass
from urllib.parse import urlsplit

from regiotool.errors import InputError

TIMEOUT_S = 60.0


@dataclass(frozen=True)
class Service:
    """``setting`` names the environment variable that replaces ``default_url``."""

    name: str
    setting: str
    default_url: str
    interval_s: float  # the least time between two requests
    credit: str

    @property
    def url(self) -> str:
        """Its address, without a closing slash."""
        url = os.environ.get(self.setting, "").strip() or self.default_url
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not url.isprintable():
            raise InputError.of("services.bad_address", setting=self.setting)
        return url.rstrip("/")

    @property
    def shown_url(self) -> str:
        """Its address, without any login or key that a mirror's may hold."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


@dataclass(frozen=True)
class Provenance:
    """Where data came from, the day of their oldest download, and the credit to give."""

    source: str
    url: str
    date: str
    credit: str


def timeout_s() -> float:
    """How long a service may stay silent: ``$REGIOTOOL_TIMEOUT`` seconds, or a minute."""
    text = os.environ.get("REGIOTOOL_TIMEOUT", "").strip()
    try:
        seconds = float(text or TIMEOUT_S)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 3600:
        raise InputError.of("services.bad_timeout", text=text)
    return seconds
