"""Plain tables of records: long, a column a gauge, or a row a year with twelve months."""

from dataclasses import dataclass, replace

import numpy as np

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.errors import InputError, listing
from regiotool.formats.records.layouts.agencies import column_values
from regiotool.formats.records.layouts.hidroweb import DOUBTFUL, consistency_ranks
from regiotool.formats.records.readings import (
    CHECKED,
    RAW,
    Ranks,
    Readings,
    Request,
    Station,
    collect,
    rows_by_code,
)
from regiotool.formats.records.time_columns import (
    month_columns,
    parse_years,
    row_times,
    year_column,
)
from regiotool.formats.records.value_columns import (
    ValueColumn,
    choose_columns,
    describe,
    stated_unit,
)
from regiotool.formats.tables import headers
from regiotool.formats.tables.dates import Calendar
from regiotool.formats.tables.gauge_codes import clean_code, code_key
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

_UNIT = ("unit", "units", "unidade", "unidades")
_NAME = tuple(alias for alias in headers.NAME if alias not in headers.CODE)
_STATUS = ("VazaoStatus", "ChuvaStatus")
_SCENARIO = ("series", "serie", "scenario", "cenario")


@dataclass(frozen=True, eq=False)
class _Column:
    """The values of one column, which may belong to several gauges."""

    about: ValueColumn
    calendar: Calendar
    values: Floats
    ranks: Ranks | None = None
    doubtful: Bools | None = None
    warnings: tuple[Message, ...] = ()
    alone: bool = True


def read_plain(table: Table, own_code: str, request: Request) -> list[Readings]:
    """The gauges of a table. ``own_code`` is for the gauge of a table that names none."""
    code_column = _code_column(table)
    if year_column(table) and month_columns(table):
        columns, repeats = [_year_by_months(table)], 12
    else:
        columns, repeats = _dated_columns(table, code_column, request), 1
    if code_column and len(columns) > 1:
        raise InputError.of(
            "records.codes_and_columns",
            source=table.source,
            names=listing(c.about.name for c in columns),
        )
    found = []
    for column in columns:
        for station, rows in _stations(table, code_column, _code(column, own_code)):
            at = (np.array(rows)[:, None] * repeats + np.arange(repeats)).ravel()
            found.append(_readings(table, column, station, at, request))
    return found


def _code(column: _Column, own_code: str) -> str:
    about = column.about
    is_gauge = not column.alone or not about.kind or about.code == about.name
    return (about.code if is_gauge or about.code[-4:].isdigit() else "") or own_code


def _code_column(table: Table) -> str | None:
    """The column of codes or else, if it parts the rows into a few series, of names."""
    if column := table.find(*(alias for alias in headers.CODE if alias != "id")):
        return column
    for column in filter(None, map(table.find, ("id", *headers.NAME, *_SCENARIO))):
        if 1 < len(set(table.cells(column))) <= len(table) / 2:
            return column
    return None


def _stations(table: Table, column: str | None, code: str) -> list[tuple[Station, list[int]]]:
    groups = rows_by_code(table.text(column)) if column else {code: list(range(len(table)))}
    name, area = table.find(*_NAME), table.find("area_km2")
    names = table.text(name) if name else [""] * len(table)
    areas = table.numbers(area) if area else np.full(len(table), np.nan)
    stations = []
    for each, rows in groups.items():
        if not each:
            raise InputError.of("records.empty_code", where=table.where(rows[0]), column=column)
        area_km2 = float(areas[rows[0]]) if areas[rows[0]] > 0 else None
        stations.append((Station(clean_code(each), names[rows[0]], area_km2=area_km2), rows))
    return stations


def _dated_columns(table: Table, code_column: str | None, request: Request) -> list[_Column]:
    calendar, taken = row_times(table)
    taken |= {code_column, table.find(*_UNIT), table.find("id"), table.find(*_NAME)}
    ranks = consistency_ranks(table)
    if column := table.find("qual_control_by_ana"):
        ranks = np.where(table.numbers(column) == 1, CHECKED, RAW).astype(np.int8)
    status = table.find(*_STATUS, "qual_flag")
    doubtful = np.isin(table.text(status), DOUBTFUL) if status else None
    chosen, warnings = choose_columns(table, taken, request)
    columns = [
        _Column(
            about,
            calendar,
            column_values(table, about.name),
            ranks,
            doubtful,
            warnings,
            len(chosen) == 1,
        )
        for about in chosen
    ]
    if (status := table.find(*_STATUS)) and len(columns) == 1:
        return [_unshifted(table, columns[0], column_values(table, status))]
    return columns


