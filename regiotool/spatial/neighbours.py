"""The nearest gauges of a point."""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.spatial.kernels import plain as kernels
from regiotool.spatial.kernels.parallel import in_chunks


class Neighbours:
    """A search for the ``count`` nearest gauges. Ties go to the west, then to the south."""

    def __init__(self, xy: Floats, count: int) -> None:
        self._order = np.lexsort((xy[:, 1], xy[:, 0]))
        self._sorted = xy[self._order]
        self._xy = xy
        self.count = min(count, len(xy))

    def numpy_seconds(self, points: int) -> float:
        """Roughly how long NumPy would take to search for so many points."""
        return 6e-8 * points * len(self._xy)

    def find(self, points: Floats, loops: ModuleType = kernels) -> tuple[Ints, Floats]:
        """The gauges of each point and their squared distances, both of shape (points, count)."""
        members, squared = loops.nearest(self._sorted, points, self.count)
        return self._order[members], squared

    def others(self) -> tuple[Ints, Floats]:
        """The same for each gauge, without itself."""
        total, count = len(self._xy), min(self.count + 1, len(self._xy))
        loops = kernels.choose(self.numpy_seconds(total))
        members, squared = loops.nearest(self._sorted, self._xy, count)
        members = self._order[members]
        own = members == np.arange(total)[:, None]
        own[:, -1] |= ~own.any(axis=1)  # crowded out by other gauges at the same point
        return members[~own].reshape(total, -1), squared[~own].reshape(total, -1)

    def map(self, points: Floats, value: Callable[[Ints, Floats], Floats]) -> Floats:
        """``value(members, squared distances)`` at each point, in chunks."""
        loops = kernels.choose(self.numpy_seconds(len(points)))
        size = max(1, 2**17 // self.count)
        found = in_chunks(
            lambda rows: (value(*self.find(points[rows], loops)),), len(points), size, 1
        )
        return found.ravel()
