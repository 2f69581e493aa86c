"""Each year's largest daily flow, and the instantaneous peak that goes with it."""

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import complete_years, year_edges
from regiotool.flows.record import Period, TimeSeries


def annual_maxima(record: TimeSeries, period: Period) -> Floats:
    """The largest daily flow of each year of the period; NaN in a year of under 347 days."""
    return np.asarray(np.fmax.reduceat(complete_years(record, period), year_edges(period)[:-1]))


def fuller_factor(area_km2: float) -> float:
    """The instantaneous peak over the day's mean flow (Fuller 1914).

    >>> round(fuller_factor(1000), 3)
    1.335
    """
    return float(1 + 2.66 * area_km2**-0.3)
