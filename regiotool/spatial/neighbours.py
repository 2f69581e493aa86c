"""The nearest gauges of a point."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.parallel import in_chunks
from regiotool.spatial.variogram.correlation import squared_distances

_MOST_GAUGES_WITHOUT_TREE = 200  # so few are measured one by one faster than a tree is searched
_MOST_PAIRS_WITHOUT_TREE = 500_000  # so little work does not repay importing SciPy


class Neighbours:
    """A search for the ``count`` nearest gauges. Ties go to the west, then to the south."""

    def __init__(self, xy: Floats, count: int) -> None:
        self._order = np.lexsort((xy[:, 1], xy[:, 0]))
        self._sorted = xy[self._order]
        self._xy = xy
        self.count = min(count, len(xy))

    def find(self, points: Floats, count: int | None = None) -> tuple[Ints, Floats]:
        """The gauges of each point and their squared distances, both of shape (points, count)."""
        count, total = count or self.count, len(self._xy)
        if total <= _MOST_GAUGES_WITHOUT_TREE or total * len(points) <= _MOST_PAIRS_WITHOUT_TREE:
            nearest, squared = _smallest(squared_distances(points, self._sorted), count)
        else:
            nearest = self._search_tree(points, count, count + 1)
            squared = self._squared_distances(points, nearest)
        return self._order[nearest], squared

    def others(self) -> tuple[Ints, Floats]:
        """The same for each gauge, without itself."""
        total = len(self._xy)
        nearest, squared = self.find(self._xy, min(self.count + 1, total))
        own = nearest == np.arange(total)[:, None]
        own[:, -1] |= ~own.any(axis=1)  # crowded out by other gauges at the same point
        return nearest[~own].reshape(total, -1), squared[~own].reshape(total, -1)

    def map(self, points: Floats, value: Callable[[Ints, Floats], Floats]) -> Floats:
        """``value(nearest, squared distances)`` at each point, in chunks."""
        size = max(1, 2**17 // max(self.count, 32))
        return in_chunks(
            lambda rows: (value(*self.find(points[rows])),), len(points), size, 1
        ).ravel()

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self._sorted)

    def _search_tree(self, points: Floats, count: int, asked: int) -> Ints:
        """The tree breaks ties anyhow, so a point with a tie for last place asks it for more."""
        asked = min(asked, len(self._xy))
        distances, found = self._tree.query(points, range(1, asked + 1))
        found.sort(axis=1)
        columns = _smallest(self._squared_distances(points, found), count)[0]
        nearest = np.take_along_axis(found, columns, axis=1)
        tied = distances[:, -1] <= distances[:, count - 1] * (1 + 1e-12)
        if asked < len(self._xy) and tied.any():
            nearest[tied] = self._search_tree(points[tied], count, 2 * asked)
        return nearest

    def _squared_distances(self, points: Floats, nearest: Ints) -> Floats:
        return squared_distances(points[:, None], self._sorted.take(nearest, axis=0))[:, 0]


def _smallest(table: Floats, count: int) -> tuple[Ints, Floats]:
    """The columns of each row's ``count`` smallest numbers, and these. Ties go to the left."""
    limit = np.partition(table, count - 1, axis=1)[:, count - 1, None]
    chosen = table <= limit
    if np.count_nonzero(chosen) > count * len(table):
        tied = table == limit
        room = count - (table < limit).sum(axis=1, keepdims=True)
        chosen &= ~tied | (tied.cumsum(axis=1) <= room)
    cells = np.flatnonzero(chosen).reshape(-1, count)
    return cells - table.shape[1] * np.arange(len(table))[:, None], table.take(cells)
