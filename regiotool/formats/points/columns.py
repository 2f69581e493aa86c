"""Positions from the columns of a table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from pyproj import CRS

from regiotool.errors import InputError, listing
from regiotool.formats.points.coordinates import Axis, parse_degrees
from regiotool.formats.points.pasted import is_pair, parse_pair
from regiotool.formats.points.positions import Positions
from regiotool.formats.points.utm_zones import (
    assumed_crs,
    in_own_systems,
    in_own_zones,
    system_column,
    zone_column,
)
from regiotool.formats.tables.cells import is_blank, spell
from regiotool.formats.tables.headers import key, split_brackets, words
from regiotool.formats.tables.table import Table
from regiotool.messages import Message

_ENDINGS = ("", "dd", "deg", "dec", "decimal", "degrees", "graus", "gms", "dms", "wgs84")
_STEMS = {"lat": ("lat", "latitude", "latitud"), "lon": ("lon", "longitude", "long", "lng")}
_SIGA = {"lat": "NumCoordNEmpreendimento", "lon": "NumCoordEEmpreendimento"}  # ANEEL's register
ANGLES = {
    axis: (
        *(stem + ending for ending in _ENDINGS for stem in stems),
        *(owner + stem for owner in ("gauge", "station", "site", "decimal") for stem in stems),
        *(f"dec_{stem}_va" for stem in stems),
        *(stem + end + side for stem in stems for end in ("", "deg", "graus") for side in sides),
        _SIGA[axis],
    )
    for (axis, stems), sides in zip(_STEMS.items(), ("sn", "woe"), strict=True)
}
X = (
    *("x", "x_m", "easting", "utm_x", "utm_e", "x_utm", "e_utm", "coord_x", "point_x", "xcoord"),
    *("coord_e", "utm_leste", "utm_este", "coord_utm_e", "coordenada_x", "coordenada_e"),
    *("coordenada_utm_e", "coordenadas_utm_e", "coordenada_utm_x", "coord_utm_x", "utm_easting"),
    *("east", "este", "leste", "e"),
)
Y = (
    *("y", "y_m", "northing", "utm_y", "utm_n", "y_utm", "n_utm", "coord_y", "point_y", "ycoord"),
    *("coord_n", "utm_norte", "coord_utm_n", "coordenada_y", "coordenada_n"),
    *("coordenada_utm_n", "coordenadas_utm_n", "coordenada_utm_y", "coord_utm_y", "utm_northing"),
    *("north", "norte", "n"),
)
_METRES = re.compile(r"(?<=\d)\s*m\s*[ENSL]?\s*$", re.IGNORECASE)  # Google Earth's "639000.00 m E"
_LON_FIRST = ("lon_lat", "long_lat", "lng_lat", "longitude_latitude")
PAIR = (
    *("coordenadas", "coordenada", "coordinates", "coordinate", "coords", "coord", "wkt"),
    *("coordenadas_geograficas", "lat_lon", "lat_long", "lat_lng", "latitude_longitude"),
    *_LON_FIRST,
)


def position_names(rows: Iterable[list[str]]) -> tuple[str, ...]:
    """The names that mark a header. "E" or "Norte" alone may be a cell, so x needs its y."""
    x, y, rows = set(map(key, X)), set(map(key, Y)), list(rows)
    keys = ({key(split_brackets(cell[:40])[0]) for cell in row} for row in rows)
    has_both = any(row & x and row & y for row in keys)
    twins = (name for row in rows for pair in _twin_names(row) for name in pair)
    names = (*ANGLES["lat"], *ANGLES["lon"], *PAIR, *((*X, *Y) if has_both else ()))
    known = set(map(key, names))
    return (*names, *(name for name in twins if key(split_brackets(name)[0]) not in known))


def _twin_names(names: Sequence[str]) -> list[tuple[str, str]]:
    """Longitudes and latitudes whose names are otherwise alike, as "Latitude do barramento"."""
    found: dict[tuple[str, ...], dict[str, str]] = {}
    for name in names[:200]:
        parts = words(split_brackets(name[:80])[0])
        for axis, stems in _STEMS.items():
            if len(rest := tuple(word for word in parts if word not in stems)) == len(parts) - 1:
                found.setdefault(rest, {})[axis] = name
    return [(pair["lon"], pair["lat"]) for pair in found.values() if len(pair) == 2]


def table_positions(table: Table, crs: CRS | None) -> Positions:
    """Read latitude and longitude in two columns or in one, or x and y in a known CRS."""
    lon, lat = (table.find(*ANGLES[axis], any_unit=True) for axis in ("lon", "lat"))
    if lon and lat and (crs is None or crs.is_geographic):
        return _degrees(table, lon, lat, crs or CRS.from_epsg(4326))
    x, y = (table.find(*names, any_unit=True) for names in (X, Y))
    if x and y and (systems := system_column(table)):
        found = _metres(table, x, y, crs or CRS.from_epsg(4326))
        return in_own_systems(table, systems, found, crs)
    if crs is not None and not crs.is_geographic:
        if x and y:
            return _projected(table, x, y, crs)
        if lon and lat and not _are_metres(table, lon, lat):
            raise InputError.of(
                "points.degrees_with_projected_crs",
                source=table.source,
                lat=lat,
                lon=lon,
                name=crs.name,
            )
        if lon and lat:
            return _projected(table, lon, lat, crs)
    elif x and y and crs is not None:
        return _degrees(table, x, y, crs)
    elif pair := _pair_column(table):
        return _pairs(table, pair, crs or CRS.from_epsg(4326))
    elif x and y:
        if (zones := zone_column(table, None)) and (assumed := assumed_crs(table, zones)):
            return in_own_zones(table, zones, _metres(table, x, y, assumed), is_assumed=True)
        raise InputError.of("points.xy_without_crs", source=table.source, x=x, y=y)
    elif len(twins := _twin_names(table.header)) == 1:
        ((lon, lat),) = twins
        notice = Message("points.columns_taken", source=table.source, lat=lat, lon=lon)
        return replace(_degrees(table, lon, lat, crs or CRS.from_epsg(4326)), notices=(notice,))
    raise InputError.of(
        "points.no_position_columns", source=table.source, names=listing(table.header, 20)
    )


def _are_metres(table: Table, *columns: str) -> bool:
    numbers = [spell(cell) for column in columns for cell in table.cells(column)]
    sizes = [abs(number.value) for number in numbers if number]
    return bool(sizes) and bool(np.median(sizes) > 1000)


def _pair_column(table: Table) -> str | None:
    """The column of pasted pairs: one named so, or else the only one that holds them."""

    def pairs_among(column: str, rows: int) -> float:
        cells = [cell for cell in table.cells(column)[:rows] if not is_blank(cell)]
        return sum(map(is_pair, cells)) / max(len(cells), 1)

    if (named := table.find(*PAIR, any_unit=True)) and pairs_among(named, 50):
        return named
    found = [name for name in table.header[:100] if pairs_among(name, 10) > 0.5]
    return found[0] if len(found) == 1 else None


def _pairs(table: Table, column: str, crs: CRS) -> Positions:
    lon_first = any(key(name) in key(column) for name in _LON_FIRST)
    xy, problems = np.full((len(table), 2), np.nan), {}
    for row, cell in enumerate(table.text(column)):
        try:
            xy[row] = parse_pair(cell, lon_first)[::-1]
        except InputError as error:
            empty = Message("points.empty_cell", column=column)
            problems[row] = empty if is_blank(cell) else error.message
    return Positions(xy, crs, (column,), problems)


def _projected(table: Table, x: str, y: str, crs: CRS) -> Positions:
    found, zones = _metres(table, x, y, crs), zone_column(table, crs)
    return in_own_zones(table, zones, found, is_assumed=False) if zones else found


def _metres(table: Table, x: str, y: str, crs: CRS) -> Positions:
    (east, east_problems), (north, north_problems) = (
        table.numbers_or_problems(column, [_METRES.sub("", cell) for cell in table.cells(column)])
        for column in (x, y)
    )
    xy = np.column_stack([east, north])
    empty: dict[int, str] = {
        int(row): Message("points.empty_xy", x=x, y=y)
        for row in np.flatnonzero(np.isnan(xy).any(axis=1))
    }
    return Positions(xy, crs, (x, y), empty | north_problems | east_problems)


def _degrees(table: Table, lon: str, lat: str, crs: CRS) -> Positions:
    if _are_metres(table, lon, lat):
        raise InputError.of(
            "points.not_degrees",
            where=table.where(0),
            lat=lat,
            lat_text=table.text(lat)[0],
            lon=lon,
            lon_text=table.text(lon)[0],
        )
    xy = np.full((len(table), 2), np.nan)
    problems: dict[int, str] = {}
    used: list[str] = []
    axes: tuple[tuple[int, Axis, str], ...] = ((1, "lat", lat), (0, "lon", lon))
    for place, axis, column in axes:
        parts = _part_columns(table, axis, column)
        used += parts
        sides = _hemispheres(table, axis, column)
        for row, cells in enumerate(zip(*map(table.text, parts), strict=True)):
            try:
                xy[row, place] = _angle(cells, axis, sides[row], column)
            except InputError as error:
                problems.setdefault(row, error.message)
    return Positions(xy, crs, tuple(used), problems)


def _part_columns(table: Table, axis: Axis, degrees: str) -> list[str]:
    """The column of degrees and, where they stand apart, those of minutes and seconds."""
    if not re.search("deg|grau", key(degrees)):
        return [degrees]
    minutes, seconds = (
        table.find(*(stem + ending for stem in _STEMS[axis] for ending in endings))
        for endings in (("min", "minutes", "minutos"), ("sec", "seg", "seconds", "segundos"))
    )
    return [name for name in (degrees, minutes, minutes and seconds) if name]


def _hemispheres(table: Table, axis: Axis, column: str) -> list[str]:
    """Each row's letter, from a column such as "N/S" or else from the name of the degrees."""
    letters, both = ("NS", "ns") if axis == "lat" else ("EWLO", "ew")
    endings = ("ref", "hem", "hemisphere", "hemisferio", "dir", both)
    names = (both, *(stem + ending for stem in _STEMS[axis] for ending in endings))
    if sides := next(filter(None, map(table.find_once, names)), None):
        cells = [cell.upper() for cell in table.text(sides)]
        if set(cells) <= {*letters, ""}:
            return cells
    return [_hemisphere(column)] * len(table)


def _hemisphere(column: str) -> str:
    """The letter that a name such as lat_deg_s or "Longitude (°W)" gives to its values."""
    *others, last = words(column.replace("º", " "))
    is_choice = "/" in column or others[-1:] == ["m"]  # "N/S", or the seconds of "d m s"
    is_side = last in ("s", "w", "o", "south", "sul", "west", "oeste")
    return last[0].upper() if is_side and not is_choice else ""


def _angle(cells: tuple[str, ...], axis: Axis, hemisphere: str, column: str) -> float:
    if is_blank(cells[0]):
        raise InputError.of("points.empty_cell", column=column)
    text = " ".join([cells[0], *(cell or "0" for cell in cells[1:])])
    has_letter = re.search("[a-z]", text, re.IGNORECASE)
    return parse_degrees(text if has_letter else f"{text} {hemisphere}", axis)
