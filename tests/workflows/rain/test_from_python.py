"""The rain functions on pandas give what their commands print."""

import numpy as np
import pandas as pd
import pytest
from shapely import box

import regiotool as rt
from regiotool.base.resources import DATA_DIR

RAIN, RUNOFF = (DATA_DIR / "examples" / f"sordo_gauge_{x}.csv" for x in ("basin_rain", "runoff"))


def assert_rows(result, printed):
    ours, theirs = (table.fillna(np.nan) for table in (result.to_frame(), pd.DataFrame(printed)))
    pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)
    assert len(repr(result)) < 300


def test_screening(run):
    result = rt.screen_rain(pd.read_csv(RAIN, index_col=0), split_year=1975)
    assert_rows(result, run("rain", "screen", RAIN, "--split-year", 1975, "--json").json["gauges"])


def test_statistics(run, tmp_path):
    days = pd.date_range("2001-01-01", "2007-12-31", name="date")
    depths = np.random.default_rng(1).gamma(0.3, 15, (len(days), 2)).round(1)
    rain = pd.DataFrame(depths, days, ["2649001", "2649002"])
    gauges = pd.DataFrame({"code": rain.columns, "lat": [-26.1, -26.2], "lon": [-49.1, -49.3]})
    rain.to_csv(files := tmp_path / "rain.csv")
    gauges.to_csv(table := tmp_path / "gauges.csv", index=False)
    printed = run("rain", "stats", files, "--gauges", table, "--json").json
    assert_rows(rt.rain_gauge_statistics(rain, gauges), printed["gauges"])


def test_runoff_and_its_table_feeds_a_transposition(run, tmp_path):
    weights = ("--gauge-weight", "printed_weighted_mean", "--site-weight", "lixa_do_alvao")
    options = (*weights, "--shift", 1, "--area", 48, "-o", tmp_path / "years.csv", "--json")
    printed = run("rain", "runoff", RAIN, "--flows", RUNOFF, *options).json
    rain = rt.RainData(pd.read_csv(RAIN), site_weights=pd.Series({"lixa_do_alvao": 1}))
    runoff = pd.read_csv(RUNOFF, index_col=0)["runoff_mm"]
    gauged = rt.GaugedBasin(runoff, gauge_weights={"printed_weighted_mean": 1}, shift=1)
    result = rt.rain_to_runoff(rain, gauged, area_km2=48)
    mean = result.mean_flow_m3s["regression"]
    assert vars(mean) == pytest.approx(printed["methods"]["regression"]["mean_flow_m3s"])
    written = pd.read_csv(tmp_path / "years.csv", index_col="year")
    pd.testing.assert_frame_equal(result.to_frame(), written)
    flows = DATA_DIR / "examples" / "flows.csv"
    moved = rt.transpose_record(flows, area_km2=48, runoff_table=result.to_frame())
    assert moved.mean_flow_m3s.value == pytest.approx(mean.value)


def test_thiessen_weights_from_a_polygon_and_a_frame():
    rain = pd.DataFrame({"west": 1000.0, "east": 2000.0}, range(1990, 2005))
    places = pd.DataFrame({"code": ["west", "east"], "lat": -27, "lon": [-50.1, -49.9]})
    result = rt.rain_to_runoff(rt.RainData(rain, places), catchment=box(-50.1, -27.1, -49.7, -26.9))
    assert result.rain_mm == pytest.approx(1750, rel=1e-3)


@pytest.mark.parametrize("weight", [0, -1, np.nan])
def test_a_weight_must_be_above_zero(weight):
    with pytest.raises(rt.InputError, match="`site_weights`"):
        rt.rain_to_runoff(rt.RainData(RAIN, site_weights={"lixa_do_alvao": weight}))
