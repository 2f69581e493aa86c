"""D8 flow directions, and walks along them.

Directions carry ESRI's codes: 1 is east, 2 south-east, and so on clockwise to 128. No cell points
off the raster or at nodata: such a cell is an ``OUTLET``. The walks advance a whole front of cells
at a step in NumPy, so that a query on known directions waits for no compiler.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Bools, Ints
from regiotool.errors import InputError
from regiotool.terrain.cells import CellLayout

Directions = NDArray[np.uint8]
Singles = NDArray[np.float32]

OUTLET = 0
NODATA = 247
CODES = np.array([1, 2, 4, 8, 16, 32, 64, 128], dtype=np.uint8)
ROW_STEPS = np.array([0, 1, 1, 1, 0, -1, -1, -1])
COLUMN_STEPS = np.array([1, 1, 0, -1, -1, -1, 0, 1])
_BLOCK_CELLS = 1_000_000


def directions_from_codes(codes: Directions) -> Directions:
    """Directions from ESRI codes, in which ``OUTLET`` may also stand for nodata.

    An outlet into which nothing drains is nodata, and a cell that points at nodata is an outlet.
    """
    fed = np.zeros((codes.shape[0] + 2, codes.shape[1] + 2), dtype=bool)
    for code, target in _targets(codes.shape):
        fed[target] |= codes == code
    directions = np.where((codes == OUTLET) & ~fed[1:-1, 1:-1], np.uint8(NODATA), codes)
    outside = np.pad(directions == NODATA, 1, constant_values=True)
    for code, target in _targets(codes.shape):
        directions[(codes == code) & outside[target]] = OUTLET
    return directions


def _targets(shape: tuple[int, ...]) -> Iterator[tuple[int, tuple[slice, slice]]]:
    """Each code, and where the cells that it points at lie in a raster padded by one cell."""
    for code, row, column in zip(CODES, ROW_STEPS + 1, COLUMN_STEPS + 1, strict=True):
        yield code, (slice(row, row + shape[0]), slice(column, column + shape[1]))


def beside(mask: Bools, edge: bool = True) -> Bools:
    """The cells of ``mask``, their eight neighbours and, with ``edge``, the outermost cells."""
    padded = np.pad(mask, 1, constant_values=edge)
    rows = padded[:-2] | padded[1:-1] | padded[2:]
    return rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]


def downstream(directions: Directions, cells: Ints) -> Ints:
    """The cell into which each cell drains. An outlet drains into itself."""
    step = np.zeros(256, dtype=np.intp)
    step[CODES] = ROW_STEPS * directions.shape[1] + COLUMN_STEPS
    return cells + step[directions.take(cells)]


def inflows(directions: Directions, cells: Ints) -> Ints:
    """All the cells that drain straight into ``cells``."""
    neighbours = cells[:, None] - (ROW_STEPS * directions.shape[1] + COLUMN_STEPS)
    # A neighbour that wraps round an edge cannot match: it would point off the raster.
    return np.asarray(neighbours[directions.take(neighbours, mode="wrap") == CODES])


def fronts(directions: Directions, outlets: Ints) -> Iterator[Ints]:
    """``outlets``, then the cells one step upstream of them, and so on to the divide."""
    front = outlets
    while len(front):
        yield front
        front = inflows(directions, front)


def blocks(cells: Ints) -> list[Ints]:
    """``cells`` in pieces small enough to compute on without much memory."""
    return np.array_split(cells, len(cells) // _BLOCK_CELLS + 1)


def drained_area_km2(directions: Directions, layout: CellLayout) -> Singles:
    """The area that drains through each cell, its own included; zero on nodata."""
    area_km2 = np.zeros(directions.size)
    for cells in blocks(np.flatnonzero(directions != NODATA)):
        area_km2[cells] = layout.area_km2(cells)
    order = list(fronts(directions, np.flatnonzero(directions == OUTLET)))
    if lost := np.count_nonzero(directions != NODATA) - sum(map(len, order)):
        raise InputError.of("terrain.loops", lost=lost)
    for front in reversed(order[1:]):
        np.add.at(area_km2, downstream(directions, front), area_km2[front])
    return area_km2.astype(np.float32).reshape(directions.shape)
