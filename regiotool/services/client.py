"""The one HTTP client: time-outs, retries, a polite rate and the cache.

A caller gives each request a ``read`` function, which raises ``BadReplyError`` for anything that
is not data. Only what it accepts is cached.
"""

import datetime
import ipaddress
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Self, TypeVar
from urllib.parse import quote, urlencode, urlsplit

import httpx

import regiotool
from regiotool.errors import InputError, ServiceError
from regiotool.messages import Message
from regiotool.services.cache import ReplyCache
from regiotool.services.service import Provenance, Service, timeout_s

PAUSES_S = (0.5, 1.0, 2.0, 4.0)
"""The pause before each further try."""

MAX_REPLY_BYTES = 400 * 1024**2

# These are shares of the time-out.
_FIRST_WAIT = 1 / 3  # a stall is asked again early, and then waited for in full
_PATIENCE = 3 / 4  # no try starts after this, and a service that failed for so long is left alone
_LONGEST_REPLY = 10  # ends a reply that only trickles
_PASSING_STATUSES = (408, 417, 425, 429)

T = TypeVar("T")
Headers = Mapping[str, str | bytes]


class BadReplyError(Exception):
    """A try that failed. One that is ``final`` would only fail again."""

    def __init__(self, cause: Message, final: bool = False, wait_s: float = 0.0) -> None:
        self.cause, self.final, self.wait_s = cause, final, wait_s


@dataclass(frozen=True)
class Reply:
    """A whole reply. The names of its headers are in lower case."""

    status: int
    body: bytes
    headers: Mapping[str, str] = field(default_factory=dict)

    def require(self, *statuses: int, passing: Collection[int] = ()) -> None:
        """Refuse any other status, and an empty body. A ``passing`` status is worth a retry."""
        if self.status not in statuses:
            final = self.status < 500 and self.status not in (*_PASSING_STATUSES, *passing)
            phrase = httpx.codes.get_reason_phrase(self.status)
            asked = self.headers.get("retry-after", "")
            cause = Message("services.status", status=f"{self.status} {phrase}".strip())
            raise BadReplyError(cause, final, float(asked) if asked.isdecimal() else 0.0)
        if not self.body.strip():
            raise BadReplyError(Message("services.empty"))


