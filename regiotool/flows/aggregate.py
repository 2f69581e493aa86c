"""From days to months and years, with the rule for gaps stated by the caller."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.record import Period, TimeSeries

Gaps = Literal["none", "skip", "month_mean"]

DAYS_A_YEAR = 365.25
MIN_DAYS_A_YEAR = 347  # 95% of a year
MOST_MISSING_DAYS_A_MONTH = 3


def aggregate(
    series: TimeSeries, step: Literal["monthly", "annual"], gaps: Gaps, period: Period | None = None
) -> TimeSeries:
    """The means of each month or year; for rain and runoff, the totals.

    The bounds are aggregated as the values are, since an error of the level is shared by all days.

    Args:
        series: Daily or monthly values.
        step: The step of the result.
        gaps: "none" allows no missing day. "skip" averages the days that there are, in a month
            that lacks at most three or a year that has 347. "month_mean" puts a missing day at
            its month's mean, in a month that has one day or a year that has 347.
        period: The years of the result. By default, the calendar years that have a value.

    >>> flows = TimeSeries("a", np.datetime64("2001-01-03"), np.repeat([10.0, 1.0], [29, 334]))
    >>> rules = "none", "skip", "month_mean"
    >>> [float(aggregate(flows, "annual", gaps).values[0].round(3)) for gaps in rules]
    [nan, 1.719, 1.764]
    """
    years = period or span(series)

    def by_step(values: Floats) -> Floats:
        months = Months.of(replace(series, values=values, low=None, high=None), years)
        if step == "annual":
            return months.annual(gaps)
        return months.monthly(gaps).reshape(*values.shape[:-1], -1)

    source = series.source
    if not isinstance(source, str):
        source = _sources(series.within(years), years, step)
    start = years.year_starts[0].astype("datetime64[M]")
    return replace(series.apply(by_step), start=start, step=step, source=source)


def _sources(series: TimeSeries, years: Period, step: str) -> "str | NDArray[np.str_]":
    """The sources of each month or year, joined; one text where that is the same for all."""
    months = (series.dates.astype("M8[M]") - years.year_starts[0].astype("M8[M]")).astype(int)
    edges = np.flatnonzero(np.diff(months // (12 if step == "annual" else 1))) + 1
    parts = np.split(np.asarray(series.source), edges)
    joined = [" + ".join(sorted(set(part.tolist()) - {""})) for part in parts]
    return max(joined) if len(set(joined) - {""}) <= 1 else np.array(joined)


@dataclass(frozen=True, eq=False)
class Months:
    """A series summed by month, which is what ``aggregate`` works from. Axes end in (years, 12).

    Attributes:
        totals: Sum of the days that have a value.
        counts: Number of those days.
        lengths: Days in the month.
        is_depth: Whether days add up, as rain does, instead of being averaged.
    """

    totals: Floats
    counts: Floats
    lengths: Floats
    is_depth: bool

    @classmethod
    def of(cls, series: TimeSeries, period: Period) -> "Months":
        """Sum a daily or monthly series over the years of ``period``."""
        first = period.year_starts[0]
        starts = first.astype("datetime64[M]") + np.arange(12 * len(period.years) + 1)
        edges = (starts.astype("datetime64[D]") - first).astype(np.intp)
        values, lengths = series.within(period).values, np.diff(edges).astype(float)
        known, is_depth = np.isfinite(values), series.quantity in ("rain", "runoff")
        values[~known] = 0
        if series.step == "daily":
            totals, counts = (np.add.reduceat(x, edges[:-1], -1, float) for x in (values, known))
        else:
            totals, counts = values * (1 if is_depth else lengths), known * lengths
        shape = (*values.shape[:-1], -1, 12)
        return cls(totals.reshape(shape), counts.reshape(shape), lengths.reshape(-1, 12), is_depth)

    def monthly(self, gaps: Gaps) -> Floats:
        """Each month's value by one of the rules of ``aggregate``."""
        most_missing = {"none": 0, "skip": MOST_MISSING_DAYS_A_MONTH, "month_mean": 31}[gaps]
        least = np.maximum(self.lengths - most_missing, 1)
        return self._value(self.totals, self.counts, self.lengths, least)

    def annual(self, gaps: Gaps) -> Floats:
        """Each year's value by one of the rules of ``aggregate``."""
        counts, lengths = self.counts.sum(axis=-1), self.lengths.sum(axis=-1)
        least = lengths if gaps == "none" else np.asarray(MIN_DAYS_A_YEAR)
        if gaps != "month_mean":
            return self._value(self.totals.sum(axis=-1), counts, lengths, least)
        filled = (self.totals / np.maximum(self.counts, 1) * self.lengths).sum(axis=-1)
        return np.where(counts >= least, self._value(filled, lengths, lengths, least), np.nan)

    def _value(self, totals: Floats, counts: Floats, lengths: Floats, least: Floats) -> Floats:
        days = np.where(counts >= least, counts, np.nan)
        return totals * (lengths / days) if self.is_depth else totals / days


def span(series: TimeSeries, start_month: int = 1) -> Period:
    """From the first year that has a value to the last."""
    known = np.isfinite(np.atleast_2d(series.values)).any(axis=0)
    if not known.any():
        raise InputError.of("flows.empty_record", code=series.code)
    return Period.covering(series.dates[known], start_month)


def year_edges(period: Period) -> Ints:
    """The position of each year's first day in the period, and the number of days in all."""
    starts = period.year_starts
    return np.array(starts - starts[0], dtype=np.intp)


def days_by_year(record: TimeSeries, period: Period) -> Ints:
    """The days that have a value, in each year of the period."""
    return np.asarray(Months.of(record, period).counts.sum(axis=-1), dtype=np.intp)


def complete_years(record: TimeSeries, period: Period) -> Floats:
    """Every day of ``period``, with the years that have fewer than 347 values blanked."""
    complete = np.repeat(
        days_by_year(record, period) >= MIN_DAYS_A_YEAR, np.diff(year_edges(period))
    )
    return np.where(complete, record.within(period).values, np.nan)


def seasonal_balance(record: TimeSeries) -> float:
    """The coverage of the worst observed calendar month, over that of the best."""
    months = Months.of(record, span(record))
    coverage = (months.counts / months.lengths).sum(axis=0)
    return float(coverage.min() / coverage.max())
