"""Eastings and northings whose UTM zone is in a column, and may change from row to row."""

import re
from dataclasses import replace

import numpy as np
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion

from regiotool.formats.points.positions import Positions
from regiotool.formats.tables.cells import is_blank
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.table import Table
from regiotool.messages import Message

_NAMES = ("fuso", "fuso_utm", "utm_fuso", "utm_zone", "zone_utm", "zona_utm", "utm_zona", "huso")
_VAGUE_NAMES = ("zone", "zona")  # these may be regions of any kind
_ZONE = re.compile(r"(\d\d?)(?:[.,]0+)?[ °º/-]*([C-HJ-NP-X]|SUL|SOUTH|NORTE|NORTH)?")
_NEAR_ZONES = 7  # Brazil spans eight
_POLAR_M = 1_200_000  # in the south, a smaller northing would lie in Antarctica
_BAND_S_M = (3_500_000, 4_500_000)  # the letter S is also the band from 32° to 40° north


def zone_column(table: Table, crs: CRS | None) -> str | None:
    """The column of zones, if there is one and ``crs`` is a UTM system or not given."""
    if crs is not None and not crs.utm_zone:
        return None
    if column := table.find(*_NAMES, any_unit=True):
        return column
    if not (column := table.find(*_VAGUE_NAMES, any_unit=True)):
        return None
    zones = [_zone(cell) for cell in set(table.text(column)) if not is_blank(cell)]
    own = int(str(crs.utm_zone)[:-1]) if crs else None
    fitting = [z for z in zones if z and (z[1] if own is None else abs(z[0] - own) <= _NEAR_ZONES)]
    return column if 2 * len(fitting) > len(zones) else None


def assumed_crs(table: Table, column: str) -> CRS | None:
    """WGS 84 in the first row's zone, if the table tells the hemisphere. Brazil's is the south."""
    zones = [zone for cell in table.text(column) if (zone := _zone(cell))]
    if not zones or not ("fuso" in key(column) or all(letter for _, letter in zones)):
        return None
    return CRS.from_epsg(32700 + zones[0][0])


def in_own_zones(table: Table, column: str, found: Positions, is_assumed: bool) -> Positions:
    """Positions in degrees of the same datum, unless every row is in the zone of its CRS."""
    usual = (int(str(found.crs.utm_zone)[:-1]), str(found.crs.utm_zone)[-1])
    cells, problems = table.text(column), dict(found.problems)
    is_mixed = bool({zone[0] for cell in set(cells) if (zone := _zone(cell))} - {usual[0]})
    rows: dict[tuple[int, str], list[int]] = {}
    for row, cell in enumerate(cells):
        if zone := _zone(cell) or (is_blank(cell) and not is_mixed and (usual[0], "")):
            side = _hemisphere(zone[1], found.xy[row, 1], usual[1])
            rows.setdefault((zone[0], side), []).append(row)
        else:
            problems.setdefault(row, Message("points.bad_zone", column=column, text=cell[:20]))
    found = replace(found, columns=(*found.columns, column), problems=problems)
    if is_assumed:
        notice = Message("points.datum_assumed", source=table.source, column=column)
    elif rows.keys() <= {usual}:
        return found
    else:
        zones = tuple(f"{number}{side}" for number, side in sorted(rows))
        notice = Message("points.own_zones", source=table.source, column=column, zones=zones)
    datum, lonlat = found.crs.geodetic_crs or found.crs, np.full(found.xy.shape, np.nan)
    for (number, side), some in rows.items():
        own = ProjectedCRS(UTMConversion(str(number), side), geodetic_crs=datum)
        to_degrees = Transformer.from_crs(own, datum, always_xy=True)
        lonlat[some] = np.column_stack(to_degrees.transform(*found.xy[some].T.tolist()))
    for row in np.flatnonzero(np.abs(found.xy[:, 0] - 500_000) > 500_000).tolist():
        problems.setdefault(row, Message("points.bad_easting", x=found.xy[row, 0]))
    return replace(found, xy=lonlat, crs=datum, notices=(notice,))


def _zone(cell: str) -> tuple[int, str] | None:
    """The number of "22", "22S" or "22 J", and what follows it."""
    match = _ZONE.fullmatch(cell.strip().upper())
    return (int(match[1]), match[2] or "") if match and 1 <= int(match[1]) <= 60 else None


def _hemisphere(letter: str, northing_m: float, usual: str) -> str:
    if not letter:
        return "N" if northing_m < _POLAR_M else "S" if northing_m > 9_400_000 else usual
    if letter == "S" and _BAND_S_M[0] < northing_m < _BAND_S_M[1]:
        return usual
    return "S" if letter[0] == "S" or letter < "N" else "N"
