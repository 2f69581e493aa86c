"""A plant on a series of daily flows: its energy by month and by year, gaps allowed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from regiotool.arrays import Floats, Ints
from regiotool.energy.plant import Plant
from regiotool.flows.aggregate import MIN_DAYS_A_YEAR


@dataclass(frozen=True, eq=False)
class Months:
    """Daily values summed by month, over whole years. Arrays end in the axes (years, 12).

    Attributes:
        years: Each named after the calendar year in which it starts.
        totals: Sum of the days that have a value.
        counts: Number of those days.
        lengths: Days in the month.
    """

    years: Ints
    totals: Floats
    counts: Floats
    lengths: Floats

    @classmethod
    def of(cls, values: Floats, start: np.datetime64, start_month: int = 1) -> "Months":
        """Sum ``values`` (..., days), whose first day is ``start``. NaN is a missing day."""
        first_day = start.astype("datetime64[D]")
        ends = np.array([first_day, first_day + (values.shape[-1] - 1)]).astype("datetime64[M]")
        first, last = (ends.astype(int) - (start_month - 1)) // 12
        months = np.arange(first * 12, (last + 1) * 12 + 1) + start_month - 1
        edges = (months.astype("datetime64[M]").astype("datetime64[D]") - first_day).astype(int)
        known = np.isfinite(values)
        return cls(
            np.arange(first, last + 1) + 1970,
            _sums(np.where(known, values, 0.0), edges),
            _sums(known, edges),
            np.diff(edges).reshape(-1, 12).astype(np.float64),
        )

    @property
    def means(self) -> Floats:
        """Each month's mean over the days that it has; NaN with none."""
        return self.totals / np.where(self.counts > 0, self.counts, np.nan)

    @property
    def annual_means(self) -> Floats:
        """Each year's mean, a missing day standing at its month's mean; NaN under 347 days."""
        means = (self.means * self.lengths).sum(axis=-1) / self.lengths.sum(axis=-1)
        return np.where(self.counts.sum(axis=-1) >= MIN_DAYS_A_YEAR, means, np.nan)


def annual_energy_mw(
    plant: Plant, flows_m3s: ArrayLike, start: np.datetime64, start_month: int = 1
) -> tuple[Ints, Floats]:
    """The years that daily flows (..., days) reach into, and each one's energy in average MW.

    A year with under 347 days is NaN.

    >>> annual_energy_mw(Plant(100, 10), np.full(400, 5.0), np.datetime64("2001-01-01"))
    (array([2001, 2002]), array([4.16925,     nan]))
    """
    months = Months.of(plant.power_mw(flows_m3s), start, start_month)
    return months.years, months.annual_means


def _sums(values: Floats | NDArray[np.bool_], edges: Ints) -> Floats:
    """Sums between day numbers that may lie outside the series, as (..., years, 12)."""
    inside = np.clip(edges, 0, values.shape[-1])
    reached = np.diff(inside) > 0
    sums = np.zeros((*values.shape[:-1], len(reached)))
    sums[..., reached] = np.add.reduceat(values, inside[:-1][reached], axis=-1, dtype=np.float64)
    return sums.reshape(*values.shape[:-1], -1, 12)
