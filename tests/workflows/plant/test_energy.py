"""``regiotool energy``, and the plant on a record."""

import numpy as np
import pytest

from regiotool.base.resources import DATA_DIR
from regiotool.energy.daily_energy import annual_energy_mw
from regiotool.energy.plant import Plant
from regiotool.energy.record_study import study_record
from regiotool.energy.shot_noise_energy import simulated_figures
from regiotool.flows.record import TimeSeries
from regiotool.formats.tables.writer import write_table
from regiotool.stochastic.shot_noise.model import ShotNoise
from regiotool.stochastic.shot_noise.simulation import generate

PAINEL = "--head 29.51 --design-flow 36.44 --min-flow 5.46 --residual-flow 1.2 --efficiency 0.897"
PLANT = ("--head", 100, "--design-flow", 20)
MW_PER_M3S = 9.81e-3 * 0.85 * 100
RIVER = ShotNoise(0.6, 0.02, 120, 5, 0.05)


def days(first_year, last_year):
    return np.arange(f"{first_year}-01-01", f"{last_year + 1}-01-01", dtype="datetime64[D]")


def year_of(dates):
    return dates.astype("datetime64[Y]").astype(int) + 1970


@pytest.fixture
def energy(run, tmp_path):
    def on(dates, flows, *options, column="flow_m3s"):
        write_table(tmp_path / "flows.csv", {"date": dates, column: flows}, overwrite=True)
        return run("energy", tmp_path / "flows.csv", *PLANT, *options, "--json")

    return on


def test_painel_on_its_observed_record(run, real):
    flows = real / "santa-catarina" / "hidroweb" / "70300000.csv"
    result = run("energy", flows, *PAINEL.split(), "--period", "1968-1987", "--json").json
    assert result["mean_energy_mw"]["value"] == pytest.approx(4.267, rel=0.005)
    assert result["annual_energy_sd_mw"]["value"] == pytest.approx(1.066, rel=0.005)
    assert result["monthly_capped_energy_mw"]["value"] == pytest.approx(5.644, rel=0.005)
    assert result["monthly_capping_overstatement_percent"]["value"] == pytest.approx(32.3, abs=0.2)
    assert result["q95_m3s"]["high"] > 1.2 * result["q95_m3s"]["value"]  # many days read 2.54
    assert result["correlation_source"] == "default"
    assert "assumed" in result["warnings"][-1]


def test_gaps_in_the_wet_season_do_not_bias_the_mean(energy):
    dates = days(1990, 1999)
    wet = dates.astype("datetime64[M]").astype(int) % 12 < 4
    flows = np.where(wet, 18.0, 2.0)
    result = energy(dates, np.where(wet & (year_of(dates) > 1993), np.nan, flows)).json
    assert result["mean_flow_m3s"]["value"] == pytest.approx(flows.mean())
    assert result["mean_energy_mw"]["value"] == pytest.approx(MW_PER_M3S * flows.mean())
    assert result["record"]["complete_years"] == 4
    assert result["record"]["missing_days"] == 721
    assert "721 days have no flow" in result["warnings"][0]


def test_annual_energy_fills_a_short_gap_from_its_month():
    dates = days(2001, 2003)
    flows = np.tile(np.where(np.arange(365) < 31, 20.0, 2.0), (2, 3))
    flows[1, 5:20] = flows[1, 400:430] = np.nan
    years, energy = annual_energy_mw(Plant(100, 20), flows, dates[0])
    whole = MW_PER_M3S * (31 * 20 + 334 * 2) / 365
    assert years.tolist() == [2001, 2002, 2003]
    np.testing.assert_allclose(energy, [[whole] * 3, [whole, np.nan, whole]])


def test_water_years(energy):
    dates = days(1990, 1999)
    flows = (year_of(dates + 92) - 1985).astype(float)  # steps up each 1 October
    years = energy(dates, flows, "--year-start", 10).json["by_year"]
    assert [row["year"] for row in years] == list(range(1990, 1999))
    assert [row["energy_mw"] / MW_PER_M3S for row in years] == pytest.approx(range(6, 15))


def test_the_critical_period_is_given_only_where_covered(energy):
    dates = days(1949, 1960)
    critical = (dates >= np.datetime64("1952-05-01")) & (dates <= np.datetime64("1956-11-30"))
    flows = np.where(critical, 3.0, 15.0)
    mean = energy(dates, flows).json["critical_period_energy_mw"]["value"]
    assert mean == pytest.approx(3 * MW_PER_M3S)
    assert "critical_period_energy_mw" not in energy(dates, flows, "--period", "1954-1960").json
    other = energy(dates, flows, "--critical-period", "1957-01:1957-06").json
    assert other["critical_period_energy_mw"]["value"] == pytest.approx(15 * MW_PER_M3S)


