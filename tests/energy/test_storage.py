import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regiotool.energy.storage import (
    HM3_PER_M3S_YEAR,
    NeededVolume,
    failure_risk,
    needed_volumes,
    reservoir_yield,
    volume_at_risk,
)
from regiotool.errors import InputError
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import Generation, generate_scenarios

FURNAS_HM3 = 17_217
RISKS = (0.01, 0.05, 0.10)


def percent_yields(history, uncertainty, risks=RISKS, volume_hm3=FURNAS_HM3, **options):
    flows = generate_scenarios(history, Generation(uncertainty=uncertainty, **options)).flows
    mean = history.mean()
    return [100 * reservoir_yield(flows, volume_hm3, risk, mean) / mean for risk in risks]


@pytest.mark.parametrize(
    ("monthly", "uncertainty", "published"),
    [  # Darú et al., table 4.1, 52 years
        (False, None, (77.15, 85.85, 90.68)),
        (False, Uncertainty(), (75.07, 84.99, 90.29)),
        (True, None, (73.59, 82.53, 87.65)),
        (True, Uncertainty(), (71.73, 81.81, 87.26)),
    ],
)
def test_furnas_gives_the_published_yields(furnas, monthly, uncertainty, published):
    history = furnas if monthly else furnas.mean(axis=1, keepdims=True)
    assert percent_yields(history, uncertainty) == pytest.approx(published, abs=2)


@pytest.mark.parametrize(("share", "published"), [(0.5, 62.41), (1.5, 79.77), (2, 83.81)])
def test_furnas_gives_the_published_curve(furnas, share, published):
    """Table 4.2-D, monthly, at 1%, by the scheme as published."""
    found = percent_yields(
        furnas, None, [0.01], share * FURNAS_HM3, disaggregation="mejia-rousselle"
    )
    assert found == pytest.approx([published], abs=2)


@pytest.mark.parametrize("monthly", [False, True])
def test_uncertainty_lowers_the_yield_and_more_so_on_20_years(furnas, monthly):
    history = furnas if monthly else furnas.mean(axis=1, keepdims=True)
    long, short = (
        percent_yields(years, None, [0.01])[0] - percent_yields(years, Uncertainty(), [0.01])[0]
        for years in (history, history[-20:])
    )
    assert 1 < long < short


def test_sequent_peak_by_hand():
    """Against a draft of 5 the deficits add up to 2, 5, 4, 8 and 0."""
    flows = np.array([9.0, 3, 2, 6, 1, 20]).reshape(1, -1, 1)
    assert needed_volumes(flows, 5) == pytest.approx([8 * HM3_PER_M3S_YEAR])
    assert failure_risk(flows, 4.5 * HM3_PER_M3S_YEAR, 5) == pytest.approx([2 / 6])
    assert NeededVolume.of(flows, 5, 3).mean_hm3 == pytest.approx(4.5 * HM3_PER_M3S_YEAR)


def test_a_year_fails_once_however_many_of_its_months_do():
    flows = np.full((1, 4, 12), 10.0)
    flows[0, 1, 3:9] = 0
    assert failure_risk(flows, 0, 5) == [0.25]


@given(st.integers(0, 99), st.floats(0.3, 0.95), st.sampled_from([0, 0.02, 0.2]))
def test_volume_and_yield_are_each_others_inverse(seed, draft, risk):
    flows = np.random.default_rng(seed).lognormal(-0.5, 1, (2, 100, 12))
    volume = volume_at_risk(flows, draft, risk)
    assert failure_risk(flows, volume * 1.000001, draft).mean() <= risk + 1e-12
    assert failure_risk(flows, volume * 0.999, draft).mean() > risk
    assert reservoir_yield(flows, volume, risk, 2.0) == pytest.approx(draft, rel=1e-4)


def test_without_a_reservoir_the_yield_is_a_quantile_of_the_flows():
    flows = np.arange(1.0, 101).reshape(1, -1, 1)
    assert reservoir_yield(flows, 0, 0.1, 50.5) == pytest.approx(11, rel=1e-5)


def test_a_reservoir_is_not_run_across_a_gap():
    with pytest.raises(InputError, match="gap"):
        needed_volumes(np.array([1, np.nan, 1]).reshape(1, -1, 1), 1)
