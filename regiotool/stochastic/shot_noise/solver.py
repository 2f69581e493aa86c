"""Find the shape of shot noise that comes closest to some statistics.

It is least squares with a weak pull towards a typical river, always from that same start. The
pull settles what the statistics leave open, so nearby statistics give nearby parameters.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.stochastic.shot_noise.model import DAYS_A_MONTH, DAYS_A_YEAR, ShotNoise
from regiotool.stochastic.shot_noise.shapes import Shapes

LOW_CAP = 0.3

# The unknowns are ln(b1 - b2), ln b2, ln nu and ln(slow flow / fast flow).
_TYPICAL_UNKNOWNS = np.array([-0.6, -4.2, -3.1, 0.2])
_LOWEST = np.array([-7.0, -8.5, -7.0, -9.0])
_HIGHEST = np.array([3.5, 1.0, 2.0, 9.0])
_DERIVATIVE_STEP = 1e-4
_CONVERGED_STEP = 1e-3
_MOST_STEPS = 60
_STEP_LENGTHS = np.array([1.0, 0.5, 0.15, 0.03])


def _log(value: ArrayLike) -> Floats:
    return np.asarray(np.log(np.maximum(value, 1e-9)))


def _logit(value: ArrayLike) -> Floats:
    share = np.clip(value, 1e-3, 1 - 1e-6)
    return np.asarray(np.log(share / (1 - share)))


@dataclass(frozen=True)
class Statistic:
    """How to get a statistic of flow over its mean, and the scale on which it is compared."""

    of: Callable[[Shapes], Floats]
    scale: Callable[[ArrayLike], Floats] = _log


def _correlation(days: float) -> Statistic:
    return Statistic(lambda shapes: shapes.covariance(days, 1) / shapes.covariance(days), _logit)


STATISTICS = {
    "cv": Statistic(lambda shapes: np.sqrt(shapes.covariance())),
    "r1": _correlation(1),
    "monthly_sd": Statistic(lambda shapes: np.sqrt(shapes.covariance(DAYS_A_MONTH))),
    "monthly_r1": _correlation(DAYS_A_MONTH),
    "f": Statistic(lambda shapes: shapes.covariance(DAYS_A_YEAR) / shapes.covariance()),
    "geometric_mean": Statistic(lambda shapes: np.exp(shapes.mean_log)),
    "low_capped_mean": Statistic(lambda shapes: shapes.capped_mean(LOW_CAP)),
    "capped_mean": Statistic(lambda shapes: shapes.capped_mean()),
    "capped_annual_sd": Statistic(lambda shapes: np.sqrt(np.abs(shapes.capped_annual_variance))),
}


def solve(
    targets: Mapping[str, float], slack: Mapping[str, float], pull: float
) -> tuple[ShotNoise, dict[str, float]]:
    """The model of mean 1 that best fits ``targets``, and the values that it gives them.

    A miss of ``slack[name]`` on a statistic's scale costs as much as moving an unknown by
    1 / ``pull``. The method is Gauss and Newton's, with a search along each step.
    """
    wanted = {name: STATISTICS[name].scale(value) for name, value in targets.items()}

    def misses(points: Floats) -> Floats:
        shapes = _shapes(points)
        columns = [
            (STATISTICS[name].scale(STATISTICS[name].of(shapes)) - value) / slack[name]
            for name, value in wanted.items()
        ]
        return np.column_stack([*columns, pull * (points - _TYPICAL_UNKNOWNS)])

    best = _shapes(_descend(misses)[None])
    values = (best.b1, best.b2, *best.thetas, best.nu)
    b1, b2, theta1, theta2, nu = (float(value[0]) for value in values)
    reached = {name: float(STATISTICS[name].of(best)[0]) for name in targets}
    return ShotNoise(b1, b2, theta1, theta2, nu), reached


def _descend(misses: Callable[[Floats], Floats]) -> Floats:
    point = _TYPICAL_UNKNOWNS
    for _ in range(_MOST_STEPS):
        around = misses(np.vstack([point, point + _DERIVATIVE_STEP * np.eye(len(point))]))
        step = -np.linalg.lstsq((around[1:] - around[0]).T / _DERIVATIVE_STEP, around[0])[0]
        size = np.abs(step).max()
        if size < _CONVERGED_STEP:
            return np.asarray(np.clip(point + step, _LOWEST, _HIGHEST))
        trials = np.clip(point + np.outer(_STEP_LENGTHS, step / max(size, 1)), _LOWEST, _HIGHEST)
        costs = np.square(misses(trials)).sum(axis=1)
        if costs.min() >= np.square(around[0]).sum():
            break
        point = trials[costs.argmin()]
    return point


def _shapes(points: Floats) -> Shapes:
    gap, b2, nu, odds = np.exp(points).T
    return Shapes(b2 + gap, b2, nu, odds / (1 + odds))
