"""Sample L-moments, and the laws that Hosking and Wallis (1997) fit to them."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from regiotool.base.arrays import Floats

_FROM_WEIGHTED_MOMENTS = np.array([[1, 0, 0, 0], [-1, 2, 0, 0], [1, -6, 6, 0], [-1, 12, -30, 20]])
_NEAR_ZERO = 1e-6  # the formulas are 0/0 at a shape of zero, and smooth through it


class LMoments(NamedTuple):
    """The mean and the L-moment ratios, of one sample or of many."""

    mean: Floats
    l_cv: Floats
    l_skewness: Floats
    l_kurtosis: Floats

    @classmethod
    def of(cls, samples: ArrayLike) -> Self:
        """The unbiased estimates along the last axis, without NaN. What is undefined is NaN.

        >>> [round(float(moment), 3) for moment in LMoments.of([1, 2, 3, 4, 10])]
        [4.0, 0.5, 0.5, 0.5]
        """
        ordered = np.sort(samples, axis=-1)
        count, ranks = np.isfinite(ordered).sum(axis=-1)[..., None], np.arange(ordered.shape[-1])
        with np.errstate(divide="ignore", invalid="ignore"):
            terms = [np.nan_to_num(ordered) / count]
            for order in range(3):
                terms.append(terms[-1] * (ranks - order) / (count - 1 - order))
            l1, l2, l3, l4 = np.tensordot(_FROM_WEIGHTED_MOMENTS, np.sum(terms, axis=-1), axes=1)
            l2 = np.where(l2 > 1e-12 * np.abs(l1), l2, np.nan)
            return cls(l1, l2 / l1, l3 / l2, l4 / l2)


@dataclass(frozen=True)
class GEV:
    """The generalised extreme-value law. A negative ``shape``, Hosking's k, is a heavy tail."""

    location: Floats
    scale: Floats
    shape: Floats

    @classmethod
    def fit(cls, mean: ArrayLike, l_cv: ArrayLike, l_skewness: ArrayLike) -> Self:
        """The law with these L-moments."""
        shapes = np.linspace(10, -0.999, 11_000) + _NEAR_ZERO
        skews = 2 * (1 - 3**-shapes) / (1 - 2**-shapes) - 3
        k = np.interp(np.asarray(l_skewness, float), skews, shapes)
        k = np.where(np.abs(k) < _NEAR_ZERO, _NEAR_ZERO, k)
        scale = np.multiply(mean, l_cv) * k / ((1 - 2**-k) * special.gamma(1 + k))
        return cls(np.asarray(mean) - scale * (1 - special.gamma(1 + k)) / k, scale, k)

    @property
    def mean(self) -> Floats:
        return np.asarray(
            self.location + self.scale * (1 - special.gamma(1 + self.shape)) / self.shape
        )

    def flood(self, return_period_years: ArrayLike) -> Floats:
        """What a year's largest value exceeds once in so many years, on average."""
        rate = -np.log1p(-1 / np.asarray(return_period_years, float))
        flood: Floats = self.location - self.scale * special.boxcox(rate, self.shape)
        return np.maximum(flood, 0.0)


@dataclass(frozen=True)
class Kappa:
    """The four-parameter kappa law of mean 1. It is the GEV at h = 0, and the logistic at -1."""

    location: float
    scale: float
    k: float
    h: float

    @classmethod
    def fit(cls, l_cv: float, l_skewness: float, l_kurtosis: float) -> Self:
        """The law with these ratios; the generalised logistic if the kurtosis is beyond it."""

        def misfit(shapes: Floats) -> Floats:
            return np.asarray(np.subtract(_kappa_moments(*shapes)[2:], [l_skewness, l_kurtosis]))

        k, h = -l_skewness, -1.0
        if l_kurtosis < (1 + 5 * l_skewness**2) / 6:
            start = np.clip(GEV.fit(1, l_cv, l_skewness).shape, -0.9, 0.9), 0.01
            k, h = optimize.least_squares(misfit, start, bounds=([-0.99, -1], [0.99, 10])).x
        l1, l2, *_ = _kappa_moments(k, h)
        return cls(1 - l_cv * l1 / l2, l_cv / l2, float(k), float(h))

    def quantile(self, probability: Floats) -> Floats:
        """The value that is not exceeded with this probability."""
        reduced = special.boxcox(-special.boxcox(probability, self.h), self.k)
        return np.asarray(self.location - self.scale * reduced)


def _kappa_moments(k: float, h: float) -> tuple[float, float, float, float]:
    """The first two L-moments and the two ratios, at location 0 and scale 1."""
    k, h = (shape if abs(shape) > 1e-4 else 1e-4 for shape in (k, h))
    r = np.arange(1, 5)
    rising = special.poch(r / h, 1 + k) if h > 0 else special.poch(-k - r / h, 1 + k)
    g = r * special.gamma(1 + k) / (abs(h) ** (1 + k) * rising)
    l1, l2, l3, l4 = _FROM_WEIGHTED_MOMENTS @ ((1 - g) / (k * r))
    return l1, l2, l3 / l2, l4 / l2
