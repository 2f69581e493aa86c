"""One metric coordinate system for a region anywhere in the world."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyproj import CRS

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.spatial.geometry import (
    ELLIPSOID,
    LONLAT,
    Geometry,
    parse_crs,
    transform_geometry,
    transform_points,
    unwrap_longitudes,
)

TOLERANCE = 0.01
"""Distances on the map should be within this share of the geodesic."""

_MAX_SCALE_ERROR = 0.5  # a --map-crs that is this far out was meant for another part of the world
_STEP_M = 100.0


@dataclass(frozen=True)
class Projection:
    """A map's CRS, given as ``EPSG:31982`` or WKT, and the way to and from WGS 84."""

    crs: str

    @property
    def name(self) -> str:
        """What the CRS is called, such as ``SIRGAS 2000 / UTM zone 22S``."""
        return parse_crs(self.crs).name

    @property
    def wkt(self) -> str:
        """The CRS as well-known text."""
        return parse_crs(self.crs).to_wkt()

    @property
    def epsg(self) -> int | None:
        """The EPSG code, or None for a custom CRS."""
        return int(self.crs[5:]) if self.crs.upper().startswith("EPSG:") else None

    def to_xy(self, lonlat: ArrayLike) -> Floats:
        """Eastings and northings (n, 2) of longitudes and latitudes."""
        return transform_points(lonlat, LONLAT, self.crs)

    def to_lonlat(self, xy: ArrayLike) -> Floats:
        """Longitudes and latitudes (n, 2) of eastings and northings."""
        return transform_points(xy, self.crs, LONLAT)

    def geometry_to_xy(self, geometry: Geometry) -> Geometry:
        """A geometry in longitude and latitude, or an array of them, on the map."""
        return transform_geometry(geometry, LONLAT, self.crs)

    def geometry_to_lonlat(self, geometry: Geometry) -> Geometry:
        """The reverse. A shape across the antimeridian gets longitudes beyond 180°."""
        return transform_geometry(geometry, self.crs, LONLAT)

    def distortion(self, lonlat: ArrayLike) -> float:
        """The worst relative error of a distance among these points, in any direction."""
        low, high = _scale_range(self, _probes(lonlat))
        return max(high - 1, 1 - low)

    def warnings(self, lonlat: ArrayLike) -> tuple[Message, ...]:
        """A warning if distances among these points are out by more than 1%."""
        error = self.distortion(lonlat)
        if error <= TOLERANCE:
            return ()
        return (Message("spatial.distortion", name=self.name, percent=100 * error),)


def choose_projection(lonlat: ArrayLike, map_crs: str | None = None) -> Projection:
    """The CRS in which to map these points.

    It is ``map_crs`` if given; else the UTM zone of their centre, where that keeps distances
    within 1%; else the projection centred on them that distorts least.
    """
    probes = _probes(lonlat)
    if map_crs is not None:
        return _checked(map_crs, probes)
    utm = _utm_zone(*_centre(probes))
    if utm.distortion(probes) <= TOLERANCE and np.abs(probes[:, 1]).max() <= 84:
        return utm
    return min(_custom_projections(probes), key=lambda option: option.distortion(probes))


def _checked(map_crs: str, probes: Floats) -> Projection:
    try:
        crs = parse_crs(map_crs).to_2d()
    except InputError as error:
        raise InputError.of("spatial.bad_map_crs", error=error) from error
    unit = crs.axis_info[0].unit_name
    code = crs.to_epsg(min_confidence=100)
    projection = Projection(f"EPSG:{code}" if code else crs.to_wkt())
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        problem = f"is not a projection in metres (its unit is the {unit})"
    elif projection.distortion(probes) > _MAX_SCALE_ERROR:
        problem = (
            f"is not made for this region: distances would be out by over {_MAX_SCALE_ERROR:.0%}"
        )
    else:
        return projection
    better = choose_projection(probes)
    instead = better.crs if better.epsg else "a projection centred on the region"
    raise InputError.of("spatial.unfit_map_crs", name=crs.name, problem=problem, instead=instead)


def _probes(lonlat: ArrayLike) -> Floats:
    """At most about 2000 of the points, the outermost included, and their centre."""
    points = np.asarray(lonlat, dtype=float).reshape(-1, 2)
    if len(points) == 0 or not np.isfinite(points).all() or np.abs(points[:, 1]).max() > 90:
        raise InputError.of("spatial.no_valid_point")
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    flat = unwrap_longitudes(points)
    outermost = [np.argmax(flat @ [np.cos(angle), np.sin(angle)]) for angle in angles]
    return np.vstack([points[:: 1 + len(points) // 2000], points[outermost], _centre(points)])


def _centre(lonlat: Floats) -> tuple[float, float]:
    """The middle of the points' extent on the sphere, which knows no antimeridian."""
    lon, lat = np.radians(lonlat).T
    vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = vectors.min(axis=1) + vectors.max(axis=1)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def _scale_range(projection: Projection, lonlat: Floats) -> tuple[float, float]:
    """The least and the greatest scale at the points: the axes of Tissot's ellipses."""
    origin, ones = projection.to_xy(lonlat), np.ones(len(lonlat))
    lon, lat = lonlat.T
    ends = [
        projection.to_xy(np.column_stack(ELLIPSOID.fwd(lon, lat, way * ones, _STEP_M * ones)[:2]))
        for way in (0, 90)
    ]
    if not np.isfinite([origin, *ends]).all():
        return 0.0, np.inf
    jacobians = np.stack([end - origin for end in ends], axis=-1) / _STEP_M
    scales = np.linalg.svd(jacobians, compute_uv=False)
    return float(scales.min()), float(scales.max())


def _utm_zone(lon: float, lat: float) -> Projection:
    zone = int((lon + 180) // 6) % 60 + 1
    if 18 <= zone <= 25 and -34 <= lat < 0:  # SIRGAS 2000, Brazil's datum
        return Projection(f"EPSG:{31960 + zone}")
    if 19 <= zone <= 22 and 0 <= lat <= 5.5:
        return Projection(f"EPSG:{31954 + zone}")
    return Projection(f"EPSG:{(32700 if lat < 0 else 32600) + zone}")


def _custom_projections(probes: Floats) -> list[Projection]:
    """Projections for a tall, a round and a wide region, each scaled to balance its errors."""
    lon, lat = (round(angle, 1) for angle in _centre(probes))
    origin = f"+lon_0={lon} +lat_0={lat}"
    options = [_named("Azimuthal equidistant", f"+proj=aeqd {origin}", lon, lat)]
    for title, definition in (
        ("Transverse Mercator", f"+proj=tmerc {origin}"),
        ("Stereographic", f"+proj=stere {origin}"),
        ("Lambert conformal conic", f"+proj=lcc +lat_1={lat} {origin}")
        if 1 <= abs(lat) <= 85
        else ("Mercator", f"+proj=merc +lon_0={lon}"),
    ):
        low, high = _scale_range(_named(title, definition, lon, lat), probes)
        if high < 1 + _MAX_SCALE_ERROR:
            options.append(_named(title, f"{definition} +k_0={2 / (low + high):.4f}", lon, lat))
    return options


def _named(title: str, definition: str, lon: float, lat: float) -> Projection:
    description = CRS(f"{definition} +datum=WGS84 +units=m").to_json_dict()
    description["name"] = f"WGS 84 / {title} at lat {lat}, lon {lon}"
    description["base_crs"] = parse_crs(LONLAT).to_json_dict()
    return Projection(CRS.from_json_dict(description).to_wkt())
