"""Cut a grid into tiles, and compute the surfaces on one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from regiotool.base.arrays import Bools, Floats
from regiotool.formats.gis.cog import BLOCK, grid_transform
from regiotool.spatial.geometry import Geometry, valid_polygon
from regiotool.spatial.grid import Grid

Surface = Callable[[Floats], Mapping[str, tuple[Floats, Floats]]]
"""From points (n, 2) to each variable's values and standard errors there."""


@dataclass(frozen=True)
class Tile:
    """A piece of the grid, the boundary round it, and which cells touch that boundary."""

    row: int
    column: int
    grid: Grid
    boundary: Geometry
    touching: Bools


@dataclass(frozen=True)
class TileValues:
    """For each variable, a tile's values and errors: (2, rows, columns), NaN outside."""

    row: int
    column: int
    cells_inside: int
    layers: dict[str, NDArray[np.float32]]


def count_tiles(grid: Grid, boundary: Geometry) -> int:
    """How many tiles ``cut_tiles`` gives."""
    return sum(1 for _ in _reaching(grid, boundary))


def cut_tiles(grid: Grid, boundary: Geometry) -> Iterator[Tile]:
    """The tiles that the boundary reaches, one at a time."""
    for row, column, piece in _reaching(grid, boundary):
        frame = shapely.box(*piece.bounds).buffer(2 * grid.cell_m, join_style="mitre")
        near = frame if boundary.contains(frame) else valid_polygon(boundary.intersection(frame))
        touching = rasterize(
            [near],
            (piece.rows, piece.columns),
            transform=grid_transform(piece),
            all_touched=True,
            dtype="uint8",
        )
        yield Tile(row, column, piece, near, touching.astype(bool))


def _reaching(grid: Grid, boundary: Geometry) -> Iterator[tuple[int, int, Grid]]:
    shapely.prepare(boundary)
    return (tile for tile in grid.tiles(BLOCK) if boundary.intersects(shapely.box(*tile[2].bounds)))


def compute_tile(surface: Surface, tile: Tile) -> TileValues:
    """The surfaces at the centre of every cell that touches the boundary."""
    points = tile.grid.centres()[tile.touching.ravel()]
    found = _evaluate(surface, points) if len(points) else {}
    if found:
        _fill_edge(surface, tile, points, found)
    layers = {}
    for name, pair in found.items():
        layers[name] = np.full((2, *tile.touching.shape), np.nan, dtype=np.float32)
        for layer, values in zip(layers[name], pair, strict=True):
            layer[tile.touching] = values
    return TileValues(tile.row, tile.column, len(points), layers)


def _evaluate(surface: Surface, points: Floats) -> dict[str, NDArray[np.float32]]:
    found = surface(points)
    with np.errstate(over="ignore"):
        pairs = {name: np.array(pair, dtype=np.float32) for name, pair in found.items()}
    for pair in pairs.values():
        pair[:, ~np.isfinite(pair[0])] = np.nan
    return pairs


def _fill_edge(
    surface: Surface, tile: Tile, points: Floats, found: dict[str, NDArray[np.float32]]
) -> None:
    """Where a centre is outside the boundary and has no value, take one from inside its cell.

    A covariate that was clipped to the boundary would otherwise leave a ragged rim of nodata.
    """
    blank = np.flatnonzero(np.any([np.isnan(pair[0]) for pair in found.values()], axis=0))
    rim = blank[~shapely.contains_xy(tile.boundary, points[blank])]
    half = tile.grid.cell_m / 2
    cells = shapely.box(*(points[rim] - half).T, *(points[rim] + half).T)
    inner = shapely.point_on_surface(shapely.intersection(cells, tile.boundary))
    rim = rim[~shapely.is_empty(inner)]
    if len(rim):
        for name, pair in _evaluate(surface, shapely.get_coordinates(inner)).items():
            wanted = np.isnan(found[name][0, rim])
            found[name][:, rim[wanted]] = pair[:, wanted]
