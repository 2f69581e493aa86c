"""The plant's power, and its moments under a flow law."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

import regiotool as rt
from regiotool.energy.flow_law import law_figures, power_moments
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import quick_power_mw
from regiotool.energy.tailrace.curves import Tailrace, TailraceSegment
from regiotool.errors import InputError
from regiotool.flows.distributions.lognormal import Lognormal

CURVE = ((0.3, 0.70), (0.7, 0.90), (1.0, 0.86))
RISING = Tailrace((TailraceSegment((100.0, 0.05)),))
PLANTS = [
    Plant(30, 20),
    Plant(30, 20, 0.9, min_flow_m3s=4, residual_flow_m3s=2, availability=0.95),
    Plant(30, 20, min_flow_m3s=4, units=4),
    Plant(30, 20, efficiency_curve=CURVE, units=3, head_loss_m=2, residual_flow_m3s=1),
    Plant(8, 20, tailrace=RISING),
]


def test_residual_minimum_and_design_flow():
    plant = Plant(29.51, 36.44, 0.897, min_flow_m3s=5.46, residual_flow_m3s=1.2, availability=0.97)
    per_m3s = 9.81e-3 * 0.897 * 29.51 * 0.97
    power = plant.power_mw([0, 6.65, 6.66, 21.2, 500, np.nan])
    np.testing.assert_allclose(power / per_m3s, [0, 0, 5.46, 20, 36.44, np.nan])


def test_units_share_the_flow_at_their_best_efficiency():
    plant = Plant(100, 20, efficiency_curve=CURVE, units=2)
    # Under 3 m³/s no unit runs; 7 is best in one, and 14 in two.
    expected = 0.981 * np.array([0, 0.90 * 7, 0.90 * 14, 0.86 * 20])
    np.testing.assert_allclose(plant.power_mw([2.9, 7, 14, 30]), expected)


def test_a_second_unit_waits_for_its_minimum_flow():
    plant = Plant(100, 20, 1.0, min_flow_m3s=8, units=2)
    np.testing.assert_allclose(plant.power_mw([7, 9, 15, 16]) / 0.981, [0, 9, 10, 16])


def test_head_loss_grows_with_the_square_of_flow():
    power = Plant(100, 10, 1.0, head_loss_m=8).power_mw([5, 10])
    np.testing.assert_allclose(power, [9.81e-3 * 98 * 5, 9.81e-3 * 92 * 10])


def test_floods_cost_head_until_the_plant_drowns():
    power = Plant(8, 20, 1.0, tailrace=RISING).power_mw([20, 100, 1000])
    np.testing.assert_allclose(power, 9.81e-3 * 20 * np.array([8, 4, 0]))


@given(st.sampled_from(PLANTS), st.floats(0, 1e5) | st.just(0.02 * 20))
def test_power_lies_between_zero_and_rated(plant, flow):
    assert 0 <= plant.power_mw(flow) <= plant.installed_power_mw * (1 + 1e-12)


@pytest.mark.parametrize("plant", PLANTS)
def test_quick_power_follows_the_plant(plant):
    flows = np.random.default_rng(0).lognormal(2.5, 1.5, 20_000)
    miss = quick_power_mw(plant, flows) - plant.power_mw(flows)
    assert np.abs(miss).max() < 0.002 * plant.installed_power_mw


@pytest.mark.parametrize("plant", PLANTS)
@pytest.mark.parametrize(("bound", "dry"), [(0.0, 0.0), (1.5, 0.2), (-2.0, 0.0)])
def test_moments_match_numerical_integration(plant, bound, dry):
    scores = ndtri((np.arange(200_000) + 0.5) / 200_000)
    power = plant.power_mw(np.maximum(bound + np.exp(2.5 + 1.1 * scores), 0))
    mean = (1 - dry) * power.mean()
    variance = (1 - dry) * np.mean(power**2) - mean**2
    ours = power_moments(plant, Lognormal(2.5, 1.1, bound, dry))
    np.testing.assert_allclose(ours, (mean, variance), rtol=6e-4)


def test_draws_give_what_each_gives_alone():
    m, d = np.array([2.0, 2.5, 3.0]), np.array([0.8, 1.0, 1.2])
    together = law_figures(PLANTS[3], Lognormal(m, d), 0.07, 2.4, 0.4, 3.0)
    alone = law_figures(PLANTS[3], Lognormal(m[1], d[1]), 0.07, 2.4, 0.4, 3.0)
    np.testing.assert_allclose([value[1] for value in together.values()], list(alone.values()))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"head_m": 0}, "`head_m` "),
        ({"design_flow_m3s": np.nan}, "`design_flow_m3s`"),
        ({"efficiency": 85}, "0.85"),
        ({"min_flow_m3s": 21}, "`min_flow_m3s`"),
        ({"residual_flow_m3s": -1}, "`residual_flow_m3s`"),
        ({"units": 0}, "`units`"),
        ({"head_loss_m": 20}, "`head_loss_m`"),
        ({"efficiency_curve": ((0.5, 0.8), (0.9, 0.9))}, "rise"),
        ({"efficiency_curve": ((0.5, 80), (1, 90))}, "fractions"),
        ({"downstream_level_m": 10}, "`tailrace`"),
    ],
)
def test_a_senseless_plant_is_refused(values, words):
    with pytest.raises(InputError, match=words):
        Plant(**{"head_m": 30, "design_flow_m3s": 20} | values)


def test_a_curve_of_lists_runs_at_a_site_and_takes_no_efficiency_beside_it():
    curve, site = [[0.3, 0.7], [0.7, 0.89], [1, 0.86]], rt.Site(-26.9, -49.55, 420)
    answer = rt.evaluate_site(site, Plant(45, 12, efficiency_curve=curve))
    assert answer.estimates["installed_power_mw"].value == pytest.approx(4.556, abs=0.001)
    with pytest.raises(InputError, match="Keep one"):
        Plant(45, 12, efficiency=0.85, efficiency_curve=curve)
