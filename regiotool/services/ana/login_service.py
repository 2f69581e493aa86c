"""ANA's HidroWebService, which needs a login and answers in JSON, a year at a time."""

import datetime
import json
import os
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from regiotool.base.progress import Progress
from regiotool.errors import InputError, ServiceError
from regiotool.flows.record import Period, Quantity
from regiotool.formats.gis.states import State
from regiotool.formats.records.readings import Readings
from regiotool.messages import Message
from regiotool.services.ana.inventory import CREDIT, ListedGauge, Row, code_of, listed_gauges
from regiotool.services.ana.series import read_series
from regiotool.services.client import BadReplyError, Client, Headers, Reply
from regiotool.services.service import Service

LOGIN_SERVICE = Service(
    "ANA's HidroWebService",
    "REGIOTOOL_ANA_API_URL",
    "https://www.ana.gov.br/hidrowebservice/EstacoesTelemetricas",
    interval_s=0.22,
    credit=CREDIT,
)
FIRST_YEAR = 1900
"""Every year since this one is asked for: flows can begin before the inventory's date."""

TOKEN_LIFE_S = 59 * 60

_SETTINGS = {"Identificador": "REGIOTOOL_ANA_USER", "Senha": "REGIOTOOL_ANA_PASSWORD"}


def has_login() -> bool:
    """Whether the environment holds a login. Half of one, or a spoilt one, is refused."""
    values = {name: os.environ.get(name, "").strip() for name in _SETTINGS.values()}
    for name, value in values.items():
        if any(values.values()) and not (value and value.isprintable()):
            raise InputError.of("services.half_login", setting=name)
    return all(values.values())


class LoginService:
    """The gauges and records of one quantity. The token is held in memory alone."""

    def __init__(self, quantity: Quantity, refresh: bool) -> None:
        self.quantity, self.client = quantity, Client(LOGIN_SERVICE, refresh)
        self._token, self._token_end = "", 0.0

    def with_code(self, code: str) -> list[ListedGauge]:
        """The inventory's rows for a code."""
        rows = self._items("HidroInventarioEstacoes/v1", _station(code))
        return listed_gauges(rows, self.quantity)

    def in_state(self, state: State) -> list[ListedGauge]:
        """The inventory of a state."""
        rows = self._items("HidroInventarioEstacoes/v1", {"Unidade Federativa": state.code})
        return listed_gauges(rows, self.quantity)

    def readings(
        self, gauge: ListedGauge, period: Period | None, progress: Progress
    ) -> list[Readings]:
        """The record, by calendar years: the dates select months by their first day."""
        last = datetime.date.today().year
        first = period.first_year if period else min(gauge.first_year or last, FIRST_YEAR)
        years = range(max(first, 1800), min(period.last_year if period else last, last) + 1)
        route = "HidroSerieVazao/v1" if self.quantity == "flow" else "HidroSerieChuva/v1"
        months: list[Row] = []
        for done, year in enumerate(years, 1):
            query = {
                **_station(gauge.code),
                "Tipo Filtro Data": "DATA_LEITURA",
                "Data Inicial (yyyy-MM-dd)": f"{year}-01-01",
                "Data Final (yyyy-MM-dd)": f"{year}-12-31",
            }
            months += self._items(route, query, gauge.code)
            progress("Years of a gauge", done, len(years))
        try:
            body = json.dumps(months).encode()
            return read_series(body, gauge.code, self.quantity) if months else []
        except BadReplyError as bad:
            raise self.client.error(bad.cause) from None

    def _items(self, route: str, query: Mapping[str, str], code: str = "") -> list[Row]:
        """The items of a reply, which are all of gauge ``code`` if that is given."""
        renewed = False

        def read(reply: Reply) -> list[Row]:
            nonlocal renewed
            reply, items = _opened(reply)
            if reply.status == 401:
                if renewed:
                    raise self._refusal("services.token_refused")
                renewed, self._token = True, ""
            reply.require(200, passing=[401])
            if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
                raise BadReplyError(Message("services.not_data"))
            if code and any(code_of(item) != code for item in items):
                raise BadReplyError(Message("services.other_gauge"))
            return items

        return self.client.get(self.client.address(route, query), read, self._authorisation)

    def _authorisation(self) -> Headers:
        if not self._token or time.monotonic() > self._token_end:
            try:
                self._token = self.client.ask(self.client.address("OAUth/v1"), self._read, _login)
            except ServiceError as error:
                self.client.down = error  # asking for tokens often can get an address blocked
                raise
            self._token_end = time.monotonic() + TOKEN_LIFE_S
        return {"Authorization": f"Bearer {self._token}"}

    def _read(self, reply: Reply) -> str:
        """The token. The reply's own words are never quoted, since they may repeat the login."""
        reply, items = _opened(reply)
        if reply.status not in (400, 401, 403, 406, 417):
            reply.require(200)
            if items is None:
                raise BadReplyError(Message("services.not_data"))
        token = items.get("tokenautenticacao") if isinstance(items, dict) else None
        if not (isinstance(token, str) and token):
            raise self._refusal("services.login_refused")
        return token

    def _refusal(self, code: str) -> ServiceError:
        self.client.down = ServiceError.of(code, service=self.client.service.name)
        return self.client.down


def _station(code: str) -> dict[str, str]:
    """This service's codes are integers, so a rain gauge's leading zeros are left off."""
    return {"Código da Estação": str(int(code))}


def _login() -> Headers:
    return {header: os.environ[setting].strip() for header, setting in _SETTINGS.items()}


def _text(body: bytes) -> str:
    try:
        return body.decode("utf-8-sig")
    except UnicodeDecodeError:
        return body.decode("latin-1")


def _opened(reply: Reply) -> tuple[Reply, Any]:
    """The reply with the status that its envelope states, and its items: None if it has none."""
    try:
        envelope = json.loads(_text(reply.body))
    except (ValueError, RecursionError):
        return reply, None
    if not isinstance(envelope, dict):
        return reply, None
    stated = str(envelope.get("code"))
    if reply.status == 200 and stated.isdecimal() and int(stated) >= 400:
        reply = replace(reply, status=int(stated))
    return reply, (envelope["items"] or []) if "items" in envelope else None
