"""Numbers, patterns and names as they pass between a terminal and a command."""

import csv
from pathlib import Path

import pytest

from regiotool.cli.values import matching_files

HERE = ("site", "--lat", -26.9, "--lon", -49.55)
FORMAT_1 = Path(__file__).parents[1] / "atlas" / "format1"
ON_RECORDS = ("site", "--lat", -26.9, "--lon", -50.55, "--atlas", FORMAT_1)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("420,5", 420.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234", 1.234),
        ("0,125", 0.125),
    ],
)
def test_an_option_takes_a_decimal_comma(run, text, value):
    assert run(*HERE, "--area", text, "--json").json["area_km2"]["value"] == value


def test_a_plant_and_a_parameter_take_one_too(run):
    commas = ("--head", "45,5", "--design-flow", "12,5", "--parameter", "mlt=27,8", "--json")
    points = [text.replace(",", ".") for text in commas]
    assert run(*HERE, "--area", 420, *commas).json == run(*HERE, "--area", 420, *points).json


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((*HERE, "--area", "1,234"), "could be 1234 or 1.234"),
        ((*HERE, "--area", "420000000"), "too large"),
        ((*HERE, "--area", "much"), "not a number"),
        ((*HERE, "--area", 420, "--design-flow", 12, "--head", "1e300"), "'--head': 1e300 is too"),
        (("build", "-o", "unwritten", "--cell", "1e300"), "'--cell': 1e300 is too large"),
        (("build", "-o", "unwritten", "--cell", "1e-300"), "'--cell': 1e-300 is too small"),
        ((*HERE, "--parameter", "q90=3", "--parameter", "q95=4"), "q95 is above q90"),
    ],
)
def test_a_doubtful_or_absurd_number_is_refused(run, arguments, said):
    outcome = run(*arguments)
    assert outcome.status == 2
    assert said in outcome.err


def test_a_round_hundred_is_written_out(run):
    said = run(*HERE, "--area", 420, "--head", 45, "--design-flow", 1137).err
    assert "100 times" in said


@pytest.mark.parametrize("site", [HERE, ON_RECORDS])
@pytest.mark.parametrize(("name", "value"), [("q90", 1), ("q90", 3), ("q95", 12), ("q98", 90)])
def test_a_given_point_holds_and_the_curve_gives_way(run, site, name, value):
    found = run(*site, "--area", 420, "--parameter", f"{name}={value}", "--json").json
    assert found[f"{name}_m3s"] == {"value": pytest.approx(value * 0.42), "low": None, "high": None}
    flows = [round(found[f"{each}_m3s"]["value"], 9) for each in ("q98", "q95", "q90")]
    assert flows == sorted(flows)
    said = " ".join(found["warnings"])
    assert ("gave way" in said) == (len(set(flows)) < 3)
    assert ("no river" in said) == (value == 90)


def test_patterns_are_expanded_where_the_shell_has_not(run, tmp_path):
    folder = tmp_path / "dados [2020]"
    folder.mkdir()
    for name in ("b.csv", "a.csv", "c.txt"):
        (folder / name).touch()
    assert matching_files([folder / "*.csv"]) == [folder / "a.csv", folder / "b.csv"]
    assert matching_files([folder / "*.zip"]) == [folder / "*.zip"]
    assert "a.csv" in run("rain", "screen", folder / "*.csv").err


def test_escape_codes_and_line_breaks_in_a_name_are_shown_as_text(run, tmp_path):
    with (tmp_path / "gauges.csv").open("w", newline="") as file:
        rows = [(f"Rio\x1b[2J\nNovo {n}", -27 + n / 9, -50 + n % 2 / 3, 20 + n) for n in range(5)]
        csv.writer(file).writerows([("name", "lat", "lon", "mlt"), *rows])
    options = ("--method", "idw", "--cell", 9000, "-o", tmp_path / "atlas")
    built = run("build", tmp_path / "gauges.csv", *options)
    asked = run("site", "--lat", -26.8, "--lon", -49.9, "--atlas", tmp_path / "atlas")
    missing = run("energy", "a\x1b[2J\n.csv", "--head", 9, "--design-flow", 1)
    assert "\x1b" not in built.out + built.err + asked.out + asked.err + missing.err
    assert r"Rio\x1b[2J" in asked.out
    assert "\nNovo" not in asked.out
    assert missing.err.count("\n") == 1


@pytest.mark.parametrize("column", ["area_km2", "head_m", "design_flow_m3s", "residual_flow_m3s"])
def test_one_absurd_cell_fails_its_row_alone(run, tmp_path, column):
    good = {"lat": -26.9, "lon": -49.55, "area_km2": 420, "head_m": 45, "design_flow_m3s": 12}
    good["residual_flow_m3s"] = 1
    with (tmp_path / "sites.csv").open("w", newline="") as file:
        csv.writer(file).writerows([good, good.values(), (good | {column: 1e300}).values()])
    assert run("sites", tmp_path / "sites.csv", "-o", tmp_path / "out.csv").status == 0
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        first, second = csv.DictReader(file)
    assert float(first["mean_energy_mw"]) > 0
    assert column in second["error"]
