"""From days to months and years."""

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.record import DailyRecord, Period

DAYS_A_YEAR = 365.25
MIN_DAYS_A_YEAR = 347  # 95% of a year
MIN_SHARE_OF_MONTH = 0.89  # all but three days


def span(record: DailyRecord, start_month: int = 1) -> Period:
    """From the first year that has a value to the last."""
    observed = record.dates[np.isfinite(record.values)]
    if not len(observed):
        raise InputError.of("flows.empty_record", code=record.code)
    months = observed[[0, -1]].astype("datetime64[M]").astype(int) - (start_month - 1)
    first, last = (months // 12 + 1970).tolist()
    return Period(first, last, start_month)


def year_edges(period: Period) -> Ints:
    """The position of each year's first day in the period, and the number of days in all."""
    starts = period.year_starts
    return np.array(starts - starts[0], dtype=np.intp)


def days_by_year(record: DailyRecord, period: Period) -> Ints:
    """The days that have a value, in each year of the period."""
    return _counts(record.within(period).values, year_edges(period))


def yearly_means(values: Floats, period: Period) -> Floats:
    """Annual means along the last axis, which holds every day of ``period``.

    A year with fewer than 347 values is NaN.
    """
    return _means(values, year_edges(period), np.asarray(MIN_DAYS_A_YEAR))


def complete_years(values: Floats, period: Period) -> Floats:
    """Every day of ``period``, with the years that have fewer than 347 values blanked."""
    edges = year_edges(period)
    complete = _counts(values, edges) >= MIN_DAYS_A_YEAR
    return np.where(np.repeat(complete, np.diff(edges)), values, np.nan)


def annual_means(record: DailyRecord, period: Period | None = None) -> Floats:
    """The mean of each year of the period, by default the record's span. NaN under 347 days."""
    period = period or span(record)
    return yearly_means(record.within(period).values, period)


def monthly_means(record: DailyRecord) -> Floats:
    """A row for each calendar year of the span. A month that lacks over three days is NaN."""
    values, edges = _by_month(record)
    return _means(values, edges, MIN_SHARE_OF_MONTH * np.diff(edges)).reshape(-1, 12)


def seasonal_balance(record: DailyRecord) -> float:
    """The coverage of the worst observed calendar month, over that of the best."""
    values, edges = _by_month(record)
    coverage = (_counts(values, edges) / np.diff(edges)).reshape(-1, 12).sum(axis=0)
    return float(coverage.min() / coverage.max())


def _by_month(record: DailyRecord) -> tuple[Floats, Ints]:
    period = span(record)
    first = period.year_starts[0]
    months = first.astype("datetime64[M]") + np.arange(12 * len(period.years) + 1)
    return record.within(period).values, (months.astype("datetime64[D]") - first).astype(np.intp)


def _counts(values: Floats, edges: Ints) -> Ints:
    return np.asarray(np.add.reduceat(np.isfinite(values), edges[:-1], axis=-1, dtype=np.intp))


def _means(values: Floats, edges: Ints, least: Floats) -> Floats:
    counts = _counts(values, edges)
    sums = np.add.reduceat(np.where(np.isfinite(values), values, 0.0), edges[:-1], axis=-1)
    return np.where(counts >= least, sums / np.maximum(counts, 1), np.nan)
