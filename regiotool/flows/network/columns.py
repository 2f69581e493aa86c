"""One gauge's row of the statistics table.

Every function takes a record of specific flow, in L/s/km², that covers exactly the base period.
"""

import math
from dataclasses import asdict, replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import Months, aggregate
from regiotool.flows.capping import CAP_RATIOS, cap_column
from regiotool.flows.distributions import lognormal_fit
from regiotool.flows.duration_curve import EXCEEDANCE_PERCENTS, duration_curve, q7_10
from regiotool.flows.homogeneity import Homogeneity
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import (
    correlation,
    mean,
    probability_weighted_moments,
    record_statistics,
    standard_deviation,
    variance_factor,
)

Row = dict[str, float]

MIN_SYSTEM_YEARS = 8
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def mapping_columns(record: TimeSeries, period: Period, system: Floats | None) -> Row:
    """What an atlas maps. ``system`` is the system's inflow energy in each year of the period."""
    basic = asdict(record_statistics(record))
    row = {"mlt": basic.pop("mean"), **basic}
    curve = duration_curve(record.values, np.array(EXCEEDANCE_PERCENTS) / 100)
    row |= {f"q{p}": float(flow) for p, flow in zip(EXCEEDANCE_PERCENTS, curve, strict=True)}
    row["q7_10"] = q7_10(record, period)
    row |= _month_columns(record, period, row["mlt"])
    return row | _cap_columns(
        replace(record, values=record.values / row["mlt"]), period, row["f"], system
    )


def descriptive_columns(record: TimeSeries) -> Row:
    """Probability-weighted moments, the seasons and the lognormal fits."""
    moments = probability_weighted_moments(record.values)
    row = {f"pwm{order}": float(value) for order, value in enumerate(moments)}
    months = dict(
        zip(_MONTHS, aggregate(record, "monthly", "skip").values.reshape(-1, 12).T, strict=True)
    )
    row |= {f"mean_{name}": mean(flows) for name, flows in months.items()}
    for name, flows in months.items():
        row[f"cv_{name}"] = standard_deviation(flows) / (mean(flows) or math.nan)
    return row | _fit_columns(record.values)


def homogeneity_columns(result: Homogeneity) -> Row:
    """The tests' p-values, the likeliest break and the trend."""
    return {
        "student_p": result.student.p_value,
        "mann_kendall_p": result.mann_kendall.p_value,
        "pettitt_p": result.pettitt.p_value,
        "break_year": math.nan if result.break_year is None else result.break_year,
        "trend_percent_per_year": 100 * result.sen_slope / (mean(result.values) or math.nan),
    }


def _month_columns(record: TimeSeries, period: Period, mlt: float) -> Row:
    months = Months.of(record, period)
    days = months.counts.sum(axis=0)
    means = months.totals.sum(axis=0) / np.where(days > 0, days, np.nan)
    by_calendar = np.roll(means, period.start_month - 1) / (mlt or math.nan)
    return {f"month_{month}": float(ratio) for month, ratio in enumerate(by_calendar, 1)}


def _cap_columns(relative: TimeSeries, period: Period, f: float, system: Floats | None) -> Row:
    capped = np.minimum(relative.values, np.array(CAP_RATIOS)[:, None])
    annual = aggregate(replace(relative, values=capped), "annual", "skip", period).values
    row: Row = {}
    ladders = {
        "capped_mean": [mean(days) for days in capped],
        "capped_sd": [standard_deviation(years) for years in annual],
        "variance_ratio": [variance_factor(days) / f for days in capped],
    }
    if system is not None:
        uncapped = aggregate(relative, "annual", "skip", period).values
        row["correlation"] = correlation(uncapped, system, MIN_SYSTEM_YEARS)
        ladders["correlation"] = [correlation(years, system, MIN_SYSTEM_YEARS) for years in annual]
    for name, values in ladders.items():
        row |= {cap_column(name, cap): v for cap, v in zip(CAP_RATIOS, values, strict=True)}
    return row


def _fit_columns(values: Floats) -> Row:
    # Days are far from independent: a year is worth 1/F of them, with F taken on the logarithms.
    wet = values > 0
    independent = wet.sum() / 365 / variance_factor(np.log(np.where(wet, values, np.nan)))
    row: Row = {}
    for name, fit in lognormal_fit.FITS.items():
        law = fit(values)
        m, d, bound = map(float, (law.m, law.d, law.lower_bound) if law else (math.nan,) * 3)
        row |= {f"{name}_m": m, f"{name}_d": d}
        if name.startswith("ln3"):
            row[f"{name}_lower_bound"] = bound
    for name, bound in (("ln2", 0.0), ("ln3", row["ln3_likelihood_lower_bound"])):
        r = lognormal_fit.plot_correlation(values, bound)
        row |= {f"{name}_ppcc": r, f"{name}_ppcc_p": lognormal_fit.plot_p_value(r, independent)}
    return row
