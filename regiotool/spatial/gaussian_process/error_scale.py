"""How a model's errors grow and shrink with dryness, area and place, beyond what it expects."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.spatial.gaussian_process.kernel import Catchments, Singles

_SLOPE_PRIOR_SD = 0.15
_NEWTON_STEPS = 8
_LARGEST_ERROR = 4.0  # times the mean size, so that one wild gauge widens its neighbours' little
_REACH_KM = 150.0
_PRIOR_GAUGES = 6.0


@dataclass(frozen=True, eq=False)
class ErrorScale:
    """A factor on the standard error: a trend, times the mean error of the gauges around.

    Attributes:
        trend: The coefficients of ``_terms`` in the log of the factor.
        sizes: Each gauge's standardised error when left out, over that trend. Their mean is 1.
        level_range: The lowest and highest prediction that the trend follows.
    """

    trend: Floats
    sizes: Floats
    level_range: Floats

    @classmethod
    def fit(cls, gauges: Catchments, predicted: Floats, scores: Floats) -> Self:
        """A gamma regression of the sizes of the ``scores``, the errors over their s.d."""
        level_range = np.quantile(predicted, [0.02, 0.98])
        terms, size = _terms(gauges, predicted, level_range), np.abs(scores) + 1e-6
        prior = np.diag([0.0, *[_SLOPE_PRIOR_SD**-2] * (terms.shape[1] - 1)])
        trend = np.zeros(terms.shape[1])
        trend[0] = np.log(np.median(size))
        for _ in range(_NEWTON_STEPS):
            sizes = np.minimum(size / np.exp(terms @ trend), _LARGEST_ERROR)
            trend += np.linalg.solve(terms.T @ terms + prior, terms.T @ (sizes - 1) - prior @ trend)
        return cls(trend, sizes, level_range)

    def at(self, sites: Catchments, predicted: Floats, distance_km2: Singles) -> Floats:
        """The factor at sites, given their squared distances from the gauges."""
        weights = np.square(_REACH_KM**2 / (_REACH_KM**2 + distance_km2)).astype(float)
        around = (weights @ self.sizes + _PRIOR_GAUGES) / (weights.sum(axis=1) + _PRIOR_GAUGES)
        trend = np.exp(_terms(sites, predicted, self.level_range) @ self.trend)
        return np.asarray(np.sqrt(np.pi / 2) * trend * around)  # a normal's s.d. over its mean size


def _terms(catchments: Catchments, predicted: Floats, level_range: Floats) -> Floats:
    level, log_area = np.clip(predicted, *level_range), catchments.traits[:, 0]
    return np.column_stack([np.ones(len(level)), level, level**2 / 2, log_area])
