"""The CSV of the United Kingdom's National River Flow Archive."""

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings, Station
from regiotool.formats.records.title import Title
from regiotool.formats.records.value_columns import ValueColumn, describe
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.text import OtherKindError

# The other types are peaks, gaugings and stages.
_KINDS = dict.fromkeys(("gdf", "ndf", "gmf", "nmf"), "flow") | dict.fromkeys(("cdr", "cmr"), "rain")


def read(page: Page) -> list[Readings] | None:
    """Lines of group, name and value that describe the series; then date, value and a flag."""
    if page.first_row(lambda row: len(row) > 2 and key(row[0] + row[1]) == "datatypeid") is None:
        return None
    first = page.first_row(lambda row: row[0].strip()[:1].isdigit())
    if first is None:
        raise OtherKindError.of("records.only_header", source=page.label)
    facts = {key(r[0] + r[1]): r[2].strip() for r in page.head[:first] if len(r) > 2}
    kind = _KINDS.get(facts.get("datatypeid", "").lower(), "other")
    unit = describe("value", facts.get("datatypeunits", "")).unit
    station = Station(facts.get("stationid", ""), facts.get("stationname", ""))
    if kind != page.request.quantity:
        raise OtherKindError.of(
            "records.said_to_be_other", source=page.label, wanted=page.request.quantity
        )
    width = max(map(len, page.sheet.rows[first:]))
    table = page.named(("date", "value", "flag")[: max(width, 2)], first)
    return read_dated(table, page, columns=[ValueColumn("value", kind, unit)], title=Title(station))
