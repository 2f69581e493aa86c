import numpy as np
import pandas as pd
import pytest

from regiotool.base.resources import DATA_DIR

QUICK = ("--series", 10, "--years", 300)


def warned(result, text):
    return any(text in warning for warning in result["warnings"])


def test_storage_at_furnas_from_the_table_and_from_the_newave_deck(run, furnas_path):
    study = ("--volume", 17217, "--risk", 0.01, "--period", "1931-1982", "--series", 100, "--json")
    table = run("storage", furnas_path, *study, "--step", "monthly", "--uncertainty").json
    assert 100 * table["yield_m3s"] / 917.7 == pytest.approx(71.73, abs=2)
    assert table["uncertainty"] == {"method": "bootstrap", "block_years": 2}
    deck = run("storage", furnas_path.with_name("vazoes.dat"), "--gauge", 6, *study).json
    assert deck["yield_m3s"] == table["yield_without_uncertainty_m3s"] > table["yield_m3s"]


def test_a_drought_that_the_model_cannot_make_is_named(run, furnas_path):
    result = run("storage", furnas_path, "--volume", 17217, "--series", 50, "--json").json
    assert result["record_yield_m3s"] < result["yield_m3s"]
    assert warned(result, "On the record itself this yield fails")


def test_the_volume_for_a_draft_has_that_draft_as_its_yield(run, monthly_file, seasonal):
    path = monthly_file(seasonal)
    needed = run("storage", path, "--draft", 16, "--horizon", 30, *QUICK, "--json").json
    assert needed["needed_volume"]["horizons"] == 100
    assert np.diff(list(needed["needed_volume"]["percentiles_hm3"].values())).min() > 0
    both = ("--volume", needed["volume_at_risk_hm3"], "--draft", 16)
    back = run("storage", path, *both, *QUICK, "--json").json
    assert back["yield_m3s"] == pytest.approx(16, rel=1e-5)
    assert back["failure_risk"] == pytest.approx(0.01)


def test_curves_are_printed_written_and_drawn(run, monthly_file, seasonal, tmp_path):
    files = ("-o", tmp_path / "curves.csv", "--plot", tmp_path / "curves.png")
    question = ("--volume", 200, "--draft", 15, "--uncertainty")
    result = run("storage", monthly_file(seasonal), *question, *QUICK, *files)
    curves = pd.read_csv(tmp_path / "curves.csv", index_col="volume_hm3").drop(columns="risk")
    assert curves.shape == (11, 4)
    assert curves.diff().min().min() >= 0
    assert (curves.monthly_yield_m3s <= curves.annual_yield_m3s).all()
    assert f"{curves.monthly_yield_with_uncertainty_m3s[200]:.2f}  m³/s" in result.out
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("question", "warning"),
    [
        (("--volume", 2e8), "limited to the mean flow"),
        (("--volume", 2e4), "starts full"),
        (("--volume", 5), "under a month's inflow"),
        (("--volume", 100, "--step", "annual"), "hide the dry season"),
        (("--draft", 30), "No reservoir sustains"),
        (("--volume", 100, "--period", "1961-2000"), "only from 1971 to 2000"),
    ],
)
def test_storage_says_when_its_answer_is_weak(run, monthly_file, seasonal, question, warning):
    assert warned(run("storage", monthly_file(seasonal), *question, *QUICK, "--json").json, warning)


def test_a_step_in_the_record_is_named(run, monthly_file, seasonal):
    path = monthly_file(seasonal * np.repeat([2, 1], 20)[:, None])
    assert warned(run("storage", path, "--volume", 300, *QUICK, "--json").json, "m³/s in 1991")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "Give --volume"),
        (("--volume", -1), "--volume -1"),
        (("--volume", "nan"), "--volume nan"),
        (("--draft", 0), "--draft is 0"),
        (("--volume", 1, "--risk", 5), "give 0.01"),
        (("--volume", 1, "--risk", 0), "--risk 0"),
        (("--volume", 1, "--risk", 1e-6), "cannot be measured"),
        (("--volume", 1, "--horizon", 20), "--horizon"),
        (("--draft", 1, "--horizon", 2000), "Raise --years"),
        (("--volume", 1, "--block-years", 3), "Add --uncertainty"),
        (("--volume", 1, "--uncertainty", "--series", 1), "Raise --series"),
        (("--volume", 1, "--step", "annual", "--disaggregation", "fragments"), "makes months"),
        (("--volume", 1, "--period", "1971-1980", "--step", "monthly"), "needs 13 years"),
        (("--volume", 1, "--period", "1900-1920"), "0 complete years in --period"),
        (("--volume", 1, "--series", 10**6), "memory"),
        (("--plot", "curves.pdf"), "must end in .png"),
    ],
)
def test_storage_refuses(run, monthly_file, seasonal, options, cause):
    result = run("storage", monthly_file(seasonal), *options)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


def test_generated_file_holds_what_is_reported_and_no_negative_flow(run, monthly_file, tmp_path):
    path = monthly_file(np.random.default_rng(0).lognormal(2, 1, (30, 12)))
    options = ("--year-start", 10, "--series", 4, "--years", 50, "--json")
    result = run("generate", "monthly", path, "-o", tmp_path / "out.csv", *options).json
    table = pd.read_csv(tmp_path / "out.csv")
    assert list(table) == ["series", "year", "month", "flow_m3s"]
    assert table.month[:4].tolist() == [10, 11, 12, 1]
    assert table.iloc[-1, :3].tolist() == [4, 50, 9]
    assert table.flow_m3s.min() == 0 < result["negative_count"]
    october = table.flow_m3s[table.month == 10].mean()
    assert october == pytest.approx(result["generated"]["mean_by_month_m3s"][0])


