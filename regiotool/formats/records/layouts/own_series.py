"""A series that regiotool wrote: date,flow_m3s,flow_m3s_low,flow_m3s_high,source."""

from dataclasses import replace

import numpy as np

from regiotool.errors import InputError
from regiotool.formats.records.layouts.agencies import column_values
from regiotool.formats.records.readings import Bounds, Readings, Station, collect
from regiotool.formats.tables import headers
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table

_COLUMNS = ("date", "flow_m3s", "flow_m3s_low", "flow_m3s_high")


def find_series_header(sheet: Sheet) -> int | None:
    """The place of the header, if the sheet is one gauge's flows with their bounds."""
    wanted, codes = set(map(headers.key, _COLUMNS)), set(map(headers.key, headers.CODE))
    for place, row in enumerate(sheet.rows[:60]):
        names = set(map(headers.key, row[:20]))
        if wanted <= names and not codes & names:
            return place
    return None


def read_series(table: Table, code: str) -> list[Readings]:
    """The flows, with each step's bounds and source. A step without bounds is taken as exact."""
    calendar = table.calendar("date")
    flows = column_values(table, "flow_m3s")
    low, high = (table.numbers(name) for name in _COLUMNS[2:])
    for row in np.flatnonzero(low > high).tolist():
        raise InputError.of("records.bounds_reversed", where=table.where(row))
    sources = np.array(table.text("source") if table.find("source") else [""] * len(table))
    part = collect(Station(code), table.source, calendar.dates, flows)
    low, high = (np.where(np.isnan(bound), flows, bound)[part.kept] for bound in (low, high))
    bounds = Bounds(low, high, sources[part.kept])
    warnings = table.warnings + part.warnings
    return [replace(part, monthly=calendar.is_monthly, bounds=bounds, warnings=warnings)]
