"""The standard normal law on arrays. Only large ones use SciPy, whose import would delay `site`."""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats

_STANDARD = NormalDist()
_MIN_SIZE_FOR_SCIPY = 4000


def normal_cdf(z: ArrayLike) -> Floats:
    """P(Z <= z), accurate far into the lower tail."""
    if np.size(z) >= _MIN_SIZE_FOR_SCIPY:
        from scipy.special import ndtr

        return np.asarray(ndtr(z))
    scaled = np.asarray(z, dtype=float) / -math.sqrt(2)
    values = np.fromiter(map(math.erfc, scaled.ravel().tolist()), float, scaled.size)
    return 0.5 * values.reshape(scaled.shape)


def normal_quantile(probability: ArrayLike) -> Floats:
    """The z with P(Z <= z) = ``probability``: -inf at 0 or less, and inf at 1 or more."""
    p = np.asarray(probability, dtype=float)
    z = np.where(p <= 0, -np.inf, np.where(p >= 1, np.inf, np.nan))
    inside = (p > 0) & (p < 1)
    z[inside] = list(map(_STANDARD.inv_cdf, p[inside].tolist()))
    return z
