"""A small map of where in the world a map lies."""

import math
from collections.abc import Sequence

import numpy as np
import shapely

from regiotool.report.figures.style import GREY, VERMILION
from regiotool.report.maps.context import Bounds, Landmark, landmarks_in
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.sheet import (
    SIDE_IN,
    SIDE_WIDTH_IN,
    MapSheet,
    area_path,
    line_path,
    rectangle,
)
from regiotool.spatial.geometry import Geometry

SEA, LAND = "#dfeaf2", "#f4f2ec"
_SIDES_DEGREES = (16.0, 75.0)
_LEAST_MARK_IN = 0.06


def locator_bounds(frame: MapFrame) -> Bounds:
    """A square on the ground that holds the frame and, unless it is vast, its country."""
    shown = shapely.box(*frame.lonlat_bounds)
    centre = shown.centroid
    reach = shapely.buffer(centre, _SIDES_DEGREES[1] * 0.6).bounds
    countries = [country.geometry for country in landmarks_in("countries", reach, "en", 0.1)]
    home = [country for country in countries if country.intersects(centre)]
    west, south, east, north = shapely.total_bounds([shown, *home])
    x, y = (west + east) / 2, (south + north) / 2
    narrowing = max(math.cos(math.radians(y)), 0.2)
    side = max((east - west) * narrowing, north - south)
    half = np.clip(side * (1.5 if shown.area > 0.4 * side**2 else 1.1), *_SIDES_DEGREES) / 2
    half = float(max(half, side / 2))
    return x - half / narrowing, y - half, x + half / narrowing, y + half


class Locator:
    """Its shapes are prepared once, in the sheet's inches."""

    def __init__(self, frame: MapFrame) -> None:
        bounds = locator_bounds(frame)
        low, high = np.reshape(bounds, (2, 2))

        def placed(shapes: Sequence[Geometry]) -> Sequence[Geometry]:
            return list(
                shapely.transform(
                    np.array(shapes, dtype=object),
                    lambda lonlat: (lonlat - low) / (high - low) * SIDE_WIDTH_IN + (SIDE_IN, 0),
                )
            )

        def layer(name: str) -> Sequence[Geometry]:
            found: Sequence[Landmark] = landmarks_in(name, bounds, "en", (high - low)[1] / 400)
            return placed([landmark.geometry for landmark in found])

        self._land, self._states = area_path(layer("countries")), line_path(layer("state_borders"))
        (mark,) = placed([shapely.box(*frame.lonlat_bounds)])
        self._mark = area_path((mark | mark.centroid.buffer(_LEAST_MARK_IN / 2)).envelope)

    def draw(self, sheet: MapSheet) -> None:
        """At the foot of the column beside the map."""
        square = rectangle(SIDE_IN, 0, SIDE_WIDTH_IN, SIDE_WIDTH_IN)
        sheet.draw(square, fc=SEA)
        sheet.draw(self._land, fc=LAND, ec=GREY, lw=0.35)
        sheet.draw(self._states, ec="#c4c0b6", lw=0.25)
        sheet.draw(self._mark, fc=(VERMILION, 0.15), ec=VERMILION, lw=0.9, joinstyle="miter")
        sheet.draw(square, ec=GREY, lw=0.6, joinstyle="miter")
