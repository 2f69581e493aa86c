"""The plant on generated flows."""

import numpy as np
import pytest

from regiotool.base.estimate import Estimate
from regiotool.energy.flow_law import law_figures
from regiotool.energy.plant import Plant
from regiotool.energy.shot_noise_energy import duration_curves_m3s, simulated_figures
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.flows.record import Period
from regiotool.formats.records.daily import read_record
from regiotool.stochastic.shot_noise.model import ShotNoise
from regiotool.stochastic.shot_noise.record_fit import fit_record

PAINEL = Plant(29.51, 36.44, 0.897, min_flow_m3s=5.46, residual_flow_m3s=1.2)
LOCAL = ShotNoise(0.37, 0.021, 137.16, 1.41, 0.066)
REGIONAL = ShotNoise(0.31, 0.021, 93.86, 8.40, 0.050)


def shot_noise_estimates(model, draws, plant, correlation, **more):
    figures = simulated_figures([model, *draws], plant, correlation, **more)
    return {key: Estimate.from_draws(each[0], each[1:]) for key, each in figures.items()}


@pytest.mark.parametrize(("model", "mean", "sd"), [(LOCAL, 3.17, 0.73), (REGIONAL, 5.47, 1.29)])
def test_painel_on_kerns_parameters_matches_an_independent_simulation(model, mean, sd):
    estimates = shot_noise_estimates(model, [], PAINEL, 0.4)
    assert estimates["mean_energy_mw"].value == pytest.approx(mean, rel=0.015)
    assert estimates["annual_energy_sd_mw"].value == pytest.approx(sd, rel=0.05)


def test_the_default_fit_keeps_painels_observed_energy(real):
    record = read_record(real / "santa-catarina" / "hidroweb" / "70300000.csv").record
    fit = fit_record(record.within(Period(1968, 1987)))
    estimates = shot_noise_estimates(fit.model, [], PAINEL, 0.4)
    assert estimates["mean_energy_mw"].value == pytest.approx(4.267, rel=0.02)
    assert estimates["annual_energy_sd_mw"].value == pytest.approx(1.066, rel=0.05)
    assert estimates["monthly_capped_energy_mw"].value == pytest.approx(5.644, rel=0.05)


def test_draws_give_intervals_under_the_lognormal_routes_keys():
    factors = np.exp(np.random.default_rng(0).normal(0, 0.2, 200))
    estimates = shot_noise_estimates(REGIONAL, [REGIONAL.scaled(f) for f in factors], PAINEL, 0.4)
    assert estimates.keys() > law_figures(PAINEL, Lognormal(3, 1), 0.07, 2.4, 0.4, 3).keys()
    assert estimates["installed_power_mw"] == Estimate(PAINEL.installed_power_mw)
    assert estimates["system_correlation"] == Estimate(0.4)
    low = shot_noise_estimates(REGIONAL.scaled(np.quantile(factors, 0.05)), [], PAINEL, 0.4)
    assert estimates["firm_energy_mw"].low == pytest.approx(low["firm_energy_mw"].value, rel=0.04)
    assert estimates["monthly_capping_overstatement_percent"].low > 0


def test_an_error_in_persistence_widens_only_the_interval():
    plain = shot_noise_estimates(REGIONAL, [REGIONAL] * 4, PAINEL, 0.4)["annual_energy_sd_mw"]
    wide = shot_noise_estimates(
        REGIONAL, [REGIONAL] * 4, PAINEL, 0.4, annual_sd_factors=[1, 0.5, 2, 0.5, 2]
    )
    sd = wide["annual_energy_sd_mw"]
    assert sd.value == plain.value
    assert (sd.low, sd.high) == pytest.approx((0.5 * sd.value, 2 * sd.value), rel=0.1)


def test_without_a_plant_there_are_only_flows():
    estimates = shot_noise_estimates(REGIONAL, [], None, 0.4)
    assert list(estimates) == ["mean_flow_m3s", "q90_m3s", "q95_m3s", "q98_m3s"]
    assert estimates["q95_m3s"].value == duration_curves_m3s([REGIONAL], [0.95])[0, 0]
