"""The downloads of the Water Survey of Canada, from its HYDAT archive."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.gauge_rows import stations_by_code
from regiotool.formats.records.layouts import year_rows
from regiotool.formats.records.page import Page, without_notes
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.value_columns import ValueColumn
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.text import OtherKindError


def read(page: Page) -> list[Readings] | None:
    """The rows whose PARAM is 1, flow in m³/s. Those with 2 are levels. A disclaimer ends it."""
    rows_found = (page.row_with("ID", "PARAM", name) for name in ("SYM", "MM--YYYY"))
    if (row := next((row for row in rows_found if row is not None), None)) is None:
        return None
    page.require_flow()
    sheet = without_notes(page.sheet, row)
    names = [key(name) for name in sheet.rows[row]]
    at = names.index("param")
    kept = [n for n in range(row + 1, len(sheet.rows)) if _is_flow(sheet.rows[n], at)]
    if not kept or "mmdd" in names:  # the second is a table of yearly extremes
        raise OtherKindError.of("records.said_to_be_other", source=page.label, wanted="flow")
    # A month may be written as 01--2001.
    header = ["date" if name == "mmyyyy" else "code" if name == "id" else name for name in names]
    rows = [[cell.replace("--", "/") for cell in sheet.rows[n]] for n in kept]
    if {"year", "dd", "value"} <= set(names):
        header, rows = _with_dates(header, rows)
    lines = [sheet.lines[n] for n in (row, *kept)]
    flows = replace(page, content=replace(sheet, rows=[["m3/s"], header, *rows], lines=[0, *lines]))
    if (by_months := year_rows.read(flows)) is not None:
        return by_months
    table = flows.table(1)
    columns = [ValueColumn(table.require("flow", "value", "mean"), "flow", "m3/s")]
    return read_dated(
        table, flows, columns=columns, stations=stations_by_code(table, table.text("code"))
    )


def _with_dates(header: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[str]]]:
    """Where there is no month, DD is the day of the year."""
    at = header.index("dd")
    for row in (row for row in rows if len(row) > at):
        with suppress(ValueError):  # what stays is refused with its line
            day = datetime.strptime(f"{row[at - 1].strip()} {row[at].strip()}", "%Y %j")
            row[at] = f"{day:%Y-%m-%d}" if day.year == int(row[at - 1]) else "366th day"
    return [*header[:at], "date", *header[at + 1 :]], rows


def _is_flow(row: list[str], place: int) -> bool:
    """A row too short to say is kept, so that it is refused with its line."""
    return len(row) <= place or row[place].strip() == "1"
