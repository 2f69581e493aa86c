"""From the cells of any table to its gauges: whose they are, of what, and in what unit."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError, listing
from regiotool.flows import plausibility
from regiotool.formats.records import sub_daily
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality
from regiotool.formats.records.readings import Readings, Station, collect, rows_by_code
from regiotool.formats.records.title import Title, angle
from regiotool.formats.records.value_columns import ValueColumn, describe, stated_unit
from regiotool.formats.tables import headers
from regiotool.formats.tables.dates import Calendar
from regiotool.formats.tables.gauge_codes import clean_code, code_key
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

UNIT = ("unit", "units", "unidade", "unidades", "unit_of_measure", "unite", "unidad", "uom")
NAME = tuple(alias for alias in headers.NAME if alias not in headers.CODE)

_CODE = (
    *(alias for alias in headers.CODE if alias != "id"),
    *("station_number", "station_no", "site_number", "code_station", "cd_estacao", "staid"),
    *("codigo_estacion", "indroea"),
)
_GROUPS = ("id", *headers.NAME, "series", "serie", "scenario", "cenario")
_PLANT = ("cod_usina", "usina", "aproveitamento", "reservatorio", "plant", "reservoir")

Stations = list[tuple[Station, list[int]]]
"""Each gauge of a table, with its rows."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The values of one column, or of a block of columns row by row. They may be several gauges'.

    ``seconds`` gives each one's time of day, and is called only where a date is repeated.
    """

    about: ValueColumn
    calendar: Calendar
    values: Floats
    quality: Quality
    warnings: tuple[Message, ...] = ()
    seconds: Callable[[], Ints] | None = None


def code_column(table: Table) -> str | None:
    """The column of codes or else, if it parts the rows into a few series, of names."""
    if column := table.find(*_CODE):
        return column
    for alias in (*_GROUPS, *_PLANT):
        if column := table.find(alias):
            labels, is_plant = set(table.cells(column)), alias in _PLANT
            if is_plant and (len(table.header) < 3 or re.search(r"\d[.,]0*[1-9]", str(labels))):
                continue  # the plant's flows
            if (is_plant or len(labels) > 1) and len(labels) <= len(table) / 2:
                return column
    return None


def stations_by_code(table: Table, codes: Sequence[str], column: str = "") -> Stations:
    """The gauge of each code, with the name, position and area in the first of its rows."""
    name, area = table.find(*NAME), table.find("area_km2")
    areas = table.numbers(area) if area else np.full(len(table), np.nan)
    place = (table.find("longitude", "lon"), 180), (table.find("latitude", "lat"), 90)
    stations = []
    for code, rows in rows_by_code(codes).items():
        if not code:
            raise InputError.of("records.empty_code", where=table.where(rows[0]), column=column)
        lon, lat = (angle(table.cell(rows[0], c), most) if c else None for c, most in place)
        area_km2 = float(areas[rows[0]]) if areas[rows[0]] > 0 else None
        named = table.text_at(rows[0], name) if name else ""
        stations.append((Station(clean_code(code), named, lon, lat, area_km2), rows))
    return stations


def read_gauges(
    table: Table, page: Page, title: Title, columns: list[Cells], stations: Stations | None = None
) -> list[Readings]:
    """The readings of each gauge. A column that proves to be another quantity is left out."""
    if stations is None and (column := code_column(table)):
        stations = stations_by_code(table, table.text(column), column)
    if stations and len(columns) > 1:
        names = listing(cells.about.name for cells in columns)
        raise InputError.of("records.codes_and_columns", source=table.source, names=names)
    whole = stations_by_code(table, [page.own_code] * len(table))[0] if not stations else None
    found, others = [], {}
    for cells in columns:
        own = [(_own_station(whole[0], cells.about, len(columns) == 1), whole[1])] if whole else []
        for station, rows in stations or own:
            if len(columns) == len(stations or own) == 1:
                station = _titled(station, title.station, page.own_code)
            per_row = len(cells.values) // len(table)
            at = (np.array(rows)[:, None] * per_row + np.arange(per_row)).ravel()
            about = _with_unit_of_rows(table, cells.about, rows).given(title.kind, title.unit)
            try:
                found.append(_readings(table, page, replace(cells, about=about), station, at))
            except OtherKindError as error:
                others[station.code] = error
    if not found:
        raise next(iter(others.values()))
    remarks = [Message("records.other_quantity", source=table.source, codes=listing(others))]
    remarks *= bool(others)
    if len(columns) == 1 and page.request.quantity == "flow" and not found[0].unit_stated:
        remarks += _doubt_of_unit(table, columns[0].about)
    return [replace(part, warnings=(*part.warnings, *remarks)) for part in found]


def _own_station(of_file: Station, about: ValueColumn, alone: bool) -> Station:
    """A column names its gauge, unless it is alone and its name only says what it holds."""
    if about.station:
        return about.station
    is_numbered = bool(re.search(r"\d{5}" if of_file.code.isdigit() else r"\d{4}$", about.code))
    may_be_name = not about.kind or about.code == about.name
    if about.code and (not alone or is_numbered or (may_be_name and not of_file.code.isdigit())):
        return replace(of_file, code=clean_code(about.code))
    return replace(of_file, aliases=(about.code,) if about.code else ())


def _titled(station: Station, titled: Station, own_code: str) -> Station:
    """The only gauge of a file, with what the title adds. It still answers to the file's name."""
    code = titled.code if titled.code and station.code == own_code else station.code
    placed = titled if station.lat is None else station
    name, aliases = station.name or titled.name, (*station.aliases, own_code)
    return replace(station, code=code, name=name, lon=placed.lon, lat=placed.lat, aliases=aliases)


