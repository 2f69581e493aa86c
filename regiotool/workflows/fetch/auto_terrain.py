"""A terrain that is fetched around each outlet, and widened until the catchment is whole."""

import math
import tempfile
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Bools
from regiotool.base.progress import Progress
from regiotool.errors import InputError, require_positive
from regiotool.formats.gis.dem import open_terrain
from regiotool.messages import Message
from regiotool.services.rasters.copernicus import read_dem
from regiotool.services.rasters.window import Box
from regiotool.terrain.catchments import Catchment, Terrain
from regiotool.terrain.snapping import AREA_TOLERANCE
from regiotool.workflows.fetch.region import Circle

MAX_SQUARE_DEGREES = 36
"""The largest window: 52 million cells of 90 m, and about 400,000 km² in Brazil."""

_STEP_DEGREES = 0.25  # windows end on multiples of this, so that nearby sites share a cached one
_EDGE_DEGREES = 0.03  # a catchment that comes this near to a side may go on beyond it
_LEAST_RADIUS_KM = 15
_SAME_AREA = 0.01
_OUTWARD = np.array([-1, -1, 1, 1])


class AutoTerrain:
    """Delineates like a ``Terrain``. A catchment does not depend on the other outlets asked."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._window = lru_cache(maxsize=2)(self._fetch)

    def delineate(self, lat: float, lon: float, area_km2: float | None = None) -> Catchment:
        """The catchment of the river at a point, clear of every side of its window.

        A river can seem to leave a small window upstream, across a reservoir for instance. So a
        catchment is trusted only if it has the declared area, or keeps its own in a wider window.
        """
        if not (abs(lat) <= 90 and abs(lon) <= 180):
            raise InputError.of("terrain.bad_position", lat=lat, lon=lon)
        require_positive({"area_km2": area_km2})
        box = _rounded(Circle(lat, lon, max(math.sqrt(area_km2 or 0), _LEAST_RADIUS_KM)).box)
        earlier_km2 = math.nan
        while _square_degrees(box) <= MAX_SQUARE_DEGREES:
            found = self._window(box).delineate(lat, lon, area_km2)
            reached = _OUTWARD * np.subtract(box, found.polygon.bounds) < _EDGE_DEGREES
            if reached.any():
                box, earlier_km2 = _grown(box, reached), math.nan
                continue
            as_declared = area_km2 and abs(found.area_km2 / area_km2 - 1) <= AREA_TOLERANCE
            settled = abs(found.area_km2 / earlier_km2 - 1) <= _SAME_AREA
            box, earlier_km2 = _rounded(box + _OUTWARD * _STEP_DEGREES), found.area_km2
            if as_declared or settled or _square_degrees(box) > MAX_SQUARE_DEGREES:
                return found
        raise InputError.of("fetch.catchment_too_large", most=MAX_SQUARE_DEGREES)

    def _fetch(self, box: Box) -> Terrain:
        window = read_dem(box, 90, False, self._progress)
        with tempfile.TemporaryDirectory() as folder:
            window.write(path := Path(folder, "copernicus.tif"), overwrite=False)
            terrain = open_terrain(path, self._progress)
        about = window.provenance
        credit = Message("fetch.credit", source=about.source, date=about.date, credit=about.credit)
        return replace(terrain, warnings=(*terrain.warnings, *window.warnings, credit))


def _grown(box: Box, sides: Bools) -> Box:
    """Move some sides out by half of the window's length, or less if that would be too large."""
    lengths = np.tile(np.subtract(box[2:], box[:2]), 2)
    for share in (1 / 2, 1 / 4, 1 / 8, 1 / 100):
        grown = _rounded(box + _OUTWARD * sides * lengths * share)
        if _square_degrees(grown) <= MAX_SQUARE_DEGREES:
            break
    return grown


def _rounded(box: ArrayLike) -> Box:
    steps = np.ceil(_OUTWARD * np.asarray(box) / _STEP_DEGREES)
    west, south, east, north = (_OUTWARD * steps * _STEP_DEGREES).tolist()
    return west, south, east, north


def _square_degrees(box: Box) -> float:
    return (box[2] - box[0]) * (box[3] - box[1])
