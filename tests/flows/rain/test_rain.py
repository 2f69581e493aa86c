import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.flows.rain.areal import areal_rain
from regiotool.flows.rain.runoff import depth_mm, fit_runoff, flow_m3s, turc_runoff_mm
from regiotool.flows.rain.statistics import mean_dry_spell_days, rain_statistics
from regiotool.flows.record import Period, TimeSeries

YEARS = np.arange(1970, 2000)


def test_turc_and_the_depth_of_a_flow():
    assert turc_runoff_mm(1361, 13.75) == pytest.approx(680, abs=0.5)
    assert turc_runoff_mm(200, 20) == 0
    assert flow_m3s(761, 48) == pytest.approx(1.158, abs=0.001)
    assert depth_mm(flow_m3s(761, 48), 48) == pytest.approx(761)


@given(st.floats(1, 9000), st.floats(-5, 35))
def test_turc_gives_between_nothing_and_the_rain(rain_mm, temperature_c):
    assert 0 <= turc_runoff_mm(rain_mm, temperature_c) < rain_mm


@pytest.fixture
def basin():
    random = np.random.default_rng(1)
    rain = random.normal(1600, 300, len(YEARS))
    return rain, 0.8 * rain - 500 + random.normal(0, 80, len(YEARS))


def test_the_line_and_its_interval_are_statsmodels(basin):
    rain, runoff = basin
    line, warnings = fit_runoff(YEARS, rain, YEARS, runoff)
    theirs = sm.OLS(runoff, sm.add_constant(rain)).fit().get_prediction([[1, 1400]])
    ours = line.mean_mm(np.array([1300.0, 1500.0]))
    assert warnings == []
    assert ours.value == pytest.approx(theirs.predicted_mean[0])
    assert [ours.low, ours.high] == pytest.approx(theirs.conf_int(alpha=0.1)[0])


@pytest.mark.parametrize("error", [-1, 1])
def test_labels_off_either_way_name_the_shift_that_mends_them(basin, error):
    rain, runoff = basin
    assert f"`shift`={-error}" in fit_runoff(YEARS, rain, YEARS + error, runoff)[1][0]
    assert fit_runoff(YEARS, rain, YEARS + error, runoff, -error)[1] == []


def test_doubtful_uses_of_the_line_warn(basin):
    rain, runoff = basin
    line, _ = fit_runoff(YEARS, rain, YEARS, runoff)
    outside, dry = line.doubts_at(np.array([400.0, 800.0]))
    assert "outside" in outside
    assert "no runoff in 1 of" in dry
    assert "Check its area" in fit_runoff(YEARS, rain, YEARS, runoff * 3)[1][0]
    with pytest.raises(InputError, match="30 years in 1997-2026"):
        fit_runoff(YEARS, rain, YEARS + 27, runoff)


def test_losing_the_wettest_gauge_does_not_dry_the_basin(basin):
    table = np.outer(basin[0], [1.5, 1.0, 0.7])
    weights = np.array([0.6, 0.3, 0.1])
    whole = table @ weights
    table[3, 0] = table[4, 1:] = table[5] = whole[5] = np.nan
    areal = areal_rain(table, lambda present: weights * present)
    np.testing.assert_allclose(areal.rain_mm, whole)
    assert areal.missing_weight[2:6] == pytest.approx([0, 0.6, 0.4, 1])
    assert not areal.uncorrected.any()


def test_gauges_that_never_overlap_are_reweighted_and_marked():
    table = np.array([[1000, np.nan], [np.nan, 2000]])
    areal = areal_rain(table, lambda present: present * 3.0)
    assert areal.rain_mm.tolist() == [1000, 2000]
    assert areal.uncorrected.all()


def test_gaps_do_not_shorten_dry_spells():
    random = np.random.default_rng(2)
    rain = np.where(random.random(200_000) < 0.2, 9.0, 0.4)  # spells are geometric, of mean 5
    rain[random.random(len(rain)) < 0.2] = np.nan
    assert mean_dry_spell_days(rain) == pytest.approx(5, rel=0.02)
    assert np.isnan(mean_dry_spell_days(np.zeros(30)))


def test_gaps_in_the_wet_season_do_not_lower_the_mean():
    start = np.datetime64("2001-01-01")
    january = (start + np.arange(3 * 365)).astype("datetime64[M]").astype(int) % 12 == 0
    rain = np.where(january, 20.0, 1.0)
    rain[5] = rain[370] = np.nan
    result = rain_statistics(TimeSeries("a", start, rain, "rain"), Period(2001, 2003))
    assert (result.years, result.rain_mm) == (1, 31 * 20 + 334)
