"""The lognormal law of daily flow, and its moments between limits (Bicca 2003, section 2.5)."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.flows.distributions.normal import normal_cdf, normal_quantile
from regiotool.flows.distributions.piecewise import Piecewise

Parameter = float | Floats

_NODES = chebpts1(14)
_MAX_INTERPOLATION_ERROR = 1e-5  # the last terms of a series, as a share of its least value


@dataclass(frozen=True, eq=False)
class Lognormal:
    """Flow is zero on ``dry_share`` of the days, and lower_bound + exp(m + d Z) on the others.

    Z is standard normal. Where a negative lower bound would make the flow negative, it is zero.
    The fields may be arrays that broadcast together, and so may the arguments of every method.
    A NaN parameter gives a NaN result.

    >>> round(float(Lognormal(m=2.859, d=0.975).quantile(0.95)), 2)
    3.51
    """

    m: Parameter
    d: Parameter
    lower_bound: Parameter = 0.0
    dry_share: Parameter = 0.0

    def __post_init__(self) -> None:
        if np.isinf(self.m).any() or np.isinf(self.lower_bound).any():
            raise InputError.of("flows.lognormal_not_finite")
        if np.any(np.less_equal(self.d, 0) | np.isinf(self.d)):
            raise InputError.of("flows.bad_d")
        if np.any(np.less(self.dry_share, 0) | np.greater_equal(self.dry_share, 1)):
            raise InputError.of("flows.bad_dry_share")

    @classmethod
    def three_parameter(
        cls, mean: Parameter, m: Parameter, d: Parameter, dry_share: Parameter = 0.0
    ) -> Self:
        """The law with a lower bound that has this mean, and this m and d of ln(flow).

        The flows one standard deviation either side of the median stay at exp(m - d) and
        exp(m + d), which is two-point Gauss-Hermite quadrature of the two log moments. With s the
        new law's d, the mean of the wet days is then

            exp(m) (cosh d + sinh d (exp(s²/2) - cosh s) / sinh s),

        and s is found by bisection. It is kept between d/2 and 2d; what is still missing from
        the mean is made up by scaling, so that the mean is always exact.
        """
        if np.any(np.less_equal(mean, 0)):
            raise InputError.of("flows.bad_mean")
        cls(m, d, 0.0, dry_share)  # refuses bad parameters before they are divided by
        wanted = (mean / (1 - dry_share) / np.exp(m) - np.cosh(d)) / np.sinh(d)
        low, high = d / 2, d * 2
        for _ in range(40):
            s = (low + high) / 2
            short = (np.exp(s**2 / 2) - np.cosh(s)) / np.sinh(s) < wanted
            low, high = np.where(short, s, low), np.where(short, high, s)
        median_excess = np.exp(m) * np.sinh(d) / np.sinh(s)
        lower_bound = np.exp(m - d) - median_excess * np.exp(-s)
        return cls(np.log(median_excess), s, lower_bound, dry_share).with_mean(mean)

    @property
    def mean(self) -> Floats:
        """The mean over all days, the dry ones included."""
        return self.partial_moment(1)

    def scaled(self, factor: Parameter) -> Self:
        """The law of ``factor`` times the flow, as from L/s/km² to m³/s."""
        if np.any(np.less_equal(factor, 0)):
            raise InputError.of("flows.bad_scale")
        return replace(self, m=self.m + np.log(factor), lower_bound=self.lower_bound * factor)

    def with_mean(self, mean: Parameter) -> Self:
        """The same shape, scaled to this mean."""
        return self.scaled(mean / self.mean)

    def flattened(self, exponent: Parameter) -> Self:
        """The law with the same mean and lower bound, and ``exponent`` times the d."""
        return replace(self, m=self.m + self.d**2 * (1 - exponent**2) / 2, d=self.d * exponent)

    def quantile(self, exceedance: ArrayLike) -> Floats:
        """The flow equalled or exceeded on this share of the days: 0.95 gives Q95."""
        share = np.asarray(exceedance, dtype=float)
        if not np.all((share >= 0) & (share <= 1)):
            raise InputError.of("flows.bad_exceedance")
        of_wet_days = share / (1 - self.dry_share)
        flow = self.lower_bound + np.exp(self.m - self.d * normal_quantile(of_wet_days))
        return np.asarray(np.maximum(flow, 0.0) * (of_wet_days <= 1))

    def cdf(self, flow: ArrayLike) -> Floats:
        """The share of days with at most this flow."""
        share = self.dry_share + (1 - self.dry_share) * normal_cdf(self._score(flow))
        return np.asarray(share * np.greater_equal(flow, 0))

    def partial_moment(self, order: int, low: ArrayLike = 0.0, high: ArrayLike = np.inf) -> Floats:
        """E[Q^order; low <= Q < high], which for order 0 is the share of days in that range.

        It is the binomial sum, in powers of the lower bound, of

            E[exp(k (m + d Z)); a < Z < b] = exp(k m + k² d²/2) (Phi(b - k d) - Phi(a - k d)).
        """
        if order not in (0, 1, 2):
            raise InputError.of("flows.bad_order", order=order)
        high = np.maximum(low, high)
        a, b = self._score(np.maximum(low, 0.0)), self._score(np.maximum(high, 0.0))
        terms = [
            math.comb(order, k)
            * self.lower_bound ** (order - k)
            * np.exp(k * self.m + (k * self.d) ** 2 / 2)
            * (normal_cdf(k * self.d - a) - normal_cdf(k * self.d - b))
            for k in range(order + 1)
            if k == order or np.any(self.lower_bound)
        ]
        moment = (1 - self.dry_share) * sum(terms)
        if order == 0:
            moment = moment + self.cdf(0.0) * (np.less_equal(low, 0) & (high > 0))
        return np.asarray(np.maximum(moment, 0.0))

    def capped_moment(self, order: int, cap: ArrayLike) -> Floats:
        """E[min(Q, cap)^order], for a finite cap."""
        above = self.partial_moment(0, cap)
        return np.asarray(self.partial_moment(order, 0.0, cap) + np.power(cap, order) * above)

    def mean_of(self, function: Piecewise) -> Floats:
        """The mean of a continuous function of flow: a sum of ramps, one at each bend."""
        whole, mean = np.exp(self.m + self.d**2 / 2), np.zeros(())
        for low, bend in zip(function.low, np.diff(function.slope, axis=0, prepend=0), strict=True):
            excess = whole + (self.lower_bound - low)
            if np.any(low > self.lower_bound):
                score = self._score(low)
                above = whole * normal_cdf(self.d - score)
                excess = above + (self.lower_bound - low) * normal_cdf(-score)
            mean = mean + bend * excess
        return np.asarray(mean * (1 - self.dry_share))

    def moments_of(self, function: Piecewise) -> Floats:
        """The mean of a function of flow and the mean of its square, along the first axis.

        For a function of many pieces and many draws of a site they are interpolated between the
        draws, to about one part in a million, so that a turbine's curve costs little.
        """
        many = len(function.low) > 4 and np.ndim(self.m) == 2 and np.shape(self.m)[1] > 200
        method = self._interpolated if many and not np.any(self.lower_bound) else self._wet_moments
        mean, square = method(function)
        return np.array([mean * (1 - self.dry_share), square * (1 - self.dry_share)])

    def _wet_moments(self, function: Piecewise) -> Floats:
        """Sum, over the pieces, the terms of ``partial_moment`` for the days above each one."""
        whole = [np.exp(k * self.m + (k * self.d) ** 2 / 2) for k in range(3)]
        mean, square, above = np.zeros(()), np.zeros(()), [np.zeros(())] * 3
        for low, intercept, slope in reversed(list(zip(*function, strict=True))):
            from_low = whole
            if np.any(low > self.lower_bound):
                score = self._score(low)
                from_low = [whole[k] * normal_cdf(k * self.d - score) for k in range(3)]
            share, first, second = (a - b for a, b in zip(from_low, above, strict=True))
            level, above = intercept + slope * self.lower_bound, from_low
            mean = mean + level * share + slope * first
            square = square + level**2 * share + 2 * level * slope * first + slope**2 * second
        return np.array([mean, square])

    def _interpolated(self, function: Piecewise) -> Floats:
        """``_wet_moments`` by Chebyshev series in m and ln d, at the sites where they converge."""
        draws = np.array(np.broadcast_arrays(self.m, np.log(self.d)))
        low, high = draws.min(axis=-1, keepdims=True), draws.max(axis=-1, keepdims=True)
        middle, half, size = (low + high) / 2, np.maximum((high - low) / 2, 1e-6), len(_NODES)
        m, log_d = middle + half * np.reshape(np.meshgrid(_NODES, _NODES), (2, 1, -1))
        mean, square = Lognormal(m, np.exp(log_d))._wet_moments(function)
        inverse = np.linalg.inv(chebvander(_NODES, size - 1))
        terms = inverse @ np.reshape([mean, square - mean**2], (2, -1, size, size)) @ inverse.T
        along_m, along_d = chebvander((draws - middle) / half, size - 1)
        found: Floats = np.einsum("ksdn,sdn->ksd", along_d @ terms, along_m)
        last = np.maximum(np.abs(terms[..., -1]), np.abs(terms[..., -1, :])).max(axis=-1)
        rough = ~np.all(last <= _MAX_INTERPOLATION_ERROR * found.min(axis=-1), axis=0)
        found[1] += found[0] ** 2
        if rough.any():
            exact = Lognormal(draws[0, rough], np.exp(draws[1, rough]))
            found[:, rough] = exact._wet_moments(function.of_sites(rough))
        return found

    def _score(self, flow: ArrayLike) -> Floats:
        """The Z of a wet day's flow; -inf at the lower bound and under it."""
        with np.errstate(divide="ignore"):
            log_excess = np.log(np.maximum(np.subtract(flow, self.lower_bound), 0.0))
        return np.asarray((log_excess - self.m) / self.d)
