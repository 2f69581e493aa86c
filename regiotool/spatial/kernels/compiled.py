"""The functions of ``kernels``, which documents them, compiled. Get them by ``kernels.choose``.

Inner loops run along points, not along sums, so they vectorise without reordering arithmetic.
Numba notices changes to this file only: touch it after editing a formula in ``correlation``.
"""

import threading
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import register_jitable

from regiotool.arrays import Floats, Ints
from regiotool.spatial.kernels.plain import DRIFT_SLACK, PIVOT_FLOOR
from regiotool.spatial.variogram.correlation import (
    CLOSED_FORMS,
    exponential,
    gaussian,
    matern_3_2,
    matern_5_2,
    portable_exp,
    spherical,
)

_OPTIONS = {"nogil": True, "error_model": "numpy"}


def _in_one_layout(item: Any) -> Any:
    """One layout means one version to compile. Arrays changed in place already have it."""
    return item.copy() if isinstance(item, np.ndarray) and not item.flags.carray else item


class Kernel:
    """A function compiled on first use, and kept on disk where a cache folder can be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._compiled: Callable[..., Any] | None = None
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        arguments = tuple(map(_in_one_layout, arguments))
        with self._lock:
            if self._compiled is None:
                self._compiled = self._compile(tuple(map(numba.typeof, arguments)))
        return self._compiled(*arguments)

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        try:
            return numba.njit(signature, cache=True, **_OPTIONS)(self._function)
        except Exception:  # the cache is read-only, full or damaged; any other fault recurs below
            return numba.njit(signature, **_OPTIONS)(self._function)


def _apply(form: Any, squared: Floats, scale: float, sill: float) -> None:
    per_scale = 1 / scale
    for i in range(len(squared)):
        squared[i] = sill * form(np.sqrt(squared[i]) * per_scale, portable_exp)


@Kernel
def to_covariances(squared: Floats, form: int, scale: float, sill: float) -> None:
    if form == 0:
        _apply(exponential, squared, scale, sill)
    elif form == 1:
        _apply(spherical, squared, scale, sill)
    elif form == 2:
        _apply(gaussian, squared, scale, sill)
    elif form == 3:
        _apply(matern_3_2, squared, scale, sill)
    else:
        _apply(matern_5_2, squared, scale, sill)


def _gauges_within(
    xy: Floats, x: float, y: float, limit: float, found: Ints, squared: Floats
) -> int:
    """List the gauges under a squared distance from a point, and return how many there are."""
    low, high = 0, len(xy)
    while low < high:
        middle = (low + high) // 2
        if xy[middle, 0] < x and (x - xy[middle, 0]) ** 2 > limit:
            low = middle + 1
        else:
            high = middle
    count = 0
    for i in range(low, len(xy)):
        across, up = x - xy[i, 0], y - xy[i, 1]
        if across * across > limit:
            break
        found[count], squared[count] = i, across * across + up * up
        count += squared[count] <= limit
    return count


def _keep_nearest(found: Ints, squared: Floats, total: int, count: int) -> float:
    """Move the nearest to the front, in order, and return the greatest squared distance kept."""
    following = count
    while True:
        worst, farthest = 0, squared[0]
        for i in range(1, count):
            if squared[i] >= farthest:
                worst, farthest = i, squared[i]
        while following < total and squared[following] >= farthest:
            following += 1
        if following == total:
            return float(farthest)
        for i in range(worst, count - 1):
            found[i], squared[i] = found[i + 1], squared[i + 1]
        found[count - 1], squared[count - 1] = found[following], squared[following]
        following += 1


@Kernel
def nearest(xy: Floats, points: Floats, count: int) -> tuple[Ints, Floats]:
    members, distances = np.empty((len(points), count), np.intp), np.empty((len(points), count))
    found, squared = np.empty(len(xy), np.intp), np.empty(len(xy))
    limit = np.inf
    for j in range(len(points)):
        total = _gauges_within(xy, points[j, 0], points[j, 1], limit, found, squared)
        while total < count:
            limit = 1.5 * limit if limit > 1e-300 else np.inf
            total = _gauges_within(xy, points[j, 0], points[j, 1], limit, found, squared)
        limit = 1.1 * _keep_nearest(found, squared, total, count)  # a guess for the next point
        for i in range(count):
            members[j, i], distances[j, i] = found[i], squared[i]
    return members, distances


@Kernel
def pair_distances(xy: Floats, members: Ints) -> Floats:
    count = members.shape[1]
    squared = np.empty((len(members), count * (count - 1) // 2))
    x, y = np.empty(count), np.empty(count)
    for group in range(len(members)):
        for i in range(count):
            x[i], y[i] = xy[members[group, i], 0], xy[members[group, i], 1]
        pair = 0
        for i in range(count):
            for j in range(i + 1, count):
                across, up = x[i] - x[np.uintp(j)], y[i] - y[np.uintp(j)]
                squared[group, np.uintp(pair)] = across * across + up * up
                pair += 1
    return squared


def _assemble(work: Floats, floors: Floats, gauges: Floats, members: Ints, pairs: Floats) -> None:
    """Write the upper triangle of the bordered matrix, and the values in the next column."""
    count, size = len(members), len(floors)
    work[count:, count : size + 1] = 0.0
    floors[count:] = 0.0
    pair = 0
    for i in range(count):
        work[i, i] = floors[i] = gauges[members[i], 0]
        for j in range(i + 1, count):
            work[i, np.uintp(j)] = pairs[np.uintp(pair)]
            pair += 1
        for j in range(count, size + 1):
            work[i, j] = gauges[members[i], 1 + j - count]
        for j in range(count, size):
            floors[j] += work[i, j] ** 2 / work[i, i]


def _reduce_row(work: Floats, inverses: Floats, i: int, width: int) -> None:
    """Subtract the rows above from row i, four at a time. Unsigned indices need no wrap check."""
    for p in range(0, i - 3, 4):
        a, b = work[p, i] * inverses[p], work[p + 1, i] * inverses[p + 1]
        c, d = work[p + 2, i] * inverses[p + 2], work[p + 3, i] * inverses[p + 3]
        for j in range(np.uintp(i), np.uintp(width)):
            rest = work[i, j] - a * work[p, j] - b * work[p + 1, j]
            work[i, j] = rest - c * work[p + 2, j] - d * work[p + 3, j]
    for p in range(i - i % 4, i):
        a = work[p, i] * inverses[p]
        for j in range(np.uintp(i), np.uintp(width)):
            work[i, j] -= a * work[p, j]


@Kernel
def solve_groups(
    gauges: Floats, members: Ints, pairs: Floats, starts: Ints, targets: Floats
) -> tuple[Floats, Floats]:
    count, size = members.shape[1], targets.shape[1]
    value, explained = np.zeros(len(targets)), np.zeros(len(targets))
    floors, inverses = np.empty(size), np.empty(size)
    for group in range(len(members)):
        first, last = starts[group], starts[group + 1]
        work = np.empty((size, size + 1 + last - first))
        _assemble(work, floors, gauges, members[group], pairs[group])
        for i in range(size):
            for point in range(first, last):
                work[i, size + 1 + point - first] = targets[point, i]
            _reduce_row(work, inverses, i, work.shape[1])
            usable = (work[i, i] if i < count else -work[i, i]) > PIVOT_FLOOR * floors[i]
            inverses[i] = 1.0 / work[i, i] if usable else 0.0
            for point in range(first, last):
                target = work[i, size + 1 + point - first]
                value[point] += target * inverses[i] * work[i, size]
                explained[point] += target * inverses[i] * target
                if not usable and i >= count and abs(target) > DRIFT_SLACK:
                    value[point] = np.nan
    return value, explained


_FORMULAS = (*CLOSED_FORMS, portable_exp)
for _helper in (*_FORMULAS, _apply, _gauges_within, _keep_nearest, _assemble, _reduce_row):
    register_jitable(forceinline=True, error_model="numpy")(_helper)
