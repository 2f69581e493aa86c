"""Two ways to split annual flows into twelve months that keep each year's mean."""

import math
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.stochastic.annual import AnnualModel, autoregress
from regiotool.stochastic.bootstrap import YearSample

MIN_PAIRS = 12
_MAX_CARRY_OVER = 0.95
_MAX_LINK = 0.95


@dataclass(frozen=True, eq=False)
class MejiaRousselle:
    """Y = A X + B Z + C V (Mejia and Rousselle 1976; Darú et al. 1992, eq. 2.13 to 2.21).

    Y holds a year's months, X its mean and Z the last month of the year before, all as departures
    from their means; V is normal noise. A and B are the regression of Y on X and Z, and C Cᵀ is
    its residual covariance. The months of A average 1, those of B and C average 0.

    As published, the scheme ties X to Z only through the year before, and so loses much of the
    covariance across the new year. Here the last month's noise has the correlation ``link`` with
    the next year's innovation, which restores it and leaves A, B and C as they are. A link of 0
    is the published scheme.
    """

    annual: AnnualModel
    means: Floats
    on_year: Floats
    on_last_month: Floats
    on_noise: Floats
    link: float

    @classmethod
    def fit(cls, months: Floats, sample: YearSample, annual: AnnualModel) -> "MejiaRousselle":
        """Estimate from the rows of ``months`` (years by 12) that ``sample`` names."""
        y = months[sample.pairs + 1] - months[sample.pairs + 1].mean(axis=0)
        z = months[sample.pairs, -1] - months[sample.pairs, -1].mean()
        x = y.mean(axis=1)
        shape = y - x[:, None]  # regressing this keeps the year's mean even if X never varies
        floor = 1e-9 * float(months[sample.years].mean())
        slopes = _regress(shape, np.column_stack([x, z]), floor)
        if abs(slopes[1, -1]) > _MAX_CARRY_OVER:  # a few odd pairs: the series would explode
            slopes = _regress(shape, np.column_stack([x, np.zeros_like(z)]), floor)
        residuals = shape - np.column_stack([x, z]) @ slopes
        # The symmetric root is unique, so a seed gives the same flows on every machine.
        _, spread, axes = np.linalg.svd(residuals / np.sqrt(len(y)), full_matrices=False)
        root = (axes.T * spread) @ axes
        lost = float(np.mean(x * (z - annual.correlation * y[:, -1])))
        reach = annual.innovation_sd * float(np.linalg.norm(root[:, -1]))
        link = max(-_MAX_LINK, min(lost / reach, _MAX_LINK)) if reach > floor**2 else 0.0
        return cls(annual, months[sample.years].mean(axis=0), 1 + slopes[0], slopes[1], root, link)

    def split(self, annual: Floats, rng: np.random.Generator) -> Floats:
        """The months of each year of one series. Some may be negative."""
        months = self._noise(annual, rng) @ self.on_noise
        months += np.outer(annual - self.means.mean(), self.on_year)
        last = autoregress(months[:, -1], float(self.on_last_month[-1]))
        months[1:] += np.outer(last[:-1], self.on_last_month)
        return months + self.means

    def _noise(self, annual: Floats, rng: np.random.Generator) -> Floats:
        noise = rng.standard_normal((len(annual), 12))
        if self.link:
            last_month = self.on_noise[:, -1] / np.linalg.norm(self.on_noise[:, -1])
            own = noise[:-1] @ last_month
            linked = math.sqrt(1 - self.link**2) * own + self.link * self.annual.innovations(annual)
            noise[:-1] += np.outer(linked - own, last_month)
        return noise


@dataclass(frozen=True, eq=False)
class Fragments:
    """Each year takes the monthly shares of an observed year of like flow (Svanidze's fragments).

    The year is drawn among the sqrt(n) nearest in rank. No month is negative and dry months stay
    dry, but the link from one year's last month to the next one's first is not kept.
    """

    class_limits: Floats
    shares: Floats

    @classmethod
    def fit(cls, months: Floats, sample: YearSample, annual: AnnualModel) -> "Fragments":
        """Keep the patterns of the years in ``sample``. A year without flow has an even one."""
        years = months[sample.years]
        years = years[np.argsort(years.mean(axis=1), kind="stable")]
        means = years.mean(axis=1, keepdims=True)
        limits = annual.at_scores(normal_quantile(np.arange(1, len(years)) / len(years)))
        return cls(limits, np.divide(years, means, np.ones_like(years), where=means > 0))

    def split(self, annual: Floats, rng: np.random.Generator) -> Floats:
        """The months of each year of one series."""
        near = round(len(self.shares) ** 0.5)
        rank = np.searchsorted(self.class_limits, annual)
        rank += rng.integers(-(near // 2), near // 2 + 1, size=len(annual))
        # Reflected at both ends, so that the driest and wettest years are drawn like any other.
        rank = np.minimum(np.maximum(rank, -1 - rank), 2 * len(self.shares) - 1 - rank)
        return annual[:, None] * self.shares[rank]


def without_negatives(months: Floats) -> Floats:
    """Negative months set to zero, and the rest of their year scaled down to keep its mean."""
    wet = np.maximum(months, 0.0)
    total, wanted = wet.sum(axis=1), np.maximum(months.sum(axis=1), 0.0)
    scale: Floats = np.divide(wanted, total, np.zeros_like(total), where=total > 0)
    return wet * scale[:, None]


def _regress(values: Floats, predictors: Floats, floor: float) -> Floats:
    """Least-squares slopes, zero for a predictor that varies by less than ``floor``."""
    varying = np.where(predictors.std(axis=0) > floor, predictors, 0.0)
    return np.asarray(np.linalg.lstsq(varying, values, rcond=1e-9)[0], dtype=np.float64)
