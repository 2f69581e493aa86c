"""The tests that Kern and Fill (2014) make of a regression's residuals."""

import math

import numpy as np
from scipy import special

from regiotool.base.arrays import Floats
from regiotool.spatial.regression.equation import Significance


def chi_square_normality(residuals: Floats) -> Significance | None:
    """Pearson's test on 2 n^0.4 equally likely classes, fewer if one would expect under 5."""
    count = len(residuals)
    classes = min(math.ceil(2 * count**0.4), count // 5)
    if classes < 4:
        return None
    scores = (residuals - residuals.mean()) / residuals.std(ddof=1)
    edges = special.ndtri(np.arange(1, classes) / classes)
    observed = np.bincount(np.searchsorted(edges, scores), minlength=classes)
    statistic = float(((observed - count / classes) ** 2).sum() / (count / classes))
    return Significance(statistic, float(special.chdtrc(classes - 3, statistic)))


def goldfeld_quandt(design: Floats, values: Floats, order_by: Floats) -> Significance | None:
    """Residual variance of the highest two fifths over that of the lowest. Two-sided."""
    order, size = np.argsort(order_by, kind="stable"), 2 * len(values) // 5
    if size < design.shape[1] + 2 or np.ptp(order_by) == 0:
        return None
    (low, low_freedom), (high, high_freedom) = (
        _mean_square(design[part], values[part]) for part in (order[:size], order[-size:])
    )
    if low == 0:
        return None
    tail = float(special.fdtrc(high_freedom, low_freedom, high / low))
    return Significance(high / low, 2 * min(tail, 1 - tail))


def _mean_square(design: Floats, values: Floats) -> tuple[float, int]:
    coefficients, _, rank, _ = np.linalg.lstsq(design, values)
    freedom = len(values) - int(rank)
    return float(((values - design @ coefficients) ** 2).sum()) / freedom, freedom
