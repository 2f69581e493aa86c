"""The USGS's downloads: RDB text, and the CSV or GeoJSON of its Water Data service."""

import re
from dataclasses import replace

import numpy as np

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.gauge_rows import stations_by_code
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality, rows_marked, stated_quality
from regiotool.formats.records.readings import Readings, Station, rows_by_code
from regiotool.formats.records.title import Title
from regiotool.formats.records.value_columns import ValueColumn
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

_DISCHARGE = re.compile(r"(\w+_)?00060(_00003)?")  # the daily mean, or readings through the day
_RDB_HEADER = "agency_cd\tsite_no\t"


def read_rdb(page: Page) -> list[Readings] | None:
    """Discharge in cubic feet a second. Approved days count as checked."""
    if not (page.text.startswith(_RDB_HEADER) or f"\n{_RDB_HEADER}" in page.text):
        return None
    page.require_flow()
    names = dict(re.findall(r"(?m)^#[ \t]+USGS (\d+) (.+)$", page.text))
    blocks: list[Sheet] = []
    for number, line in enumerate(page.text.split("\n"), 1):
        if line.startswith(_RDB_HEADER):  # each site has a header of its own
            blocks.append(Sheet(page.label, [], [], "\t"))
        if blocks and line.strip() and not re.match(r"#|\d+[sdn]\t", line):
            blocks[-1].rows.append(line.split("\t"))
            blocks[-1].lines.append(number)
    tables = (Table(block, decimal=".") for block in blocks if len(block.rows) > 1)
    found = [part for table in tables for part in _rdb_block(table, page, names)]
    if not found:
        raise OtherKindError.of("records.usgs_without_discharge", source=page.label)
    return found


def _rdb_block(table: Table, page: Page, names: dict[str, str]) -> list[Readings]:
    sites = rows_by_code(table.text("site_no")).items()
    stations = [(Station(code, names.get(code, "").strip()), rows) for code, rows in sites]
    found = []
    for name in filter(_DISCHARGE.fullmatch, table.header):
        columns, quality = [ValueColumn(name, "flow", "cfs")], _approval(table, f"{name}_cd")
        found += read_dated(table, page, columns=columns, quality=quality, stations=stations)
    return found


def read_renamed(page: Page) -> list[Readings] | None:
    """A table from R's dataRetrieval, whose column Flow has lost its parameter's number."""
    row = page.row_with("agency_cd", "site_no", "Flow", "Flow_cd")
    if row is None or page.request.options.unit or page.request.options.value_column:
        return None
    page.require_flow()
    table = page.table(row)
    columns = [ValueColumn(table.require("Flow"), "flow", "cfs")]
    parts = read_dated(table, page, columns=columns, quality=_approval(table, "Flow_cd"))
    notice = Message("records.assumed_cfs", source=page.label)
    return [replace(part, warnings=(*part.warnings, notice)) for part in parts]


def _approval(table: Table, column: str) -> Quality:
    flags = table.text(column) if table.find(column) else [""] * len(table)
    return Quality.unrated(len(table)).with_checked(np.array([flag[:1] == "A" for flag in flags]))


def read_water_data(page: Page) -> list[Readings] | None:
    """The rows of parameter 00060, discharge: daily means (00003) or readings (00011)."""
    if (row := page.row_with("parameter_code", "time", "value")) is None:
        return None
    page.require_flow()
    table = page.table(row)
    wanted = rows_marked(table, "parameter_code", "00060", "60")
    if table.find("statistic_id"):
        means = wanted & rows_marked(table, "statistic_id", "00003", "3")
        wanted = (
            means if means.any() else wanted & rows_marked(table, "statistic_id", "00011", "11", "")
        )
    if not wanted.any():
        raise OtherKindError.of("records.usgs_without_discharge", source=page.label)
    table = table.only(wanted)
    site = table.find("monitoring_location_id", "monitoring_location_number")
    codes = [code.removeprefix("USGS-") for code in table.text(site)] if site else None
    quality = stated_quality(table, one_series=False)
    if status := table.find("approval_status", "approvals_status"):
        quality = quality.with_checked(rows_marked(table, status, "approved"))
    return read_dated(
        table,
        page,
        date="time",
        columns=[ValueColumn(table.require("value"), "flow", "")],
        title=Title(Station(""), "flow", "cfs"),
        quality=quality,
        stations=stations_by_code(table, codes or [page.own_code] * len(table), site or ""),
    )
