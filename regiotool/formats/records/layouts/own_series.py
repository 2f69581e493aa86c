"""A series that regiotool wrote: date,flow_m3s,flow_m3s_low,flow_m3s_high,source."""

from dataclasses import replace

import numpy as np

from regiotool.errors import InputError
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Bounds, Readings, Station, collect, column_values
from regiotool.formats.tables import headers
from regiotool.formats.tables.table import Table

_COLUMNS = ("date", "flow_m3s", "flow_m3s_low", "flow_m3s_high")


def read(page: Page) -> list[Readings] | None:
    """The flows, with each step's bounds and source. A step without bounds is taken as exact."""
    row, options = page.row_with(*_COLUMNS), page.request.options
    if row is None or options.value_column or page.keys[row] & set(map(headers.key, headers.CODE)):
        return None
    page.require_flow()
    table = Table(page.sheet, row, options)
    calendar = table.calendar("date")
    flows = column_values(table, "flow_m3s")
    low, high = (table.numbers(name) for name in _COLUMNS[2:])
    for row in np.flatnonzero(low > high).tolist():
        raise InputError.of("records.bounds_reversed", where=table.where(row))
    sources = np.array(table.text("source") if table.find("source") else [""] * len(table))
    part = collect(Station(page.own_code), table.source, calendar.dates, flows)
    low, high = (np.where(np.isnan(bound), flows, bound)[part.kept] for bound in (low, high))
    bounds = Bounds(low, high, sources[part.kept])
    warnings = table.warnings + part.warnings
    return [replace(part, monthly=calendar.is_monthly, bounds=bounds, warnings=warnings)]
