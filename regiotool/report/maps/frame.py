"""The piece of the world that a map shows, at what scale, and its meridians and parallels."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import shapely

from regiotool.report.maps.context import Bounds
from regiotool.spatial.geometry import Geometry, unwrap_longitudes
from regiotool.spatial.projection import Projection

WIDTH_IN = 5.6
_SHORTEST_IN = 3.7
_DEGREE_STEPS = [step * 10.0**power for power in range(-5, 2) for step in (1, 2, 5)]


@dataclass(frozen=True)
class GridLine:
    """A meridian (``axis`` 0) or a parallel (1), and where it meets the foot or the left side."""

    axis: int
    degrees: float
    line: Geometry
    crossings: tuple[float, ...]


@dataclass(frozen=True)
class MapFrame:
    """``view`` is west, south, east and north in the projection's metres."""

    projection: Projection
    view: Bounds

    @classmethod
    def around(cls, projection: Projection, bounds: Bounds, tallest_in: float = 6.4) -> Self:
        """The bounds with a margin, widened or heightened to a frame that fits a page."""
        west, south, east, north = bounds
        margin = 0.1 * max(east - west, north - south)
        width, height = east - west + margin, north - south + margin
        width = max(width, height * WIDTH_IN / tallest_in)
        height = max(height, width * _SHORTEST_IN / WIDTH_IN)
        x, y = (west + east) / 2, (south + north) / 2
        return cls(projection, (x - width / 2, y - height / 2, x + width / 2, y + height / 2))

    @property
    def metres_per_inch(self) -> float:
        """The scale."""
        return (self.view[2] - self.view[0]) / WIDTH_IN

    @property
    def size_in(self) -> tuple[float, float]:
        """Its width and height on the page."""
        return WIDTH_IN, (self.view[3] - self.view[1]) / self.metres_per_inch

    @cached_property
    def box(self) -> Geometry:
        """The view as a polygon."""
        return shapely.box(*self.view)

    @cached_property
    def lonlat_bounds(self) -> Bounds:
        """The view's span in degrees. Across the antimeridian, east is beyond 180."""
        west, south, east, north = self.view
        mesh = np.meshgrid(np.linspace(west, east, 15), np.linspace(south, north, 15))
        lonlat = self.projection.to_lonlat(np.stack(mesh, axis=-1))
        lonlat = unwrap_longitudes(lonlat[np.isfinite(lonlat).all(axis=1)])
        (west, south), (east, north) = lonlat.min(axis=0).tolist(), lonlat.max(axis=0).tolist()
        return west, south, east, north

    def projected(self, shapes: Any) -> Any:
        """An array of shapes in degrees, on the map. One that cannot be placed is None."""
        moved = shapely.transform(shapely.segmentize(shapes, 0.25), self.projection.to_xy)
        return np.where(np.isfinite(shapely.length(moved)), moved, None)

    @cached_property
    def grid_steps(self) -> tuple[float, ...]:
        """The degrees between meridians, and between parallels."""
        low, high = np.reshape(self.lonlat_bounds, (2, 2))
        return tuple(next(s for s in _DEGREE_STEPS if span / s <= 7.5) for span in high - low)

    @cached_property
    def graticule(self) -> list[GridLine]:
        """A few round meridians and parallels."""
        west, south, east, north = self.view
        low, high = np.reshape(self.lonlat_bounds, (2, 2))
        edges = shapely.linestrings(
            [[(west, south), end] for end in ((east, south), (west, north))]
        )
        lines = []
        for axis, step in enumerate(self.grid_steps):
            for multiple in range(math.ceil(low[axis] / step), math.floor(high[axis] / step) + 1):
                along = np.linspace(low - 0.02 * (high - low), high + 0.02 * (high - low), 60)
                along[:, axis] = multiple * step
                xy = self.projection.to_xy(along)
                if len(xy := xy[np.isfinite(xy).all(axis=1)]) > 1:
                    line = shapely.LineString(xy)
                    crossings = shapely.get_coordinates(line & edges[axis])[:, axis]
                    lines.append(GridLine(axis, multiple * step, line, tuple(crossings)))
        return lines
