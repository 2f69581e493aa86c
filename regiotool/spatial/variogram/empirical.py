"""The empirical variogram, to plot beside a fitted one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regiotool.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.spatial.interpolator import check_count, check_gauges
from regiotool.spatial.regression.terms import Drift
from regiotool.spatial.variogram.correlation import squared_distances
from regiotool.spatial.variogram.reml import drift_design


@dataclass(frozen=True)
class EmpiricalVariogram:
    """For each class of distance that has pairs: their mean distance, semivariance and number."""

    distance: Floats
    semivariance: Floats
    pairs: Ints


def empirical_variogram(
    xy: ArrayLike,
    values: ArrayLike,
    drift: Drift | None = None,
    *,
    bins: int = 12,
    cutoff: float | None = None,
) -> EmpiricalVariogram:
    """Matheron's estimator on the least-squares residuals from the drift.

    The classes are equal and end at ``cutoff``: by default half the diagonal of the gauges' box.
    """
    gauges, _ = check_gauges(xy, values, drift)
    bins = check_count(bins, "bins")
    if cutoff is None:
        cutoff = float(np.hypot(*np.ptp(gauges.xy, axis=0))) / 2 or 1.0
    if not 0 < cutoff < np.inf:
        raise InputError.of("spatial.bad_cutoff", cutoff=cutoff)
    design = drift_design(gauges)
    residuals = gauges.values - design @ np.linalg.lstsq(design, gauges.values)[0]
    sums = np.zeros((3, bins))
    for start in range(0, len(gauges), 128):
        rows = slice(start, start + 128)
        distance = np.sqrt(squared_distances(gauges.xy[rows], gauges.xy[start:]))
        first, second = np.nonzero(np.triu(distance <= cutoff, 1))
        apart = distance[first, second]
        classes = np.clip(np.ceil(apart / cutoff * bins).astype(np.intp) - 1, 0, bins - 1)
        halves = (residuals[start + first] - residuals[start + second]) ** 2 / 2
        sums += [np.bincount(classes, weights, bins) for weights in (None, apart, halves)]
    pairs, distances, semivariances = sums[:, sums[0] > 0]
    return EmpiricalVariogram(distances / pairs, semivariances / pairs, pairs.astype(np.intp))
