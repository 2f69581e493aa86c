from pathlib import Path

import numpy as np
import pandas as pd
import pytest

EXAMPLES = Path(__file__).parents[3] / "data" / "examples"
FLOWS = EXAMPLES / "flows.csv"
ONE = ("--years", 15, "--rates", 0.1)
SITE = ("--lat", -26.9, "--lon", -49.6, "--area", 700)
PLANT = ("--head", 30, "--design-flow", 20)
MWH_A_YEAR = 9.81e-3 * 0.85 * 30 * 8760  # for each m³/s under a head of 30 m


def warned(result, text):
    return any(text in warning for warning in result["warnings"])


def test_a_constant_record_of_56_years_gives_42_and_32_windows_of_1(run, daily_file, tmp_path):
    options = ("--head", 30, "--tariff", 100, "--json")
    result = run("revenue", daily_file([10] * 56), *options, "--windows", tmp_path / "w.csv").json
    cases = result["cases"]
    assert [case["design_ratio"] for case in cases[:5]] == [1.6, 1.8, 2.0, 2.2, 2.4]
    assert [case["windows"]["count"] for case in cases] == [42] * 10 + [32] * 10
    assert [case["windows"]["separate_count"] for case in cases] == [3] * 10 + [2] * 10
    for case in cases:
        fits = [case["windows"][part] for part in ("whole", "first_half", "second_half")]
        levels = [fit[law] for fit in fits for law in ("normal", "lognormal", "pearson3")]
        assert [list(x.values()) for x in (*levels, case["synthetic"]["ratio"])] == pytest.approx(
            np.ones((10, 7))
        )
    assert cases[0]["reference_revenue"] == pytest.approx(10 * MWH_A_YEAR * 100 * 11.118387)
    windows = pd.read_csv(tmp_path / "w.csv")
    assert windows.ratio.to_numpy() == pytest.approx(np.ones(740))
    assert (windows.first_year.min(), windows.last_year.max()) == (1951, 2006)
    assert warned(result, "overlap and are not independent")


def test_windows_agree_with_a_spreadsheets_way(run):
    days = pd.read_csv(FLOWS, index_col=0, parse_dates=True).flow_m3s
    annual = (days - 1.5).clip(0, 20).groupby(days.index.year).mean().to_numpy()
    expected = [
        sum(annual[start + i] / 1.1 ** (i + 1) for i in range(15)) * MWH_A_YEAR * 250
        for start in range(16)
    ]
    options = ("--residual-flow", 1.5, "--tariff", 250, "--json")
    (case,) = run("revenue", FLOWS, *PLANT, *ONE, *options).json["cases"]
    assert np.multiply(case["windows"]["ratios"], case["reference_revenue"]) == pytest.approx(
        expected
    )


def test_a_short_gap_is_not_undercounted_and_a_long_one_is_not_joined(run, daily_file):
    gaps = [("1955-06-01", "1955-06-16"), ("1970-03-01", "1970-05-01")]
    result = run("revenue", daily_file([10] * 36, gaps), *PLANT, "--rates", 0.1, "--json").json
    short, long = (case["windows"] for case in result["cases"])
    assert short["first_years"] == [1951, 1952, 1953, 1954, 1955, 1971, 1972]
    assert short["ratios"] == pytest.approx([1] * 7)
    assert (long["count"], long["whole"]) == (0, None)
    for text in ("never joined: 1970", "15 missing days in 1", "no unbroken run of 25 years"):
        assert warned(result, text)


def test_water_years_are_named_after_their_start(run):
    result = run("revenue", FLOWS, *PLANT, *ONE, "--year-start", 10, "--json").json
    assert (result["record"]["first_year"], result["record"]["last_year"]) == (1977, 2005)
    assert warned(result, "ends of the record are left out: 1976, 2006")


def test_each_source_of_risk_lowers_p90(run):
    def p90(*options):
        result = run("revenue", FLOWS, *PLANT, *ONE, *options, "--json").json
        return result["cases"][0]["synthetic"]["ratio"]["p90"], len(result["risks"])

    found = [p90(), p90("--uncertainty"), p90("--uncertainty", "--mean-flow-error", 0.2)]
    assert 1 > found[0][0] > found[1][0] > found[2][0]
    assert [risks for _, risks in found] == [1, 2, 3]


