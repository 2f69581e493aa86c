"""A covariate raster's value for a catchment, a disc or a point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from regiotool.atlas.fit.catchment_grid import CatchmentGrid
from regiotool.atlas.gauges import Gauges
from regiotool.base.arrays import Floats
from regiotool.spatial.geometry import LONLAT, Geometry
from regiotool.spatial.projection import Projection

WELL_COVERED = 0.9


def discs(projection: Projection, xy: Floats, area_km2: Floats) -> list[Geometry]:
    """Discs of these areas, in longitude and latitude."""
    radius_m = np.sqrt(area_km2 * 1e6 / np.pi)
    return list(projection.geometry_to_lonlat(shapely.buffer(shapely.points(xy), radius_m)))


def covariate_values(
    raster: Path,
    lonlat: Floats,
    polygons: Sequence[Geometry | None],
    area_km2: Floats | float = 0.0,
) -> tuple[Floats, Floats]:
    """The mean over each polygon, or else the value at the point; and the share covered.

    A ``CatchmentGrid`` gives instead the mean over the likely catchment of ``area_km2``.
    """
    if raster.suffix == CatchmentGrid.SUFFIX:
        values = CatchmentGrid.read(raster).at(lonlat, area_km2)
        return values, np.isfinite(values) * 1.0
    from regiotool.formats.gis.rasters import sample_raster, zonal_means

    values = sample_raster(raster, lonlat, LONLAT)
    coverage = np.isfinite(values) * 1.0
    if rows := [row for row, polygon in enumerate(polygons) if polygon is not None]:
        values[rows], coverage[rows] = zonal_means(raster, [polygons[row] for row in rows])
    return values, coverage


def with_covariates(gauges: Gauges, rasters: Mapping[str, Path]) -> Gauges:
    """The gauges, with a column for each raster."""
    polygons = [gauges.catchments.get(code) for code in gauges.codes]
    columns = {
        name: covariate_values(raster, gauges.lonlat, polygons, gauges.area_km2)[0]
        for name, raster in rasters.items()
    }
    return replace(gauges, columns=gauges.columns | columns)
