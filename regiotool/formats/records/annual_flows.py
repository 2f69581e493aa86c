"""One river's mean flows from a table with a row a year."""

from regiotool.errors import InputError, listing
from regiotool.flows.plausibility import implausible
from regiotool.flows.record import TimeSeries
from regiotool.formats.records.annual import read_annual
from regiotool.formats.records.readings import Request
from regiotool.formats.records.value_columns import describe, stated_unit
from regiotool.formats.tables import headers
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.table import read_table
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message


def read_annual_flows(
    path: Input, code: str | None = None, options: ReadOptions = AUTO
) -> tuple[TimeSeries, tuple[Message, ...]]:
    """The flows in m³/s of the only column or the one named, and warnings."""
    annual = read_annual(path, options)
    if code is None and len(annual.columns) > 1:
        raise InputError.of(
            "records.several_series", source=annual.source, names=listing(annual.columns)
        )
    values = annual.column(code)
    name = next(name for name, column in annual.columns.items() if column is values)
    table = read_table(path, options, (*headers.YEAR, *headers.WATER_YEAR, name))
    column = describe(name, table.unit(name))
    if column.kind not in ("flow", ""):
        raise InputError.of("records.not_a_flow", source=annual.source, name=name)
    unit = stated_unit(table, column, Request("flow", options, code), by_day=False) or "m3/s"
    if unit in PER_AREA:
        raise InputError.of("records.annual_unit", source=annual.source, name=name, unit=unit)
    flows = annual.series(name, "flow").apply(lambda x: x * FLOW_UNITS[unit])
    return flows, (*annual.warnings, *implausible(flows))
