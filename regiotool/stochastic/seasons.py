"""A river's seasons, as a factor for each day by which a flow without seasons is multiplied."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import aggregate
from regiotool.flows.record import TimeSeries
from regiotool.stochastic.shot_noise.fit import fit_statistics
from regiotool.stochastic.shot_noise.model import DAYS_A_YEAR, ShotNoise

MARKED_RATIO = 3.0
"""Seasons are marked where the wettest month has over this many times the flow of the driest."""

_LEAST_EXPLAINED = 0.3  # of the variance of ln(monthly flow); less may be the chance of few years
_LEAST_FACTOR = 0.01
_LEAST_CV = 0.25
_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH_OF_DAY = np.repeat(np.arange(12), _MONTH_DAYS)


@dataclass(frozen=True, eq=False)
class Seasons:
    """``factors`` are the twelve months' mean flows over the annual mean, from January.

    >>> seasons = Seasons.of([4] * 4 + [1] * 8)
    >>> january = np.arange("2001-01", "2001-02", dtype="M8[D]")
    >>> seasons.is_marked, round(float(seasons.on(january).mean()), 2)
    (True, 2.01)
    """

    factors: Floats

    @classmethod
    def of(cls, monthly_means: ArrayLike) -> Self:
        """From the months' means, in any unit."""
        means = np.asarray(monthly_means, dtype=float)
        means = np.maximum(means, _LEAST_FACTOR * means.mean())
        return cls(means / np.average(means, weights=_MONTH_DAYS))

    @classmethod
    def of_record(cls, record: TimeSeries) -> Self | None:
        """A record's seasons; None if it lacks a month, or its months differ as if by chance."""
        months = aggregate(record, "monthly", "skip").values.reshape(-1, 12)
        if np.isfinite(months).sum(axis=0).min() < 2 or not np.nanmax(months) > 0:
            return None
        logs = np.log(months + _LEAST_FACTOR * np.nanmean(months))
        within = np.nanvar(logs, axis=0, ddof=1).mean()
        real = within < (1 - _LEAST_EXPLAINED) * np.nanvar(logs, ddof=1)
        return cls.of(np.nanmean(months, axis=0)) if real else None

    @property
    def ratio(self) -> float:
        """The wettest month's flow over the driest's."""
        return float(self.factors.max() / self.factors.min())

    @property
    def is_marked(self) -> bool:
        """Whether a model without seasons would misstate the river."""
        return self.ratio > MARKED_RATIO

    def on(self, days: NDArray[np.datetime64]) -> Floats:
        """Each day's factor, on a curve with no jumps that keeps the months' means."""
        middles, logs = _MONTH_DAYS.cumsum() - _MONTH_DAYS / 2, np.log(self.factors)
        for _ in range(30):
            curve = np.exp(np.interp(np.arange(DAYS_A_YEAR) + 0.5, middles, logs, period=365))
            logs += np.log(self.factors * _MONTH_DAYS / np.bincount(_MONTH_OF_DAY, curve))
        day_of_year = (days - days.astype("M8[Y]")).astype(int)
        return np.asarray(curve[np.minimum(day_of_year, DAYS_A_YEAR - 1)])

    def removed_from(self, record: TimeSeries) -> TimeSeries:
        """A daily record over its seasonal factors."""
        return replace(record, values=record.values / self.on(record.dates))

    def removed_from_model(self, model: ShotNoise, gains: ArrayLike = (1.0, 1.0)) -> ShotNoise:
        """The model that, times the seasons, varies from day to day and year to year as this one.

        It serves where a model was fitted to seasonal flows, whose variance it already holds.
        ``gains`` multiply its ``squared_cvs``.
        """
        square = float(np.average(self.factors**2, weights=_MONTH_DAYS))
        daily, annual = np.multiply(squared_cvs(model), gains).tolist()
        fitted = model
        for _ in range(2):  # the seasons' effect on the years depends on the model that is sought
            of_years = annual / self._annual_variance_gain(fitted)
            rest = max((1 + daily) / square - 1, _LEAST_CV**2, 1.5 * of_years)
            r1 = 1 - (1 - model.autocorrelation()) * daily / square / rest
            m = math.log(model.mean) - math.log1p(rest) / 2
            targets = model.mean, math.sqrt(rest), max(r1, 0.2), of_years / rest, m
            fitted = fit_statistics(*targets, method="moments").model
        return fitted

    def _annual_variance_gain(self, model: ShotNoise) -> float:
        """How much the seasons raise the variance of a year, which its wet months then decide."""
        months, shares = np.arange(12), self.factors / self.factors.sum()
        by_lag = np.array([model.covariance(DAYS_A_YEAR / 12, lag) for lag in range(12)])
        covariance = by_lag[np.abs(months[:, None] - months)]
        return float(shares @ covariance @ shares / covariance.mean())


NO_SEASONS = Seasons(np.ones(12))


def squared_cvs(model: ShotNoise) -> Floats:
    """The squared coefficients of variation of a model's daily and annual flows."""
    return np.array([model.variance(days) / model.mean**2 for days in (1, DAYS_A_YEAR)])
