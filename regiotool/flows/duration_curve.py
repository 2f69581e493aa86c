"""The flow duration curve and low flows."""

import math

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.flows.aggregate import aggregate, year_edges
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import observed, probability_weighted_moments, varies

EXCEEDANCE_PERCENTS = (98, 95, 90, 80, 70, 60, 50, 40, 30, 20, 10, 5, 2, 1)
MIN_LOW_FLOW_YEARS = 5


def duration_curve(values: Floats, exceedances: ArrayLike) -> Floats:
    """The flow equalled or exceeded on each share of the observed days: 0.95 gives Q95."""
    shares = np.asarray(exceedances, dtype=float)
    if not np.all((shares >= 0) & (shares <= 1)):
        raise InputError.of("flows.bad_exceedance")
    flows = observed(values)
    if not len(flows):
        return np.full(shares.shape, np.nan)
    ranks = (1 - shares) * (len(flows) - 1)  # as np.quantile, which is slow to start on a year
    return np.asarray(np.interp(ranks, np.arange(len(flows)), np.sort(flows)))


def seven_day_minima(record: TimeSeries, period: Period) -> Floats:
    """Each year's lowest mean of seven days in a row; NaN for a year under 347 days."""
    weeks = np.convolve(record.within(period).values, np.ones(7), "same") / 7
    weeks[:3] = weeks[-3:] = np.nan
    minima = np.fmin.reduceat(weeks, year_edges(period)[:-1])
    annual = aggregate(record, "annual", "skip", period)
    return np.where(np.isfinite(annual.values), minima, np.nan)


def q7_10(record: TimeSeries, period: Period) -> float:
    """The seven-day low flow that one year in ten falls below. NaN under five years."""
    return q7_10_of_minima(seven_day_minima(record, period))


def q7_10_of_minima(annual_minima: Floats) -> float:
    """``q7_10`` from the ``seven_day_minima``.

    A Weibull law is fitted by L-moments to the minima above zero. The years in which the river
    dries up count by their share, so the result is zero where they are one in ten or more.
    """
    minima = observed(annual_minima)
    if len(minima) < MIN_LOW_FLOW_YEARS:
        return math.nan
    wet = minima[minima > 0]
    dry_share = (len(minima) - len(wet)) / len(minima)
    if dry_share >= 0.1:
        return 0.0
    if not varies(wet):
        return float(wet[0])
    b0, b1 = probability_weighted_moments(wet, 2)
    inverse_shape = -math.log2(2 - 2 * b1 / b0)
    reduced = -math.log(0.9 / (1 - dry_share))
    return float(b0 / math.gamma(1 + inverse_shape) * reduced**inverse_shape)
