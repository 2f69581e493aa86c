"""How a model's errors grow and shrink with dryness, area and place, beyond what it expects."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.estimate import CONFIDENCE
from regiotool.spatial.gaussian_process.kernel import Catchments, squared_distances

_SLOPE_PRIOR_SD = 0.15
_NEWTON_STEPS = 8
_POWER = 1.5  # the mean of this power of the errors follows their 90% quantile best
_LARGEST_SIZE = 6.5  # times the mean, so that one wild gauge widens its neighbours' little
_REACH_KM, _REACH_IN_AREA = 150.0, 2.0  # the second in standard deviations of ln(area)
_PRIOR_GAUGES = 4.0
_NORMAL_SIZE = 0.86  # the mean size of a standard normal error
_ROWS_AT_ONCE = 100
_AREA_CLASSES_KM2, _CLASS_PRIOR_GAUGES = (500.0, 2000.0), 60


@dataclass(frozen=True, eq=False)
class ErrorScale:
    """A factor on the standard error: a trend, times the mean error of the gauges around.

    Attributes:
        trend: The coefficients of ``_terms`` in the log of the mean size.
        sizes: A power of each gauge's standardised error when left out, over that trend.
        level_range: The lowest and highest prediction that the trend follows.
        area_factors: A row of ln(area in km²), and a row of the last factor at those areas.
    """

    trend: Floats
    sizes: Floats
    level_range: Floats
    area_factors: Floats = field(default_factory=lambda: np.array([[0.0], [1.0]]))

    @classmethod
    def fit(cls, gauges: Catchments, predicted: Floats, scores: Floats) -> Self:
        """A gamma regression of the sizes of the ``scores``, the errors over their s.d."""
        level_range = np.quantile(predicted, [0.02, 0.98])
        terms, size = _terms(gauges, predicted, level_range), np.abs(scores) ** _POWER + 1e-9
        prior = np.diag([0.0, *[_SLOPE_PRIOR_SD**-2] * (terms.shape[1] - 1)])
        trend = np.zeros(terms.shape[1])
        trend[0] = np.log(np.median(size))
        for _ in range(_NEWTON_STEPS):
            sizes = np.minimum(size / np.exp(terms @ trend), _LARGEST_SIZE)
            trend += np.linalg.solve(terms.T @ terms + prior, terms.T @ (sizes - 1) - prior @ trend)
        return cls(trend, sizes, level_range)

    def by_class_of_area(self, gauges: Catchments, scores: Floats) -> Self:
        """Widened or narrowed so that each class of area holds 90% of these scaled ``scores``.

        The errors of small catchments have a longer tail, which their mean size does not show.
        A class of few gauges moves little.
        """
        sizes, classes = np.abs(scores) + 1e-9, np.digitize(gauges.area_km2, _AREA_CLASSES_KM2)
        overall, knots = np.quantile(sizes, CONFIDENCE), []
        for own in (classes == each for each in np.unique(classes)):
            trust = own.sum() ** 2 / (own.sum() ** 2 + _CLASS_PRIOR_GAUGES**2)
            ratio = np.quantile(sizes[own], CONFIDENCE, method="weibull") / overall
            knots.append((np.median(np.log(gauges.area_km2[own])), ratio**trust))
        return replace(self, area_factors=np.transpose(knots))

    def at(self, sites: Catchments, predicted: Floats, gauges: Catchments) -> Floats:
        """The factor at sites with these predictions."""
        return self._factor(sites, predicted, *self._around(sites, gauges))

    def without_each(self, gauges: Catchments, predicted: Floats) -> Floats:
        """The factor at each gauge, from the errors of the others."""
        starts = range(0, len(gauges), _ROWS_AT_ONCE)
        sums = [self._around(gauges[start : start + _ROWS_AT_ONCE], gauges) for start in starts]
        total, count = np.concatenate(sums, axis=1)
        return self._factor(gauges, predicted, total - self.sizes, count - 1)

    def _around(self, sites: Catchments, gauges: Catchments) -> Floats:
        """The weighted sum of the sizes, and the sum of the weights. A site's own gauge has 1."""
        weights = squared_distances(_position(sites), _position(gauges))
        weights += 1
        np.reciprocal(np.square(weights, out=weights), out=weights)
        return np.asarray(np.array([self.sizes, np.ones(len(gauges))]) @ weights.astype(float).T)

    def _factor(self, sites: Catchments, predicted: Floats, total: Floats, count: Floats) -> Floats:
        trend = np.exp(_terms(sites, predicted, self.level_range) @ self.trend)
        size = trend * (total + _PRIOR_GAUGES) / (count + _PRIOR_GAUGES)
        of_area = np.interp(np.log(sites.area_km2), self.area_factors[0], self.area_factors[1])
        return np.asarray(of_area * (size / _NORMAL_SIZE) ** (1 / _POWER))


def _position(catchments: Catchments) -> Floats:
    """Gauges are near a site in place and in size, since small catchments err in their own way."""
    log_area = catchments.traits[:, 0]
    return np.column_stack([catchments.centre_km / _REACH_KM, log_area / _REACH_IN_AREA])


def _terms(catchments: Catchments, predicted: Floats, level_range: Floats) -> Floats:
    level, log_area = np.clip(predicted, *level_range), catchments.traits[:, 0]
    return np.column_stack([np.ones(len(level)), level, level**2 / 2, log_area, log_area**2 / 2])
