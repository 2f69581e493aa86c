"""What cross-validation errors say: which methods to blend, and how wide an interval must be."""

import math
from collections.abc import Mapping
from statistics import NormalDist

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.base.estimate import CONFIDENCE, Z_90

_MIN_BLEND_WEIGHT = 0.1
_MIN_ERRORS_FOR_QUANTILE = 20


def chance_of_smaller(errors: Floats, rival: Floats) -> float:
    """The chance that ``errors`` are the smaller in the long run, by a paired comparison."""
    gain = np.abs(rival) - np.abs(errors)
    spread = float(gain.std(ddof=1)) / math.sqrt(len(gain))
    if spread == 0:
        return float(np.sign(gain[0]) + 1) / 2
    return NormalDist().cdf(float(gain.mean()) / spread)


def blend_weights(errors: Mapping[str, Floats]) -> dict[str, float]:
    """Weigh each method by its chance of beating the one with the least mean absolute error.

    A clear winner stands alone, and methods that the gauges cannot tell apart are averaged.
    """
    best = min(errors, key=lambda name: np.abs(errors[name]).mean())
    chances = {name: chance_of_smaller(found, errors[best]) for name, found in errors.items()}
    total = sum(chances.values())
    kept = {name: chance for name, chance in chances.items() if chance >= _MIN_BLEND_WEIGHT * total}
    return {name: kept[name] / sum(kept.values()) for name in sorted(kept, key=lambda n: -kept[n])}


def interval_factor(scores: Floats) -> float:
    """What standard errors must be multiplied by, to hold 90% of these standardised errors.

    It is the conformal quantile. With under 20 errors it is at least Student's t.
    """
    size = np.abs(scores[np.isfinite(scores)])
    if not len(size):
        return 1.0
    reach = float(np.quantile(size, CONFIDENCE, method="weibull"))
    if len(size) < _MIN_ERRORS_FOR_QUANTILE:
        from scipy.special import stdtrit

        t = stdtrit(max(len(size) - 1, 1), (1 + CONFIDENCE) / 2)
        reach = max(reach, float(t * np.sqrt(np.mean(size**2))))
    return reach / Z_90


def optimism(gauge_count: int) -> float:
    """How much larger errors are at new places than at the gauges that chose and fitted a method.

    It is measured on small networks of CAMELS-BR, by benchmarks/methods/accuracy_elsewhere.py.
    """
    return 1 + 2 / gauge_count


def error_correlation(scores: Floats) -> Floats:
    """The correlation between rows of standardised errors, clipped so that no outlier sets it."""
    held = np.nan_to_num(np.clip(scores, -3.0, 3.0))
    products = held @ held.T
    size = np.sqrt(np.diagonal(products))
    correlation = products / np.maximum(np.outer(size, size), np.finfo(float).tiny)
    np.fill_diagonal(correlation, 1.0)
    return np.asarray(correlation)


def spatial_blocks(xy: Floats, halvings: int = 3) -> list[Ints]:
    """Compact groups of about equal size, found by halving along the longer side."""
    blocks = [np.arange(len(xy))]
    for _ in range(halvings):
        ordered = [b[xy[b, xy[b].var(axis=0).argmax()].argsort(kind="stable")] for b in blocks]
        blocks = [half for block in ordered for half in np.array_split(block, 2) if len(half)]
    return blocks
