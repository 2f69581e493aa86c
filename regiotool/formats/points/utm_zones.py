"""Eastings and northings whose UTM zone or EPSG code is in a column, and may change by row."""

import re
from dataclasses import replace

import numpy as np
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import UTMConversion
from pyproj.exceptions import CRSError

from regiotool.formats.points.checks import to_lonlat
from regiotool.formats.points.positions import Positions
from regiotool.formats.tables.cells import is_blank
from regiotool.formats.tables.headers import key, split_brackets
from regiotool.formats.tables.table import Table
from regiotool.messages import Message

_NAME = re.compile(
    r"^(utm|num|n|nu|nr)?[fh]uso(?!hor)|utm.*zon[ae](?!let)|zon[ae].*utm|^zone(num(ber)?|no)$"
)
_MERIDIANS = ("mc", "meridiano_central", "central_meridian", "meridiano")
_LETTERS = ("zone_letter", "utm_zone_letter", "hemisphere", "hemisferio")
_SYSTEMS = ("epsg", "srid", "crs", "epsg_code", "codigo_epsg", "cod_epsg")
_VAGUE_NAMES = ("zone", "zona")  # these may be regions of any kind
_MERIDIAN = re.compile(r"[-+]?(\d{1,3})(?:[.,]0+)?[ °º]*(E|L|W|O|WGR)?")
_ZONE = re.compile(
    r"(?:(?:UTM|[FH]USO|ZON[AE]|[FZ]) ?){0,2}(\d\d?)(?:[.,]0+)?"
    r"[ °º/-]*([C-HJ-NP-X]|SUL|SOUTH|NORTE|NORTH)?"
)
_NEAR_ZONES = 7  # Brazil spans eight
_POLAR_M = 1_200_000  # in the south, a smaller northing would lie in Antarctica
_BAND_S_M = (3_500_000, 4_500_000)  # the letter S is also the band from 32° to 40° north


def zone_column(table: Table, crs: CRS | None) -> str | None:
    """The column of zones, if there is one and ``crs`` is a UTM system or not given."""
    if crs is not None and not crs.utm_zone:
        return None
    for name in table.header:
        if _NAME.search(key(name)) and any(table.text(name)):
            return name
    column = table.find(*_MERIDIANS, any_unit=True)
    if column and any(map(_zone, _zone_cells(table, column))):
        return column
    if not (column := table.find(*_VAGUE_NAMES, any_unit=True)):
        return None
    zones = [_zone(cell) for cell in set(table.text(column)) if not is_blank(cell)]
    own = int(str(crs.utm_zone)[:-1]) if crs else None
    fitting = [z for z in zones if z and (z[1] if own is None else abs(z[0] - own) <= _NEAR_ZONES)]
    return column if 2 * len(fitting) > len(zones) else None


def assumed_crs(table: Table, column: str) -> CRS | None:
    """WGS 84 in the first row's zone, if the table tells the hemisphere. Brazil's is the south."""
    zones = [zone for cell in _zone_cells(table, column) if (zone := _zone(cell))]
    if not zones or not ("fuso" in key(column) or all(letter for _, letter in zones)):
        return None
    return CRS.from_epsg(32700 + zones[0][0])


def in_own_zones(table: Table, column: str, found: Positions, is_assumed: bool) -> Positions:
    """Positions in degrees of the same datum, unless every row is in the zone of its CRS."""
    usual = (int(str(found.crs.utm_zone)[:-1]), str(found.crs.utm_zone)[-1])
    cells, problems = _zone_cells(table, column), dict(found.problems)
    is_mixed = bool({zone[0] for cell in set(cells) if (zone := _zone(cell))} - {usual[0]})
    rows: dict[tuple[int, str], list[int]] = {}
    for row, cell in enumerate(cells):
        if zone := (usual[0], "") if is_blank(cell) and not is_mixed else _zone(cell):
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


def system_column(table: Table) -> str | None:
    """The column that gives each row its EPSG code."""
    column = table.find(*_SYSTEMS)
    return column if column and any(map(_system, set(table.text(column)))) else None


def in_own_systems(table: Table, column: str, found: Positions, crs: CRS | None) -> Positions:
    """Positions in WGS 84 degrees, unless every row is in ``crs``. That serves blank cells too."""
    cells, problems = np.array(table.text(column)), dict(found.problems)
    systems = {cell: crs if is_blank(cell) else _system(cell) for cell in set(cells.tolist())}
    if crs is not None and all(own == crs for own in systems.values()):
        return found
    lonlat = np.full(found.xy.shape, np.nan)
    for cell, own in systems.items():
        rows = np.flatnonzero(cells == cell).tolist()
        if own is None:
            bad = Message("points.bad_system", column=column, text=cell[:20])
            problems = dict.fromkeys(rows, bad) | problems
        else:
            lonlat[rows], unreached = to_lonlat(found.xy[rows], own)
            problems = {rows[place]: text for place, text in unreached.items()} | problems
    notice = Message("points.own_systems", source=table.source, column=column)
    return Positions(lonlat, CRS.from_epsg(4326), found.columns, problems, (notice,))


def _system(cell: str) -> CRS | None:
    match = re.fullmatch(r"(?:EPSG[: ]*)?(\d{4,6})(?:[.,]0+)?", cell.strip(), re.IGNORECASE)
    try:
        crs = CRS.from_epsg(match[1]) if match else None
    except CRSError:
        return None
    return crs if crs and (crs.is_geographic or crs.is_projected) else None


def _zone_cells(table: Table, column: str) -> list[str]:
    """Each row's zone as text, from its central meridian, or with the letter that stands apart."""
    cells = table.text(column)
    if key(split_brackets(column)[0]) in map(key, _MERIDIANS):
        cells = [_meridian_s_zone(cell) for cell in cells]
    if letters := table.find(*_LETTERS):
        pairs = zip(cells, table.text(letters), strict=True)
        cells = [zone + letter if _zone(zone + letter) else zone for zone, letter in pairs]
    return cells


def _meridian_s_zone(cell: str) -> str:
    """A meridian is west unless it is marked east, since Brazilian surveys leave out the sign."""
    match = _MERIDIAN.fullmatch(cell.strip().upper())
    if not match or int(match[1]) % 6 != 3:
        return cell if is_blank(cell) else f"{cell}?"
    is_east = match[2] in ("E", "L") or match[0].startswith("+")
    return str((183 + int(match[1]) * (1 if is_east else -1)) // 6)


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
