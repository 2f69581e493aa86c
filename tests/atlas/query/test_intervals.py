"""Intervals that must not mislead, options that must not be ignored, and files that must agree."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
import shapely

from regiotool import (
    InputError,
    Interpolation,
    Plant,
    Site,
    evaluate_site,
    evaluate_sites,
    open_atlas,
    sample_atlas,
    validate_atlas,
)
from regiotool.workflows.atlas.build import prepare_atlas

QUICK = ("--variable", "mlt", "--method", "idw", "--cell", 40_000)
HERE = ("--lat", -26.9, "--lon", -50.55, "--area", 420)
SITE, PLANT = Site(-26.7, -51.0, 500.0), Plant(45, 12)


@pytest.fixture
def lognormal(scatter):
    return scatter | {"m": np.log(scatter["mlt"]) - 0.4, "d": np.linspace(0.8, 1.0, 20)}


@pytest.fixture
def copy(record_atlas, tmp_path):
    return shutil.copytree(record_atlas.folder, tmp_path / "atlas")


def test_kriging_at_a_gauges_position_keeps_its_nugget(fitted, scatter):
    noisy = scatter | {"mlt": scatter["mlt"] * np.random.default_rng(1).lognormal(0, 0.1, 20)}
    atlas = fitted(noisy, "kriging")[0]
    found = atlas.at(Site(scatter["lat"][0], scatter["lon"][0], 50.0)).estimate("mlt")
    assert found.high / found.low > 1.1


def test_a_map_without_error_gives_a_warning_and_no_interval_of_no_width(fitted, scatter):
    found = evaluate_site(SITE, None, fitted(scatter | {"mlt": [25] * 20})[0])
    assert found.estimates["mean_flow_m3s"].low is found.parameters["mlt"].low is None
    assert "claims no error" in found.warnings[0]


def test_a_variable_of_one_gauge_leaves_the_others_their_intervals(fitted, lognormal):
    atlas = fitted(lognormal | {"f": [0.08] + [""] * 19}, "idw")[0]
    found = evaluate_site(SITE, PLANT, atlas)
    assert found.estimates["firm_energy_mw"].low is found.parameters["f"].low is None
    assert found.estimates["mean_flow_m3s"].low < found.estimates["mean_flow_m3s"].value
    assert found.parameters["m"].low < found.parameters["m"].value
    assert "Too few gauges have f" in found.warnings[0]


def test_a_low_flow_stays_within_what_the_mean_allows(fitted, lognormal):
    """One wet river among dry ones makes the error of ln Q95 enormous."""
    columns = {name: column[:7] for name, column in lognormal.items()} | {"q95": [3] + [0] * 6}
    atlas = fitted(columns, "idw", variables=["mlt", "m", "d", "q95"])[0]
    found = evaluate_site(SITE, None, atlas)
    assert found.estimates["q95_m3s"].high < 1.06 * found.estimates["mean_flow_m3s"].high
    assert found.parameters["q95"].high < 1.06 * found.parameters["mlt"].high
    assert atlas.model.surface("q95").error_factor < 10


def test_a_batch_equals_its_sites_one_by_one(record_atlas, region):
    for given in ({}, {"catchments": region.catchments}):
        table = evaluate_sites(region.gauges, PLANT, record_atlas, **given).table
        for row in (0, 7, -1):
            polygon = record_atlas.gauges.catchments[table["code"][row]] if given else None
            site = Site(table["lat"][row], table["lon"][row], table["area_km2"][row], polygon)
            alone = evaluate_site(site, PLANT, record_atlas).estimates["firm_energy_mw"]
            found = [table[f"firm_energy_mw{end}"][row] for end in ("", "_low", "_high")]
            assert found == pytest.approx([alone.value, alone.low, alone.high], rel=1e-8)


def test_a_parameter_that_changes_nothing_is_named_and_the_period_is_stated(run):
    found = run("site", *HERE, "--parameter", "cv=2", "--parameter", "d=1", "--json").json
    assert any("--parameter cv changes no flow" in warning for warning in found["warnings"])
    assert any("1941-1998" in note for note in found["assumptions"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--flow-unit", "cfs"), "--flows"),
        (("--crs", "EPSG:4618"), "--map-crs"),
        (("--neighbours", 0), "--neighbours is 0"),
        (("--sheet", "x"), "GAUGES"),
        (("--covariate", "years=rain.tif"), "another meaning"),
    ],
)
def test_build_refuses_an_option_that_it_would_ignore(run, tmp_path, options, message):
    outcome = run("build", "-o", tmp_path / "atlas", *QUICK, *options)
    assert outcome.status == 2
    assert message in outcome.err


def test_weights_need_the_years(fitted, scatter):
    with pytest.raises(InputError, match="years"):
        fitted(scatter, "regression", {"weighted": True})


def test_sites_refuses_a_correlation_without_a_plant(run, table, tmp_path):
    sites = table(lat=[-26.9], lon=[-49.55], area_km2=[420])
    assert "--head" in run("sites", sites, "--correlation", 0.3, "-o", tmp_path / "out.csv").err


def test_validation_tells_once_of_the_gauges_that_it_cannot_score(fitted, scatter):
    atlas = fitted(scatter | {"rock": ["a", "b", "b", "b"] * 5}, "kriging", region="rock")[0]
    found = validate_atlas(atlas, schemes=["leave-one-out"], folds=4)
    assert found.scores[0].gauges == 15
    (told,) = (warning for warning in found.warnings if "Not " in warning)
    assert "G0, G4, G8, G12, G16" in told
    atlas = fitted(scatter | {"rock": ["a", "b"] * 10}, "kriging", region="rock")[0]
    with pytest.raises(InputError, match="No gauge can be predicted"):
        validate_atlas(atlas, schemes=[], folds=2)


def test_an_atlas_is_not_replaced_by_one_built_from_its_own_files(run, copy):
    before = (copy / "atlas.gpkg").read_bytes()
    for inputs in ([copy / "atlas.gpkg"], ["--covariate", f"x={copy}/rasters/cv.tif"]):
        assert "is an input" in run("build", *inputs, "-o", copy, "--overwrite", *QUICK).err
    assert (copy / "atlas.gpkg").read_bytes() == before


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("model/surfaces.json", lambda d: d["surfaces"]["mlt"]["map"].update(error_factor=0.1)),
        ("model/surfaces.json", lambda d: d["gauges"]["columns"]["mlt"].reverse()),
        ("atlas.json", lambda d: d.update(crs="EPSG:4326")),
        ("atlas.json", lambda d: d.update(period="1977-2006")),
        ("atlas.json", lambda d: d.update(variables=["mlt"])),
        ("atlas.json", lambda d: d.pop("inputs")),
        ("atlas.json", lambda d: d["variables"]["mlt"].pop("error_raster")),
    ],
)
def test_an_atlas_edited_by_hand_is_refused(run, copy, name, edit):
    content = json.loads((copy / name).read_bytes())
    edit(content)
    (copy / name).write_text(json.dumps(content))
    outcome = run("site", *HERE, "--atlas", copy)
    assert outcome.status == 2
    assert "damaged" in outcome.err


def test_a_description_saved_again_by_an_editor_still_opens(copy):
    text = (copy / "atlas.json").read_text("utf-8")
    (copy / "atlas.json").write_text(text, "utf-8-sig", newline="\r\n")
    assert "mlt" in open_atlas(copy).names


def test_swapped_files_are_refused(run, copy, table, tmp_path):
    shutil.copy(copy / "rasters" / "cv.tif", copy / "rasters" / "mlt.tif")
    outcome = run("sample", copy, table(lat=[-26.9], lon=[-50.55]), "-o", tmp_path / "out.csv")
    assert "mlt.tif has values outside" in outcome.err
    shutil.copy(copy / "rasters" / "cv.tif", copy / "model" / "covariates" / "rain.tif")
    assert "rain.tif does not go with" in run("site", *HERE, "--atlas", copy).err


def test_a_method_that_sees_points_does_not_ask_for_a_polygon(region):
    sources = replace(region, covariates={}, variables=["mlt"])
    atlas = prepare_atlas(sources, Interpolation("idw"))[0]
    assert not any("polygon" in warning for warning in atlas.at(SITE).warnings)
    polygon = next(iter(atlas.gauges.catchments.values()))
    assert "does not use catchments" in atlas.at(replace(SITE, catchment=polygon)).warnings[-1]


def test_sample_tells_of_a_point_that_is_in_a_cell_and_outside_the_region(record_atlas, table):
    lon, lat = shapely.get_coordinates(record_atlas.boundary.buffer(1e-3).exterior)[::10].T
    found = sample_atlas(record_atlas, table(lat=lat, lon=lon)).table
    assert np.isfinite(found["mlt"]).any()
    assert all("outside" in a + b for a, b in zip(found["error"], found["warnings"], strict=True))


def test_a_file_in_place_of_a_folder_is_refused_at_once(run, table):
    file = table(lat=[-26.9], lon=[-49.55])
    for command in (("build", "-o", file / "atlas"), ("sites", file, "-o", file / "out.csv")):
        assert "is a file, so nothing" in run(*command).err


def test_a_few_years_of_record_are_told_of_at_every_site(fitted, scatter):
    atlas, warnings = fitted(scatter | {"years": [3] * 20}, "idw")
    assert "rests on 3 years" in warnings
    assert "rests on 3 years" in evaluate_site(SITE, None, atlas).warnings[0]


def test_a_given_mlt_in_the_wrong_unit_is_noticed(run):
    assert "Check its unit" in run("site", *HERE, "--parameter", "mlt=7.5").err


def test_a_site_far_from_the_only_gauge_is_told_so(fitted, scatter):
    atlas = fitted({name: column[:1] for name, column in scatter.items()})[0]
    site = Site(scatter["lat"][0] + 0.05, scatter["lon"][0])
    assert "at one place alone, 6 km away" in evaluate_site(site, None, atlas).warnings[0]
