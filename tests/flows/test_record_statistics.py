import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.stattools import acovf

from regiotool.errors import InputError
from regiotool.flows.aggregate import aggregate, days_by_year, span
from regiotool.flows.duration_curve import duration_curve, q7_10, seven_day_minima
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import (
    autocorrelation,
    probability_weighted_moments,
    record_statistics,
    variance_factor,
)


def with_gaps(record, seed=0):
    rng, values = np.random.default_rng(seed), record.values.copy()
    values[rng.random(len(values)) < 0.02] = np.nan
    values[800:1300] = np.nan
    return replace(record, values=values)


def series(record):
    return pd.Series(record.values, pd.DatetimeIndex(record.dates))


def test_moments_agree_with_pandas(river):
    record = with_gaps(river())
    flows, found = series(record), record_statistics(record)
    logs = np.log(flows)
    assert (found.mean, found.cv, found.skew, found.m, found.d, found.r1) == pytest.approx(
        (
            flows.mean(),
            flows.std() / flows.mean(),
            flows.skew(),
            logs.mean(),
            logs.std(),
            flows.autocorr(),
        )
    )


def test_months_agree_with_pandas(river):
    record = with_gaps(river())
    months = series(record).resample("MS")
    expected = months.mean().where(months.size() - months.count() <= 3)
    np.testing.assert_allclose(aggregate(record, "monthly", "skip").values, expected)
    found = record_statistics(record)
    assert (found.monthly_sd, found.monthly_r1) == pytest.approx(
        (expected.std(), expected.autocorr())
    )


@pytest.mark.parametrize(("month", "rule"), [(1, "YS"), (10, "YS-OCT")])
def test_calendar_and_water_years_agree_with_pandas(river, month, rule):
    record = with_gaps(river())
    years, period = series(record).resample(rule), span(record, month)
    assert period.years.tolist() == years.count().index.year.tolist()
    assert days_by_year(record, period).tolist() == years.count().tolist()
    np.testing.assert_allclose(
        aggregate(record, "annual", "skip", period).values, years.mean().where(years.count() >= 347)
    )


def test_autocorrelation_over_gaps_agrees_with_statsmodels(river):
    values = with_gaps(river()).values
    expected = acovf(values, adjusted=True, missing="conservative", nlag=364, fft=False)
    np.testing.assert_allclose(autocorrelation(values, 364), expected / expected[0], atol=1e-12)


@pytest.mark.parametrize("missing", [0.0, 0.4])
def test_f_of_an_ar1_process_is_the_closed_form_with_or_without_gaps(missing):
    rng, r, n = np.random.default_rng(3), 0.9, 365
    values = lfilter([1], [1, -r], rng.standard_normal(365 * 1000))
    values[rng.random(len(values)) < missing] = np.nan
    expected = (1 + r) / (1 - r) / n - 2 * r * (1 - r**n) / (n * (1 - r)) ** 2
    assert variance_factor(values) == pytest.approx(expected, rel=0.1)


def test_f_is_undefined_for_a_short_or_constant_record(river):
    assert math.isnan(variance_factor(river(years=1).values))
    assert math.isnan(variance_factor(np.full(2000, 0.1)))


def test_f_of_seasons_alone_stays_positive():
    assert variance_factor(2 + np.cos(np.arange(3650) * 2 * np.pi / 365)) == 1 / 365


def test_weighted_moments_give_scipys_l_moments(river):
    values = river(years=1).values
    b0, b1, b2, b3 = probability_weighted_moments(values)
    ours = (b0, 2 * b1 - b0, 6 * b2 - 6 * b1 + b0, 20 * b3 - 30 * b2 + 12 * b1 - b0)
    np.testing.assert_allclose(ours, stats.lmoment(values, standardize=False))


def test_zeros_count_in_the_mean_and_not_in_the_logarithms():
    values = np.tile([0.0, 1.0, math.e**2, np.nan], 500)
    found = record_statistics(TimeSeries("a", np.datetime64("2000-01-01"), values))
    assert (found.mean, found.m, found.dry_share) == pytest.approx(((1 + math.e**2) / 3, 1, 1 / 3))


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_a_record_without_flow_is_refused(value):
    with pytest.raises(InputError, match="no day with a flow"):
        record_statistics(TimeSeries("a", np.datetime64("2000-01-01"), np.full(9, value)))


@given(st.lists(st.floats(0, 1e5), min_size=1, max_size=60))
def test_the_duration_curve_falls_from_the_highest_flow_to_the_lowest(flows):
    curve = duration_curve(np.array([*flows, np.nan]), np.linspace(0, 1, 21))
    assert (curve[0], curve[-1]) == (max(flows), min(flows))
    assert np.all(np.diff(curve) <= 0)


def test_an_exceedance_in_percent_is_refused():
    with pytest.raises(InputError, match=r"0\.95 for Q95"):
        duration_curve(np.ones(3), 95)


def test_seven_day_minima_agree_with_pandas(river):
    record = with_gaps(river())
    flows = series(record)
    expected = flows.rolling(7, center=True).mean().resample("YS").min()
    expected = expected.where(flows.resample("YS").count() >= 347)
    np.testing.assert_allclose(seven_day_minima(record, span(record)), expected)


def record_with_minima(minima):
    period = Period(1800, 1799 + len(minima))
    values = np.full(np.diff(period.year_starts[[0, -1]]).astype(int)[0], 1000.0)
    for start, low in zip(period.year_starts - period.year_starts[0], minima, strict=False):
        values[start.astype(int) + 100 :][:7] = low
    return TimeSeries("a", period.year_starts[0], values), period


@pytest.mark.parametrize("dry_years", [0, 10])
def test_q7_10_is_the_tenth_percentile_of_the_minima(dry_years):
    law, wet = stats.weibull_min(2.5, scale=8), 200 - dry_years
    minima = [*law.ppf((np.arange(wet) + 0.5) / wet), *[0.0] * dry_years]
    expected = law.ppf((20 - dry_years) / wet)
    assert q7_10(*record_with_minima(minima)) == pytest.approx(expected, rel=0.01)


def test_q7_10_is_zero_where_one_year_in_ten_is_dry_and_needs_five_years():
    assert q7_10(*record_with_minima(range(10))) == 0
    assert math.isnan(q7_10(*record_with_minima([1, 2, 3, 4])))


@pytest.mark.parametrize("text", ["1977", "2006-1977", "77-06", ""])
def test_a_bad_period_is_refused(text):
    with pytest.raises(InputError, match="period"):
        Period.parse(text)
