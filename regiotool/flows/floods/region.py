"""The growth curve that a group of gauges shares, and Hosking and Wallis's test that they do."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.flows.floods.l_moments import GEV, Kappa, LMoments

_SIMULATIONS = 500


@dataclass(frozen=True)
class Heterogeneity:
    """How much more the gauges' L-moment ratios differ than chance would make them.

    Attributes
    ----------
    h : float
        Hosking and Wallis's H1, on the L-CV. Under 1 the region is acceptably homogeneous, and
        from 2 it is definitely heterogeneous. NaN for a single gauge.
    l_cv_sd, l_skewness_sd : float
        The standard deviation between rivers, beyond that of sampling.
    """

    h: float
    l_cv_sd: float
    l_skewness_sd: float

    @classmethod
    def of(cls, ratios: Floats, years: Ints, seed: int = 0) -> Self:
        """Compare with regions that share one kappa law. ``ratios`` is (3 ratios, gauges)."""
        if len(years) < 2:
            return cls(np.nan, 0.0, 0.0)
        law, rng = Kappa.fit(*np.average(ratios, -1, years)), np.random.default_rng(seed)
        runs = [LMoments.of(law.quantile(rng.random((_SIMULATIONS, n))))[1:3] for n in years]
        observed, by_chance = _spread(ratios[:2], years), _spread(np.stack(runs, axis=-1), years)
        excess = np.sqrt(np.maximum(observed**2 - np.mean(by_chance**2, axis=1), 0.0))
        h = (observed[0] - by_chance[0].mean()) / by_chance[0].std(ddof=1)
        return cls(float(h), *excess.tolist())

    @property
    def verdict(self) -> str:
        """Hosking and Wallis's words for ``h``."""
        if np.isnan(self.h):
            return "untested"
        grades = "acceptably homogeneous", "possibly heterogeneous", "definitely heterogeneous"
        return grades[int(np.clip(self.h, 0, 2))]


def _spread(ratios: Floats, years: Ints) -> Floats:
    centred = ratios - np.average(ratios, -1, years, keepdims=True)
    return np.asarray(np.sqrt(np.average(centred**2, -1, years)))


def regional_ratios(maxima: Floats) -> Floats:
    """L-CV, L-skewness and L-kurtosis of (gauge, year) maxima, weighted by each gauge's years."""
    ratios = np.array(LMoments.of(maxima)[1:])
    years = np.isfinite(maxima).sum(axis=-1) * np.isfinite(ratios).all(axis=0)
    with np.errstate(invalid="ignore"):
        return np.asarray((np.where(years > 0, ratios, 0.0) * years).sum(axis=-1) / years.sum())


def growth_curves(maxima: Floats, differences: Heterogeneity, count: int, seed: int) -> GEV:
    """The region's GEV of mean 1, and then ``count`` draws of one river's own.

    A draw takes the years again with replacement, at all gauges together, since one storm floods
    many of them. To that it adds the rivers' differences.
    """
    rng, maxima = np.random.default_rng(seed), maxima[:, np.isfinite(maxima).any(axis=0)]
    picks = rng.integers(maxima.shape[1], size=(count, maxima.shape[1]))
    again = np.array([regional_ratios(maxima[:, years])[:2] for years in picks])
    errors = np.nan_to_num(np.nanmean(again, axis=0) - again)
    errors += rng.normal(0, [differences.l_cv_sd, differences.l_skewness_sd], errors.shape)
    l_cv, l_skewness = regional_ratios(maxima)[:2]
    cv_errors, skew_errors = np.vstack([[0.0, 0.0], errors]).T
    return GEV.fit(1.0, np.minimum(l_cv * np.exp(cv_errors / l_cv), 1), l_skewness + skew_errors)
