"""What a reservoir can deliver, and how large it must be (Darú et al. 1992, eq. 4.1 to 4.5).

Flows are in m³/s, by series, year and step. The steps of a year are equally long, the reservoir
starts each series full, and nothing evaporates.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.messages import Term

HM3_PER_M3S_YEAR = 365.25 * 86400 / 1e6
_BISECTION_STEPS = 22
_VOLUME_PERCENTILES = (5, 10, 25, 50, 75, 90, 95, 99)


@dataclass(frozen=True, eq=False)
class YieldCurve:
    """Yield against volume at one risk, on flows with or without parameter uncertainty."""

    step: Literal["annual", "monthly"]
    uncertainty: bool
    volume_hm3: Floats
    yield_m3s: Floats


@dataclass(frozen=True)
class NeededVolume:
    """The volume that meets a draft throughout a horizon, which differs from future to future.

    ``percentiles_hm3[95]`` is enough in 95% of the ``horizons`` simulated.
    """

    horizon_years: int
    horizons: int
    mean_hm3: float
    sd_hm3: float
    percentiles_hm3: dict[int, float]

    @classmethod
    def of(cls, flows_m3s: Floats, draft_m3s: float, horizon_years: int) -> "NeededVolume":
        """Cut each series into horizons, and start each with a full reservoir."""
        whole = flows_m3s[:, : flows_m3s.shape[1] // horizon_years * horizon_years]
        volumes = needed_volumes(whole.reshape(-1, horizon_years, whole.shape[2]), draft_m3s)
        percentiles = dict(
            zip(
                _VOLUME_PERCENTILES,
                np.percentile(volumes, _VOLUME_PERCENTILES).tolist(),
                strict=True,
            )
        )
        mean, sd = float(volumes.mean()), float(volumes.std())
        return cls(horizon_years, len(volumes), mean, sd, percentiles)


def failure_risk(flows_m3s: Floats, volume_hm3: float, draft_m3s: float) -> Floats:
    """For each series, the share of its years in which the reservoir cannot meet the draft."""
    check_amount("draft_m3s", draft_m3s, "m³/s")
    capacity = _capacity(flows_m3s, volume_hm3)
    failed: Floats = _failed_years(_by_step(flows_m3s), capacity, float(draft_m3s))
    return failed / int(flows_m3s.shape[1])


def reservoir_yield(flows_m3s: Floats, volume_hm3: float, risk: float, limit_m3s: float) -> float:
    """The largest constant draft, up to ``limit_m3s``, that fails in at most ``risk`` of the years.

    Give the mean flow as the limit: more can be drawn only from the water stored at the start,
    or by counting on the failures.
    """
    capacity, allowed = _capacity(flows_m3s, volume_hm3), _allowed_failures(flows_m3s, risk)
    by_step = _by_step(flows_m3s)
    return _last_holding(
        lambda draft: _failed_years(by_step, capacity, draft).sum() <= allowed, 0.0, limit_m3s
    )


def volume_at_risk(flows_m3s: Floats, draft_m3s: float, risk: float) -> float:
    """The least volume in hm³ that fails the draft in at most ``risk`` of the years."""
    hm3_per_step, allowed = _hm3_per_step(flows_m3s), _allowed_failures(flows_m3s, risk)
    ample = float(needed_volumes(flows_m3s, draft_m3s).max()) / hm3_per_step
    by_step = _by_step(flows_m3s)
    return hm3_per_step * _last_holding(
        lambda capacity: _failed_years(by_step, capacity, float(draft_m3s)).sum() <= allowed,
        ample,
        0.0,
    )


def needed_volumes(flows_m3s: Floats, draft_m3s: float) -> Floats:
    """For each series, the least volume in hm³ that never fails the draft (sequent peak)."""
    check_amount("draft_m3s", draft_m3s, "m³/s")
    hm3_per_step = _hm3_per_step(flows_m3s)
    balance = np.cumsum(flows_m3s.reshape(len(flows_m3s), -1) - draft_m3s, axis=1)
    drawdown = np.maximum.accumulate(np.maximum(balance, 0.0), axis=1) - balance
    return np.asarray(drawdown.max(axis=1) * hm3_per_step)


def check_amount(term: str, value: float, unit: str) -> None:
    """Refuse a volume or a draft that is negative or not a number."""
    if not (math.isfinite(value) and value >= 0):
        raise InputError.of("storage.bad_amount", term=Term(term), value=value, unit=unit)


def _allowed_failures(flows_m3s: Floats, risk: float) -> float:
    if not 0 <= risk < 1:
        raise InputError.of("storage.bad_risk", risk=risk)
    return risk * int(flows_m3s.shape[0] * flows_m3s.shape[1]) + 1e-6


def _last_holding(holds: Callable[[float], object], safe: float, bold: float) -> float:
    """The value nearest to ``bold`` that still ``holds``, by bisection from ``safe``."""
    if holds(bold + 1e-12 * (safe - bold)):
        return bold
    for _ in range(_BISECTION_STEPS):
        middle = (safe + bold) / 2
        safe, bold = (middle, bold) if holds(middle) else (safe, middle)
    return safe


def _capacity(flows_m3s: Floats, volume_hm3: float) -> float:
    """The volume as the flow in m³/s that would fill it in one step."""
    check_amount("volume_hm3", volume_hm3, "hm³")
    return volume_hm3 / _hm3_per_step(flows_m3s)


def _hm3_per_step(flows_m3s: Floats) -> float:
    if flows_m3s.ndim != 3 or flows_m3s.size == 0:
        raise InputError.of("storage.bad_shape", shape=flows_m3s.shape)
    if not np.isfinite(flows_m3s).all():
        raise InputError.of("storage.gap")
    return HM3_PER_M3S_YEAR / int(flows_m3s.shape[2])


def _by_step(flows_m3s: Floats) -> Floats:
    """Flows by year, step and series, so that the processor can run several series at once."""
    return np.ascontiguousarray(flows_m3s.transpose(1, 2, 0), dtype=np.float64)


def _failed_years(by_step: Floats, capacity: float, draft: float) -> Floats:
    return _compiled_balance()(by_step, capacity, draft)


@cache
def _compiled_balance() -> Callable[[Floats, float, float], Floats]:
    import numba

    signature = (numba.types.Array(numba.float64, 3, "C", readonly=True), *[numba.float64] * 2)
    try:
        balance = numba.njit(signature, cache=True)(_balance)
    except Exception:  # the cache is read-only, full or damaged; any other fault recurs below
        balance = numba.njit(signature)(_balance)
    return balance  # type: ignore[no-any-return]


def _balance(by_step: Floats, capacity: float, draft: float) -> Floats:
    count = by_step.shape[2]
    failed, stored, lowest = np.zeros(count), np.full(count, capacity), np.zeros(count)
    for year in range(by_step.shape[0]):
        for step in range(by_step.shape[1]):
            for series in range(count):
                level = stored[series] + (by_step[year, step, series] - draft)
                lowest[series] = min(lowest[series], level)
                stored[series] = max(0.0, min(level, capacity))
        for series in range(count):
            failed[series] += lowest[series] < 0
            lowest[series] = 0.0
    return failed
