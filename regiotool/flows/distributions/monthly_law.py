"""The law of monthly mean flows, from the daily law, the seasons and the persistence F.

Averaging over a month keeps the mean flow and multiplies the spread of ln(flow) by k. With s the
share of the variance of ln(flow) that the seasons explain,

    k² = s + (1 - s) (F / (1 - s))^0.25.

The seasons pass whole. Of the rest, a year's mean keeps F / (1 - s), and a month's a power of
that. The constants come from benchmarks/methods/monthly_capping.py.
"""

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.flows.distributions.piecewise import FlowLaw

PERSISTENCE_EXPONENT = 0.25
WEAK_SEASONS = 0.1  # s where the seasons are not known: about Santa Catarina's
MISFIT, MISFIT_WITHOUT_SEASONS = 0.08, 0.12  # standard deviations of ln k

_Q10_TO_Q90 = 2 * float(normal_quantile(0.9))  # in standard deviations
_FLOOR = 0.01  # of the mean: added before taking logs, for rivers that run dry


def seasonal_share(daily: FlowLaw, months: Floats) -> Floats:
    """The s of a river whose twelve months, along the first axis, are these shares of its mean."""
    floor = _FLOOR * daily.mean
    spread = np.log((daily.quantile(0.1) + floor) / (daily.quantile(0.9) + floor)) / _Q10_TO_Q90
    of_seasons = np.log(months + _FLOOR).var(axis=0)
    return np.asarray(np.minimum(of_seasons / np.maximum(spread**2, 1e-12), 0.95))


def monthly_law(
    daily: FlowLaw,
    f: Floats | float,
    seasons: Floats | None,
    noise: Floats | float = 0.0,
    exponent: float = PERSISTENCE_EXPONENT,
) -> FlowLaw:
    """``seasons`` is the ``seasonal_share``, and ``noise`` a normal score of the law's misfit."""
    share, misfit = (WEAK_SEASONS, MISFIT_WITHOUT_SEASONS) if seasons is None else (seasons, MISFIT)
    kept = share + (1 - share) * np.minimum(f / (1 - share), 1.0) ** exponent
    return daily.flattened(np.minimum(np.sqrt(kept) * np.exp(misfit * noise), 1.0))
