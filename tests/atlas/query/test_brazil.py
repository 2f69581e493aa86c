"""The bundled atlas of Brazil, and the rule for a site that names no atlas."""

import zipfile

import numpy as np
import pandas as pd
import pytest

import regiotool as rt
from regiotool.base.resources import DATA_DIR

MINAS = rt.Site(-20.5, -43.9, 400)
SOUTH = rt.Site(-26.9, -49.55, 420)


@pytest.fixture(scope="module")
def brazil():
    return rt.open_atlas("brazil")


def codes(messages):
    return {getattr(message, "code", None) for message in messages}


def test_with_no_atlas_bicca_keeps_its_two_states_and_brazil_takes_the_rest():
    south, minas = rt.evaluate_site(SOUTH), rt.evaluate_site(MINAS)
    assert (south.atlas, str(south.period)) == ("bicca", "1941-1998")
    assert (minas.atlas, str(minas.period)) == ("brazil", "1994-2023")
    assert "brazil.more_recent" in codes((*south.warnings, *south.assumptions))


def test_a_batch_on_two_atlases_says_so_once(run, table, rows, tmp_path):
    sites = table(lat=[-26.9, -20.5, -15.5], lon=[-49.55, -43.9, -55.5], area_km2=[420, 400, 900])
    outcome = run("sites", sites, "--head", 40, "-o", tmp_path / "out.csv")
    assert [row["atlas"] for row in rows(tmp_path / "out.csv")] == ["bicca", "brazil", "brazil"]
    assert outcome.err.count("Two atlases answered") == 1


def test_a_folder_of_a_bundled_name_comes_first(run, record_atlas, tmp_path, monkeypatch):
    (tmp_path / "brazil").symlink_to(record_atlas.folder)
    monkeypatch.chdir(tmp_path)
    found = run("site", "--lat", -26.9, "--lon", -50.55, "--atlas", "brazil", "--json").json
    assert found["period"] == str(record_atlas.period)
    assert "your folder brazil" in " ".join(found["warnings"] + found["assumptions"])


def test_a_head_alone_gives_every_figure_with_an_interval(brazil):
    answer = rt.evaluate_site(MINAS, {"head_m": 40}, brazil)
    for key in ("mean_flow_m3s", "q7_10_m3s", "firm_energy_mw", "physical_guarantee_mw"):
        found = answer.estimates[key]
        assert 0 < found.low < found.value < found.high
    months = [row["flow_m3s"]["value"] for row in answer.to_json()["monthly_flows"]]
    assert np.mean(months) == pytest.approx(answer.estimates["mean_flow_m3s"].value, rel=0.01)
    assert (np.argmax(months) + 1, np.argmin(months) + 1) in {(1, 8), (1, 9)}  # summer rains
    assert "brazil.inferred" in codes(answer.assumptions)


@pytest.mark.parametrize(
    ("site", "warning"),
    [
        (rt.Site(-7.5, -37.5, 900), "brazil.runs_dry"),
        (rt.Site(-20.5, -43.9, 90_000), "brazil.large_basin"),
        (rt.Site(-4.5, -66.5, 900), "brazil.thinly_gauged"),
        (rt.Site(-16.5, -43.5, 900), "brazil.recent_change"),
    ],
)
def test_a_doubtful_place_is_named_and_a_sound_one_is_not(brazil, site, warning):
    assert warning in codes(rt.evaluate_site(site, atlas=brazil).warnings)
    assert warning not in codes(rt.evaluate_site(SOUTH, atlas=brazil).warnings)


def test_the_dry_northeast_is_far_less_sure_than_the_south(brazil):
    dry, wet = (brazil.at(site).estimate("mlt") for site in (rt.Site(-7.5, -37.5, 900), SOUTH))
    assert dry.value < 3 < 20 < wet.value
    assert wet.high / wet.low < 1.8 < 3 < dry.high / dry.low


def test_the_last_ten_years_were_dry_in_minas_and_1961_1990_in_the_south(brazil):
    minas, south = (
        {row["period"]: row["mean_flow_ratio"] for row in answer.to_json()["other_periods"]}
        for answer in (rt.evaluate_site(site, atlas=brazil) for site in (MINAS, SOUTH))
    )
    assert minas["2014-2023"] < 0.9 < south["2014-2023"]
    assert south["1961-1990"] < 1 < minas["1961-1990"]


def test_it_agrees_with_the_published_means_of_camels_br(brazil, real):
    """These are of 1989-2009, and most of the gauges are in the atlas: it checks the making."""
    parts = [
        pd.read_csv(real / "camels-br" / f"camels_br_{part}.txt", sep=" ", index_col=0)
        for part in ("location", "hydrology", "topography")
    ]
    known = pd.concat(parts, axis=1).query("area < 20000 and q_mean > 0.8").iloc[::4]
    sites = pd.DataFrame({"lat": known.gauge_lat, "lon": known.gauge_lon, "area_km2": known.area})
    found = rt.evaluate_sites(sites, atlas=brazil).to_frame()
    for key, published, most in (("mean_flow_m3s", "q_mean", 0.1), ("q95_m3s", "Q5", 0.2)):
        errors = found[key].to_numpy() / (known[published] * known.area / 86.4) - 1
        assert errors.abs().median() < most


def test_aneels_sites_get_a_firm_energy_with_an_interval(brazil, real):
    listed = pd.read_csv(real / "brazil" / "small_plants.csv").query("area_km2 > 0").iloc[::8]
    found = rt.evaluate_sites(listed[["lat", "lon", "area_km2"]], {"head_m": 20}, brazil).to_frame()
    assert (found.firm_energy_mw_low < found.firm_energy_mw_high).mean() >= 0.99


def test_a_state_cut_from_it_gives_the_same_answers(run, brazil, tmp_path):
    options = "--state", "MG", "--variable", "mlt", "--cell", 20_000, "-o", tmp_path / "mg"
    assert run("build", "--bundled", "brazil", *options).status == 0
    state = rt.open_atlas(tmp_path / "mg")
    assert {"rasters/mlt.tif", "atlas.gpkg", "atlas.qgz"} <= set(state.description["files"])
    own, whole = (rt.evaluate_site(MINAS, {"head_m": 40}, atlas) for atlas in (state, brazil))
    assert own.estimates == whole.estimates
    with pytest.raises(rt.InputError, match="outside"):
        rt.evaluate_site(SOUTH, atlas=state)


def test_the_bundled_data_leave_the_wheel_under_20_mb(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in DATA_DIR.rglob("*.*"):
            archive.write(path)
    assert (tmp_path / "data.zip").stat().st_size < 18e6
