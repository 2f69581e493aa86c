"""A site from a coordinate and the files that describe its catchment."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from regiotool.atlas.query.site import Site
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.progress import Progress, silent

if TYPE_CHECKING:
    from regiotool.terrain.catchments import Terrain

TERRAIN_ATTRIBUTES = ("mean_elevation_m", "channel_slope_m_km")
WORST_MISMATCH = 0.3
"""A catchment whose area is further than this from the declared one is another river's."""


def locate(
    lat: float,
    lon: float,
    area_km2: float | None = None,
    catchment: Path | None = None,
    dem: Path | None = None,
    attributes: Mapping[str, float | str] | None = None,
    progress: Progress = silent,
) -> Site:
    """The site, with its polygon read from ``catchment`` or found on the terrain ``dem``."""
    site = Site(lat, lon, area_km2, attributes=attributes or {})
    if catchment is not None and dem is not None:
        raise InputError.of("site.catchment_and_dem")
    if catchment is not None:
        from regiotool.formats.gis.polygons import read_catchment

        return replace(site, catchment=read_catchment(catchment))
    if dem is not None:
        from regiotool.formats.gis.dem import open_terrain

        return delineated(site, open_terrain(Path(dem), progress=progress))
    return site


def delineated(site: Site, terrain: "Terrain") -> Site:
    """The site with the terrain's catchment. An area that the user declared is kept."""
    found = terrain.delineate(site.lat, site.lon, site.area_km2)
    warnings = (*site.warnings, *found.warnings)
    if abs(found.area_mismatch or 0.0) > WORST_MISMATCH:
        unused = Message("site.catchment_not_used")
        return replace(site, warnings=(*warnings, unused), delineation=found)
    measured = {name: getattr(found, name) for name in TERRAIN_ATTRIBUTES}
    known = {name: value for name, value in measured.items() if value is not None}
    return replace(
        site,
        area_km2=site.area_km2 or found.area_km2,
        catchment=found.polygon,
        attributes={**known, **site.attributes},
        warnings=warnings,
        delineation=found,
    )
