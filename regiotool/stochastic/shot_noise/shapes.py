"""Statistics of shot noise with mean 1, for many parameter sets at once and without simulation.

Those of the distribution come from its Laplace transform L(s) = E[exp(-s X)],

    ln L(s) = -nu * integral over t of s h(t) / (1 + s h(t)),

where h(t) is what a unit event adds to the mean of a day that ends t days after it.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial.laguerre import laggauss
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from regiotool.base.arrays import Floats
from regiotool.stochastic.shot_noise.model import DAYS_A_YEAR, averaging

_TAIL_DECAY_TIMES = 14.0  # in slow decay times
_FIRST_DAY_NODES = 5
_LATER_NODES = 36
_LOG_STEP = 0.75
_LOG_S = np.arange(-12.0, 10.0, _LOG_STEP)
_FLOWS = np.linspace(0.0, 1.0, 41)

# A year keeps this share as much of the variance that several events make together as it keeps of
# that which they make singly. Set against long simulations; see tests/stochastic.
_JOINT_PERSISTENCE = 0.3


@dataclass(frozen=True, eq=False)
class Shapes:
    """Models with shared events and a mean flow of 1. Every field has one value a model."""

    b1: Floats
    b2: Floats
    nu: Floats
    slow_share: Floats

    @cached_property
    def thetas(self) -> tuple[Floats, Floats]:
        """The fast and the slow jump."""
        return (1 - self.slow_share) * self.b1 / self.nu, self.slow_share * self.b2 / self.nu

    def covariance(self, days: float = 1, lag: int = 0) -> Floats:
        """As ``ShotNoise.covariance``."""
        fast, slow = self.thetas
        cross = 2 * fast * slow / (self.b1 + self.b2)
        fast_part = (fast**2 / self.b1 + cross) * averaging(self.b1 * days, lag)
        return self.nu * (fast_part + (slow**2 / self.b2 + cross) * averaging(self.b2 * days, lag))

    @property
    def mean_log(self) -> Floats:
        """E[ln X], the integral of (exp(-s) - L(s)) / s. Far out, L falls as s^(-nu/b2)."""
        s = np.exp(_LOG_S)
        transform = self._laplace(s)
        tail = transform[:, -1] / np.expm1(np.minimum(_LOG_STEP * self.nu / self.b2, 50))
        return np.asarray(_LOG_STEP * ((np.exp(-s) - transform).sum(axis=1) - tail))

    def capped_mean(self, cap: float = 1.0) -> Floats:
        """E[min(X, cap)], for a cap up to 1."""
        return np.asarray(cap - self._shortfall[:, round(cap * (len(_FLOWS) - 1))])

    @property
    def capped_annual_variance(self) -> Floats:
        """Variance of a year's mean of min(X, 1), with an error of a few percent.

        An event of size e adds G(e h(t)) to a later day, where G(y) = E[min(X + y, 1) - min(X, 1)].
        The variance that events make singly, the first term of the Wiener-Ito expansion, is nu
        times the mean square of that gain over the span. The rest is known for one day, and fades
        faster.
        """
        times, weights, response = self._response
        sizes, chances = _event_sizes()
        shortfall = self._shortfall
        added = sizes[:, None] * response[:, None, :]
        left = [np.interp(1 - y, _FLOWS, s) for y, s in zip(added, shortfall, strict=True)]
        gain = shortfall[:, -1, None, None] - np.array(left)
        weighted = gain * weights[:, None, :]
        overlap = np.maximum(1 - np.abs(times[:, :, None] - times[:, None, :]) / DAYS_A_YEAR, 0)
        yearly = self.nu * (((weighted @ overlap) * weighted).sum(axis=2) @ chances) / DAYS_A_YEAR
        singly = self.nu * ((gain * weighted).sum(axis=2) @ chances)
        daily = 2 * np.trapezoid(shortfall, _FLOWS) - shortfall[:, -1] ** 2
        return np.asarray(yearly * (1 + _JOINT_PERSISTENCE * np.maximum(daily / singly - 1, 0)))

    @cached_property
    def _shortfall(self) -> Floats:
        """E[max(v - X, 0)] at each v of ``_FLOWS``. Its transform is L(s) / s²."""
        s, inverse = _inversion()
        return np.asarray(((self._laplace(s) / s**2) @ inverse).real)

    def _laplace(self, s: NDArray[Any]) -> NDArray[Any]:
        _, weights, response = self._response
        scaled = response[:, :, None] * s
        integral = (weights[:, None, :] @ (scaled / (1 + scaled)))[:, 0]
        return np.asarray(np.exp(-self.nu[:, None] * integral))

    @cached_property
    def _response(self) -> tuple[Floats, Floats, Floats]:
        """Quadrature times and weights, and h at those times: each (models, nodes)."""
        b1, b2 = self.b1[:, None], self.b2[:, None]
        first, first_weights = (np.tile(x, (len(b1), 1)) for x in _unit_nodes(_FIRST_DAY_NODES))
        nodes, weights = _unit_nodes(_LATER_NODES)
        span = np.log1p(_TAIL_DECAY_TIMES * b1 / b2)
        later = np.expm1(span * nodes) / b1
        times = np.hstack([first, 1 + later])
        within, after = np.minimum(times, 1), np.maximum(times - 1, 0)
        response = sum(
            -theta[:, None] * np.expm1(-b * within) * np.exp(-b * after) / b
            for theta, b in zip(self.thetas, (b1, b2), strict=True)
        )
        later_weights = weights * span * (later + 1 / b1)
        return times, np.hstack([first_weights, later_weights]), np.asarray(response)


@cache
def _unit_nodes(count: int) -> tuple[Floats, Floats]:
    nodes, weights = leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def _event_sizes() -> tuple[Floats, Floats]:
    sizes, chances = laggauss(10)
    return sizes, chances


@cache
def _inversion() -> tuple[NDArray[np.complex128], NDArray[np.complex128]]:
    """Points s, and the matrix from a transform at them to the function at ``_FLOWS``.

    It is the Fourier series of the damped function, its last terms tapered.
    """
    terms, half_period, damping = 48, 1.5, 3.5
    k = np.arange(terms)
    s = damping + 1j * np.pi * k / half_period
    taper = np.exp(-8 * (k / terms) ** 6) * np.where(k == 0, 0.5, 1.0)
    inverse = taper[:, None] * np.exp(np.outer(s, _FLOWS)) / half_period
    inverse[:, 0] = 0
    return s.astype(np.complex128), inverse
