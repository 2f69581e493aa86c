"""sordo_revenue_15y.csv and sordo_revenue_25y.csv are tables A.4 and A.5, as printed, of

Costa, I. F. M. (2017), Efeito da variabilidade hidrológica na receita esperada numa pequena
central hidroelétrica, MSc dissertation, Universidade de Lisboa.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regiotool.energy.plant_description import PlantDescription
from regiotool.energy.revenue.discounting import Concession, CostCurve
from regiotool.energy.revenue.distributions import SampleFit, fit_halves, sample_levels
from regiotool.errors import InputError
from regiotool.stochastic.annual import AnnualModel
from regiotool.stochastic.bootstrap import Uncertainty, YearSample
from regiotool.stochastic.scenarios import Generation, annual_futures

PROBABILITIES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99, 0.999)
# Tables 4.1 and A.7: all the windows, the first half and the second half.
PEARSON = {
    15: """.9603 .9729 .9828 .9918 1.0007 1.0101 1.0207 1.0337 1.0532 1.1060 1.1508
        .9862 .9989 1.0085 1.0170 1.0252 1.0336 1.0430 1.0543 1.0707 1.1130 1.1470
        .9540 .9610 .9668 .9723 .9779 .9840 .9911 1.0001 1.0140 1.0540 1.0901""",
    25: """.9621 .9757 .9857 .9943 1.0025 1.0108 1.0198 1.0304 1.0454 1.0823 1.1103
        .9843 .9987 1.0085 1.0166 1.0239 1.0309 1.0381 1.0462 1.0568 1.0793 1.0933
        .9543 .9631 .9699 .9761 .9823 .9887 .9959 1.0049 1.0181 1.0538 1.0839""",
}


def sordo(years):
    table = pd.read_csv(Path(__file__).with_name(f"sordo_revenue_{years}y.csv"))
    return table["rate4_cap1.6"].to_numpy()


@pytest.mark.parametrize("years", [15, 25])
def test_costas_pearson_quantiles_are_reproduced(years):
    found = [fit.quantile("pearson3", PROBABILITIES) for fit in fit_halves(sordo(years))]
    assert np.ravel(found) == pytest.approx(np.array(PEARSON[years].split(), float), abs=0.001)


def test_p90_is_exceeded_nine_times_in_ten():
    """Her moments, and her figure A.3 for the other two laws of the first half."""
    whole, first, _ = fit_halves(sordo(15))
    assert (whole.mean, whole.sd, whole.skewness) == pytest.approx(
        (1.0044, 0.0368, 0.604), abs=1e-3
    )
    assert whole.pearson3["p90"] == pytest.approx(0.9603, abs=2e-4)
    assert (first.normal["p90"], first.normal["p99"]) == pytest.approx((0.9847, 0.9501), abs=2e-4)
    assert (first.lognormal["p90"], first.lognormal["p99"]) == pytest.approx(
        (0.9853, 0.9528), abs=2e-4
    )
    assert sample_levels(np.arange(101.0))["p90"] == pytest.approx(10)


@given(st.floats(-4, 4))
def test_pearson_levels_are_within_0_04_sd_of_scipys(skewness):
    fit = SampleFit(42, 10.0, 1.0, skewness, 8.0, 12.0, 2.3, 0.1)
    exact = stats.pearson3.ppf([0.01, 0.1, 0.5], skewness, loc=10)
    assert [fit.pearson3[level] for level in ("p99", "p90", "p50")] == pytest.approx(
        exact, abs=0.04
    )


def test_a_sample_with_a_zero_has_no_lognormal_and_no_negative_level():
    fit = SampleFit.of([0, 0.1, 1, 2, 3])
    assert np.isnan(fit.lognormal["p50"])
    assert fit.normal["p99"] == 0


def test_a_window_is_discounted_from_the_end_of_its_first_year():
    starts, ratios = Concession(2, 0.25).windows(np.array([3.0, 1, 2]))
    assert starts.tolist() == [0, 1]
    assert ratios == pytest.approx([(3 * 0.8 + 1 * 0.64) / 2.88, (1 * 0.8 + 2 * 0.64) / 2.88])


@given(st.integers(1, 100), st.floats(0.001, 0.5))
def test_the_annuity_is_equation_2_28(years, rate):
    growth = (1 + rate) ** years
    assert Concession(years, rate).annuity == pytest.approx((growth - 1) / (growth * rate))


@given(st.lists(st.booleans(), min_size=1, max_size=30).filter(any), st.integers(1, 6))
def test_no_window_crosses_a_gap(present, years):
    starts, ratios = Concession(years, 0.1).windows(np.where(present, 4.0, np.nan))
    expected = [i for i in range(len(present) - years + 1) if all(present[i : i + years])]
    assert starts.tolist() == expected
    assert ratios == pytest.approx(1)


def test_synthetic_concessions_spread_as_theory_says(seasonal):
    """The variance of a weighted sum of AR(1) years is w' C w."""
    annual, concession = seasonal.mean(axis=1), Concession(20, 0.08)
    model = AnnualModel.fit(annual, YearSample.observed(annual > 0)).unbiased(len(annual))
    weights, years = concession.levelised(np.eye(20)), np.arange(20)
    covariance = model.sd**2 * model.correlation ** np.abs(years - years[:, None])
    certain, uncertain = (
        concession.levelised(annual_futures(annual, Generation(500, 20, uncertainty=u), 40))
        for u in (None, Uncertainty())
    )
    assert certain.mean() == pytest.approx(annual.mean(), rel=0.002)
    assert certain.var() == pytest.approx(weights @ covariance @ weights, rel=0.04)
    assert uncertain.var() - certain.var() == pytest.approx(annual.var() / len(annual), rel=0.35)


def test_a_short_records_persistence_is_unbiased():
    records = AnnualModel(10, 2, 0.3).generate(np.random.default_rng(0).standard_normal((3000, 20)))
    sample = YearSample.observed(np.ones(20, bool))
    fits = [AnnualModel.fit(record, sample) for record in records]
    assert np.mean([fit.correlation for fit in fits]) < 0.21
    assert np.mean([fit.unbiased(20).correlation for fit in fits]) == pytest.approx(0.3, abs=0.02)


def test_costs_are_interpolated_and_never_extrapolated():
    curve = CostCurve(np.array([10.0, 20]), np.array([100.0, 200]), np.array([1.0, 3]))
    assert curve.present_cost(15, Concession(10, 0)) == pytest.approx(150 + 10 * 2)
    assert curve.present_cost(21, Concession(10, 0)) is None
    with pytest.raises(InputError, match="rising"):
        CostCurve(np.array([20.0, 10]), np.ones(2), np.ones(2))


def test_a_minimum_flow_scales_only_if_it_came_with_a_design_flow():
    fixed = {"head_m": 30, "min_flow_m3s": 2}
    assert PlantDescription(fixed).resized(20).min_flow_m3s == 2
    assert PlantDescription(fixed | {"design_flow_m3s": 10}).resized(
        20
    ).min_flow_m3s == pytest.approx(4)