def test_a_mean_flows_error_passes_through_a_plant_until_it_is_capped(run, daily_file):
    options = ("--head", 30, "--design-flow", 11, "--mean-flow", 10, "--mean-flow-error", 0.2)
    (case,) = run("revenue", daily_file([3] * 8), *options, *ONE, "--json").json["cases"]
    assert case["synthetic"]["ratio"]["p90"] == pytest.approx(np.exp(-1.28155 * 0.2), rel=1e-3)
    assert case["synthetic"]["ratio"]["p10"] == pytest.approx(1.1)


def test_a_transposed_record_keeps_its_ratios_and_scales_its_money(run):
    options = ("--head", 30, "--design-ratios", 2, "--tariff", 1, *ONE, "--json")
    own = run("revenue", FLOWS, *options).json
    half = run("revenue", FLOWS, *options, "--mean-flow", own["mean_flow_m3s"] / 2).json
    (a,), (b,) = own["cases"], half["cases"]
    assert b["reference_revenue"] == pytest.approx(a["reference_revenue"] / 2)
    assert b["synthetic"]["ratio"] == pytest.approx(a["synthetic"]["ratio"])
    assert warned(half, "taken as exact")


def test_the_best_design_flow_is_where_the_last_turbine_just_pays(run, daily_file, tmp_path):
    """A m³/s more must run in 27.5% of the years. Of flows 1 to 20, 30% pass 14 and 25% 15."""
    price = 0.275 * MWH_A_YEAR * 100 * 7.6060795
    (tmp_path / "costs.csv").write_text(
        f"design_flow_m3s,investment\n30,{30 * price}\n5,{5 * price}"
    )
    options = ("--head", 30, "--tariff", 100, "--costs", tmp_path / "costs.csv", *ONE, "--json")
    result = run("revenue", daily_file(np.arange(1, 21)), *options).json
    (best,) = result["best"]
    assert best["design_flow_m3s"] == pytest.approx(15, rel=0.01)
    assert best["npv"] == pytest.approx((9.75 / 0.275 - 15) * price, rel=0.001)
    assert best["synthetic"]["npv"]["p90"] == pytest.approx(
        best["synthetic"]["revenue"]["p90"] - best["present_cost"]
    )
    assert [case["design_flow_m3s"] for case in result["cases"]] == [5, 30]


def test_a_whole_study_is_printed_written_and_drawn(run, tmp_path):
    files = (
        "-o",
        tmp_path / "cases.csv",
        "--plot",
        tmp_path / "p.png",
        "--npv-plot",
        tmp_path / "n.png",
    )
    money = ("--tariff", 250, "--costs", EXAMPLES / "costs.csv", "--design-flows", "20:70:25")
    result = run("revenue", FLOWS, "--plant", EXAMPLES / "plant.toml", *ONE, *money, *files)
    assert "90% of concessions exceed" in result.out
    assert "Second half  Lognormal" in result.out
    assert "outside it get no net present value" in result.err
    table = pd.read_csv(tmp_path / "cases.csv")
    assert table.best.tolist() == [False, False, False, True]
    assert table.npv.isna().tolist() == [False, False, True, False]
    assert table.npv.idxmax() == 3
    assert all((tmp_path / name).read_bytes().startswith(b"\x89PNG") for name in ("p.png", "n.png"))


@pytest.mark.parametrize("model", ["lognormal", "shot-noise"])
def test_a_site_agrees_with_site_and_carries_the_atlas_error(run, model):
    """Over 30 years little but the atlas's error is left, so the spread is near site's own."""
    energy = run("site", *SITE, *PLANT, "--model", model, "--json").json["mean_energy_mw"]
    options = ("--model", model, "--years", 30, "--rates", 0, "--json")
    result = run("revenue", *SITE, *PLANT, *options).json
    (case,) = result["cases"]
    assert case["mean_energy_mw"] == pytest.approx(energy["value"], rel=0.002)
    p90 = (energy["low"] / energy["value"]) ** (1.2816 / 1.6449)
    assert case["synthetic"]["ratio"]["p90"] == pytest.approx(p90, abs=0.035)
    assert case["windows"] is None
    assert "the atlas's error" in result["risks"]


