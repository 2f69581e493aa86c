"""The error of an estimated series' mean, which its ``source`` states so that a file keeps it."""

import math
import re
from collections.abc import Callable, Mapping

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.estimate import Z_90, Estimate
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.flows.record import TimeSeries

MEASURED = "measured"
_STATED = re.compile(r"\(mean s\.e\. (\d+(?:[.,]\d+)?)%\)")
_LARGEST_LOG_SD = 2.0


def log_sd(mean: Estimate) -> float:
    """The standard error of a figure's logarithm, from its 90% interval. Zero without one."""
    if mean.low is None or mean.high is None or not mean.value > 0:
        return 0.0
    ratio = mean.high / mean.low if mean.low > 0 else (mean.high / mean.value) ** 2
    return min(float(np.log(ratio)) / (2 * Z_90), _LARGEST_LOG_SD)


def stating_error(source: str, mean: Estimate) -> str:
    """A source's text, with the standard error of the mean flow.

    >>> stating_error("kriged", Estimate(10.0, 8.0, 12.5))
    'kriged (mean s.e. 13.6%)'
    """
    return f"{source} (mean s.e. {100 * log_sd(mean):.1f}%)"


def mean_log_sd(series: TimeSeries) -> float:
    """The standard error of ln(mean flow) that a series carries. A gauge's record has none.

    It is what ``source`` states, weighted by flow, so that measured days count for none. Bounds
    without such a statement are taken as an error that all the days share.
    """
    known = np.isfinite(series.values)
    flows = series.values[known]
    if not flows.sum() > 0:
        return 0.0
    sources, kind = np.unique(np.broadcast_to(series.source, known.shape), return_inverse=True)
    stated = [_STATED.search(source) for source in sources.tolist()]
    if any(stated):
        percents = np.array([float(s[1].replace(",", ".")) if s else 0.0 for s in stated])
        return min(float(np.average(percents[kind[known]], weights=flows)) / 100, _LARGEST_LOG_SD)
    if series.low is None or series.high is None:
        return 0.0
    low, high = np.fmin(series.low[known], flows), np.fmax(series.high[known], flows)
    return log_sd(Estimate(flows.sum(), low.sum(), high.sum()))


def level_factors(log_sd: float, count: int, seed: int) -> Floats:
    """Equally likely errors of a mean flow, as multiples of it, in random order."""
    scores = normal_quantile((np.arange(count) + 0.5) / count)
    return np.asarray(np.exp(log_sd * np.random.default_rng([seed, 2]).permutation(scores)))


def with_mean_error(
    estimates: Mapping[str, Estimate],
    log_sd: float,
    figures_at_level: Callable[[float], Mapping[str, float]],
    ceiling: Callable[[str], float],
) -> dict[str, Estimate]:
    """Figures of a series, with their intervals widened by the error of its mean.

    ``figures_at_level`` gives them for flows that are so many times larger. The error of the mean
    is independent of the one that comes from having few years, so their squares add.
    """
    levels = [figures_at_level(math.exp(side * Z_90 * log_sd)) for side in (-1, 1)]
    return {
        key: _widened(own, [level[key] for level in levels if key in level], ceiling(key))
        for key, own in estimates.items()
    }


def _widened(own: Estimate, ends: list[float], most: float) -> Estimate:
    value = own.value
    ends = [value, *filter(math.isfinite, ends)]
    if not math.isfinite(value) or math.isclose(min(ends), max(ends)):
        return own
    low, high = (value if end is None else end for end in (own.low, own.high))
    below = math.hypot(value - low, value - min(ends))
    above = math.hypot(high - value, max(ends) - value)
    least = 0.0 if min(low, *ends) >= 0 else -math.inf
    return Estimate(value, max(value - below, least), min(value + above, max(most, value)))
