"""A gauge's days, from a reply that is read as a saved one would be."""

from regiotool.errors import InputError
from regiotool.flows.record import Quantity
from regiotool.formats.files.archives import Source
from regiotool.formats.records.readings import Readings, Request
from regiotool.formats.records.recognition import read_source
from regiotool.formats.tables.gauge_codes import code_key
from regiotool.messages import Message
from regiotool.services.client import BadReplyError


def read_series(body: bytes, code: str, quantity: Quantity) -> list[Readings]:
    """The days that have a value. A reply about another gauge is refused."""
    try:
        parts = read_source(Source(f"ANA {code}", code, body, named=True), Request(quantity))
    except InputError as error:
        raise BadReplyError(Message("services.unreadable", error=error), final=True) from None
    if any(code_key(part.station.code) != code_key(code) for part in parts):
        raise BadReplyError(Message("services.other_gauge"))
    return [part for part in parts if len(part.values)]