def _with_unit_of_rows(table: Table, about: ValueColumn, rows: list[int]) -> ValueColumn:
    column = table.find(*UNIT)
    if column is None or about.unit:
        return about
    units = {table.cell(row, column).strip() for row in rows} - {""}
    if len({describe("value", unit).unit or unit for unit in units}) > 1:
        names = listing(sorted(units))
        raise InputError.of("records.mixed_units", source=table.source, names=names)
    return about.given("", min(units, default=""))


def _readings(table: Table, page: Page, cells: Cells, station: Station, at: Ints) -> Readings:
    about, request, monthly = cells.about, page.request, cells.calendar.is_monthly
    quality, values = cells.quality.at(at), cells.values[at]
    part = collect(
        station,
        table.source,
        cells.calendar.at(at).dates,
        values,
        quality.ranks,
        quality.doubtful,
        quality.rejected,
        quality.accumulated if request.quantity == "rain" else None,
    )
    by_day = not monthly
    if len(np.unique(part.dates)) < len(part.dates):
        seconds = (cells.seconds() if cells.seconds else np.zeros(len(cells.values), int))[at]
        sub_daily.refuse_mixed_gauges(part, seconds[part.kept])
        if sub_daily.is_sub_daily(part, seconds[part.kept]):
            part = sub_daily.daily_values(part, seconds[part.kept], request.quantity)
            monthly = by_day = False
    unit = stated_unit(table, about, request, by_day)
    is_said = bool(about.kind or unit or about.unit or request.options.value_column)
    if not is_said and not monthly:
        _refuse_other_quantity(part, request.quantity == "flow")
    return replace(
        part,
        unit=unit or "m3/s",
        unit_stated=is_said if request.quantity == "rain" else unit is not None,
        monthly=monthly,
        column=about.name if cells.seconds or about.name in table.header else "",
        warnings=table.warnings + cells.warnings + part.warnings,
    )


def _refuse_other_quantity(part: Readings, wants_flow: bool) -> None:
    """Where a file does not say what it holds, its values may."""
    source, code = part.source, part.station.code
    if wants_flow and plausibility.looks_like_rain(part.values):
        raise OtherKindError.of("records.looks_like_rain", source=source, code=code)
    if not wants_flow and plausibility.is_too_wet(part.values) and part.values.min() > 0:
        raise OtherKindError.of("records.looks_like_flow", source=source, code=code)


def _doubt_of_unit(table: Table, about: ValueColumn) -> list[Message]:
    """Words of a column's name that are not understood may be its unit, or another quantity."""
    notice = Message("records.assumed_m3s", source=table.source, name=about.name)
    return [notice] if about.code and not code_key(about.code).isdigit() else []