def test_correlation_comes_from_the_common_years(energy, tmp_path):
    rng, dates = np.random.default_rng(1), days(1980, 1999)
    annual = rng.uniform(5, 15, 20)
    system = 30_000 + 1000 * annual + rng.normal(0, 3000, 20)
    path = tmp_path / "system.csv"
    write_table(path, {"year": np.arange(1984, 2000), "energy_mw": system[4:]}, overwrite=False)
    flows = annual[year_of(dates) - 1980]
    rho = energy(dates, flows, "--system-energy", path).json["system_correlation"]
    assert rho["value"] == pytest.approx(np.corrcoef(annual[4:], system[4:])[0, 1])
    assert -1 < rho["low"] < rho["value"] < rho["high"] < 1
    assert "has 0 of" in energy(days(2180, 2199), flows, "--system-energy", path).err
    assert "Keep one" in energy(dates, flows, "--system-energy", path, "--correlation", 0.3).err


def test_a_short_record_gives_no_firm_energy(energy):
    result = energy(days(2000, 2000)[:100], np.full(100, 0.4)).json
    assert result["mean_energy_mw"] == {
        "value": pytest.approx(0.4 * MW_PER_M3S),
        "low": None,
        "high": None,
    }
    assert result["firm_energy_mw"]["value"] is None
    assert "8 of the 12 calendar months" in result["warnings"][0]


def test_a_dry_river_gives_zero_and_says_why(energy):
    dates = days(2000, 2009)
    result = energy(dates, np.zeros(len(dates))).json
    assert result["firm_energy_mw"]["value"] == 0
    assert "never brings" in result["warnings"][-1]


def test_area_converts_a_depth(energy):
    dates = days(2000, 2000)
    result = energy(dates, np.full(366, 2.0), "--area", 432, column="flow_mm_day").json
    assert result["mean_flow_m3s"]["value"] == pytest.approx(10)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--period", "1950-1960"), "Its years are 2000-2001"),
        (("--area", 100), "transpose"),
        (("--correlation", 2), "-1 to 1"),
        (("--critical-period", "1952"), "1949-06:1956-11"),
        (("--critical-period", "1952-05:1956-11"), "does not cover"),
        (("--system", "north"), "bicca or kern"),
    ],
)
def test_bad_options(energy, options, words):
    result = energy(days(2000, 2001), np.full(731, 5.0), *options)
    assert (result.status, result.out) == (2, "")
    assert words in result.err


def test_intervals_hold_the_long_run_figures_nine_times_in_ten():
    plant = Plant(100, 20)
    truth = simulated_figures([RIVER], plant, 0.4)
    records = [TimeSeries("x", np.datetime64("2001-01-01"), x) for x in generate(RIVER, 5478, 150)]
    studies = [study_record(plant, record, correlation=0.4).estimates for record in records]
    for key in (
        "mean_flow_m3s",
        "q95_m3s",
        "mean_energy_mw",
        "annual_energy_sd_mw",
        "firm_energy_mw",
    ):
        held = [study[key].low <= truth[key][0] <= study[key].high for study in studies]
        assert 0.83 < np.mean(held) < 0.97, key


@pytest.mark.parametrize("kind", ["daily", "weekly", "monthly on every day"])
def test_means_of_several_days_are_not_taken_for_daily_flows_in_silence(energy, kind):
    dates = days(2001, 2004)
    flows = generate(RIVER, len(dates), 1, 0)[0]
    if kind == "weekly":
        dates, flows = dates[::7], flows[::7]
    elif kind != "daily":
        flows = flows[(dates.astype("datetime64[M]") - dates[0]).astype(int)]
    warnings = energy(dates, flows).json["warnings"]
    assert any("overstate the energy" in warning for warning in warnings) == (kind != "daily")


def test_a_design_flow_far_above_the_river_is_questioned(energy):
    dates = days(2001, 2004)
    warnings = energy(dates, np.full(len(dates), 0.02)).json["warnings"]
    assert any("1000 times the record's mean flow" in warning for warning in warnings)


def test_water_years_beside_a_system_s_years_are_questioned(run):
    flows, system = (DATA_DIR / "examples" / name for name in ("flows.csv", "system_energy.csv"))
    for month in (1, 10):
        more = ("--system-energy", system, "--year-start", month, "--json")
        warnings = run("energy", flows, *PLANT, *more).json["warnings"]
        assert any("calendar years" in warning for warning in warnings) == (month == 10)
