"""A covariate raster's value for a catchment, a disc or a point."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from regiotool.base.arrays import Floats
from regiotool.spatial.geometry import LONLAT, Geometry
from regiotool.spatial.projection import Projection

WELL_COVERED = 0.9


def discs(projection: Projection, xy: Floats, area_km2: Floats) -> list[Geometry]:
    """Discs of these areas, in longitude and latitude."""
    radius_m = np.sqrt(area_km2 * 1e6 / np.pi)
    return list(projection.geometry_to_lonlat(shapely.buffer(shapely.points(xy), radius_m)))


def covariate_values(
    raster: Path, lonlat: Floats, polygons: Sequence[Geometry | None]
) -> tuple[Floats, Floats]:
    """The mean over each polygon, or else the value at the point; and the share covered."""
    from regiotool.formats.gis.rasters import sample_raster, zonal_means

    values = sample_raster(raster, lonlat, LONLAT)
    coverage = np.isfinite(values) * 1.0
    if rows := [row for row, polygon in enumerate(polygons) if polygon is not None]:
        values[rows], coverage[rows] = zonal_means(raster, [polygons[row] for row in rows])
    return values, coverage
