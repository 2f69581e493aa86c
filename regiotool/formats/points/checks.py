"""Positions that can be read but cannot be right."""

import numpy as np
from pyproj import CRS, Transformer

from regiotool.base.arrays import Floats
from regiotool.formats.points.coordinates import Bounds, is_within, likely_mend
from regiotool.messages import Message

# Open ocean, where South American points fall when all are swapped or have lost one sign.
_OPEN_SEA: tuple[Bounds, ...] = ((-34, -68, 6, -34), (-58, 10, -34, 35), (35, -35, 75, -26))
_SOUTH_AMERICA: Bounds = (-82, -56, -34, 13)
_BEYOND_CRS_DEGREES = 12  # a UTM zone is often stretched over its neighbours
_STRAY_DEGREES = 8
_STRAY_SPREADS = 6


def to_lonlat(xy: Floats, crs: CRS) -> tuple[Floats, dict[int, str]]:
    """WGS 84 degrees, and the rows that fall where their CRS does not reach."""
    transformer = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)

    def project(points: Floats) -> Floats:
        return np.column_stack(transformer.transform(*points.T.tolist()))

    lonlat, swapped = project(xy), project(xy[:, ::-1])
    area = None if crs.is_geographic else crs.area_of_use
    reach = area.bounds if area else (-180, -90, 180, 90)

    def is_reached(lon: float, lat: float) -> bool:
        on_earth = abs(lon) <= 180 and abs(lat) <= 90
        return on_earth and is_within(lon, lat, reach, _BEYOND_CRS_DEGREES)

    problems = {}
    for row, (x, y) in enumerate(xy.tolist()):
        if np.isfinite(x + y) and not is_reached(*lonlat[row]):
            mend = "They look swapped." if is_reached(*swapped[row]) else "Check them and the CRS."
            problems[row] = f"x {x:.10g} and y {y:.10g} are outside the area of {crs.name}. {mend}"
    return lonlat, problems


def misplaced(lonlat: Floats, bounds: Bounds | None) -> dict[int, str]:
    """The rows that a swap or a sign would bring into the region, or among the other rows."""
    rows = np.flatnonzero(np.isfinite(lonlat).all(axis=1))
    problems: dict[int, str] = {}
    strays, core = _strays(lonlat[rows]) if bounds is None else (set(), None)
    for place, row in enumerate(rows.tolist()):
        lon, lat = lonlat[row].tolist()
        mend: str | None
        if lon == lat == 0 and place in strays:
            mend, fault = Message("points.zeros"), Message("points.far_from_rows")
        elif bounds is not None:
            mend, fault = likely_mend(lon, lat, bounds), Message("points.outside_region")
        elif core is not None and place in strays:
            mend, fault = likely_mend(lon, lat, core, margin=2), Message("points.far_from_rows")
        elif any(is_within(lon, lat, sea) for sea in _OPEN_SEA):
            mend, fault = (
                likely_mend(lon, lat, _SOUTH_AMERICA, margin=0),
                Message("points.in_ocean"),
            )
        else:
            continue
        if mend:
            problems[row] = Message("points.misplaced", lat=lat, lon=lon, fault=fault, mend=mend)
    return problems


def _strays(lonlat: Floats) -> tuple[set[int], Bounds | None]:
    """The points far from the bulk, and the bounds of the bulk."""
    if len(lonlat) < 3:
        return set(), None
    distance = np.hypot(*(lonlat - np.median(lonlat, axis=0)).T)
    far = distance > max(_STRAY_DEGREES, _STRAY_SPREADS * float(np.median(distance)))
    (west, south), (east, north) = lonlat[~far].min(axis=0), lonlat[~far].max(axis=0)
    return set(np.flatnonzero(far).tolist()), (west, south, east, north)