@pytest.mark.parametrize(("years", "step"), [(12, "annual"), (13, "monthly")])
def test_under_13_years_the_flows_are_annual(run, monthly_file, seasonal, tmp_path, years, step):
    path = monthly_file(seasonal[:years])
    result = run("generate", "monthly", path, "-o", tmp_path / "out.csv", "--series", 2)
    assert f"{step} flows" in result.out
    assert ("month" in pd.read_csv(tmp_path / "out.csv")) == (step == "monthly")
    assert ("needs 13 years" in result.err) == (step == "annual")


def test_a_record_in_pieces_gets_months_from_fragments_alone(run, monthly_file, seasonal):
    path = monthly_file(np.where(np.arange(40)[:, None] % 2, np.nan, seasonal))
    study = ("storage", path, "--volume", 100, *QUICK, "--json")
    default, fragments = run(*study).json, run(*study, "--disaggregation", "fragments").json
    assert (default["step"], fragments["step"]) == ("annual", "monthly")
    assert warned(default, "gaps leave 0")
    assert warned(fragments, "persistence of dry years is poorly known")


def test_a_year_with_a_gap_is_left_out_and_named(run, daily_file, seasonal, tmp_path):
    annual = seasonal.mean(axis=1)[:20]
    path = daily_file(annual, gaps=[("1955-03-01", "1956-02-01")])
    options = ("-o", tmp_path / "out.csv", "--series", 1, "--years", 1, "--json")
    result = run("generate", "monthly", path, *options).json
    assert result["record"]["missing_years"] == [1955, 1956]
    assert result["observed"]["mean_flow_m3s"] == pytest.approx(np.delete(annual, [4, 5]).mean())
    assert warned(result, "never joined: 1955-1956")


@pytest.mark.parametrize(
    ("header", "options", "size"),
    [("flow_m3s", (), 1), ("Vazão (L/s)", (), 1e-3), ("flow", ("--flow-unit", "l/s"), 1e-3)],
)
def test_annual_means_are_read_in_their_unit(run, tmp_path, header, options, size):
    rows = [f"{year},{10 + year % 4}" for year in range(1980, 2000) if year != 1990]
    (tmp_path / "annual.csv").write_text("\n".join([f"year,{header}", *rows]), encoding="utf-8")
    result = run("storage", tmp_path / "annual.csv", "--volume", 1, *options, *QUICK, "--json").json
    assert (result["step"], result["record"]["missing_years"]) == ("annual", [1990])
    assert result["mean_flow_m3s"] == pytest.approx(218 / 19 * size)


@pytest.mark.parametrize("header", ["rain_mm", "runoff_mm", "energy_mw", "volume (hm3)"])
def test_annual_values_that_are_not_flows_are_refused(run, tmp_path, header):
    rows = [f"{year},{year % 7 + 900}" for year in range(1980, 2000)]
    (tmp_path / "annual.csv").write_text("\n".join([f"year,{header}", *rows]))
    result = run("storage", tmp_path / "annual.csv", "--volume", 100)
    assert result.status == 2
    assert header in result.err


def test_a_constant_river_yields_its_flow(run, monthly_file):
    path = monthly_file(np.full((20, 12), 7.3))
    result = run("storage", path, "--volume", 10, "--uncertainty", *QUICK, "--json").json
    assert result["yield_m3s"] == pytest.approx(7.3, rel=1e-5)


def test_the_record_is_never_replaced(run, monthly_file, seasonal):
    path = monthly_file(seasonal)
    assert "is an input" in run("generate", "monthly", path, "-o", path, "--overwrite").err


@pytest.mark.parametrize(
    "command",
    [
        ("storage", "--volume", 100, *QUICK),
        ("revenue", "--head", 30, "--design-flow", 20, "--years", 5, "--rates", 0.1),
        ("generate", "daily", "--years", 3),
    ],
)
def test_area_converts_flows_in_mm_a_day_as_in_energy(run, tmp_path, command):
    path, in_mm = DATA_DIR / "examples" / "flows.csv", tmp_path / "mm.csv"
    flows = pd.read_csv(path, index_col="date").flow_m3s
    (flows * 86.4 / 800).rename("flow_mm_day").to_csv(in_mm)
    result = run(*command, in_mm, "--area", 800, "--json").json
    mean = result.get("mean_flow_m3s") or result["statistics"]["mean_flow_m3s"]["observed"]
    assert mean == pytest.approx(flows.mean(), rel=0.002)
    assert "is not known" in run(*command, in_mm).err
    assert "--area converts" in run(*command, path, "--area", 800).err


def test_annual_means_under_dates_are_told_how_to_be_given(run, tmp_path):
    rows = [f"{year}-12-31,{year % 7 + 1}" for year in range(1980, 2000)]
    (tmp_path / "a.csv").write_text("\n".join(["date,flow_m3s", *rows]))
    assert "a column named year" in run("storage", tmp_path / "a.csv", "--volume", 9).err
