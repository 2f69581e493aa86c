"""A plant on a series of daily flows: its energy by year, gaps allowed."""

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats, Ints
from regiotool.energy.plant import Plant
from regiotool.flows.aggregate import aggregate
from regiotool.flows.record import TimeSeries


def annual_energy_mw(
    plant: Plant, flows_m3s: ArrayLike, start: np.datetime64, start_month: int = 1
) -> tuple[Ints, Floats]:
    """The years that daily flows (..., days) reach into, and each one's energy in average MW.

    A year with under 347 days is NaN.

    >>> annual_energy_mw(Plant(100, 10), np.full(400, 5.0), np.datetime64("2001-01-01"))
    (array([2001, 2002]), array([4.16925,     nan]))
    """
    power = TimeSeries("plant", start, plant.power_mw(flows_m3s), "power")
    period = power.period(start_month)
    return period.years, aggregate(power, "annual", "month_mean", period).values
