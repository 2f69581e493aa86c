"""Fit lognormal laws to daily flows, and judge the fit (Bicca 2003, sections 2.5 and 3.3).

Each law is fitted to the wet days and carries the share of dry ones. A fit that does not exist
is None.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from regiotool.base.arrays import Floats
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.flows.statistics import correlation, observed, skewness, varies

_MIN_WET_DAYS = 10
_LOG_GAPS = np.linspace(-14.0, 6.0, 21)  # ln((least flow - lower bound) / s.d. of the flows)


def two_by_likelihood(values: Floats) -> Lognormal | None:
    """m and d are the mean and the standard deviation of ln(flow)."""
    wet = _wet_days(values)
    return None if wet is None else _from_logs(values, wet, 0.0)


def two_by_moments(values: Floats) -> Lognormal | None:
    """The law with the flows' mean and variance."""
    wet = _wet_days(values)
    return None if wet is None else _from_moments(values, wet, float(wet.std(ddof=1) / wet.mean()))


def three_by_moments(values: Floats) -> Lognormal | None:
    """The law with the flows' mean, variance and skew, which must be above zero.

    The coefficient of variation v of flow minus the lower bound solves skew = v³ + 3 v.
    """
    wet = _wet_days(values)
    if wet is None or (skew := skewness(wet)) < 1e-3:
        return None
    return _from_moments(values, wet, 2 * math.sinh(math.asinh(skew / 2) / 3))


def three_by_likelihood(values: Floats) -> Lognormal | None:
    """The local maximum of the likelihood (Cohen 1951).

    The likelihood also grows without limit as the lower bound nears the least flow. That is no
    fit, so only a peak inside the searched range counts.
    """
    wet = _wet_days(values)
    if wet is None:
        return None
    excess, spread = wet - wet.min(), float(wet.std())

    def cost(log_gap: float) -> float:
        logs = np.log(excess + spread * math.exp(log_gap))
        return float(np.log(logs.std()) + logs.mean())

    costs = np.array([cost(log_gap) for log_gap in _LOG_GAPS])
    dips = np.flatnonzero((costs[1:-1] < costs[:-2]) & (costs[1:-1] < costs[2:])) + 1
    if not len(dips):
        return None
    best = dips[costs[dips].argmin()]
    log_gap = optimize.minimize_scalar(cost, bounds=_LOG_GAPS[[best - 1, best + 1]]).x
    return _from_logs(values, wet, float(wet.min()) - spread * math.exp(log_gap))


FITS: dict[str, Callable[[Floats], Lognormal | None]] = {
    "ln2_likelihood": two_by_likelihood,
    "ln2_moments": two_by_moments,
    "ln3_likelihood": three_by_likelihood,
    "ln3_moments": three_by_moments,
}


def plot_correlation(values: Floats, lower_bound: float = 0.0) -> float:
    """The correlation of ln(wet flow - lower bound) with normal quantiles at Blom's positions.

    NaN where some wet day is not above the bound, since the law then rules that day out.
    """
    wet = _wet_days(values)
    if wet is None or not wet.min() > lower_bound:
        return math.nan
    positions = (np.arange(1, len(wet) + 1) - 3 / 8) / (len(wet) + 1 / 4)
    return correlation(np.log(np.sort(wet) - lower_bound), special.ndtri(positions))


def plot_p_value(r: float, independent_values: float) -> float:
    """The chance of a plot correlation as low as ``r`` if the law is true (Royston 1993).

    The approximation holds from 5 values to 5000; more are taken as 5000.
    """
    if not (independent_values >= 5 and math.isfinite(r)):
        return math.nan
    u = math.log(min(independent_values, 5000))
    centre = -1.2725 + 1.0521 * (math.log(u) - u)
    spread = 1.0308 - 0.26758 * (math.log(u) + 2 / u)
    return float(special.ndtr((centre - math.log(max(1 - r * r, 1e-300))) / spread))


def _wet_days(values: Floats) -> Floats | None:
    wet = values[values > 0]
    return wet if len(wet) >= _MIN_WET_DAYS and varies(wet) else None


def _dry_share(values: Floats) -> float:
    return float(np.mean(observed(values) == 0))


def _from_logs(values: Floats, wet: Floats, lower_bound: float) -> Lognormal:
    logs = np.log(wet - lower_bound)
    return Lognormal(float(logs.mean()), float(logs.std()), lower_bound, _dry_share(values))


def _from_moments(values: Floats, wet: Floats, excess_cv: float) -> Lognormal:
    mean_excess, variance = float(wet.std(ddof=1)) / excess_cv, math.log1p(excess_cv**2)
    m, lower_bound = math.log(mean_excess) - variance / 2, float(wet.mean()) - mean_excess
    if math.isclose(mean_excess, wet.mean(), rel_tol=1e-12):
        lower_bound = 0.0
    return Lognormal(m, math.sqrt(variance), lower_bound, _dry_share(values))