class Client:
    """Asks one service, one request at a time. It connects only for what the cache lacks."""

    def __init__(self, service: Service, refresh: bool = False) -> None:
        self.service, self.url, self.cache = service, service.url, ReplyCache(refresh)
        self.requests = 0
        self.oldest_day = datetime.date.today()  # of the downloads that were used
        self.down: ServiceError | None = None  # set when asking further is of no use
        self._timeout_s = timeout_s()
        self._wait_s = self._timeout_s * _FIRST_WAIT
        self._http: httpx.Client | None = None
        self._next_time = 0.0
        self._failures_s: list[float] = []  # how long each request took since the last success

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._http is not None:
            self._http.close()
        self.cache.prune()

    @property
    def provenance(self) -> Provenance:
        """Where what was read came from."""
        service = self.service
        return Provenance(service.name, service.shown_url, str(self.oldest_day), service.credit)

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What the user should know of the cache."""
        return (Message("services.not_cached"),) if self.cache.failed else ()

    def address(self, route: str, query: Mapping[str, str] | None = None) -> str:
        """The address of a route. A space is written %20, which every server reads."""
        return f"{self.url}/{route}" + (f"?{urlencode(query, quote_via=quote)}" if query else "")

    def cached(self, key: str) -> bytes | None:
        """An earlier download."""
        if (download := self.cache.load(key)) is None:
            return None
        self.oldest_day = min(self.oldest_day, download.day)
        return download.body

    def get(self, url: str, read: Callable[[Reply], T], headers: Callable[[], Headers] = dict) -> T:
        """What ``read`` makes of the cached reply, or else of a new one."""
        if (body := self.cached(url)) is not None:
            try:
                return read(Reply(200, body))
            except BadReplyError:
                self.cache.forget(url)

        def read_and_keep(reply: Reply) -> T:
            value = read(reply)
            self.cache.save(url, reply.body)
            return value

        return self.ask(url, read_and_keep, headers)

    def ask(self, url: str, read: Callable[[Reply], T], headers: Callable[[], Headers] = dict) -> T:
        """What ``read`` makes of a new reply, tried again after a growing pause."""
        if self.down is not None:
            raise self.down
        start, patience_s = time.monotonic(), self._timeout_s * _PATIENCE
        pauses_s, tries = iter(PAUSES_S), 0
        while True:
            tries += 1
            try:
                value = read(self._send(url, headers()))
            except BadReplyError as bad:
                failure = bad
            else:
                self._failures_s.clear()
                return value
            pause_s, spent_s = next(pauses_s, None), time.monotonic() - start
            if failure.final or pause_s is None or spent_s + failure.wait_s > patience_s:
                break
            time.sleep(max(pause_s, failure.wait_s))
        error = self.error(failure.cause, tries)
        self._failures_s.append(spent_s)
        lasting = len(self._failures_s) > 1 and sum(self._failures_s) > patience_s
        if lasting or failure.cause.code == "services.unreachable":
            self.down = error
        raise error

    def error(self, cause: Message, tries: int = 1) -> ServiceError:
        """The error that names this service, a cause, and what to do."""
        return ServiceError.of(
            "services.failed",
            service=self.service.name,
            url=self.service.shown_url,
            cause=Message("services.tried", cause=cause, tries=tries) if tries > 1 else cause,
            setting=self.service.setting,
        )

    def _send(self, url: str, headers: Headers) -> Reply:
        http = self._http = self._http or self._connect()
        time.sleep(max(self._next_time - time.monotonic(), 0))
        self._next_time = time.monotonic() + self.service.interval_s
        self.requests += 1
        timeout = httpx.Timeout(self._wait_s, connect=self._timeout_s * _FIRST_WAIT)
        follow = headers.keys() <= {"Range", "Accept-Encoding"}  # a login never follows a redirect
        raw = {
            name.encode(): v.encode() if isinstance(v, str) else v for name, v in headers.items()
        }
        try:
            with http.stream(
                "GET", url, headers=raw, timeout=timeout, follow_redirects=follow
            ) as response:
                return Reply(response.status_code, self._body(response), dict(response.headers))
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            cause = Message("services.unreachable", error=error)
        except httpx.TimeoutException:
            cause = Message("services.silent", seconds=self._wait_s)
            self._wait_s = self._timeout_s
        except httpx.InvalidURL:
            raise InputError.of("services.bad_address", setting=self.service.setting) from None
        except httpx.HTTPError:  # its text may quote a header, and so a password
            cause = Message("services.cut_off")
        raise BadReplyError(cause)

    def _connect(self) -> httpx.Client:
        agent = {"User-Agent": f"regiotool/{regiotool.__version__}"}
        try:
            return httpx.Client(headers=agent, trust_env=not _is_this_machine(self.url))
        except (ValueError, ImportError, OSError, httpx.InvalidURL):
            raise InputError.of("services.bad_proxy") from None

    def _body(self, response: httpx.Response) -> bytes:
        body, deadline = bytearray(), time.monotonic() + self._timeout_s * _LONGEST_REPLY
        for piece in response.iter_bytes():
            body += piece
            if len(body) > MAX_REPLY_BYTES:
                raise BadReplyError(Message("services.too_long", mb=MAX_REPLY_BYTES >> 20), True)
            if time.monotonic() > deadline:
                raise BadReplyError(Message("services.trickle"), True)
        return bytes(body)


def _is_this_machine(url: str) -> bool:
    """Such an address is reached directly, whatever proxy the environment names."""
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
