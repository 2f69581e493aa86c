"""A site from a coordinate and the files that describe its catchment."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from regiotool.atlas.query.site import Site
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError
from regiotool.formats.gis.dem_files import DemInput
from regiotool.messages import Message
from regiotool.workflows.site.terrain_source import Delineator, terrain_for

if TYPE_CHECKING:
    from regiotool.formats.tables.frames import Input

TERRAIN_ATTRIBUTES = ("mean_elevation_m", "channel_slope_m_km")
WORST_MISMATCH = 0.3
"""A catchment whose area is further than this from the declared one is another river's."""


def locate(
    lat: float,
    lon: float,
    area_km2: float | None = None,
    catchment: "Input | None" = None,
    dem: DemInput | None = None,
    attributes: Mapping[str, float | str] | None = None,
    progress: Progress = silent,
) -> Site:
    """A site, with its catchment read from a polygon or delineated on a terrain.

    Parameters
    ----------
    lat, lon : float
        The outlet, in degrees of WGS 84.
    area_km2 : float, optional
        The drainage area in km². Without it, the catchment's is used.
    catchment : path, GeoDataFrame or shapely polygon, optional
        The land above the outlet.
    dem : path or list of paths, optional
        A raster of elevations in m, or of D8 flow directions, to find the catchment on.
        Several tiles, or a folder of them, are joined.
        "auto" fetches the Copernicus terrain around the outlet.
    attributes : dict, optional
        The basin's values of the atlas's attributes, by name.
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    Site

    Raises
    ------
    InputError
        If a value or a file cannot be used, or both ``catchment`` and ``dem`` are given.
    ServiceError
        If the terrain cannot be fetched.

    Examples
    --------
    >>> import regiotool as rt
    >>> from shapely import box
    >>> site = rt.locate(-26.9, -49.55, catchment=box(-49.75, -27.0, -49.55, -26.8))
    >>> round(rt.evaluate_site(site).estimates["area_km2"].value)
    440
    """
    site = Site(lat, lon, area_km2, attributes=attributes or {})
    if catchment is not None and dem is not None:
        raise InputError.of("site.catchment_and_dem")
    if catchment is not None:
        from regiotool.formats.gis.polygons import read_catchment

        notices: list[Message] = []
        polygon = read_catchment(catchment, notices)
        return replace(site, catchment=polygon, warnings=tuple(notices))
    if dem is not None:
        return delineated(site, terrain_for(dem, progress))
    return site


def delineated(site: Site, terrain: Delineator) -> Site:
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
