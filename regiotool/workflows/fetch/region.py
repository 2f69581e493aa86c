"""The part of the world to fetch: a circle or a boundary."""

import math
from dataclasses import dataclass
from typing import Self

import shapely

from regiotool.errors import InputError, require_positive
from regiotool.formats.tables.frames import Input
from regiotool.services.rasters.window import Box
from regiotool.spatial.geometry import ELLIPSOID, unwrap_longitudes

_KM_A_DEGREE = 110.5  # of latitude, where that is shortest


@dataclass(frozen=True)
class Circle:
    """The land within a distance of a point."""

    lat: float
    lon: float
    radius_km: float

    @classmethod
    def of(cls, near: tuple[float, float] | None, radius_km: float | None) -> Self | None:
        """The circle that two arguments describe, or None if neither is given."""
        if near is None and radius_km is None:
            return None
        if near is None or radius_km is None:
            raise InputError.of("fetch.half_circle")
        require_positive({"radius_km": radius_km})
        lat, lon = near
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise InputError.of("terrain.bad_position", lat=lat, lon=lon)
        return cls(lat, lon, radius_km)

    @property
    def box(self) -> Box:
        """Bounds that hold all of it."""
        return widened((self.lon, self.lat, self.lon, self.lat), self.radius_km)

    def distance_km(self, lat: float, lon: float) -> float:
        """How far a point is from the centre."""
        return float(ELLIPSOID.inv(self.lon, self.lat, lon, lat)[2]) / 1000


def widened(box: Box, margin_km: float) -> Box:
    """Bounds with at least this margin on every side."""
    west, south, east, north = box
    rise = margin_km / _KM_A_DEGREE
    south, north = max(south - rise, -90), min(north + rise, 90)
    run = min(rise / math.cos(math.radians(max(-south, north))), 180)
    return west - run, south, east + run, north


def raster_box(
    near: tuple[float, float] | None, radius_km: float | None, boundary: Input | None
) -> Box:
    """The bounds of a circle, or of a boundary with 2 km to spare."""
    circle = Circle.of(near, radius_km)
    if circle is not None and boundary is None:
        return circle.box
    if circle is not None or boundary is None:
        raise InputError.of("fetch.circle_or_boundary")
    from regiotool.formats.gis.polygons import read_boundary

    lonlat = unwrap_longitudes(shapely.get_coordinates(read_boundary(boundary)))
    return widened((*lonlat.min(axis=0).tolist(), *lonlat.max(axis=0).tolist()), 2)
