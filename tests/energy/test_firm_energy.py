"""Fill's formula and the lognormal route, against Fill (1989) and Bicca (2003)."""

from pathlib import Path

import numpy as np
import pytest

from regiotool.energy.figures import energy_figures, firm_energy_warnings
from regiotool.energy.firm_energy import PowerSystem, fill_energy_mw
from regiotool.energy.flow_law import law_figures
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.flows.capping import default_system_correlation, default_variance_ratio
from regiotool.flows.distributions.lognormal import Lognormal

MEAN_FLOW = 27.82 * 0.692
BENEDITO_NOVO = Lognormal(2.859, 0.975).scaled(0.692)
Q95 = 2.46 * 0.692


def benedito_novo_kw(cap, variance_ratio, rho):
    plant = Plant(head_m=1, design_flow_m3s=cap * MEAN_FLOW)
    figures = law_figures(plant, BENEDITO_NOVO, 0.062, variance_ratio, rho, Q95)
    return {key: 1000 * float(value) for key, value in figures.items()}


def test_coefficients_match_fills_table():
    """The file is the table of Fill (1989), as Bicca (2003) prints it."""
    table = np.loadtxt(Path(__file__).with_name("fill_coefficients.csv"), delimiter=",", skiprows=1)
    ours = [PowerSystem(a, 8081).coefficients for a in table[:, 0]]
    assert len(table) == 61
    np.testing.assert_allclose(ours, table[:, 1:], atol=0.001, rtol=0)


@pytest.mark.parametrize(
    ("cap", "variance_ratio", "rho", "power", "mean", "sd", "firm"),
    [
        (0.5, 3.86, 0.28, 80.26, 65.92, 10.44, 56.13),
        (1.0, 3.16, 0.374, 160.53, 100.92, 23.22, 79.86),
        (1.5, 2.72, 0.41, 240.79, 120.44, 32.16, 91.25),
        (3.0, 1.70, 0.44, 481.58, 145.23, 41.39, 106.60),
    ],
)
def test_benedito_novo_matches_biccas_table(cap, variance_ratio, rho, power, mean, sd, firm):
    figures = benedito_novo_kw(cap, variance_ratio, rho)
    assert figures["installed_power_mw"] == pytest.approx(power, rel=0.001)
    assert figures["mean_energy_mw"] == pytest.approx(mean, rel=0.001)
    assert figures["annual_energy_sd_mw"] == pytest.approx(sd, rel=0.003)
    assert figures["firm_energy_mw"] == pytest.approx(firm, rel=0.003)


def test_benedito_novo_with_the_default_curves():
    figures = benedito_novo_kw(1, default_variance_ratio(1, 0.062), default_system_correlation(1))
    assert figures["firm_energy_mw"] == pytest.approx(79.86, rel=0.05)


@pytest.mark.parametrize(("sd_mw", "rho"), [(2000, 0.5), (6000, -0.3), (40, 0.9)])
def test_a_plant_adds_what_the_system_with_it_yields_over_the_system_alone(sd_mw, rho):
    """Fill's yield is linear in the mean and s.d. of the inflow, here those of simulated years."""
    system = PowerSystem(1.2, 5000)
    k1, k2, _ = system.coefficients
    shared, own = np.linalg.qr(np.random.default_rng(0).normal(size=(100_000, 2)))[0].T * 10**2.5
    alone_mw = 30_000 + 5000 * shared
    plant_mw = 9000 + sd_mw * (rho * shared + (1 - rho**2) ** 0.5 * own)
    before, after = (k1 * mw.mean() - k2 * mw.std() for mw in (alone_mw, alone_mw + plant_mw))
    found = fill_energy_mw(plant_mw.mean(), sd_mw, rho, system)
    assert found == pytest.approx(after - before, rel=1e-4)


def test_upstream_storage_counts_as_the_energy_of_its_water():
    def firm(storage):
        plant = Plant(100, 50, 0.9, upstream_storage_hm3=storage)
        return energy_figures(plant, 25, 6, 0.5, 1)["firm_energy_mw"]

    joules = 1000 * 9.81 * 40e6 * 100 * 0.9
    mw_years, k3 = joules / 1e6 / (365 * 86_400), PowerSystem(1.183, 8081).coefficients[2]
    assert firm(40) - firm(0) == pytest.approx(k3 * mw_years, rel=0.001)


@pytest.mark.parametrize(
    ("storage", "sd", "bound", "words"),
    [(0, 20, "isolated_firm_energy_mw", "raised"), (1e4, 1, "mean_energy_mw", "limited")],
)
def test_a_bound_on_the_firm_energy_is_reported(storage, sd, bound, words):
    plant = Plant(100, 50, upstream_storage_hm3=storage)
    figures = energy_figures(plant, 25, sd, 0.9, 10)
    assert figures["firm_energy_mw"] == figures[bound]
    assert words in firm_energy_warnings(plant, figures)[0]


@pytest.mark.parametrize(("a", "sd"), [(-1, 100), (np.nan, 100), (1, 0), (1, np.inf)])
def test_a_senseless_system_is_refused(a, sd):
    with pytest.raises(InputError, match=r"`(storage_ratio|inflow_sd_mw)`"):
        PowerSystem(a, sd)
