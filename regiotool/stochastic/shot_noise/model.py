"""Second-order shot noise: daily flow as two linear reservoirs fed by random events.

Weiss (1977), as used by Kern and Fill (2014).
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError, require_positive

PARAMETERS = ("b1", "b2", "theta1", "theta2", "nu")
VARIANTS = ("shared", "independent", "subset")
DAYS_A_MONTH = 365.25 / 12
DAYS_A_YEAR = 365

# Limits for a river, per day. Past them a series would need more events than memory holds.
SLOWEST_DECAY = 1e-4
FASTEST_RATE = 100.0
_LEAST_DECAY_RATIO = 1.05


@dataclass(frozen=True)
class ShotNoise:
    """Events come at random, ``nu`` a day. Each makes a fast and a slow jump in flow.

    One unit exponential draw an event gives both jumps: ``theta1`` and ``theta2`` times it.
    Flows have the unit of the thetas.

    Attributes
    ----------
    b1, b2 : float
        The decays of the fast and the slow flow, per day. ``b1`` is the larger.
    theta1, theta2 : float
        The mean jumps of the fast and the slow flow, in m³/s.
    nu : float
        Events a day.
    variant : {"shared", "independent", "subset"}
        The slow reservoir's events: the fast ones, events of its own, or some of the fast ones.
    slow_nu : float, optional
        Its events a day in the last two variants. By default ``nu``.

    Examples
    --------
    >>> model = ShotNoise(b1=0.31, b2=0.021, theta1=93.86, theta2=8.40, nu=0.050)
    >>> round(model.mean, 2), round(model.variance() ** 0.5, 2)
    (35.14, 43.63)
    """

    b1: float
    b2: float
    theta1: float
    theta2: float
    nu: float
    variant: str = "shared"
    slow_nu: float | None = None

    def __post_init__(self) -> None:
        _check_values(self)
        _check_variant(self)

    @classmethod
    def from_mapped(
        cls, b1: float, b2: float, theta1: float, theta2: float, nu: float, mean: float
    ) -> Self:
        """A valid model with this mean, from five parameters that were estimated apart.

        Decays that have crossed are moved to either side of their geometric mean. Each
        reservoir keeps its share of the flow.
        """
        require_positive({"b1": b1, "b2": b2, "theta1": theta1, "theta2": theta2, "nu": nu})
        slow = min(b2, math.sqrt(b1 * b2 / _LEAST_DECAY_RATIO))
        slow = min(max(slow, SLOWEST_DECAY), FASTEST_RATE / 2)
        fast = min(max(b1, slow * _LEAST_DECAY_RATIO), FASTEST_RATE)
        jumps = float(theta1 * (fast / b1)), float(theta2 * (slow / b2))
        return cls(float(fast), float(slow), *jumps, float(min(nu, FASTEST_RATE))).with_mean(mean)

    @property
    def parameters(self) -> dict[str, float]:
        """The five parameters by name."""
        return {name: getattr(self, name) for name in PARAMETERS}

    @property
    def rates(self) -> tuple[float, float, float]:
        """Events a day that feed the fast reservoir, the slow one, and both at once."""
        slow = self.nu if self.slow_nu is None else self.slow_nu
        return self.nu, slow, 0.0 if self.variant == "independent" else slow

    @property
    def mean(self) -> float:
        """Mean flow: nu (theta1/b1 + theta2/b2)."""
        fast, slow, _ = self.rates
        return fast * self.theta1 / self.b1 + slow * self.theta2 / self.b2

    def covariance(self, days: float = 1, lag: int = 0) -> float:
        """Covariance of the means over two spans of ``days``, ``lag`` spans apart.

        That of the instant flow is c1 exp(-b1 t) + c2 exp(-b2 t), where
        c_i = nu theta_i² / b_i + 2 nu theta1 theta2 / (b1 + b2).
        """
        if not 0 < days < math.inf or lag < 0:
            raise InputError.of("shot_noise.bad_span")
        fast, slow, both = self.rates
        cross = 2 * both * self.theta1 * self.theta2 / (self.b1 + self.b2)
        c1, c2 = fast * self.theta1**2 / self.b1 + cross, slow * self.theta2**2 / self.b2 + cross
        return float(c1 * averaging(self.b1 * days, lag) + c2 * averaging(self.b2 * days, lag))

    def variance(self, days: float = 1) -> float:
        """Variance of the mean flow over ``days``."""
        return self.covariance(days)

    def autocorrelation(self, days: float = 1, lag: int = 1) -> float:
        """Correlation of the means over two spans of ``days``, ``lag`` spans apart."""
        return self.covariance(days, lag) / self.covariance(days)

    def scaled(self, factor: float) -> Self:
        """The model of ``factor`` times the flow, as from L/s/km² to m³/s."""
        return replace(self, theta1=self.theta1 * float(factor), theta2=self.theta2 * float(factor))

    def with_mean(self, mean: float) -> Self:
        """The same model, with both thetas scaled to give this mean."""
        require_positive({"mean_flow_m3s": mean})
        return self.scaled(mean / self.mean)


def averaging(decay: ArrayLike, lag: int = 0) -> Floats:
    """What averaging over a span T leaves of a covariance exp(-b t). ``decay`` is b T.

    2 (bT - 1 + exp(-bT)) / (bT)² at lag 0; (1 - exp(-bT))² exp(-bT (lag - 1)) / (bT)² after it.
    """
    x = np.asarray(decay, dtype=np.float64)
    if lag == 0:
        return np.asarray(2 * (x + np.expm1(-x)) / x**2)
    return np.asarray((np.expm1(-x) / x) ** 2 * np.exp(-x * (lag - 1)))


def _check_values(model: ShotNoise) -> None:
    require_positive(model.parameters)
    if model.b1 <= model.b2:
        raise InputError.of("shot_noise.decays_swapped", b1=model.b1, b2=model.b2)
    if model.b2 < SLOWEST_DECAY or max(model.b1, *model.rates) > FASTEST_RATE:
        raise InputError.of(
            "shot_noise.decay_range", slowest_decay=SLOWEST_DECAY, fastest_rate=FASTEST_RATE
        )


def _check_variant(model: ShotNoise) -> None:
    if model.variant not in VARIANTS:
        raise InputError.of(
            "shot_noise.unknown_variant", variant=model.variant, names=", ".join(VARIANTS)
        )
    if model.slow_nu is not None:
        require_positive({"slow_nu": model.slow_nu})
        if model.variant == "shared":
            raise InputError.of("shot_noise.slow_nu_needs_variant")
    if model.variant == "subset" and (model.slow_nu is None or model.slow_nu > model.nu):
        raise InputError.of("shot_noise.bad_slow_nu", nu=model.nu)
