"""Where the cells of a terrain raster lie on the Earth, and how large they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from numpy.typing import ArrayLike
from pyproj import CRS, Transformer

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.geometry import ELLIPSOID

_AREA_NODES = 65


def distance_m(start_lonlat: ArrayLike, end_lonlat: ArrayLike) -> Floats:
    """Geodesic distances between points of shape (n, 2). Either side may be a single point."""
    start, end = np.broadcast_arrays(np.atleast_2d(start_lonlat), np.atleast_2d(end_lonlat))
    return np.array(ELLIPSOID.inv(*start.T.tolist(), *end.T.tolist())[2], dtype=float)


@dataclass(frozen=True, eq=False)
class CellLayout:
    """The georeferencing of a raster in any CRS. A cell is ``row * columns + column``."""

    shape: tuple[int, int]
    transform: Affine
    crs: CRS

    @cached_property
    def _to_lonlat(self) -> Transformer:
        return Transformer.from_crs(self.crs, "EPSG:4326", always_xy=True)

    def lonlat(self, column_row: Floats) -> Floats:
        """Longitude and latitude of positions (n, 2), counted in cells from the first corner."""
        a, b, c, d, e, f = self.transform[:6]
        column, row = column_row.T
        x, y = a * column + b * row + c, d * column + e * row + f
        # pyproj takes an array of one element for a scalar, which NumPy deprecates.
        lon, lat = self._to_lonlat.transform(*((x, y) if len(x) > 1 else (x.tolist(), y.tolist())))
        return np.column_stack([np.where(np.greater(lon, 180), np.subtract(lon, 360), lon), lat])

    def centres(self, cells: Ints) -> Floats:
        """Longitude and latitude of the cells' centres, of shape (n, 2)."""
        row, column = np.divmod(cells, self.shape[1])
        return self.lonlat(np.column_stack([column, row]) + 0.5)

    def position(self, lon: float, lat: float) -> Floats:
        """The fractional column and row of a point, which may lie off the raster."""
        x, y = self._to_lonlat.transform(lon, lat, direction="INVERSE")
        if self.crs.is_geographic and x < 0 and self.transform.c > x + 180:
            x += 360  # the raster counts longitude from 0 to 360
        a, b, c, d, e, f = (~self.transform)[:6]
        return np.array([a * x + b * y + c, d * x + e * y + f])

    def window(self, left: int, top: int, shape: tuple[int, ...]) -> "CellLayout":
        """Another block of cells on the same grid, which may reach past this one."""
        a, b, c, d, e, f = self.transform[:6]
        transform = Affine(a, b, c + a * left + b * top, d, e, f + d * left + e * top)
        return CellLayout((shape[0], shape[1]), transform, self.crs)

    def sides_m(self, column_row: Floats) -> tuple[float, float]:
        """The width and height on the ground of a cell at one position."""
        corner, *ends = self.lonlat(column_row + np.array([[0, 0], [1, 0], [0, 1]]))
        width, height = distance_m(corner, ends)
        return float(width), float(height)

    def area_km2(self, cells: Ints) -> Floats:
        """The cells' areas on the ellipsoid, whatever the projection does to areas."""
        nodes, table = self._area_table
        row, column = np.divmod(cells, self.shape[1])
        place = np.interp(np.arange(self.shape[1]), nodes, np.arange(len(nodes)))
        left = np.minimum(place.astype(np.intp), len(nodes) - 2)
        share, node = (place - left)[column], left[column]
        return np.asarray(table[row, node] * (1 - share) + table[row, node + 1] * share)

    @cached_property
    def _area_table(self) -> tuple[Floats, Floats]:
        """Some columns, and the area of each row's cell in them. Area varies smoothly."""
        rows, columns = (np.linspace(0, n - 1, min(n, _AREA_NODES)) for n in self.shape)
        lattice = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 1, 2)
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
        corners = self.lonlat((lattice + square).reshape(-1, 2)).reshape(-1, 4, 2)
        areas_m2 = [abs(ELLIPSOID.polygon_area_perimeter(*cell.T)[0]) for cell in corners]
        by_column = np.reshape(areas_m2, (len(rows), len(columns))).T / 1e6
        every_row = np.arange(self.shape[0])
        return columns, np.column_stack([np.interp(every_row, rows, area) for area in by_column])
