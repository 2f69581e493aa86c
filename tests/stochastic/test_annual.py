import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats
from statsmodels.tsa.stattools import acf

from regiotool.errors import InputError
from regiotool.stochastic.annual import AnnualModel, autoregress
from regiotool.stochastic.bootstrap import YearSample


def fit(annual):
    return AnnualModel.fit(annual, YearSample.observed(np.isfinite(annual)))


def test_estimators_agree_with_scipy_and_statsmodels(seasonal):
    annual = seasonal.mean(axis=1)
    model, n = fit(annual), len(annual)
    assert model.correlation == pytest.approx(acf(annual, nlags=1)[1])
    assert model.skewness == pytest.approx(stats.skew(annual) * n * n / ((n - 1) * (n - 2)))


def test_years_either_side_of_a_gap_are_no_pair():
    assert fit(np.array([1, 1, 1, np.nan, 9, 9, 9])).correlation == pytest.approx(5 / 6)


@pytest.mark.parametrize("correlation", [-0.3, 0.0, 0.6])
@pytest.mark.parametrize("skewness", [-0.6, 0.0, 1.2])
def test_generated_years_keep_the_four_moments(correlation, skewness):
    noise = np.random.default_rng(0).standard_normal(400_000)
    found = fit(AnnualModel(100, 25, correlation, skewness).generate(noise))
    assert found.mean == pytest.approx(100, rel=0.003)
    assert found.sd == pytest.approx(25, rel=0.01)
    assert found.correlation == pytest.approx(correlation, abs=0.01)
    assert found.skewness == pytest.approx(skewness, abs=0.05)


def test_a_series_is_stationary_from_its_first_year():
    noise = np.random.default_rng(0).standard_normal((50_000, 3))
    assert AnnualModel(100, 25, 0.8).generate(noise).std(axis=0) == pytest.approx(25, rel=0.01)


def test_the_margin_is_scipys_three_parameter_lognormal():
    law = stats.lognorm(0.4, loc=12, scale=50)
    model = AnnualModel(law.mean(), law.std(), 0.0, float(law.stats("s")))
    scores = np.array([-3.0, 0.0, 2.0])
    assert model.at_scores(scores) == pytest.approx(law.ppf(stats.norm.cdf(scores)))


@given(st.floats(0.05, 2.5), st.floats(-2, 3))
def test_the_skew_rises_just_until_negative_flows_are_one_in_4000(cv, skewness):
    model = AnnualModel(1.0, cv, 0.2, skewness).with_margin("lognormal")
    rare = model.at_scores(np.array(stats.norm.ppf(0.00025)))
    assert (model.mean, model.sd) == (1.0, cv)
    assert model.skewness >= skewness
    assert rare >= 0 if model.skewness == skewness else rare == pytest.approx(0, abs=1e-8)


@given(st.floats(-0.99, 0.99), st.integers(1, 70))
def test_autoregression_equals_scipys_filter(coefficient, length):
    shocks = np.random.default_rng(length).standard_normal(length)
    expected = signal.lfilter([1], [1, -coefficient], shocks)
    assert autoregress(shocks, coefficient) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("moments", [(1, -1), (np.nan, 1), (1, 1, 1.0), (1, 1, 0, np.inf)])
def test_impossible_moments_are_refused(moments):
    with pytest.raises(InputError, match="no model"):
        AnnualModel(*moments)
