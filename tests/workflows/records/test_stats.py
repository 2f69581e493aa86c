import runpy
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from regiotool.base.resources import DATA_DIR
from regiotool.formats.points.reader import read_points

EXAMPLES = DATA_DIR / "examples"
STATS = ("stats", "flows", "--gauges", "gauges.csv", "-o", "out.csv")


@pytest.fixture
def folder(tmp_path, monkeypatch, river):
    """01 has a gap of 400 days, 04 three years, 05 no area, 06 no row and 07 no record."""
    monkeypatch.chdir(tmp_path)
    Path("flows").mkdir()
    for number, years in enumerate((8, 8, 8, 3, 8, 8), 1):
        record = river(years=years, seed=number, noise=0.4 if number == 3 else 0.2)
        flows = record.values.round(3)
        if number == 1:
            flows[1000:1400] = -999
        table = pd.DataFrame({"date": record.dates, "flow_m3s": flows})
        table.to_csv(f"flows/{number}.csv", index=False)
    Path("gauges.csv").write_text(
        "code,name,rio,lat,lon,area_km2\n"
        "07,G,,-27.0,-50.7,500\n"
        "03,=1+1,Chapecó,-27.3,-50.3,400\n"
        "01,São José,CHAPECO,-27.1,-50.1,500\n"
        "02,B,,-27.2,-50.2,600\n"
        "04,D,,-27.4,-50.4,500\n"
        "05,E,,-27.5,-50.5,\n",
        encoding="utf-8",
    )
    return tmp_path


def written(name="out.csv"):
    return pd.read_csv(name, dtype={"code": str}).set_index("code")


def test_every_gauge_and_day_is_accounted_for(folder, run):
    result = run(*STATS, "--period", "1991-1997", "--json").json
    assert result["gauges"] == ["03", "01", "02"]
    assert result["dropped"] == {
        "07": "no record",
        "6": "not in the table",
        "04": "too short",
        "05": "no area",
    }
    assert result["days_read"]["missing_codes"] == 400
    assert result["days_used"] == {
        "observed": 3 * 2557 - 400,
        "filled": 400,
        "missing": 0,
        "outside_period": 3 * 365,
        "of_dropped_gauges": 1096 + 2922,
    }
    assert result["days_read"]["unrated"] == sum(result["days_used"].values()) - 400
    assert sum(text.startswith("Left out") for text in result["warnings"]) == 4


def test_the_table_reads_back_as_a_gauge_table_with_its_donors(folder, run):
    outcome = run(*STATS)
    assert "Statistics for 1990-1997" in outcome.out
    assert "left out: no area" in outcome.out
    points = read_points(Path("out.csv"))
    assert (points.codes, points.names) == (("03", "01", "02"), ("=1+1", "São José", "B"))
    assert points.lonlat[1].tolist() == [-50.1, -27.1]
    mean_flow = pd.read_csv("flows/2.csv")["flow_m3s"].mean()
    assert points.numbers("mlt")[2] == pytest.approx(mean_flow * 1000 / 600)
    assert points.text("donors") == ["", "03 (400 days)", ""]  # by the river's name


def test_options_reach_the_table(folder, run):
    energy = ("--system-energy", EXAMPLES / "system_energy.csv")
    assert run(*STATS, "--no-fill", "--min-years", 3, *energy).status == 0
    table = written()
    assert table["missing_days"].to_dict() == {"03": 0, "01": 400, "02": 0, "04": 1826}
    assert table["correlation"].notna().to_dict() == {"03": 1, "01": 0, "02": 1, "04": 0}
    water = run(*STATS, "--year-start", 10, *energy, "--overwrite", "--json").json
    assert (water["period"], water["year_start"]) == ("1989-1996", 10)
    assert any("calendar years" in text for text in water["warnings"])


def test_screening_writes_the_coverage_and_a_chart_a_gauge(folder, run):
    assert run(*STATS, "--min-years", 8, "--screening", "charts").status == 0
    assert written("charts/coverage.csv")["1993"].tolist() == [365, 61, 365, 0, 365]
    charts = sorted(Path("charts").glob("*.png"))
    assert [chart.stem for chart in charts] == ["coverage", "homogeneity_02", "homogeneity_03"]
    assert all(imread(chart).std() > 0.1 for chart in charts)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (("--period", "1990"), "--period"),
        (("--period", "1990-9997"), "--period"),
        (("--period", "1950-1960"), "lie in 1990-1997"),
        (("--min-years", "0"), "--min-years"),
        (("--min-years", "nan"), "--min-years"),
        (("--screening", "gauges.csv"), "is a file"),
        (("--system-energy", "absent.csv"), "absent.csv"),
        (("-o", "out.xlsx"), ".csv"),
        (("-o", "gauges.csv", "--overwrite"), "is an input"),
        (("-o", "flows/1.csv", "--overwrite"), "among the records"),
        (("-o", "c/coverage.csv", "--screening", "c"), "two outputs"),
        (("--gauges", EXAMPLES / "gauges.csv"), "No code in"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(folder, run, extra, words):
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    outcome = run(*STATS, *extra)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_an_earlier_table_is_kept_without_overwrite(folder, run):
    shutil.copy("gauges.csv", "out.csv")
    assert "--overwrite" in run(*STATS).err
    assert "mlt" not in written()


def test_the_examples_are_what_their_script_makes(tmp_path):
    script = runpy.run_path(Path(__file__).parents[3] / "benchmarks" / "make_examples.py")
    script["main"](tmp_path)
    for name in ("flows.csv", "system_energy.csv", "gauges.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(EXAMPLES / name))
    with (
        zipfile.ZipFile(tmp_path / "hidroweb.zip") as made,
        zipfile.ZipFile(EXAMPLES / "hidroweb.zip") as kept,
    ):
        assert [item.CRC for item in made.infolist()] == [item.CRC for item in kept.infolist()]


def test_the_example_region_fills_completely(tmp_path, run):
    arguments = (EXAMPLES / "hidroweb.zip", "--gauges", EXAMPLES / "gauges.csv")
    result = run("stats", *arguments, "-o", tmp_path / "s.csv", "--json").json
    assert (result["period"], len(result["gauges"])) == ("1982-2006", 15)
    assert result["days_used"]["missing"] == 0
    assert np.all(written(tmp_path / "s.csv")["mlt"].between(20, 35))
