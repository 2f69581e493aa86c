import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.stochastic.annual import AnnualModel
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.disaggregation import MejiaRousselle
from regiotool.stochastic.scenarios import Generation, generate_scenarios, observed_sample
from regiotool.workflows.risk.generate_monthly import FlowMoments


@pytest.fixture(scope="module")
def generated(furnas):
    return generate_scenarios(furnas, Generation()).flows


def test_annual_moments_are_kept(furnas, generated):
    observed, found = FlowMoments.of(furnas[None]), FlowMoments.of(generated)
    assert found.mean_flow_m3s == pytest.approx(observed.mean_flow_m3s, rel=0.005)
    assert found.annual_sd_m3s == pytest.approx(observed.annual_sd_m3s, rel=0.01)
    assert found.annual_correlation == pytest.approx(observed.annual_correlation, abs=0.01)
    assert found.annual_skewness == pytest.approx(observed.annual_skewness, abs=0.03)


def test_monthly_means_and_covariances_are_kept(furnas, generated):
    """Means to 0.5%. Covariances, with last December too, to 0.03 of the product of the s.d."""
    observed = np.column_stack([furnas[1:], furnas[:-1, -1]])
    found = np.concatenate([generated[:, 1:], generated[:, :-1, -1:]], axis=2).reshape(-1, 13)
    assert found[:, :12].mean(axis=0) == pytest.approx(furnas.mean(axis=0), rel=0.005)
    scale = np.outer(observed.std(axis=0), observed.std(axis=0))
    errors = np.abs(np.cov(found.T) - np.cov(observed.T, ddof=0)) / scale
    assert errors[:12].max() < 0.03  # row 12 would ask December for a second variance


def test_the_link_restores_the_correlation_of_december_with_january(furnas, generated):
    def across(flows):
        return np.corrcoef(flows[..., :-1, -1].ravel(), flows[..., 1:, 0].ravel())[0, 1]

    published = generate_scenarios(furnas, Generation(20, disaggregation="mejia-rousselle")).flows
    assert across(generated) == pytest.approx(across(furnas), abs=0.02)
    assert across(published) < across(furnas) - 0.1


def test_the_matrices_are_those_of_the_papers_equations(seasonal):
    """Eq. 2.16 and 2.17, and for C Cᵀ the residual covariance."""
    both = np.cov(np.column_stack([seasonal[1:], seasonal[:-1, -1]]).T, ddof=0)
    syy, syz, szz, d = both[:12, :12], both[:12, 12], both[12, 12], np.full(12, 1 / 12)
    given_z = syy - np.outer(syz, syz) / szz
    a = given_z @ d / (d @ given_z @ d)
    sample = observed_sample(seasonal)
    model = MejiaRousselle.fit(seasonal, sample, AnnualModel.fit(seasonal.mean(axis=1), sample))
    assert model.on_year == pytest.approx(a)
    assert model.on_last_month == pytest.approx((syz - a * (d @ syz)) / szz)
    residual = given_z - np.outer(a, a) * (d @ given_z @ d)
    assert model.on_noise @ model.on_noise.T == pytest.approx(residual, abs=1e-9)


@given(
    seed=st.integers(0, 99),
    years=st.integers(13, 40),
    spread=st.floats(0, 1.5),
    dry_months=st.integers(0, 11),
    margin=st.sampled_from(["lognormal", "normal"]),
    disaggregation=st.sampled_from(["linked", "mejia-rousselle", "fragments"]),
)
def test_months_are_never_negative_and_keep_their_years_mean(
    seed, years, spread, dry_months, margin, disaggregation
):
    history = np.random.default_rng(seed).lognormal(0, spread, (years, 12))
    history[:, 12 - dry_months :] = 0
    plan = Generation(3, 200, seed, margin, disaggregation)
    monthly = generate_scenarios(history, plan).flows
    annual = generate_scenarios(history.mean(axis=1, keepdims=True), plan).flows
    assert monthly.min() >= 0
    assert monthly.mean(axis=2) == pytest.approx(annual[..., 0], abs=1e-9)
    assert monthly[..., 12 - dry_months :] == pytest.approx(0, abs=1e-9)


def test_a_flashy_river_reports_its_negative_months_and_fragments_make_none():
    history = np.random.default_rng(0).lognormal(0, 1, (30, 12))
    mended = generate_scenarios(history, Generation(5, 500))
    assert mended.negative_count == (mended.flows == 0).sum() > 600
    assert any("`disaggregation` fragments" in warning for warning in mended.warnings)
    fragments = generate_scenarios(history, Generation(20, 1000, disaggregation="fragments"))
    assert fragments.negative_count == 0
    assert fragments.flows.mean(axis=(0, 1)) == pytest.approx(history.mean(axis=0), rel=0.05)


@pytest.mark.parametrize("uncertainty", [Uncertainty(), Uncertainty("stedinger")])
def test_uncertainty_spreads_the_series_means_even_at_13_years(seasonal, uncertainty):
    history = seasonal[:13]
    error = history.mean(axis=1).std() / np.sqrt(13)
    flows = generate_scenarios(history, Generation(60, 500, uncertainty=uncertainty)).flows
    assert 0.6 * error < flows.mean(axis=(1, 2)).std() < 1.5 * error
    assert 0 <= flows.min() < flows.max() < 5 * history.max()


def test_a_seed_fixes_the_flows(seasonal):
    first, again, other = (
        generate_scenarios(seasonal, Generation(2, 5, seed)).flows for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


@pytest.mark.parametrize(
    ("history", "cause"),
    [
        (np.ones((4, 1)), "5 complete years"),
        (np.ones((12, 12)), "13 years"),
        (-np.ones((20, 1)), "negative"),
        (np.ones((20, 5)), "1 or 12"),
    ],
)
def test_unusable_histories_are_refused(history, cause):
    with pytest.raises(InputError, match=cause):
        generate_scenarios(history, Generation())
