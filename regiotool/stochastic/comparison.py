"""Statistics that set generated daily flows beside a record (Kern and Fill, table 11)."""

import math

import numpy as np

from regiotool.flows.aggregate import aggregate
from regiotool.flows.duration_curve import duration_curve
from regiotool.flows.record import TimeSeries
from regiotool.flows.statistics import correlation, mean, observed, skewness, standard_deviation

_HM3_PER_M3S_DAY = 0.0864
_WINDOW_YEARS = 5


def series_statistics(record: TimeSeries) -> dict[str, float]:
    """Daily, monthly and annual moments, Q95, the largest deficit and the five-year means."""
    days, months = record.values, aggregate(record, "monthly", "skip").values
    years = aggregate(record, "annual", "skip").values
    long_enough = len(years) >= _WINDOW_YEARS
    window = np.full(_WINDOW_YEARS, 1 / _WINDOW_YEARS)
    moving = observed(np.convolve(years, window, "valid")) if long_enough else np.empty(0)
    return {
        "mean_flow_m3s": mean(days),
        "daily_sd_m3s": standard_deviation(days),
        "daily_skewness": skewness(days),
        "daily_correlation": correlation(days[:-1], days[1:]),
        "monthly_sd_m3s": standard_deviation(months),
        "monthly_skewness": skewness(months),
        "monthly_correlation": correlation(months[:-1], months[1:]),
        "annual_sd_m3s": standard_deviation(years),
        "q95_m3s": float(duration_curve(days, 0.95)),
        "maximum_deficit_hm3": maximum_deficit_hm3(record),
        "average_five_year_flow_m3s": mean(moving),
        "lowest_five_year_flow_m3s": float(moving.min()) if len(moving) else math.nan,
    }


def maximum_deficit_hm3(record: TimeSeries) -> float:
    """The deepest accumulated shortfall below the record's own mean. A missing day adds none."""
    shortfall = np.cumsum(np.append(0.0, observed(mean(record.values) - record.values)))
    return float(np.max(shortfall - np.minimum.accumulate(shortfall))) * _HM3_PER_M3S_DAY