def test_a_record_moved_to_a_site_takes_its_mean_flow_and_its_error(run):
    flow = run("site", *SITE, "--json").json["mean_flow_m3s"]["value"]
    moved = run("revenue", FLOWS, *SITE, *PLANT, *ONE, "--json").json
    exact = run("revenue", FLOWS, "--mean-flow", flow, *PLANT, *ONE, "--json").json
    (a,), (b,) = moved["cases"], exact["cases"]
    assert a["mean_energy_mw"] == pytest.approx(b["mean_energy_mw"])
    assert a["synthetic"]["ratio"]["p90"] < b["synthetic"]["ratio"]["p90"] - 0.02


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--rates", 8), "give 0.08"),
        (("--rates", "0,08"), "with a point"),
        (("--rates", "8%"), "not a number"),
        (("--rates", "nan"), "not a number"),
        (("--years", 0), "--years 0"),
        (("--years", 12.5), "whole years"),
        (("--design-ratios", "2:1:0.5"), "must rise"),
        (("--design-flows", -3), "--design-flows is -3"),
        (("--design-flows", "1:900:1"), "cases"),
        (("--tariff", 0), "--tariff is 0"),
        (("--costs", EXAMPLES / "costs.csv"), "Add --tariff"),
        (("--npv-plot", "npv.png"), "Add --costs"),
        (("--residual-flow", 1e5), "never runs"),
        (("--upstream-storage", 5), "firm energy"),
        (("--mean-flow", 0), "--mean-flow is 0"),
        (("--mean-flow-error", 15), "give 0.15"),
        (("--model", "shot-noise"), "without a record"),
        (("--period", "1977-1979"), "3 complete years"),
        ((*SITE, "--mean-flow", 5), "the atlas gives the mean flow"),
        (("-o", FLOWS, "--overwrite"), "is an input"),
    ],
)
def test_bad_options_are_refused(run, options, cause):
    result = run("revenue", FLOWS, "--head", 30, *options)
    assert (result.status, result.out) == (2, "")
    assert cause in result.err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "There are no flows"),
        (SITE[:4], "--area"),
        ((*SITE, "--period", "1977-2006"), "applies to a record"),
        ((*SITE, "--uncertainty", "--block-years", 3), "there is none"),
        ((*SITE, "--windows", "w.csv"), "Give FLOWS"),
        ((*SITE, "--model", "gamma"), "not one of"),
    ],
)
def test_bad_sites_are_refused(run, options, cause):
    result = run("revenue", *PLANT, *options)
    assert result.status == 2
    assert cause in result.err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("design_flow_m3s,investment\n10,5\n", "two design flows"),
        ("design_flow_m3s,investment\n10,5\n10,6\n", "line 3"),
        ("design_flow_m3s,investment\n10,5\n20,\n30,7", "line 3"),
        ("design_flow_m3s,investment\n10,-5\n20,6\n", "line 2"),
        ("design_flow_m3s,price\n10,5\n20,6\n", "no column investment"),
        ("design_flow_m3s,investment (R$/kW)\n10,5\n20,6\n", "per kW"),
        ("design_flow_m3s,investment (M€)\n10,5\n20,6\n", "millions"),
        ("design_flow (l/s),investment\n10,5\n20,6\n", "m³/s"),
    ],
)
def test_bad_cost_curves_are_refused(run, tmp_path, text, cause):
    (tmp_path / "costs.csv").write_text(text, encoding="utf-8")
    result = run("revenue", FLOWS, *PLANT, "--tariff", 250, "--costs", tmp_path / "costs.csv")
    assert result.status == 2
    assert "costs.csv" in result.err
    assert cause in result.err


def test_costs_in_millions_and_unused_columns_are_questioned(run, tmp_path):
    text = "Vazão de projeto (m³/s);Investimento (R$);Seguro\n10;31,5;0,7\n60;95,5;1,7\n"
    (tmp_path / "costs.csv").write_text(text, encoding="cp1252")
    options = ("--tariff", 250, "--costs", tmp_path / "costs.csv", "--json")
    result = run("revenue", FLOWS, *PLANT, *ONE, *options).json
    assert result["cases"][0]["present_cost"] == pytest.approx(44.3)
    for text in ("not thousands or millions", "not Seguro", "at an end of the cost curve"):
        assert warned(result, text)


def test_too_many_panels_are_refused_before_the_study(run, tmp_path, monkeypatch):
    monkeypatch.setenv("REGIOTOOL_PROGRESS", "lines")
    outcome = run("revenue", FLOWS, "--head", 30, "--years", "5:10:1", "--plot", tmp_path / "p.png")
    assert outcome.status == 2
    assert "at most 48 cases, and there are 60" in outcome.err
    assert "Design flows" not in outcome.err
