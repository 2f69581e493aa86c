"""The raster grid of an atlas, and the outline to use when none is given."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.spatial.geometry import Geometry

MAX_CELLS = 1_000_000_000
_DEFAULT_SIDE = 900  # the default grid has at most about this many cells on its longer side
_SINGLE_POINT_MARGIN_M = 10_000.0


@dataclass(frozen=True)
class Grid:
    """Square cells, counted from the outer north-west corner."""

    west_m: float
    north_m: float
    cell_m: float
    columns: int
    rows: int

    @classmethod
    def covering(cls, boundary: Geometry, cell_m: float | None = None) -> "Grid":
        """The smallest grid that holds the boundary and has its edges on multiples of the cell."""
        if boundary.is_empty or boundary.area == 0:
            raise InputError.of("spatial.empty_boundary")
        west, south, east, north = boundary.bounds
        if cell_m is None:
            cell_m = round_up(max(east - west, north - south) / _DEFAULT_SIDE)
        if not (math.isfinite(cell_m) and cell_m >= 0.001):
            raise InputError.of("spatial.bad_cell", cell_m=cell_m)
        grid = cls._around(boundary.bounds, cell_m)
        if grid.cells > MAX_CELLS:
            fitting = cell_m
            while cls._around(boundary.bounds, fitting).cells > MAX_CELLS:
                fitting = round_up(fitting * 1.01)
            raise InputError.of(
                "spatial.too_many_cells",
                cell_m=cell_m,
                cells=grid.cells,
                columns=grid.columns,
                rows=grid.rows,
                max_cells=MAX_CELLS,
                fitting=fitting,
            )
        return grid

    @classmethod
    def _around(cls, bounds: tuple[float, float, float, float], cell_m: float) -> "Grid":
        west, south = (math.floor(edge / cell_m) for edge in bounds[:2])
        east, north = (math.ceil(edge / cell_m) for edge in bounds[2:])
        cell_m = float(cell_m)
        return cls(west * cell_m, north * cell_m, cell_m, east - west, north - south)

    @property
    def cells(self) -> int:
        """How many cells there are."""
        return self.columns * self.rows

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The outer edges: west, south, east, north."""
        east = self.west_m + self.columns * self.cell_m
        return self.west_m, self.north_m - self.rows * self.cell_m, east, self.north_m

    def axes(self) -> tuple[Floats, Floats]:
        """The eastings of the columns' centres and the northings of the rows' centres."""
        return (
            self.west_m + (np.arange(self.columns) + 0.5) * self.cell_m,
            self.north_m - (np.arange(self.rows) + 0.5) * self.cell_m,
        )

    def centres(self) -> Floats:
        """The centres of all cells, (cells, 2), row by row from the north-west."""
        return np.stack(np.meshgrid(*self.axes()), axis=-1).reshape(-1, 2)

    def tiles(self, size: int) -> Iterator[tuple[int, int, "Grid"]]:
        """Pieces of at most ``size`` by ``size`` cells, each with its first row and column."""
        for row in range(0, self.rows, size):
            for column in range(0, self.columns, size):
                west, north = self.west_m + column * self.cell_m, self.north_m - row * self.cell_m
                shape = min(size, self.columns - column), min(size, self.rows - row)
                yield row, column, Grid(west, north, self.cell_m, *shape)


def round_up(length: float) -> float:
    """The first of 1, 2, 2.5, 5, 10, 20... that is no smaller.

    >>> round_up(740), round_up(20), round_up(0.21)
    (1000.0, 20.0, 0.25)
    """
    exponent = math.floor(math.log10(length))
    steps = (float(f"{step}e{exponent}") for step in (1, 2, 2.5, 5, 10))
    return next(step for step in steps if step >= length * (1 - 1e-12))


def buffered_hull(xy: ArrayLike, margin_m: float | None = None) -> Geometry:
    """The points' convex hull with a margin: a tenth of their extent, or 10 km round one place."""
    points = np.asarray(xy, dtype=float).reshape(-1, 2)
    if margin_m is None:
        margin_m = 0.1 * float(np.ptp(points, axis=0).max()) or _SINGLE_POINT_MARGIN_M
    return shapely.multipoints(points).convex_hull.buffer(margin_m)
