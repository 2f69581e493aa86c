"""The numbers of a gauge table, with the variables that regiotool knows in their own units."""

from collections.abc import Iterator, Sequence

import numpy as np

from regiotool.atlas import variables
from regiotool.atlas.gauges import Gauges
from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.formats.points.column_units import find_with_unit, unit_size
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message

_MM_A_YEAR = ("mmyear", "mmyr", "mmano", "mma")
_IN_LITRES = {"": 1.0, "l/s/km2": 1.0, **{unit: 1000 * size for unit, size in FLOW_UNITS.items()}}
_IN_LITRES |= dict.fromkeys(_MM_A_YEAR, _IN_LITRES["mm/day"] / 365.25)
_NO_VALUE = (-99, -99.9, -999, -999.9, -9999, -99999)
_MEAN_FLOW = ("mean_flow", "qmlt", "vazao_media")
_LEAST_FOR_A_TREND = 5
_LIKE_A_DISCHARGE = 0.6, 0.8  # the slope on ln(area), and the correlation


def table_columns(
    points: Points, known: Sequence[str], asked: Sequence[str]
) -> tuple[dict[str, Floats], list[Message]]:
    """Every column of numbers. A bad cell is refused under a ``known`` or an ``asked`` name."""
    columns = {}
    for column in points.value_columns():
        values, problems = points.numbers_or_problems(column)
        if not problems and column.lower() not in variables.KNOWN:
            columns[column] = values
    for name in asked:
        if name.lower() not in variables.KNOWN and (found := points.find(name)):
            columns[found] = _numbers(points, found)
    for name in known:
        read = _specific_flow if variables.is_specific_flow(name) else _plain
        if (own := read(points, name)) is not None:
            columns[name] = _checked(name, own, points)
    years, notices = _years(points)
    return columns | years | {"area_km2": points.area_km2}, notices


def _numbers(points: Points, column: str) -> Floats:
    """A column in which -999 and its like, if no other value comes near, stand for a blank."""
    values = points.numbers(column)
    is_code = np.isin(values, _NO_VALUE)
    return values if np.any(values[~is_code] < -50) else np.where(is_code, np.nan, values)


def _plain(points: Points, name: str) -> Floats | None:
    found = find_with_unit(points.table, [name], [""])
    units = ("", key(variables.describe(name)[1]), "1d", "1dia")
    return _numbers(points, found[0]) if found and found[1] in units else None


def _specific_flow(points: Points, name: str) -> Floats | None:
    """In L/s/km², which is also the unit of a column that states none."""
    found = find_with_unit(points.table, [name], _IN_LITRES)
    if found is None and name == "mlt":
        found = find_with_unit(points.table, _MEAN_FLOW, _IN_LITRES)
        found = found if found and found[1] else None
    if found is None:
        return None
    column, unit = found
    values = _numbers(points, column) * unit_size(points.table, column, unit, _IN_LITRES)
    if unit in ("", *PER_AREA, *_MM_A_YEAR):
        return values
    if np.isnan(points.area_km2).all():
        raise InputError.of("build.column_needs_areas", source=points.source, column=column)
    return values / points.area_km2


def _checked(name: str, values: Floats, points: Points) -> Floats:
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        if rule := variables.broken_rule(name, values[row]):
            raise InputError.of(
                "build.bad_gauge_value",
                where=points.where(row),
                code=points.codes[row],
                name=name,
                value=values[row],
                rule=rule,
            )
    return values


def _years(points: Points) -> tuple[dict[str, Floats], list[Message]]:
    if not (column := points.find("years", "anos", "record_years")):
        return {}, []
    years, problems = points.numbers_or_problems(column)
    if not problems:
        return {"years": years}, []
    notice = Message("build.not_years", where=points.where(min(problems)), column=column)
    return {}, [notice]


def unit_doubts(gauges: Gauges, names: Sequence[str]) -> Iterator[Message]:
    """A warning for each specific flow that grows with the area, as a flow in m³/s does."""
    for name in filter(variables.is_specific_flow, names):
        rows = (gauges.columns[name] > 0) & (gauges.area_km2 > 0)
        x, y = np.log(gauges.area_km2[rows]), np.log(gauges.columns[name][rows])
        if len(x) < _LEAST_FOR_A_TREND or not np.ptp(x) or not np.ptp(y):
            continue
        correlation = np.corrcoef(x, y)[0, 1]
        if np.greater((correlation * y.std() / x.std(), correlation), _LIKE_A_DISCHARGE).all():
            yield Message("build.looks_like_m3s", name=name)
