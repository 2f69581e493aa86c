"""Shot noise: closed forms against Kern and Fill's parameters, and series against closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from regiotool.errors import InputError
from regiotool.stochastic.shot_noise.kern_equations import KernBasin
from regiotool.stochastic.shot_noise.model import DAYS_A_MONTH, ShotNoise
from regiotool.stochastic.shot_noise.shapes import Shapes
from regiotool.stochastic.shot_noise.simulation import daily_means, generate

LOCAL = (0.37, 0.021, 137.16, 1.41, 0.066)
REGIONAL = (0.31, 0.021, 93.86, 8.40, 0.050)


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [(LOCAL, (28.90, 55.74, 0.792, 24.74, 0.108)), (REGIONAL, (35.14, 43.63, 0.853, 25.42, 0.372))],
)
def test_closed_forms_at_fazenda_mineira(parameters, expected):
    model = ShotNoise(*parameters)
    daily = (model.variance() ** 0.5, model.autocorrelation())
    monthly = (model.variance(DAYS_A_MONTH) ** 0.5, model.autocorrelation(DAYS_A_MONTH))
    assert (model.mean, *daily, *monthly) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    "model",
    [
        ShotNoise(*REGIONAL),
        ShotNoise(*REGIONAL, "independent", 0.08),
        ShotNoise(*REGIONAL, "subset", 0.02),
        ShotNoise(6.0, 0.5, 10, 1, 1.5),
    ],
)
def test_long_series_match_the_closed_forms(model):
    flows = generate(model, 360 * 6000)[0]
    assert flows.min() >= 0
    assert flows.mean() == pytest.approx(model.mean, rel=0.015)
    for days, slack in ((1, 0.015), (30, 0.02), (360, 0.04)):
        means = flows.reshape(-1, days).mean(axis=1)
        assert means.std() == pytest.approx(model.variance(days) ** 0.5, rel=slack)
        for lag in (1, 2):
            ours = np.corrcoef(means[:-lag], means[lag:])[0, 1]
            assert ours == pytest.approx(model.autocorrelation(days, lag), abs=slack)


def test_a_day_is_the_exact_mean_of_the_instant_flow():
    times, jumps = np.array([-3.2, -0.4, 0.0, 2.25, 2.9, 70.5]), np.array([4, 1, 2, 5, 3, 7.0])

    def instant(t):
        return np.sum(jumps[times <= t] * np.exp(-0.08 * (t - times[times <= t])))

    inside = [times[(times > day) & (times < day + 1)].tolist() or None for day in range(100)]
    expected = [quad(instant, day, day + 1, points=inside[day])[0] for day in range(100)]
    np.testing.assert_allclose(daily_means(times, jumps, 0.08, 100), expected, rtol=1e-9)


def test_the_first_day_is_stationary():
    model = ShotNoise(0.5, 0.002, 20, 1, 0.05)
    first = generate(model, 1, 4000)[:, 0]
    assert first.mean() == pytest.approx(model.mean, rel=0.02)
    assert first.std() == pytest.approx(model.variance() ** 0.5, rel=0.1)


def test_a_seed_fixes_each_series_whatever_their_number():
    model = ShotNoise(*REGIONAL)
    few, many = generate(model, 100, 2, seed=7), generate(model, 100, 5, seed=7)
    np.testing.assert_array_equal(few, many[:2])
    assert not np.allclose(few[0], few[1])
    assert not np.allclose(few, generate(model, 100, 2, seed=8))


@pytest.mark.parametrize(
    "shape", [(0.65, 0.034, 0.09, 0.2), (0.28, 0.013, 0.044, 0.65), (1.0, 0.015, 0.022, 0.4)]
)
def test_the_laplace_transform_matches_simulation(shape):
    shapes = Shapes(*np.array(shape)[:, None])
    (theta1,), (theta2,) = shapes.thetas
    model = ShotNoise(shape[0], shape[1], theta1, theta2, shape[2])
    flows = generate(model, 365 * 6000)[0]
    flows /= flows.mean()
    annual = np.minimum(flows, 1).reshape(-1, 365).mean(axis=1)
    assert shapes.covariance(30, 1)[0] == pytest.approx(model.covariance(30, 1))
    assert shapes.mean_log[0] == pytest.approx(np.log(flows).mean(), abs=0.01)
    assert shapes.capped_mean()[0] == pytest.approx(annual.mean(), rel=0.005)
    assert shapes.capped_mean(0.3)[0] == pytest.approx(np.minimum(flows, 0.3).mean(), rel=0.005)
    assert shapes.capped_annual_variance[0] ** 0.5 == pytest.approx(annual.std(), rel=0.04)


@given(st.lists(st.floats(1e-6, 1e3), min_size=6, max_size=6))
def test_mapped_parameters_keep_their_order_and_the_mean(values):
    model = ShotNoise.from_mapped(*values)
    assert model.b1 > model.b2 > 0
    assert model.mean == pytest.approx(values[-1])


def test_mapped_parameters_in_order_are_only_rescaled():
    model = ShotNoise.from_mapped(*REGIONAL, mean=2 * ShotNoise(*REGIONAL).mean)
    assert tuple(model.parameters.values()) == pytest.approx((0.31, 0.021, 187.72, 16.8, 0.05))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ((0.02, 0.3, 1, 1, 0.1), "swap"),
        ((0.3, 0.02, np.nan, 1, 0.1), "theta1"),
        ((0.3, 0.02, 1, 1, 1e6), "per day"),
        ((*REGIONAL, "shared", 0.01), "`variant`"),
        ((*REGIONAL, "subset", 0.2), "at most nu"),
    ],
)
def test_senseless_parameters_are_refused(values, words):
    with pytest.raises(InputError, match=words):
        ShotNoise(*values)


def test_kerns_equations_come_near_the_papers_regional_row():
    model = KernBasin(1158, 2.0, 1600, 4.5, "basalt").model()
    assert tuple(model.parameters.values()) == pytest.approx(REGIONAL, rel=0.12)
    assert "0.002 m/km" in KernBasin(1158, 0.002, 1600, 4.5, "coast").warnings(0.02)[0]
