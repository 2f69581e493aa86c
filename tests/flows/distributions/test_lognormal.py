import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from regiotool.errors import InputError
from regiotool.flows.distributions import lognormal_fit
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.flows.distributions.normal import normal_cdf, normal_quantile

laws = st.builds(
    Lognormal,
    m=st.floats(0, 3),
    d=st.floats(0.2, 1.5),
    lower_bound=st.sampled_from([0.0, -0.7, 2.0]),
    dry_share=st.sampled_from([0.0, 0.3]),
)


def sample(law, n=20_000):
    return law.quantile((np.arange(n) + 0.5) / n)


def test_the_normal_law_agrees_with_scipy():
    z = np.linspace(-30, 5, 71)
    np.testing.assert_allclose(normal_cdf(z), stats.norm.cdf(z), rtol=1e-11)
    np.testing.assert_allclose(normal_quantile(stats.norm.cdf(z)), z, atol=1e-9)


def test_quantiles_and_cdf_agree_with_scipy():
    law, theirs = Lognormal(2.0, 0.8, 1.5), stats.lognorm(0.8, 1.5, math.exp(2))
    shares = np.array([0.01, 0.5, 0.95])
    np.testing.assert_allclose(law.quantile(shares), theirs.isf(shares))
    np.testing.assert_allclose(law.cdf([1.0, 3.0, 50.0]), theirs.cdf([1.0, 3.0, 50.0]))
    assert law.mean == pytest.approx(theirs.mean())


@given(laws, st.sampled_from([1, 2]), st.floats(0.1, 80))
def test_capped_moments_agree_with_quadrature(law, order, cap):
    def capped(z):
        flow = min(max(law.lower_bound + math.exp(law.m + law.d * z), 0), cap)
        return flow**order * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)

    kinks = [
        (math.log(q - law.lower_bound) - law.m) / law.d for q in (0, cap) if q > law.lower_bound
    ]
    wet = integrate.quad(capped, -12, 12, points=[0, *np.clip(kinks, -11, 11)], limit=200)[0]
    assert law.capped_moment(order, cap) == pytest.approx((1 - law.dry_share) * wet, rel=1e-6)


@given(laws, st.floats(0.01, 50))
def test_partial_moments_add_up(law, split):
    for order, whole in ((0, 1.0), (1, law.mean)):
        parts = law.partial_moment(order, 0, split) + law.partial_moment(order, split)
        assert parts == pytest.approx(whole)


@pytest.mark.parametrize(
    ("cap_ratio", "kw_per_metre"), [(0.5, 65.92), (1.0, 100.92), (1.5, 120.44), (3.0, 145.23)]
)
def test_biccas_mean_energy_at_benedito_novo(cap_ratio, kw_per_metre):
    capped = Lognormal(2.859, 0.975).capped_moment(1, cap_ratio * 27.82)
    assert 9.81 * 0.85 * capped * 0.692 == pytest.approx(kw_per_metre, rel=5e-4)


def test_dry_days_sit_at_the_end_of_the_duration_curve():
    law = Lognormal(1.0, 0.5, dry_share=0.2)
    assert law.quantile([0.81, 0.95, 1]).tolist() == [0, 0, 0]
    assert law.quantile(0.4) == pytest.approx(math.e)
    assert law.cdf(0) == pytest.approx(0.2)


def test_three_parameters_are_recovered_from_the_mean_and_the_log_moments():
    truth = Lognormal(2.6, 1.1, 2.5)
    logs = np.log(sample(truth))
    found = Lognormal.three_parameter(truth.mean, logs.mean(), logs.std())
    assert found.mean == pytest.approx(truth.mean)
    assert found.capped_moment(1, 27) == pytest.approx(truth.capped_moment(1, 27), rel=0.03)


def test_parameters_broadcast_and_nan_stays_nan():
    found = Lognormal(np.array([1.0, np.nan]), 0.5).capped_moment(1, np.array([[2.0], [4.0]]))
    assert found[1, 0] == Lognormal(1.0, 0.5).capped_moment(1, 4.0)
    assert np.isnan(found[:, 1]).all()


@pytest.mark.parametrize("arguments", [(1, 0), (1, -1), (math.inf, 1), (1, 1, 0, 1.0)])
def test_impossible_parameters_are_refused(arguments):
    with pytest.raises(InputError):
        Lognormal(*arguments)


@pytest.fixture(scope="module")
def flows():
    return stats.lognorm(0.7, 3.0, 12.0).rvs(3000, random_state=5)


def test_likelihood_fits_agree_with_scipy(flows):
    for fit, fixed in (
        (lognormal_fit.two_by_likelihood, {"floc": 0}),
        (lognormal_fit.three_by_likelihood, {}),
    ):
        law = fit(flows)
        expected = stats.lognorm.fit(flows, **fixed)
        assert (law.d, law.lower_bound, math.exp(law.m)) == pytest.approx(expected, rel=1e-3)


def test_moment_fits_have_the_samples_moments(flows):
    expected = (flows.mean(), flows.var(ddof=1), stats.skew(flows, bias=False))
    for fit, count in ((lognormal_fit.two_by_moments, 2), (lognormal_fit.three_by_moments, 3)):
        law = fit(flows)
        moments = stats.lognorm(law.d, law.lower_bound, math.exp(law.m)).stats("mvs")
        assert moments[:count] == pytest.approx(expected[:count])
    assert lognormal_fit.two_by_moments(flows).lower_bound == 0


@pytest.mark.parametrize("fit", lognormal_fit.FITS.values())
def test_fits_set_dry_and_missing_days_aside(flows, fit):
    law, plain = fit(np.concatenate([flows, np.zeros(1000), [np.nan]])), fit(flows)
    assert (law.m, law.d, law.dry_share) == (plain.m, plain.d, 0.25)
    assert fit(np.full(50, 2.0)) is None


@pytest.mark.parametrize("fit", [lognormal_fit.three_by_moments, lognormal_fit.three_by_likelihood])
def test_no_three_parameter_law_has_a_negative_skew(flows, fit):
    assert fit(flows.max() + 1 - flows) is None


def test_the_plot_correlation_is_near_scipys_and_prefers_the_true_bound(flows):
    theirs = stats.probplot(np.log(flows))[1][2]  # on Filliben's positions, not Blom's
    assert lognormal_fit.plot_correlation(flows) == pytest.approx(theirs, abs=1e-4)
    assert lognormal_fit.plot_correlation(flows, 3.0) > lognormal_fit.plot_correlation(flows)
    assert math.isnan(lognormal_fit.plot_correlation(flows, flows.min()))


@pytest.mark.parametrize("n", [20, 300])
def test_the_plot_test_rejects_a_true_law_one_time_in_twenty(n):
    samples = np.random.default_rng(n).lognormal(size=(1500, n))
    p = np.array(
        [lognormal_fit.plot_p_value(lognormal_fit.plot_correlation(x), n) for x in samples]
    )
    assert np.mean(p < 0.05) == pytest.approx(0.05, abs=0.017)