def _unshifted(table: Table, column: _Column, statuses: Floats) -> _Column:
    """Mend a HidroWeb export that a script unrolled starting one cell too early.

    The 1st of each month then holds the cell before the days (0 or nothing), each later day the
    value of the day before, and the status of the 1st the value of the month's last day.
    """
    calendar = column.calendar
    first, fractional = calendar.days == 1, statuses % 1 > 0
    if not fractional.any():
        return column
    if fractional[~first].any() or (column.values[first] > 1).any():
        raise InputError.of("records.unknown_status", where=table.where(int(fractional.argmax())))
    months = calendar.month_starts
    lengths = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    notice = Message("records.shifted", source=table.source)
    return replace(
        column,
        calendar=replace(calendar, days=np.where(first, lengths, calendar.days - 1)),
        values=np.where(first, statuses, column.values),
        warnings=(*column.warnings, notice),
    )


def _year_by_months(table: Table) -> _Column:
    """Where the months run from October to September, say, the year is that of the first."""
    months, label = month_columns(table), year_column(table) or ""
    years, spans = parse_years(table, label)
    numbers = np.array(list(months.values()))
    is_water_year = numbers[0] != 1 and (np.diff(numbers) % 12 == 1).all()
    if spans and not is_water_year:
        raise InputError.of("records.water_year_start_unknown", source=table.source, label=label)
    later = (numbers < numbers[0]) & is_water_year
    all_years = (years[:, None] + later).ravel()
    calendar = Calendar(all_years, np.tile(numbers, len(years)), np.zeros_like(all_years))
    values = np.column_stack([column_values(table, name) for name in months]).ravel()
    notice = Message("records.water_year_start", source=table.source, month=next(iter(months)))
    about = replace(describe("value", table.unit(next(iter(months)))), name="the table")
    return _Column(about, calendar, values, warnings=(notice,) if is_water_year > spans else ())


def _readings(
    table: Table, column: _Column, station: Station, at: Ints, request: Request
) -> Readings:
    calendar, monthly = column.calendar.at(at), column.calendar.is_monthly
    ranks = None if column.ranks is None else column.ranks[at]
    doubtful = None if column.doubtful is None else column.doubtful[at]
    part = collect(station, table.source, calendar.dates, column.values[at], ranks, doubtful)
    about = _with_unit_of_rows(table, column.about, at)
    unit = stated_unit(table, about, request, monthly)
    _refuse_several_a_day(part)
    if request.quantity == "flow" and not (unit or about.kind or monthly):
        _refuse_rain(part)
    warnings = table.warnings + column.warnings + part.warnings
    if request.quantity == "flow" and unit is None and column.alone:
        warnings += _doubt_of_unit(table, about)
    return replace(part, unit=unit or "m3/s", monthly=monthly, warnings=warnings)


def _doubt_of_unit(table: Table, about: ValueColumn) -> tuple[Message, ...]:
    """Words of a column's name that are not understood may be its unit, or another quantity."""
    notice = Message("records.assumed_m3s", source=table.source, name=about.name)
    return (notice,) if about.code and not code_key(about.code).isdigit() else ()


def _with_unit_of_rows(table: Table, about: ValueColumn, at: Ints) -> ValueColumn:
    column = table.find(*_UNIT)
    if column is None or about.unit or month_columns(table):
        return about
    units = {table.cell(row, column).strip() for row in at.tolist()} - {""}
    if len(units) > 1:
        raise InputError.of(
            "records.mixed_units", source=table.source, names=listing(sorted(units))
        )
    unit = "".join(units)
    return replace(about, unit=describe("value", unit).unit or unit)


def _refuse_several_a_day(part: Readings) -> None:
    keys = np.column_stack([part.dates.astype(np.int64) * 8 + part.ranks, part.values])
    days = len(np.unique(keys[:, 0]))
    if len(keys) > 1.2 * days + 10 and len(np.unique(keys, axis=0)) > 1.2 * days + 10:
        raise InputError.of("records.sub_daily", source=part.source, code=part.station.code)


def _refuse_rain(part: Readings) -> None:
    """Rain stops from one day to the next far more often than a river that runs dry does."""
    wet = part.values > 0
    stops = int((wet[:-1] & ~wet[1:]).sum())
    if stops > 20 and stops > 0.25 * wet.sum() and wet.mean() < 0.7:
        raise OtherKindError.of(
            "records.looks_like_rain", source=part.source, code=part.station.code
        )
