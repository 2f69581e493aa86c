"""The empirical variogram, to plot beside a fitted one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats, Ints
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.spatial.interpolator import check_count, check_gauges
from regiotool.spatial.regression.terms import Drift
from regiotool.spatial.variogram.correlation import squared_distances
from regiotool.spatial.variogram.reml import drift_design


@dataclass(frozen=True)
class EmpiricalVariogram(Result):
    """The semivariance in each class of distance that has pairs of gauges.

    Attributes
    ----------
    distance : array
        The mean distance of the pairs, in metres.
    semivariance : array
        Half their mean squared difference, in the squared unit of the values.
    pairs : array
        Their number.

    Examples
    --------
    >>> empirical_variogram([(0, 0), (10, 0)], [1.0, 3.0], cutoff=20).pairs
    array([1])
    """

    distance: Floats
    semivariance: Floats
    pairs: Ints

    def _columns(self) -> dict[str, Floats | Ints]:
        return {"distance_m": self.distance, "semivariance": self.semivariance, "pairs": self.pairs}


def empirical_variogram(
    xy: ArrayLike,
    values: ArrayLike,
    drift: Drift | None = None,
    *,
    bins: int = 12,
    cutoff: float | None = None,
) -> EmpiricalVariogram:
    """Matheron's estimator on the least-squares residuals from the drift.

    Parameters
    ----------
    xy : array of shape (n, 2)
        Easting and northing of the gauges, in metres.
    values : array of shape (n,)
        The variable at each gauge, in any unit. Give a positive variable in logs.
    drift : array, dict or DataFrame, optional
        Covariates at the gauges, a column each, in any units. A column of text holds region labels.
    bins : int
        The number of classes of distance, which are equally wide.
    cutoff : float, optional
        Where the last class ends, in metres. The default is half the diagonal of the gauges' box.

    Returns
    -------
    EmpiricalVariogram
        The points to plot beside a fitted variogram.

    Raises
    ------
    InputError
        If the shapes disagree, or ``bins`` or ``cutoff`` is not above zero.

    Examples
    --------
    >>> empirical_variogram([(0, 0), (10, 0), (20, 0)], [1.0, 2.0, 3.0], cutoff=20).to_frame()
       distance_m  semivariance  pairs
    0        10.0           0.5      2
    1        20.0           2.0      1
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
