"""``regiotool generate daily``"""

from pathlib import Path

import numpy as np
import pytest

from regiotool.flows.record import TimeSeries
from regiotool.formats.records.daily import read_record
from regiotool.stochastic.comparison import maximum_deficit_hm3

FLOWS = Path(__file__).resolve().parents[3] / "data" / "examples" / "flows.csv"
GIVEN = ("--b1", 0.31, "--b2", 0.021, "--theta1", 93.86, "--theta2", 8.40, "--nu", 0.05)
KERN = ("--kern", "--geology", "basalt", "--slope", 2, "--rain", 1600, "--dry-spell", 4.5)
SITE = ("--lat", -26.78, "--lon", -49.37, "--area", 692)


@pytest.fixture
def daily(run):
    return lambda *options: run("generate", "daily", *options, "--json")


def spread(result):
    mean = result["statistics"]["mean_flow_m3s"]
    return mean["maximum"] - mean["minimum"]


def test_the_file_is_seeded_and_feeds_energy(daily, run, tmp_path):
    one, again, many = (tmp_path / name for name in ("one.csv", "again.csv", "many.csv"))
    result = daily(*GIVEN, "--years", 4, "-o", one).json
    daily(*GIVEN, "--years", 4, "-o", again)
    daily(*GIVEN, "--years", 4, "--series", 3, "-o", many)
    assert one.read_text() == again.read_text()
    assert one.read_text().startswith("date,flow_m3s\n2101-01-01,")
    np.testing.assert_array_equal(
        read_record(one).record.values, read_record(many, "1").record.values
    )
    assert len(read_record(many, "3").record.values) == 4 * 365 + 1
    energy = run("energy", one, "--head", 30, "--design-flow", 30, "--json").json
    assert energy["record"]["complete_years"] == 4
    mean = result["statistics"]["mean_flow_m3s"]["mean"]
    assert energy["mean_flow_m3s"]["value"] == pytest.approx(mean, rel=1e-6)
    assert "--overwrite" in daily(*GIVEN, "-o", one).err


def test_kerns_table_11(daily, real):
    record = ("--compare", real / "santa-catarina/hidroweb/70300000.csv", "--period", "1968-1987")
    table = daily(*GIVEN, *record, "--series", 100).json["statistics"]
    printed = {
        "mean_flow_m3s": (28.82, 35.14),
        "daily_sd_m3s": (55.67, 43.73),
        "daily_skewness": (8.83, 3.90),
        "daily_correlation": (0.53, 0.86),
        "monthly_sd_m3s": (24.72, 25.50),
    }
    for key, pair in printed.items():
        assert table[key]["observed"] == pytest.approx(pair[0], rel=0.002), key
        assert table[key]["mean"] == pytest.approx(pair[1], rel=0.05), key  # two random samples


def test_the_deficit_is_the_deepest_run_under_the_mean():
    flows = np.array([7, 1, 2, np.nan, 5, 1, 9, 3.0])  # the mean is 4
    record = TimeSeries("x", np.datetime64("2001-01-01"), flows)
    assert maximum_deficit_hm3(record) == pytest.approx((3 + 2 - 1 + 3) * 0.0864)


@pytest.mark.parametrize("method", ["bootstrap", "stedinger"])
def test_uncertainty_widens_the_spread_between_series(daily, method):
    options = (FLOWS, "--period", "1980-1987", "--series", 20, "--years", 100)
    plain, drawn = (
        daily(*options).json,
        daily(*options, "--uncertainty", "--uncertainty-method", method).json,
    )
    assert (plain["uncertainty"], drawn["uncertainty"]["method"]) == (None, method)
    assert plain["fit"]["method"] == "capped"
    assert spread(drawn) > 1.5 * spread(plain)


def test_a_site_keeps_the_atlass_mean_flow(daily, run):
    options = (*SITE, "--series", 20, "--years", 50)
    plain, drawn = daily(*options).json, daily(*options, "--uncertainty").json
    mapped = run("site", *SITE, "--json").json["mean_flow_m3s"]["value"]
    b1, b2, theta1, theta2, nu, *_ = plain["parameters"].values()
    assert nu * (theta1 / b1 + theta2 / b2) == pytest.approx(mapped)
    assert spread(drawn) > spread(plain)


def test_kerns_equations_take_b2_from_the_user_the_atlas_or_the_paper(daily):
    assumed, given = (
        daily(*KERN, "--area", 692).json,
        daily(*KERN, "--area", 692, "--b2", 0.03).json,
    )
    mapped = daily(*KERN, *SITE).json["parameters"]
    assert (assumed["parameters"]["b2_per_day"], given["parameters"]["b2_per_day"]) == (0.021, 0.03)
    assert (len(assumed["warnings"]), given["warnings"]) == (1, [])
    assert mapped["b2_per_day"] == daily(*SITE).json["parameters"]["b2_per_day"]
    assert mapped["theta1_m3s"] == given["parameters"]["theta1_m3s"]


def test_the_tables_are_printed(run):
    result = run("generate", "daily", FLOWS, "--series", 2, "--fit", "moments")
    assert all(words in result.out for words in ("theta1", "Record", "Maximum deficit", "hm³"))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "need a source"),
        ((FLOWS, *GIVEN), "Keep one"),
        ((FLOWS, "--variant", "subset"), "Keep one"),
        ((*GIVEN, *SITE), "Keep one"),
        (GIVEN[:6], "Add --theta2, --nu"),
        ((*GIVEN, "--fit", "kern"), "Give one as the source"),
        ((*GIVEN, "--period", "1980-1990"), "need a record"),
        ((*GIVEN, "--uncertainty", "--series", 5), "Leave it out"),
        ((*GIVEN, "--years", 1000, "--series", 1000), "in all"),
        ((*GIVEN, "--rain", 1600), "Add --kern"),
        (KERN, "--area"),
        (KERN[:3], "--slope, --rain, --dry-spell"),
        ((FLOWS, "--fit", "best"), "capped, moments, kern"),
        ((FLOWS, "--uncertainty"), "Raise --series"),
        ((*GIVEN, "-o", "flows.xlsx"), ".csv"),
    ],
)
def test_bad_options(daily, options, words):
    result = daily(*options)
    assert (result.status, result.out) == (2, "")
    assert words in result.err


def test_the_record_is_never_replaced(daily, tmp_path):
    copy = tmp_path / "flows.csv"
    copy.write_bytes(FLOWS.read_bytes())
    assert "is an input" in daily(copy, "-o", copy, "--overwrite").err


def test_an_atlas_without_shot_noise_is_refused_without_naming_an_option_of_site(run, tmp_path):
    rows = [f"{i},{-27 - i % 3 / 4},{-52 + i // 3 / 4},100,{20 + i}" for i in range(9)]
    (tmp_path / "g.csv").write_text("\n".join(["code,lat,lon,area_km2,mlt", *rows]))
    run("build", tmp_path / "g.csv", "--method", "idw", "--cell", 10_000, "-o", tmp_path / "atlas")
    site = ("--lat", -27.2, "--lon", -51.8, "--area", 100, "--atlas", tmp_path / "atlas")
    outcome = run("generate", "daily", *site)
    assert outcome.status == 2
    assert "does not map b1, b2" in outcome.err
