"""Move points and shapes between coordinate systems, and repair polygons."""

from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS, Geod, Transformer
from pyproj.exceptions import ProjError

from regiotool.base.arrays import Floats
from regiotool.errors import InputError

Geometry: TypeAlias = Any
"""A shapely geometry (shapely has no types of its own)."""

LONLAT = "EPSG:4326"
ELLIPSOID = Geod(ellps="WGS84")
_EDGE_M = 5000.0  # a longer straight edge is visibly curved in another CRS
_EARTH_RADIUS_M = 6_371_000.0


@lru_cache(maxsize=64)
def parse_crs(text: str) -> CRS:
    """The CRS that an EPSG code, a PROJ string or WKT stands for."""
    try:
        return CRS.from_user_input(text)
    except ProjError as error:
        raise InputError.of("spatial.unknown_crs", text=text[:80]) from error


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> Transformer:
    start, end = parse_crs(source), parse_crs(target)
    try:
        return Transformer.from_crs(start, end, always_xy=True)
    except ProjError as error:
        raise InputError.of("spatial.no_conversion", source=start.name, target=end.name) from error


def transform_points(xy: ArrayLike, source: str, target: str) -> Floats:
    """Points (n, 2) in another CRS, easting or longitude first. Infinite where it fails."""
    points = np.array(xy, dtype=float).reshape(-1, 2)
    if source == target:
        return points
    if len(points) == 1:  # pyproj would take an array of one for a scalar, with a warning
        return np.array([_transformer(source, target).transform(*points[0].tolist())])
    return np.column_stack(_transformer(source, target).transform(points[:, 0], points[:, 1]))


def unwrap_longitudes(lonlat: Floats) -> Floats:
    """Let longitudes run on past 180°, where the points lie on both sides of the antimeridian."""
    if len(lonlat) == 0 or not np.isfinite(lonlat).all() or np.ptp(lonlat[:, 0]) <= 180:
        return lonlat
    eastward = lonlat[:, 0] % 360
    return np.column_stack([eastward, lonlat[:, 1]]) if np.ptp(eastward) < 180 else lonlat


def valid_polygon(geometry: Geometry) -> Geometry:
    """The area that a geometry encloses, as one valid Polygon or MultiPolygon, perhaps empty."""
    if geometry.geom_type in ("Polygon", "MultiPolygon"):
        if geometry.is_valid:
            return geometry
        return shapely.make_valid(geometry, method="structure", keep_collapsed=False)
    if geometry.geom_type == "GeometryCollection":
        parts = [valid_polygon(part) for part in geometry.geoms]
        if areas := [part for part in parts if not part.is_empty]:
            return shapely.union_all(areas)
    return shapely.Polygon()


def transform_geometry(geometry: Geometry, source: str, target: str) -> Geometry:
    """A geometry, or an array of them, in another CRS. Long edges keep their course."""
    if isinstance(geometry, shapely.Geometry):
        return _transform_one(geometry, source, target)
    moved = np.empty(len(geometry), dtype=object)
    moved[:] = [_transform_one(one, source, target) for one in geometry]
    return moved


def _transform_one(geometry: Geometry, source: str, target: str) -> Geometry:
    start = parse_crs(source)
    if start.is_geographic:
        geometry = shapely.transform(geometry, unwrap_longitudes)
    if source != target and not geometry.is_empty:
        unit = start.axis_info[0].unit_conversion_factor  # in radians or metres
        edge = _EDGE_M / (unit * _EARTH_RADIUS_M if start.is_geographic else unit)
        dense = shapely.segmentize(geometry, max(edge, geometry.length / 20_000))
        geometry = shapely.transform(dense, lambda xy: transform_points(xy, source, target))
        if not np.isfinite(shapely.get_coordinates(geometry)).all():
            raise InputError.of(
                "spatial.shape_outside_crs", source=start.name, target=parse_crs(target).name
            )
        if parse_crs(target).is_geographic:
            geometry = shapely.transform(geometry, unwrap_longitudes)
    return valid_polygon(geometry) if shapely.get_dimensions(geometry) == 2 else geometry


def geodesic_area_km2(polygon: Geometry, crs: str = LONLAT) -> float:
    """A polygon's true area, on the ellipsoid."""
    lonlat = transform_geometry(polygon, crs, LONLAT)
    dense = shapely.segmentize(lonlat, np.degrees(_EDGE_M / _EARTH_RADIUS_M))
    return float(ELLIPSOID.geometry_area_perimeter(shapely.orient_polygons(dense))[0]) / 1e6
