"""The ungauged basin of a rain study or a transposition, which need not have a position."""

from dataclasses import dataclass
from typing import Any

from shapely.geometry.base import BaseGeometry

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.default_atlas import AtlasOrName, atlas_for
from regiotool.errors import InputError, require_positive
from regiotool.formats.gis.polygons import read_catchment
from regiotool.formats.tables.frames import Input
from regiotool.messages import Message
from regiotool.spatial.geometry import geodesic_area_km2


@dataclass(frozen=True)
class UngaugedBasin:
    """``site`` is None where only an area or a catchment is known, or nothing at all.

    ``atlas`` is the one that covers the site, if any does.
    """

    area_km2: float | None = None
    catchment: BaseGeometry | None = None
    site: Site | None = None
    atlas: Atlas | None = None
    warnings: tuple[str, ...] = ()

    @property
    def identity(self) -> dict[str, Any]:
        """The fields that name its atlas in a result."""
        return {} if self.atlas is None else self.atlas.identity

    @property
    def lonlat(self) -> tuple[float, float] | None:
        """The outlet, or failing that the middle of the catchment."""
        if self.site is not None:
            return self.site.lon, self.site.lat
        return None if self.catchment is None else self.catchment.centroid.coords[0]


def ungauged_basin(
    site: Site | None, area_km2: float | None, catchment: Input | None, atlas: AtlasOrName | None
) -> UngaugedBasin:
    """The basin of a site, or one known by its area or outline alone."""
    if site is None:
        if atlas is not None:
            raise InputError.of("site.no_position")
        require_positive({"area_km2": area_km2})
        notices: list[Message] = []
        outline = None if catchment is None else read_catchment(catchment, notices)
        return UngaugedBasin(basin_area_km2(area_km2, outline), outline, warnings=tuple(notices))
    if area_km2 is not None or catchment is not None:
        raise InputError.of("transpose.basin_given_twice")
    serving, warnings = atlas_for(atlas, [site.lon, site.lat]), tuple(site.warnings)
    if reason := serving.outside(site.lon, site.lat):
        if atlas is not None:
            raise InputError(reason)
        warnings = (Message("site.bundled_left_out", reason=reason), *warnings)
    area_km2 = basin_area_km2(site.area_km2, site.catchment)
    return UngaugedBasin(area_km2, site.catchment, site, None if reason else serving, warnings)


def basin_area_km2(declared: float | None, catchment: BaseGeometry | None) -> float | None:
    """The declared area, or else the catchment's."""
    return geodesic_area_km2(catchment) if declared is None and catchment else declared
