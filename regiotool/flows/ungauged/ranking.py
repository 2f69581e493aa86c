"""Give days that are in order the values of a duration curve."""

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.distributions.normal import normal_cdf

SHARES = normal_cdf(np.linspace(-4.0, 4.0, 81))
"""The shares of days under the nodes at which a duration curve is tabulated."""


def shares_below(index: Floats, reference: Floats) -> Floats:
    """The share of the ``reference`` days that are drier than each day. Ties count as half.

    >>> shares_below(np.array([3.0, np.nan, 9.0]), np.array([1.0, 3.0, 3.0, np.nan, 5.0]))
    array([0.5  ,   nan, 0.875])
    """
    levels, counts = np.unique(reference[np.isfinite(reference)], return_counts=True)
    shares = (counts.cumsum() - counts / 2) / counts.sum()
    return np.where(np.isnan(index), np.nan, np.interp(index, levels, shares))


def on_curve(shares: Floats, curve: Floats) -> Floats:
    """The flows at these shares of days, on a curve that is tabulated at ``SHARES``."""
    return np.asarray(np.interp(shares, SHARES, curve))


def with_floods_of(curve: Floats, other: Floats) -> Floats:
    """``curve``, rising above Q2 as ``other`` does, with the same volume of water above Q20.

    A mapped curve is only extrapolated above Q2, which usually overstates the largest floods.
    """
    base, start = (np.interp(share, SHARES, curve) for share in (0.8, 0.98))
    if not (others_start := np.interp(0.98, SHARES, other)) > 0:
        return curve
    excess = np.maximum(np.where(SHARES > 0.98, other * start / others_start, curve) - base, 0.0)
    old, new = (np.trapezoid(each, SHARES) for each in (np.maximum(curve - base, 0.0), excess))
    return np.asarray(np.minimum(curve, base) + excess * (old / new if new else 0.0))


def own_curve(flows: Floats) -> Floats:
    """A record's duration curve at ``SHARES``."""
    return np.asarray(np.quantile(flows[np.isfinite(flows)], SHARES))
