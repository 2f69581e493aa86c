"""Discounted revenue over a concession, relative to that of the mean year (Costa 2017, 2.5.3).

Each year's revenue is received at its end: R = sum of R_i / (1 + rate)^i for i = 1 to N, and R*
is the same sum with the mean year in every place. The tariff cancels out of R/R*.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError

MAX_YEARS = 100


@dataclass(frozen=True)
class Concession:
    """A number of years of operation, and the yearly rate at which their revenue is discounted.

    >>> round(Concession(15, 0.10).annuity, 4)
    7.6061
    """

    years: int
    rate: float

    def __post_init__(self) -> None:
        if not (1 <= self.years <= MAX_YEARS and self.years == int(self.years)):
            raise InputError.of("revenue.bad_years", years=self.years, max_years=MAX_YEARS)
        if not 0 <= self.rate < 1:
            raise InputError.of("revenue.bad_rate", rate=self.rate)
        object.__setattr__(self, "years", int(self.years))

    @property
    def annuity(self) -> float:
        """The present value of 1 a year (eq. 2.28)."""
        return float(self._factors.sum())

    def levelised(self, annual: Floats) -> Floats:
        """The constant that is worth as much as the first years on the last axis of ``annual``."""
        return annual[..., : self.years] @ self._factors / self.annuity

    def windows(self, annual: Floats) -> tuple[Ints, Floats]:
        """The first position and R/R* of every run of years without a NaN among them.

        R* is that of the mean of all the years, be they in a run or not.
        """
        if len(annual) < self.years:
            return np.empty(0, dtype=np.intp), np.empty(0)
        ratios = self.levelised(sliding_window_view(annual / np.nanmean(annual), self.years))
        starts = np.flatnonzero(np.isfinite(ratios))
        return starts, ratios[starts]

    def count_separate(self, starts: Ints) -> int:
        """The most windows, of those that begin at ``starts``, that share no year."""
        count, free_from = 0, -np.inf
        for start in starts:
            if start >= free_from:
                count, free_from = count + 1, start + self.years
        return count

    @property
    def _factors(self) -> Floats:
        return np.asarray((1.0 + self.rate) ** -np.arange(1.0, self.years + 1))


@dataclass(frozen=True, eq=False)
class CostCurve:
    """The investment and the yearly cost of a plant at rising design flows, linear between them."""

    design_flow_m3s: Floats
    investment: Floats
    annual_cost: Floats
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        flows = self.design_flow_m3s
        if len(flows) < 2 or not (flows[0] > 0 and (np.diff(flows) > 0).all()):
            raise InputError.of("revenue.bad_cost_flows")
        for costs in (self.investment, self.annual_cost):
            if len(costs) != len(flows) or not (np.isfinite(costs) & (costs >= 0)).all():
                raise InputError.of("revenue.bad_costs")

    def present_cost(self, design_flow_m3s: float, concession: Concession) -> float | None:
        """The investment plus the discounted yearly costs. None off the ends of the curve."""
        flows = self.design_flow_m3s
        if not flows[0] <= design_flow_m3s <= flows[-1]:
            return None
        costs = self.investment + concession.annuity * self.annual_cost
        return float(np.interp(design_flow_m3s, flows, costs))
