"""The law of daily flow that passes through a few points of a duration curve and keeps a mean."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from regiotool.arrays import Floats
from regiotool.flows.distributions.normal import normal_cdf, normal_quantile

_SCORES = np.linspace(-3.6, 3.6, 37)
_FLOOR = 1e-3  # of the mean: added before taking logs, for rivers that run dry
_FLOOD_EXCEEDANCE = 0.2
_STRETCH_LIMITS = (0.1, 10.0)


@dataclass(frozen=True, eq=False)
class MappedCurve:
    """Flow is linear in exceedance between nodes. Leading axes of ``flows`` are separate curves.

    >>> curve = MappedCurve.through({0.95: 2.0, 0.5: 7.0, 0.1: 22.0}, mean=10.0)
    >>> round(float(curve.mean), 6), round(float(curve.quantile(0.95)), 6)
    (10.0, 2.0)
    """

    shares: Floats  # of days under each node, rising from 0 to 1
    flows: Floats

    @classmethod
    def through(cls, flows_by_exceedance: Mapping[float, ArrayLike], mean: ArrayLike) -> Self:
        """Join the points with straight lines on lognormal paper, and extend the end pieces.

        Points out of order are sorted. The floods above Q20 are then stretched, so that the
        curve has this mean.
        """
        exceedances = sorted(flows_by_exceedance, reverse=True)
        mean, *columns = np.broadcast_arrays(mean, *(flows_by_exceedance[e] for e in exceedances))
        given = -normal_quantile(exceedances)
        scores = np.union1d(_SCORES, given)
        piece = np.clip(np.searchsorted(given, scores) - 1, 0, len(given) - 2)
        along = (scores - given[piece]) / (given[piece + 1] - given[piece])
        floor = _FLOOR * mean[..., None]
        logs = np.log(np.sort(np.stack(columns, axis=-1), axis=-1) + floor)
        flows = np.exp(logs[..., piece] * (1 - along) + logs[..., piece + 1] * along) - floor
        shares = np.concatenate([[0.0], normal_cdf(scores[1:-1]), [1.0]])
        return cls(shares, np.where(flows < 1e-9 * floor, 0.0, flows))._with_mean(mean)

    def _with_mean(self, mean: Floats) -> Self:
        body = np.minimum(self.flows, self.quantile(_FLOOD_EXCEEDANCE)[..., None])
        floods = self.flows - body
        volume = np.maximum(np.trapezoid(floods, self.shares), 1e-12 * mean)
        stretch = np.clip((mean - np.trapezoid(body, self.shares)) / volume, *_STRETCH_LIMITS)
        flows = np.maximum.accumulate(body + stretch[..., None] * floods, axis=-1)  # for rounding
        reached = np.maximum(np.trapezoid(flows, self.shares), 1e-12 * mean)
        return type(self)(self.shares, flows * (mean / reached)[..., None])

    @property
    def mean(self) -> Floats:
        """The mean over all days."""
        return np.asarray(np.trapezoid(self.flows, self.shares))

    def quantile(self, exceedance: float) -> Floats:
        """The flow equalled or exceeded on this share of the days: 0.95 gives Q95."""
        position = np.interp(1 - exceedance, self.shares, np.arange(len(self.shares)))
        node = min(int(position), len(self.shares) - 2)
        lower, upper = self.flows[..., node], self.flows[..., node + 1]
        return np.asarray(lower + (position - node) * (upper - lower))

    def partial_moment(self, order: int, low: ArrayLike = 0.0, high: ArrayLike = np.inf) -> Floats:
        """E[Q^order; low <= Q < high], for order 0, 1 or 2."""
        lower, upper = self.flows[..., :-1], self.flows[..., 1:]
        low, high = np.asarray(low)[..., None], np.asarray(high)[..., None]
        a, b = np.clip(low, lower, upper), np.clip(high, lower, upper)
        flat = upper == lower
        inside = np.maximum(b - a, 0.0) / np.where(flat, 1.0, upper - lower)
        inside = np.where(flat, (low <= lower) & (lower < high), inside)
        power = 1.0 if order == 0 else (a + b) / 2 if order == 1 else (a * a + a * b + b * b) / 3
        return np.asarray((inside * power) @ np.diff(self.shares))
