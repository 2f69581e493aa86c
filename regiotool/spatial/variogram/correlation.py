"""Correlation as a function of r, the distance over the scale.

Each closed form takes a number or an array, so that NumPy and the compiled kernels share it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from regiotool.arrays import Floats

Exp = Callable[[Any], Any]


def exponential(r: Any, exp: Exp) -> Any:
    """exp(-r)"""
    return exp(-r)


def spherical(r: Any, exp: Exp) -> Any:
    """1 - 1.5 r + 0.5 r³ up to r = 1, and 0 beyond."""
    r = np.minimum(r, 1.0)
    return 1.0 - r * (1.5 - 0.5 * r * r)


def gaussian(r: Any, exp: Exp) -> Any:
    """exp(-r²)"""
    return exp(-r * r)


def matern_3_2(r: Any, exp: Exp) -> Any:
    """(1 + r) exp(-r), the Matérn model of smoothness 3/2."""
    return (1.0 + r) * exp(-r)


def matern_5_2(r: Any, exp: Exp) -> Any:
    """(1 + r + r²/3) exp(-r), the Matérn model of smoothness 5/2."""
    return (1.0 + r * (1.0 + r * (1.0 / 3.0))) * exp(-r)


CLOSED_FORMS = (exponential, spherical, gaussian, matern_3_2, matern_5_2)


def matern(r: Floats, smoothness: float) -> Floats:
    """2^(1 - v) / Γ(v) r^v K_v(r) for any smoothness v, as in gstat."""
    from scipy.special import kv

    with np.errstate(over="ignore", invalid="ignore"):
        value = 2 ** (1 - smoothness) / math.gamma(smoothness) * r**smoothness * kv(smoothness, r)
    return np.where(np.isfinite(value), value, np.heaviside(1 - r, 0.0))


def portable_exp(x: Any) -> Any:
    """exp(x) for x <= 0, to a few units in the last place, from sums and products alone.

    A compiler can vectorise it, and gets the same bits as NumPy. x = k ln 2 + r, and exp(r) is
    its Taylor series. It stops at exp(-200), so that later products are not subnormal and slow.
    """
    x = np.maximum(x, -200.0)
    shifted = x * 1.4426950408889634 + 6755399441055744.0  # 1.5 * 2^52 leaves k in the low bits
    k = shifted - 6755399441055744.0
    r = (x - k * 0.6931471803691238) - k * 1.9082149292705877e-10
    r2 = r * r
    r4 = r2 * r2
    low = r + r2 * (1 / 2 + r * (1 / 6))
    middle = (1 / 24 + r * (1 / 120)) + r2 * (1 / 720 + r * (1 / 5040))
    high = (1 / 40320 + r * (1 / 362880)) + r2 * (1 / 3628800 + r * (1 / 39916800))
    series = 1.0 + (low + r4 * (middle + r4 * (high + r4 * (1 / 479001600))))
    power_of_two = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return series * power_of_two


def squared_distances(a: Floats, b: Floats) -> Floats:
    """From each of the n points ``a`` to each of the m points ``b``, with shape (n, m)."""
    across = a[..., :, None, 0] - b[..., None, :, 0]
    up = a[..., :, None, 1] - b[..., None, :, 1]
    squared: Floats = across * across + up * up
    return squared
