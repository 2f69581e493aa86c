"""The law of daily flow that passes through a few points of a duration curve and keeps a mean."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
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
_FEW_PIECES = 2  # those of a plant with one efficiency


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
        points = np.eye(len(given))
        spread = points[:, piece] * (1 - along) + points[:, piece + 1] * along
        shares = np.concatenate([[0.0], normal_cdf(scores[1:-1]), [1.0]])
        flows = np.empty((*mean.shape, len(scores)))
        for site in np.ndindex(mean.shape[:-1]):  # one site's draws fit in the processor's cache
            floor = _FLOOR * mean[site][..., None]
            logs = np.log(np.sort(np.stack([q[site] for q in columns], axis=-1), axis=-1) + floor)
            own = np.exp(logs @ spread)
            own -= floor
            own[own < 1e-9 * floor] = 0.0
            flows[site] = cls(shares, own)._with_mean(mean[site], min([_FLOOD_EXCEEDANCE, *held]))
        return cls(shares, flows)

    @cached_property
    def _weights(self) -> Floats:
        """Of the nodes, in the trapezoid rule."""
        return np.convolve(np.diff(self.shares), [0.5, 0.5])

    def _with_mean(self, mean: Floats, flood_exceedance: float) -> Floats:
        """The flows, with the floods stretched to give this mean."""
        body = np.minimum(self.flows, self.quantile(flood_exceedance)[..., None])
        flows = self.flows - body
        volume = np.maximum(flows @ self._weights, 1e-12 * mean)
        flows *= np.clip((mean - body @ self._weights) / volume, *_STRETCH_LIMITS)[..., None]
        flows += body
        if (flows[..., 1:] < flows[..., :-1]).any():  # by rounding
            flows = np.maximum.accumulate(flows, axis=-1)
        flows *= (mean / np.maximum(flows @ self._weights, 1e-12 * mean))[..., None]
        return flows

    @cached_property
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
        """The curve of flow to this power, scaled to the same mean.

        The power is taken in single precision, which is several times as quick.
        """
        powers = self.flows.astype(np.float32)
        with np.errstate(divide="ignore"):
            np.log(powers, out=powers)
        powers *= np.asarray(exponent, np.float32)[..., None]
        flows = np.exp(powers, out=powers).astype(float)
        flows *= (self.mean / np.maximum(flows @ self._weights, 1e-300))[..., None]
        return type(self)(self.shares, flows)

    def mean_of(self, function: Piecewise) -> Floats:
        """The mean of a function of flow."""
        return np.asarray(self._moments(function, squares=False)[0])

    def moments_of(self, function: Piecewise) -> Floats:
        """The mean of a function of flow and the mean of its square, along the first axis."""
        return self._moments(function, squares=True)

    def _moments(self, function: Piecewise, squares: bool) -> Floats:
        if function.low.ndim > 1:
            rows = zip(self.flows, np.moveaxis(np.array(function)[..., 0], 2, 0), strict=True)
            each = [replace(self, flows=q)._moments(Piecewise(*own), squares) for q, own in rows]
            return np.stack(each, axis=1)
        if len(function.low) > _FEW_PIECES:
            return _between_nodes(self.flows, function) @ np.diff(self.shares)
        under = [self._moments_under(low, squares) for low in function.low.tolist()]
        found = np.zeros((1 + squares, *self.flows.shape[:-1]))
        # The last piece is flat, so only its share of the days counts.
        for start, end, a, b in zip(under, [*under[1:], (1, 0, 0)], *function[1:], strict=True):
            share, first, second = (high - low for low, high in zip(start, end, strict=True))
            found[0] += a * share + b * first
            found[1:] += a * a * share + 2 * a * b * first + b * b * second
        return found

    def _moments_under(self, level: float, squares: bool) -> tuple[Floats | float, ...]:
        """The share of days under a flow, and their parts in the means of flow and its square."""
        if level <= 0:
            return 0.0, 0.0, 0.0
        flows, widths = self.flows.reshape(-1, len(self.shares)), np.diff(self.shares)
        is_under = flows < level
        node = np.where(is_under[:, -1], len(widths), np.maximum(is_under.argmin(axis=1), 1)) - 1
        a, b = flows[np.arange(len(flows)), [node, node + 1]]
        reached = np.clip((level - a) / np.maximum(b - a, 1e-12 * level), 0.0, 1.0) * widths[node]
        # The nodes up to a, less the part of the next span that their weights include.
        kept = flows * (np.arange(len(self.shares)) <= node[:, None])
        last, surplus = reached * _line_means(a, np.minimum(b, level)), widths[node] * a
        first, second = kept @ self._weights - surplus / 2 + last[0], last[1]
        if squares:
            second = second + (kept[:, 1:] * kept[:, :-1]) @ widths / 3 - surplus * a / 3
            second += np.square(kept, out=kept) @ self._weights * 2 / 3
        found = (self.shares[node] + reached, first, second)
        return tuple(part.reshape(self.flows.shape[:-1]) for part in found)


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
