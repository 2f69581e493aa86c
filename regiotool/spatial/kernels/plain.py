"""The inner loops of interpolation in NumPy, and the choice between them and the compiled ones.

``kernels_compiled`` has the same loops. Both do the same operations in the same order, so
they give the same bits, and which one ran never shows in a result.
"""

import sys
from types import ModuleType

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.spatial.variogram import correlation

LOADING_SECONDS = 0.5  # roughly what importing numba and reading its cache takes
PIVOT_FLOOR = 1e-11  # a smaller pivot, relative to its row, marks a redundant gauge or covariate
DRIFT_SLACK = 1e-5  # how far a point may lie off a covariate that is redundant near it
BULK_POINTS, BULK_PAIRS = 256, 100_000
_spent_seconds = 0.0


def choose(numpy_seconds: float) -> ModuleType:
    """This module, until the work done and at hand would pay for loading the compiled one."""
    global _spent_seconds
    _spent_seconds += numpy_seconds
    if _spent_seconds < LOADING_SECONDS:
        return sys.modules[__name__]
    from regiotool.spatial.kernels import compiled as kernels_compiled

    return kernels_compiled


def is_bulk(points: int, gauges: int) -> bool:
    """Whether a call goes to ``kernels_dense`` or ``kernels_idw``, which round otherwise.

    Its size alone decides, so the same call gives the same bits in any process.
    """
    return points >= BULK_POINTS and points * gauges >= BULK_PAIRS


def to_covariances(squared: Floats, form: int, scale: float, sill: float) -> None:
    """Turn a flat array of squared distances into covariances, in place."""
    for start in range(0, len(squared), 4096):  # the many temporaries stay in the cache
        part = squared[start : start + 4096]
        r = np.sqrt(part) * (1 / scale)
        part[:] = sill * correlation.CLOSED_FORMS[form](r, correlation.portable_exp)


def nearest(xy: Floats, points: Floats, count: int) -> tuple[Ints, Floats]:
    """Each point's nearest gauges, in the gauges' order, and their squared distances.

    ``xy`` is sorted by x. Of two gauges equally far, the earlier wins.
    """
    squared = correlation.squared_distances(points, xy)
    members = np.sort(np.argsort(squared, axis=1, kind="stable")[:, :count], axis=1)
    return members, np.take_along_axis(squared, members, axis=1)


def pair_distances(xy: Floats, members: Ints) -> Floats:
    """Squared distances within each set of gauges: its upper triangle, row by row."""
    first, second = np.triu_indices(members.shape[1], 1)
    squared = correlation.squared_distances(xy[members], xy[members])
    return np.ascontiguousarray(squared[:, first, second])


def solve_groups(
    gauges: Floats, members: Ints, pairs: Floats, starts: Ints, targets: Floats
) -> tuple[Floats, Floats]:
    """Krige groups of points that share their gauges: the values, and the variance explained.

    A row of ``gauges`` is a variance, the drift columns and a value. Group g has the gauges
    ``members[g]``, the covariances ``pairs[g]`` and the points ``starts[g]:starts[g + 1]``. A row
    of ``targets`` is a point's covariances, then its drift. The bordered kriging matrix is
    reduced to L D L' with these as extra columns; each answer is then a sum over the pivots.
    """
    group = np.repeat(np.arange(len(members)), np.diff(starts))
    near, count, size = gauges[members[group]], members.shape[1], targets.shape[1]
    work = np.zeros((len(targets), size, size + 2))
    first, second = np.triu_indices(count, 1)
    work[:, first, second] = pairs[group]
    work[:, range(count), range(count)] = near[:, :, 0]
    work[:, :count, count:-1] = near[:, :, 1:]
    work[:, :, -1] = targets
    drift_sizes = np.cumsum(near[:, :, 1:-1] ** 2 / near[:, :, :1], axis=1)[:, -1]
    floors = PIVOT_FLOOR * np.hstack([near[:, :, 0], drift_sizes])
    value, explained = np.zeros((2, len(targets)))
    for i in range(size):
        row = work[:, i]
        usable = (row[:, i] if i < count else -row[:, i]) > floors[:, i]
        inverse = np.divide(1.0, row[:, i], out=np.zeros(len(row)), where=usable)
        factors = row[:, i + 1 : size] * inverse[:, None]
        work[:, i + 1 :, i + 1 :] -= factors[:, :, None] * row[:, None, i + 1 :]
        value += row[:, -1] * inverse * row[:, -2]
        explained += row[:, -1] * inverse * row[:, -1]
        value[~usable & (i >= count) & (np.abs(row[:, -1]) > DRIFT_SLACK)] = np.nan
    return value, explained
