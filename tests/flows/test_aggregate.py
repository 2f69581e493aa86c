"""The series and its one aggregator, against pandas."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from regiotool.flows.aggregate import aggregate
from regiotool.flows.record import Period, TimeSeries

PERIOD = Period(1999, 2008, 10)
RULES = {"monthly": "MS", "annual": "YS-OCT"}


@pytest.fixture(params=range(3))
def series(request):
    rng = np.random.default_rng(request.param)
    values = rng.lognormal(size=3400)
    for first in rng.integers(0, 3400, 12):
        values[first : first + rng.choice([1, 3, 4, 18, 19, 70])] = np.nan
    return TimeSeries("a", np.datetime64("1999-12-20"), values)


@pytest.mark.parametrize("step", RULES)
def test_each_rule_for_gaps(series, step):
    days = series.within(PERIOD).to_frame()["flow_m3s"]
    groups = days.resample(RULES[step])
    missing, whole_year = groups.size() - groups.count(), groups.count() >= 347
    filled = days.fillna(days.resample("MS").transform("mean")).resample(RULES[step]).mean()
    expected = {
        "none": groups.mean().where(missing == 0),
        "skip": groups.mean().where(whole_year if step == "annual" else missing <= 3),
        "month_mean": filled.where(whole_year) if step == "annual" else filled,
    }
    for gaps, theirs in expected.items():
        ours = aggregate(series, step, gaps, PERIOD)
        assert_allclose(ours.values, theirs)
        assert (pd.DatetimeIndex(ours.dates) == theirs.index).all()
    rain = aggregate(replace(series, quantity="rain"), step, "none", PERIOD)
    assert_allclose(rain.values, groups.sum().where(missing == 0))


@pytest.mark.parametrize("quantity", ["flow", "rain"])
def test_whole_months_make_the_same_years_as_their_days(series, quantity):
    series = replace(series, quantity=quantity)
    months = aggregate(series, "monthly", "none")
    by_months, by_days = (aggregate(x, "annual", "none", PERIOD) for x in (months, series))
    assert_allclose(by_months.values, by_days.values)


def test_bounds_and_source_follow_the_values(series):
    source = np.where(np.arange(3400) < 100, "measured", "atlas")
    band = replace(series, low=0.8 * series.values, high=1.3 * series.values, source=source)
    table = band.within(Period(1999, 2000)).to_frame()
    assert list(table) == ["flow_m3s", "flow_m3s_low", "flow_m3s_high", "source"]
    assert table["source"].iloc[[0, 364, -1]].tolist() == ["", "measured", "atlas"]
    years = aggregate(band, "annual", "skip")
    assert_allclose([years.low, years.high], np.outer([0.8, 1.3], years.values))
    assert [text for text in years.source if text][:3] == ["measured", "atlas + measured", "atlas"]


@pytest.mark.parametrize(
    ("years", "expected"),
    [((2000, 2002), [np.nan, 1, 2]), ((1990, 1990), [np.nan]), ((2009, 2009), [np.nan])],
)
def test_an_annual_series_is_cut_by_the_name_of_its_years(years, expected):
    series = TimeSeries("a", np.datetime64("2001-10"), np.array([1.0, 2, 3]), step="annual")
    assert_array_equal(series.within(Period(*years)).values, expected)
