"""The rivers of a terrain, for the page to draw and to snap a click to."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from regiotool.base.progress import Progress
from regiotool.formats.gis.dem import open_terrain
from regiotool.terrain.catchments import Terrain
from regiotool.terrain.reaches import trace_reaches
from regiotool.terrain.snapping import least_river_km2
from regiotool.web.map.geojson import feature
from regiotool.workflows.fetch.rasters import fetch_dem

_MOST_RIVER_CELLS = 150_000
_LEAST_DRAWN_KM2 = 5.0
_LONGEST_REACH_KM = 20.0
_FETCHED_RADIUS_KM = 20.0


def terrain_rivers(terrain: Terrain) -> dict[str, Any]:
    """The raster's outline, and its reaches through the centres of their cells."""
    layout, drained_km2 = terrain.layout, terrain.drained_km2
    min_area_km2 = max(_LEAST_DRAWN_KM2, least_river_km2(float(layout.area_km2(np.array([0]))[0])))
    while np.count_nonzero(drained_km2 >= min_area_km2) > _MOST_RIVER_CELLS:
        min_area_km2 *= 2
    frame = shapely.segmentize(shapely.box(0, 0, *layout.shape[::-1]), max(layout.shape) / 20)
    outline = shapely.transform(frame, layout.lonlat)
    rivers = []
    if np.nanmax(drained_km2) > 2 * min_area_km2:
        reaches = trace_reaches(terrain, min_area_km2, _LONGEST_REACH_KM)
        lines = shapely.simplify(reaches.lines, 1e-6)
        rivers = [
            feature(line, 5, area_km2=round(area_km2))
            for line, area_km2 in zip(lines, reaches.area_km2.tolist(), strict=True)
        ]
    return {"outline": feature(outline), "rivers": rivers}


def fetched_rivers(lat: float, lon: float, folder: Path, progress: Progress) -> dict[str, Any]:
    """The same for the Copernicus terrain around a point. Its areas stop at the window's edge."""
    fetch_dem(folder / "terrain.tif", (lat, lon), _FETCHED_RADIUS_KM, progress=progress)
    return terrain_rivers(open_terrain(folder / "terrain.tif", progress))
