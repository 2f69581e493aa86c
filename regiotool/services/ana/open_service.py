"""ANA's older service, which needs no login and answers in XML."""

from collections.abc import Mapping
from dataclasses import replace

from regiotool.base.progress import Progress
from regiotool.errors import InputError
from regiotool.flows.record import Period, Quantity
from regiotool.formats.gis.states import State, states
from regiotool.formats.records.documents import xml_items
from regiotool.formats.records.readings import Readings
from regiotool.formats.tables.headers import key
from regiotool.messages import Message
from regiotool.services.ana.inventory import CREDIT, ListedGauge, listed_gauges
from regiotool.services.ana.series import read_series
from regiotool.services.client import BadReplyError, Client, Reply
from regiotool.services.service import Service

OPEN_SERVICE = Service(
    "ANA's open service",
    "REGIOTOOL_ANA_URL",
    "https://telemetriaws1.ana.gov.br/ServiceANA.asmx",
    interval_s=0.25,
    credit=CREDIT,
)

# The service wants every one of these, the unused ones empty.
_INVENTORY_FILTERS = (
    *("codEstDE", "codEstATE", "tpEst", "nmEst", "nmRio", "codSubBacia", "codBacia"),
    *("nmMunicipio", "nmEstado", "sgResp", "sgOper", "telemetrica"),
)
_NOTHING_FOUND = ("sem dados", "nenhum")


class OpenService:
    """The gauges and records of one quantity."""

    def __init__(self, quantity: Quantity, refresh: bool) -> None:
        self.quantity, self.client = quantity, Client(OPEN_SERVICE, refresh)

    def with_code(self, code: str) -> list[ListedGauge]:
        """The inventory's rows for a code."""
        return self._inventory({"codEstDE": code, "codEstATE": code})

    def in_state(self, state: State) -> list[ListedGauge]:
        """The inventory of a state, and not of another whose name holds its own."""
        others = {key(each.name) for each in states()} - {key(state.name)}
        found = self._inventory({"nmEstado": state.name.upper()})
        return [gauge for gauge in found if key(gauge.state) not in others]

    def readings(
        self, gauge: ListedGauge, period: Period | None, progress: Progress
    ) -> list[Readings]:
        """The whole record, whatever the period, since one request gives it all."""
        query = {
            "codEstacao": gauge.code,
            "dataInicio": "",
            "dataFim": "",
            "tipoDados": "3" if self.quantity == "flow" else "2",
            "nivelConsistencia": "",
        }

        def read(reply: Reply) -> list[Readings]:
            has_rows = _rows(reply, "SerieHistorica")
            return read_series(reply.body, gauge.code, self.quantity) if has_rows else []

        return self.client.get(self.client.address("HidroSerieHistorica", query), read)

    def _inventory(self, filters: Mapping[str, str]) -> list[ListedGauge]:
        kind = {"tpEst": "1" if self.quantity == "flow" else "2"}
        query = {**dict.fromkeys(_INVENTORY_FILTERS, ""), **kind, **filters}
        url = self.client.address("HidroInventario", query)
        return listed_gauges(self.client.get(url, lambda r: _rows(r, "Table")), self.quantity)


def _rows(reply: Reply, wanted: str) -> list[dict[str, str]]:
    """The rows of a table. The service's word that it has none is taken with any status."""
    if b"Sem dados" in reply.body and b"ErrorTable" in reply.body:
        reply = replace(reply, status=200)
    reply.require(200, passing=[404])  # a busy server answers 404
    try:
        tag, rows = xml_items(reply.body, "the reply")
    except InputError:
        raise BadReplyError(Message("services.not_data")) from None
    if tag == "ErrorTable":
        reason = " ".join(" ".join(rows[0].values()).split())
        if reason.lower().startswith(_NOTHING_FOUND):
            return []
        raise BadReplyError(Message("services.said", text=reason[:200]))
    if tag != wanted and (rows or b"diffgram" not in reply.body):
        raise BadReplyError(Message("services.not_data"))
    return rows
