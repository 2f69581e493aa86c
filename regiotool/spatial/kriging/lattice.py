"""A map's cells, with a coarser lattice from which smooth fields are interpolated to them.

Each cell stands for a disc of land many cells wide, so its correlation with a gauge changes slowly.
A polynomial through 12 nodes, a fifth of the disc's radius of gyration apart, follows it to about
one part in ten million, which is the rounding of a raster.
"""

import math
from collections.abc import Iterator

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.kriging.supports import Supports

_ORDER, _STEPS_PER_RADIUS = 12, 5
_STEPS_PER_BLOCK = 40  # so that 1000 gauges' correlations with a block's nodes take 130 MB
_MIN_CELLS_PER_STEP = 1.8
_MIN_CELLS = 10_000


class Lattice(Supports):
    """Equal discs on some cells of a regular grid. ``nodes`` are the same discs, further apart."""

    def __init__(self, discs: Supports) -> None:
        super().__init__(discs.patches)
        x, y, spread = self.patches[:, 0].T
        step_m = _step_m(spread[0])
        (east, self._across_x, self._column), (north, self._across_y, self._row) = (
            _axis(along, step_m) for along in (x, y)
        )
        nodes = np.broadcast_arrays(east[None], north[:, None], spread[0])
        self.nodes = Supports(np.stack(nodes, axis=-1).reshape(-1, 1, 3))

    def interpolate(self, at_nodes: Floats) -> Floats:
        """A field at the cells, from its values at the nodes."""
        field = at_nodes.reshape(self._across_y.shape[1], -1)
        return np.asarray((self._across_y @ field @ self._across_x.T)[self._row, self._column])


def lattice_blocks(discs: Supports) -> Iterator[Ints]:
    """The rows of each square block of equal discs; none unless they are a fine grid's cells."""
    x, y, spread = discs.patches[:, 0].T
    if len(x) < _MIN_CELLS or not spread[0] > 0:
        return
    step_m, columns, rows = _step_m(spread[0]), np.unique(x), np.unique(y)
    if min(len(columns), len(rows)) < 2 or len(columns) * len(rows) > 50 * len(x):
        return
    if np.diff(columns).min() * _MIN_CELLS_PER_STEP < step_m:
        side_m = _STEPS_PER_BLOCK * step_m
        block = np.floor(x / side_m) + 1j * np.floor(y / side_m)
        yield from (np.flatnonzero(block == each) for each in np.unique(block))


def _step_m(spread_m2: float) -> float:
    return math.sqrt(spread_m2) / _STEPS_PER_RADIUS


def _axis(along_m: Floats, step_m: float) -> tuple[Floats, Floats, Ints]:
    """The nodes, their Lagrange weights at each distinct position, and each cell's position."""
    positions, which = np.unique(along_m / step_m, return_inverse=True)
    firsts = np.floor(positions).astype(int) - (_ORDER // 2 - 1)
    own = np.arange(_ORDER)
    gaps = (positions - firsts)[:, None] - own
    weights = np.zeros((len(positions), firsts[-1] - firsts[0] + _ORDER))
    for node in own:
        others = own != node
        lagrange = (gaps[:, others] / (node - own[others])).prod(axis=1)
        weights[np.arange(len(positions)), firsts - firsts[0] + node] = lagrange
    return (firsts[0] + np.arange(weights.shape[1])) * step_m, weights, which
