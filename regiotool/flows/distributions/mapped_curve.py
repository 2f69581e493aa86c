"""The law of daily flow that passes through a few points of a duration curve and keeps a mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.flows.distributions.normal import normal_cdf, normal_quantile
from regiotool.flows.distributions.piecewise import Piecewise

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
    def through(
        cls,
        flows_by_exceedance: Mapping[float, ArrayLike],
        mean: ArrayLike,
        held: Iterable[float] = (),
    ) -> Self:
        """Join the points with straight lines on lognormal paper, and extend the end pieces.

        Points out of order are sorted. The floods above Q20 are then stretched, so that the
        curve has this mean. Where a point at one of the ``held`` exceedances is above Q20, only
        those above it are.
        """
        exceedances = sorted(flows_by_exceedance, reverse=True)
        mean, *columns = np.broadcast_arrays(mean, *(flows_by_exceedance[e] for e in exceedances))
        given = -normal_quantile(exceedances)
        scores = np.union1d(_SCORES, given)
        piece = np.clip(np.searchsorted(given, scores) - 1, 0, len(given) - 2)
        along = (scores - given[piece]) / (given[piece + 1] - given[piece])
        floor = _FLOOR * mean[..., None]
        logs = np.log(np.sort(np.stack(columns, axis=-1), axis=-1) + floor)
        points = np.eye(len(given))
        flows = np.exp(logs @ (points[:, piece] * (1 - along) + points[:, piece + 1] * along))
        flows -= floor
        flows[flows < 1e-9 * floor] = 0.0
        shares = np.concatenate([[0.0], normal_cdf(scores[1:-1]), [1.0]])
        return cls(shares, flows)._with_mean(mean, min([_FLOOD_EXCEEDANCE, *held]))

    @property
    def _weights(self) -> Floats:
        """Of the nodes, in the trapezoid rule."""
        return np.convolve(np.diff(self.shares), [0.5, 0.5])

    def _with_mean(self, mean: Floats, flood_exceedance: float) -> Self:
        body = np.minimum(self.flows, self.quantile(flood_exceedance)[..., None])
        floods = self.flows - body
        volume = np.maximum(floods @ self._weights, 1e-12 * mean)
        stretch = np.clip((mean - body @ self._weights) / volume, *_STRETCH_LIMITS)
        flows = np.maximum.accumulate(body + stretch[..., None] * floods, axis=-1)  # for rounding
        reached = np.maximum(flows @ self._weights, 1e-12 * mean)
        return type(self)(self.shares, flows * (mean / reached)[..., None])

    @property
    def mean(self) -> Floats:
        """The mean over all days."""
        return np.asarray(self.flows @ self._weights)

    def quantile(self, exceedance: float) -> Floats:
        """The flow equalled or exceeded on this share of the days: 0.95 gives Q95."""
        position = np.interp(1 - exceedance, self.shares, np.arange(len(self.shares)))
        node = min(int(position), len(self.shares) - 2)
        lower, upper = self.flows[..., node], self.flows[..., node + 1]
        return np.asarray(lower + (position - node) * (upper - lower))

    def flattened(self, exponent: Floats) -> Self:
        """The curve of flow to this power, scaled to the same mean."""
        flows = self.flows ** np.asarray(exponent)[..., None]
        reached = np.maximum(flows @ self._weights, 1e-300)
        return type(self)(self.shares, flows * (self.mean / reached)[..., None])

    def mean_of(self, function: Piecewise) -> Floats:
        """The mean of a continuous function of flow: a sum of ramps, one at each bend."""
        bends = zip(function.low, np.diff(function.slope, axis=0, prepend=0), strict=True)
        return np.asarray(sum(bend * self._mean_excess(np.asarray(low)) for low, bend in bends))

    def _mean_excess(self, level: Floats) -> Floats:
        """The mean of max(flow - level, 0): the trapezoid rule, mended where the curve crosses."""
        if not level.any():
            return self.mean
        excess = self.flows - level[..., None]
        node = np.clip(np.argmax(excess > 0, axis=-1), 1, None)[..., None]
        under, over = (np.take_along_axis(excess, at, -1)[..., 0] for at in (node - 1, node))
        under, over = np.maximum(-under, 0.0), np.maximum(over, 0.0)
        surplus = (
            np.diff(self.shares)[node[..., 0] - 1] * under * over / (under + over + 1e-300) / 2
        )
        return np.asarray(np.maximum(excess, 0.0, out=excess) @ self._weights - surplus)

    def moments_of(self, function: Piecewise) -> Floats:
        """The mean of a function of flow and the mean of its square, along the first axis."""
        if function.low.ndim == 1:
            return _between_nodes(self.flows, function) @ np.diff(self.shares)
        rows = zip(self.flows, np.moveaxis(np.array(function)[..., 0], 2, 0), strict=True)
        found = [_between_nodes(q, Piecewise(*own)) @ np.diff(self.shares) for q, own in rows]
        return np.stack(found, axis=1)


def _between_nodes(flows: Floats, function: Piecewise) -> Floats:
    """The mean of the function and of its square between each two nodes, where flow is uniform.

    Across several pieces it is a difference of integrals, whose cost does not grow with them.
    """
    low, intercept, slope = np.pad(function, ((0, 0), (1, 0)))
    at_low, at_high = intercept + slope * low, intercept[:-1] + slope[:-1] * low[1:]
    whole_pieces = np.diff(low) * _line_means(at_low[:-1], at_high)
    to_low = np.pad(np.cumsum(whole_pieces, axis=1), ((0, 0), (1, 0)))
    piece = np.searchsorted(low, flows, side="right") - 1
    value = intercept[piece] + slope[piece] * flows
    integral = to_low.take(piece, axis=1) + (flows - low[piece]) * _line_means(at_low[piece], value)
    within = _line_means(value[..., :-1], value[..., 1:])
    np.divide(np.diff(integral), np.diff(flows), out=within, where=np.diff(piece) > 0)
    return within


def _line_means(a: Floats, b: Floats) -> Floats:
    """The mean of a straight line from a to b, and of its square."""
    return np.array([(a + b) / 2, (a * (a + b) + b * b) / 3])
