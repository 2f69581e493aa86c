"""``gauge_statistics`` and ``transpose_record`` on pandas give what their commands print."""

import json

import numpy as np
import pandas as pd
import pytest

import regiotool as rt
from regiotool.base.resources import DATA_DIR
from regiotool.formats.files.json_text import json_text
from regiotool.formats.records.daily import read_records

EXAMPLES = DATA_DIR / "examples"
FLOWS, ZIP, GAUGES = (EXAMPLES / name for name in ("flows.csv", "hidroweb.zip", "gauges.csv"))


@pytest.fixture(scope="module")
def network():
    records = read_records(ZIP).records
    return pd.DataFrame({code: each.to_frame()["flow_m3s"] for code, each in records.items()})


@pytest.fixture
def flows():
    return pd.read_csv(FLOWS, index_col="date", parse_dates=True)["flow_m3s"]


def test_statistics_of_frames_are_those_of_the_command(run, network, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    energy = EXAMPLES / "system_energy.csv"
    settings = rt.RecordSettings(system_energy=pd.read_csv(energy, index_col="year")["energy_mw"])
    result = rt.gauge_statistics(network, pd.read_csv(GAUGES), settings=settings)
    assert list(tmp_path.iterdir()) == []
    printed = run(
        "stats", ZIP, "--gauges", GAUGES, "--system-energy", energy, "-o", "a.csv", "--json"
    )
    written = pd.read_csv("a.csv", dtype={"code": str}).fillna({"donors": ""})
    pd.testing.assert_frame_equal(result.to_frame(), written, check_dtype=False)
    assert result.summary()["days_used"] == printed.json["days_used"]
    assert len(repr(result)) < 300


def test_the_released_order_of_arguments_still_writes_the_table(tmp_path):
    gauge = pd.DataFrame({"code": ["flows"], "lat": -26.7, "lon": -53.2, "area_km2": 640})
    rt.gauge_statistics([FLOWS], gauge, tmp_path / "a.csv", rt.RecordSettings("1980-1989"))
    assert pd.read_csv(tmp_path / "a.csv")["period"].tolist() == ["1980-1989"]


def test_a_transposed_series_is_the_commands_file(run, flows, tmp_path):
    out = tmp_path / "site.csv"
    printed = run("transpose", FLOWS, "--runoff", 761, "--area", 48, "-o", out, "--json").json
    result = rt.transpose_record(flows, area_km2=48, runoff_mm=761)
    written = pd.read_csv(out, index_col="date", parse_dates=True)
    assert result.ratio == pytest.approx(printed["ratio"])
    assert (result.to_frame().index == written.index).all()
    np.testing.assert_allclose(result.to_frame(), written)
    assert len(repr(result)) < 300


def test_a_site_takes_its_mean_from_the_bundled_atlas(run, network):
    place = ("--lat", -26.72, "--lon", -53.18, "--area", 500)
    printed = run("transpose", ZIP, "--gauges", GAUGES, *place, "--json").json
    donors = rt.DonorChoice(pd.read_csv(GAUGES))
    result = rt.transpose_record(network, rt.Site(-26.72, -53.18, 500), donors)
    for key in ("mean_flow_m3s", "donor", "ratio", "suggested_donors"):
        assert json.loads(json_text(getattr(result, key))) == printed[key]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"mean_flow_m3s": 1, "runoff_mm": 700}, "`mean_flow_m3s`, `runoff_mm`"),
        ({"site": rt.Site(-26.72, -53.18), "area_km2": 5}, "its own `area_km2`"),
        ({"site": rt.Site(41.3, -7.8, 48)}, "runoff is not known"),
        ({"mean_flow_m3s": 1, "donors": rt.DonorChoice(gauge="x")}, "`gauge` x is none"),
    ],
)
def test_a_refusal_names_the_python_argument(flows, arguments, cause):
    with pytest.raises(rt.InputError, match=cause):
        rt.transpose_record(flows[:800], **arguments)
