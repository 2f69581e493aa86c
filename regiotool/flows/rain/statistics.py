"""Totals and dry spells of a daily rain record."""

import math
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import aggregate
from regiotool.flows.record import Period, TimeSeries

WET_DAY_MM = 1.0
ACCUMULATED = "accumulated"  # the source of a day whose rain was read in a total of several


@dataclass(frozen=True)
class RainStatistics:
    """``years`` is the fewest whole months that any month of the calendar has."""

    years: int
    rain_mm: float
    dry_spell_days: float


def mean_dry_spell_days(rain_mm: Floats, wet_day_mm: float = WET_DAY_MM) -> float:
    """The mean length of a run of days with less than ``wet_day_mm``.

    It is the dry days over the dry days that a wet one follows, both counted where the next day is
    known. Gaps thus neither shorten spells nor, by hitting long ones most, select short ones.

    >>> mean_dry_spell_days(np.array([5, 0, 0, 0, 8, 0, 2.0]))
    2.0
    """
    dry = (rain_mm[:-1] < wet_day_mm) & np.isfinite(rain_mm[1:])
    ends = np.count_nonzero(dry & (rain_mm[1:] >= wet_day_mm))
    return float(np.count_nonzero(dry) / ends) if ends else math.nan


def single_days(record: TimeSeries) -> Floats:
    """The rain of each day that was read alone, for dry spells and daily maxima; else NaN."""
    return np.where(np.asarray(record.source) == ACCUMULATED, np.nan, record.values)


def rain_statistics(
    record: TimeSeries, period: Period, wet_day_mm: float = WET_DAY_MM
) -> RainStatistics:
    """Mean annual rain is the sum of the twelve monthly means, so gaps favour no season."""
    totals = aggregate(record, "monthly", "none", period).values.reshape(-1, 12)
    years = int(np.isfinite(totals).sum(axis=0).min())
    rain_mm = float(np.nanmean(totals, axis=0).sum()) if years else math.nan
    dry_spell_days = mean_dry_spell_days(single_days(record.within(period)), wet_day_mm)
    return RainStatistics(years, rain_mm, dry_spell_days)
