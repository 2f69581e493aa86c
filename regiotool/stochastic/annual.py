"""Annual AR(1) with a normal or three-parameter lognormal margin (Darú et al. 1992, section 2)."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.stochastic.bootstrap import YearSample

Margin = Literal["lognormal", "normal"]

NEGATIVE_PROBABILITY = 0.00025
# A pseudo-record's variance and covariance come from different years, so their ratio can pass 1.
_MAX_CORRELATION = 0.95
_NEGATIVE_SCORE = NormalDist().inv_cdf(NEGATIVE_PROBABILITY)


@dataclass(frozen=True)
class AnnualModel:
    """Annual values with a mean, standard deviation, lag-1 correlation and skewness.

    A skewness of 0 is the normal model (eq. 2.1), a positive one the three-parameter lognormal
    (eq. 2.6 to 2.11), and a negative one that lognormal's mirror image.
    """

    mean: float
    sd: float
    correlation: float = 0.0
    skewness: float = 0.0

    def __post_init__(self) -> None:
        finite = all(map(math.isfinite, (self.mean, self.sd, self.skewness)))
        if not (finite and self.sd >= 0 and abs(self.correlation) < 1):
            raise InputError.of("scenarios.bad_annual_model", value=self)

    @classmethod
    def fit(cls, annual: Floats, sample: YearSample) -> "AnnualModel":
        """The moments of the years in ``sample``, by the estimators of tables 1 and 4."""
        values = annual[sample.years]
        n, mean, sd = len(values), float(values.mean()), float(values.std())
        if sd <= 1e-12 * abs(mean):
            return cls(mean, 0.0)
        score = (annual - mean) / sd
        products = score[sample.pairs] * score[sample.pairs + 1]
        correlation = float(products.mean()) * (n - 1) / n if len(products) else 0.0
        skewness = float((score[sample.years] ** 3).sum()) * n / ((n - 1) * (n - 2))
        return cls(mean, sd, _bounded(correlation), skewness)

    def unbiased(self, years: int) -> "AnnualModel":
        """The s.d. and the correlation without most of the downward bias of a short record.

        The correlation's bias is -(1 + 4 rho) / n, to first order. Under 12 years it is
        undone only in part, since that would mostly magnify noise.
        """
        n = max(years, 12)
        correlation = _bounded((n * self.correlation + 1) / (n - 4))
        return replace(self, sd=self.sd * math.sqrt(years / (years - 1)), correlation=correlation)

    def with_margin(self, margin: Margin) -> "AnnualModel":
        """The normal model, or the lognormal skewed until P(value <= 0) <= 0.00025 (eq. 2.12)."""
        from scipy.optimize import brentq

        if margin == "normal":
            return replace(self, skewness=0.0)
        if self.mean <= 0 or self.at_scores(np.array(_NEGATIVE_SCORE)) >= 0:
            return self
        cv = self.sd / self.mean
        bounded_at_zero = math.sqrt(math.log1p(cv**2))
        log_sd = brentq(
            lambda trial: 1 + cv * _standardised(np.array(_NEGATIVE_SCORE), trial),
            self._log_sd,
            bounded_at_zero,
        )
        spread = math.copysign(math.sqrt(math.expm1(log_sd**2)), log_sd)
        return replace(self, skewness=spread**3 + 3 * spread)

    def at_scores(self, scores: Floats) -> Floats:
        """The quantiles of the margin that correspond to standard normal ``scores``."""
        return self.mean + self.sd * _standardised(scores, self._log_sd)

    def generate(self, noise: Floats) -> Floats:
        """Stationary series from independent standard normal ``noise``, years on the last axis."""
        rho = self._score_correlation
        shocks = noise * math.sqrt(1 - rho**2)
        shocks[..., 0] = noise[..., 0]
        return self.at_scores(autoregress(shocks, rho))

    @property
    def innovation_sd(self) -> float:
        """The standard deviation of what a year does not owe to the year before."""
        return self.sd * math.sqrt(1 - self.correlation**2)

    def innovations(self, values: Floats) -> Floats:
        """That part of each year of a series but the first, with a variance of 1."""
        departures = values - self.mean
        return (departures[1:] - self.correlation * departures[:-1]) / self.innovation_sd

    @property
    def _log_sd(self) -> float:
        """Eq. 2.8 and 2.11 with the skewness's sign: skewness = w³ + 3w, and delta = 1 + w²."""
        spread = 2 * math.sinh(math.asinh(self.skewness / 2) / 3)
        return math.copysign(math.sqrt(math.log1p(spread**2)), spread)

    @property
    def _score_correlation(self) -> float:
        """Eq. 2.9. A skewed margin cannot reach every negative correlation: then, the nearest."""
        variance = self._log_sd**2
        if variance < 1e-12:
            return self.correlation
        lowest = math.expm1(-0.999 * variance)
        return math.log1p(max(self.correlation * math.expm1(variance), lowest)) / variance


def autoregress(shocks: Floats, coefficient: float) -> Floats:
    """x[t] = coefficient * x[t - 1] + shocks[t] along the last axis, by doubling the lag."""
    values = shocks.copy()
    lag = 1
    while lag < values.shape[-1] and abs(coefficient) ** lag > 1e-17:
        values[..., lag:] += coefficient**lag * values[..., :-lag]
        lag *= 2
    return values


def _bounded(correlation: float) -> float:
    return max(-_MAX_CORRELATION, min(correlation, _MAX_CORRELATION))


def _standardised(scores: Floats, log_sd: float) -> Floats:
    """A lognormal variable with mean 0 and variance 1, which tends to the normal at log_sd 0."""
    if abs(log_sd) < 1e-6:
        return scores
    spread = math.copysign(math.sqrt(math.expm1(log_sd**2)), log_sd)
    return np.expm1(log_sd * scores - log_sd**2 / 2) / spread
