"""A gauge's annual runoff depths, from an annual table or a daily record."""

from dataclasses import dataclass, replace

from shapely.geometry.base import BaseGeometry

from regiotool.errors import InputError, listing
from regiotool.flows.aggregate import aggregate, span
from regiotool.flows.rain.runoff import depth_mm
from regiotool.flows.record import TimeSeries
from regiotool.formats.records.annual import AnnualTable, is_annual, read_annual
from regiotool.formats.records.daily import read_record
from regiotool.formats.tables import headers
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.workflows.site.ungauged_basin import basin_area_km2

_MM_ON_ONE_KM2 = {"mm": 1.0, "hm3": 1000.0, "m3s": depth_mm(1, 1)}
_NOT_RUNOFF = ("rain", "chuva", "precip")


@dataclass(frozen=True, eq=False)
class RunoffRead:
    """The annual series, NaN where a year has under 347 days, and the kind of file it came from."""

    series: TimeSeries
    water_years: bool
    from_daily: bool
    warnings: tuple[str, ...]


def read_annual_runoff(
    flows: Input,
    code: str | None = None,
    area_km2: float | None = None,
    catchment: BaseGeometry | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
) -> RunoffRead:
    """An annual column's name ends in its unit. Flows and volumes need the area or catchment."""
    basin_km2, path = basin_area_km2(area_km2, catchment), input_name(flows)
    if not is_annual(flows, options):
        found = read_record(flows, code, options=options, area_km2=basin_km2)
        means = aggregate(found.record, "annual", "skip", span(found.record, year_start))
        depths = means.values * depth_mm(1, _needed(basin_km2, path))
        runoff = replace(means, values=depths, quantity="runoff")
        return RunoffRead(runoff, year_start != 1, True, found.warnings)
    if options.unit is not None:
        raise InputError.of("rain.idle_flow_unit", path=path)
    table = read_annual(flows, options)
    name, unit = _runoff_column(table, code)
    factor = _MM_ON_ONE_KM2[unit]
    if unit != "mm":
        factor /= _needed(basin_km2, f"the column {name} of {path}")
    elif area_km2 is not None:
        raise InputError.of("rain.idle_gauge_area", path=path, name=name)
    runoff = table.series(name, "runoff").apply(lambda values: values * factor)
    return RunoffRead(runoff, table.water_years, False, table.warnings)


def _needed(area_km2: float | None, source: str) -> float:
    if area_km2 is None:
        raise InputError.of("rain.needs_gauge_area", source=source)
    return area_km2


def _runoff_column(table: AnnualTable, chosen: str | None) -> tuple[str, str]:
    """The column chosen, or else the only one in mm, in hm³ or in m³/s; and its unit."""
    keys = {name: headers.key(name) for name in table.columns}
    if chosen is None:
        keys = {name: key for name, key in keys.items() if not key.startswith(_NOT_RUNOFF)}
    else:
        keys = {name: key for name, key in keys.items() if key == headers.key(chosen)}
    for unit in _MM_ON_ONE_KM2:
        names = [name for name, key in keys.items() if key.endswith(unit)]
        if len(names) == 1:
            return names[0], unit
        if names:
            break
    raise InputError.of("rain.no_runoff_column", source=table.source, names=listing(table.columns))
