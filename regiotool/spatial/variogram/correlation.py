"""Correlation as a function of r, the distance over the scale."""

import math

import numpy as np

from regiotool.base.arrays import Floats


def exponential(r: Floats) -> Floats:
    """exp(-r)"""
    return np.exp(-r)


def spherical(r: Floats) -> Floats:
    """1 - 1.5 r + 0.5 r³ up to r = 1, and 0 beyond."""
    r = np.minimum(r, 1.0)
    return 1.0 - r * (1.5 - 0.5 * r * r)


def gaussian(r: Floats) -> Floats:
    """exp(-r²)"""
    return np.exp(-r * r)


def matern_3_2(r: Floats) -> Floats:
    """(1 + r) exp(-r), the Matérn model of smoothness 3/2."""
    return (1.0 + r) * np.exp(-r)


def matern_5_2(r: Floats) -> Floats:
    """(1 + r + r²/3) exp(-r), the Matérn model of smoothness 5/2."""
    return (1.0 + r * (1.0 + r * (1.0 / 3.0))) * np.exp(-r)


def matern(r: Floats, smoothness: float) -> Floats:
    """2^(1 - v) / Γ(v) r^v K_v(r) for any smoothness v, as in gstat."""
    from scipy.special import kv

    with np.errstate(over="ignore", invalid="ignore"):
        value = 2 ** (1 - smoothness) / math.gamma(smoothness) * r**smoothness * kv(smoothness, r)
    return np.where(np.isfinite(value), value, np.heaviside(1 - r, 0.0))


def squared_distances(a: Floats, b: Floats) -> Floats:
    """From each of the n points ``a`` to each of the m points ``b``, with shape (n, m)."""
    east: Floats = a[..., :, None, 0] - np.ascontiguousarray(b[..., None, :, 0])
    north = a[..., :, None, 1] - np.ascontiguousarray(b[..., None, :, 1])
    east *= east
    north *= north
    east += north
    return east
