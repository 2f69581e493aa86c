"""Many small kriging systems at once, one for each set of nearest gauges."""

import numpy as np

from regiotool.base.arrays import Floats, Ints

PIVOT_FLOOR = 1e-11  # a smaller pivot, relative to its row, marks a redundant gauge or covariate
DRIFT_SLACK = 1e-5  # how far a point may lie off a covariate that is redundant near it


def distinct_rows(nearest: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, and which of them each row is. Far quicker than ``np.unique``."""
    order = np.argsort(np.einsum("ij,ij,ij->i", nearest, nearest, nearest + 40503))
    ordered = nearest[order]
    is_new = np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))
    which = np.empty_like(order)
    which[order] = is_new.cumsum() - 1
    return ordered[is_new], which


def solve_local_systems(
    gauges: Floats, pairs: Floats, which: Ints, targets: Floats
) -> tuple[Floats, Floats]:
    """The value at each point, and the variance that its gauges explain.

    ``gauges`` has the shape (gauges, columns, sets), and its columns are the variance, the drift
    and the value. ``pairs`` has the covariances above the diagonal, row by row, and a column for
    each set. Point j uses the set ``which[j]``, and column j of ``targets`` is its covariances
    and then its drift.

    The kriging matrix, bordered by the drift, is reduced to L D L' with the values and the targets
    as extra columns. Unlike LAPACK, this can skip a covariate that is constant within a set.
    """
    count, size, targets = len(gauges), len(targets), targets.copy()
    upper = np.zeros((size, size + 1, gauges.shape[2]))
    upper[np.triu_indices(count, 1)] = pairs
    upper[range(count), range(count)] = gauges[:, 0]
    upper[:count, count:] = gauges[:, 1:]
    drift_sizes = (gauges[:, 1:-1] ** 2 / gauges[:, :1]).sum(axis=0)
    floors = PIVOT_FLOOR * np.vstack([gauges[:, 0], drift_sizes])
    inverses = np.zeros(floors.shape)
    for i in range(size):
        factors = upper[:i, i] * inverses[:i]
        upper[i, i:] -= np.einsum("ks,kjs->js", factors, upper[:i, i:])
        targets[i] -= np.einsum("kp,kp->p", factors.take(which, axis=1), targets[:i])
        usable = (upper[i, i] if i < count else -upper[i, i]) > floors[i]
        np.divide(1.0, upper[i, i], out=inverses[i], where=usable)
    scaled = targets * inverses.take(which, axis=1)
    value = np.einsum("kp,kp->p", scaled, upper[:, -1].take(which, axis=1))
    unknown = (inverses[count:, which] == 0) & (np.abs(targets[count:]) > DRIFT_SLACK)
    value[unknown.any(axis=0)] = np.nan
    return value, np.einsum("kp,kp->p", scaled, targets)
