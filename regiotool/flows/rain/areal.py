"""The annual rain over a basin, from gauges that are not all there every year."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Bools, Floats

Weigh = Callable[[Bools], Floats]
"""From the gauges present, a weight for every gauge: zero for the absent, and in any unit."""

_MIN_COMMON_YEARS = 5


@dataclass(frozen=True, eq=False)
class ArealRain:
    """A basin's rain in each year, NaN where no gauge with any weight has a value.

    ``weights`` are those of the whole network. ``missing_weight`` is their sum over the gauges that
    a year lacks, and ``uncorrected`` marks the reweighted years whose level could not be checked.
    """

    rain_mm: Floats
    weights: Floats
    missing_weight: Floats
    uncorrected: Bools


def areal_rain(rain_mm: Floats, weigh: Weigh) -> ArealRain:
    """Weight a table of years by gauges, anew for each set of gauges present.

    Without its wettest gauge a basin would seem dry. So a reweighted year is multiplied by the
    ratio of the whole network's rain to the reduced network's, over the years that have both.
    """
    present = np.isfinite(rain_mm)
    full_weights = _shares(weigh(np.asarray(present.any(axis=0))))
    full_mm = _weighted(rain_mm, full_weights)
    result, uncorrected = full_mm.copy(), np.zeros(len(rain_mm), dtype=bool)
    lacking = np.isnan(full_mm) & present.any(axis=1)
    for gauges in np.unique(present[lacking], axis=0):
        weights = weigh(gauges)
        if not weights.any():
            continue
        years = lacking & (present == gauges).all(axis=1)
        reduced_mm = _weighted(rain_mm, _shares(weights))
        common = np.isfinite(full_mm) & (reduced_mm > 0)
        checked = common.sum() >= _MIN_COMMON_YEARS
        ratio = full_mm[common].sum() / reduced_mm[common].sum() if checked else 1.0
        result[years], uncorrected[years] = reduced_mm[years] * ratio, not checked
    return ArealRain(result, full_weights, ~present @ full_weights, uncorrected)


def _shares(weights: Floats) -> Floats:
    return np.asarray(weights / weights.sum())


def _weighted(rain_mm: Floats, weights: Floats) -> Floats:
    return rain_mm[:, weights > 0] @ weights[weights > 0]
