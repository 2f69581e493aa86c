"""Positions from the columns of a table."""

import re
from dataclasses import dataclass

import numpy as np
from pyproj import CRS

from regiotool.base.arrays import Floats
from regiotool.errors import InputError, listing
from regiotool.formats.points.coordinates import Axis, parse_degrees
from regiotool.formats.tables.cells import is_blank, spell
from regiotool.formats.tables.headers import key, words
from regiotool.formats.tables.table import Table

_ENDINGS = ("", "dd", "deg", "dec", "decimal", "degrees", "graus", "gms", "dms", "wgs84")
_STEMS = {"lat": ("lat", "latitude", "latitud"), "lon": ("lon", "longitude", "long", "lng")}
ANGLES = {
    axis: (
        *(stem + ending for ending in _ENDINGS for stem in stems),
        *(owner + stem for owner in ("gauge", "station", "site", "decimal") for stem in stems),
        *(f"dec_{stem}_va" for stem in stems),
        *(stem + end + side for stem in stems for end in ("", "deg", "graus") for side in sides),
    )
    for (axis, stems), sides in zip(_STEMS.items(), ("sn", "woe"), strict=True)
}
X = (
    *("x", "x_m", "easting", "utm_x", "utm_e", "x_utm", "e_utm", "coord_x", "point_x", "xcoord"),
    *("east", "este", "leste", "e"),
)
Y = (
    *("y", "y_m", "northing", "utm_y", "utm_n", "y_utm", "n_utm", "coord_y", "point_y", "ycoord"),
    *("north", "norte", "n"),
)


@dataclass(frozen=True, eq=False)
class Positions:
    """Coordinates in their own CRS, the columns they came from, and the rows that have none."""

    xy: Floats
    crs: CRS
    columns: tuple[str, ...]
    problems: dict[int, str]


def table_positions(table: Table, crs: CRS | None) -> Positions:
    """Read latitude and longitude or, given their CRS, x and y."""
    lon, lat = (table.find(*ANGLES[axis], any_unit=True) for axis in ("lon", "lat"))
    if lon and lat and (crs is None or crs.is_geographic):
        return _degrees(table, lon, lat, crs or CRS.from_epsg(4326))
    x, y = (table.find(*names, any_unit=True) for names in (X, Y))
    if crs is not None and not crs.is_geographic:
        if x and y:
            return _metres(table, x, y, crs)
        if lon and lat and not _are_metres(table, lon, lat):
            raise InputError.of(
                "points.degrees_with_projected_crs",
                source=table.source,
                lat=lat,
                lon=lon,
                name=crs.name,
            )
        if lon and lat:
            return _metres(table, lon, lat, crs)
    elif x and y and crs is not None:
        return _degrees(table, x, y, crs)
    elif x and y:
        raise InputError.of("points.xy_without_crs", source=table.source, x=x, y=y)
    raise InputError.of(
        "points.no_position_columns", source=table.source, names=listing(table.header, 20)
    )


def _are_metres(table: Table, *columns: str) -> bool:
    numbers = [spell(cell) for column in columns for cell in table.cells(column)]
    sizes = [abs(number.value) for number in numbers if number]
    return bool(sizes) and bool(np.median(sizes) > 1000)


def _metres(table: Table, x: str, y: str, crs: CRS) -> Positions:
    (east, east_problems), (north, north_problems) = map(table.numbers_or_problems, (x, y))
    xy = np.column_stack([east, north])
    empty = {
        int(row): f"{x} or {y} is empty. Fill it in, or remove the row."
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
        for row, cells in enumerate(zip(*map(table.text, parts), strict=True)):
            try:
                xy[row, place] = _angle(cells, axis, _hemisphere(column), column)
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
