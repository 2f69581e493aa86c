import json
import shutil

import geopandas
import numpy as np
import pytest
import shapely

from regiotool.atlas.store.map_layers import write_maps
from regiotool.base.resources import DATA_DIR

COLUMNS = {
    "firm_energy_mw_low": np.array([1.25, 2, 3, np.nan]),
    "firm_energy_mw_high": np.array([5.0, 6, 7, 123_456_789_012.5]),
    "Observação": ["ã" * 200, "河", None, "x"],
    "tiny": np.array([1e-14, 0, 1, 2]),
    "fid": list("aabb"),
}


@pytest.fixture(scope="module")
def atlas(tmp_path_factory, make_content, planes):
    folder = tmp_path_factory.mktemp("atlas são joão")
    write_maps(folder, make_content("mlt", columns=COLUMNS), planes)
    return shutil.copytree(DATA_DIR / "atlas", folder, dirs_exist_ok=True)


def test_every_layer_with_features_is_exported_in_both_formats(run, atlas, tmp_path):
    outcome = run("export", atlas, "-o", tmp_path)
    assert (outcome.status, len(outcome.out.splitlines())) == (0, 8)
    for layer in ("gauges", "thiessen", "boundary", "isolines_mlt"):
        source = geopandas.read_file(atlas / "atlas.gpkg", layer=layer)
        for suffix, epsg in ((".shp", 31982), (".geojson", 4326)):
            copy = geopandas.read_file(tmp_path / (layer + suffix))
            assert copy.crs.to_epsg() == epsg
            assert copy.to_crs(source.crs).hausdorff_distance(source).max() < 0.02


def test_a_shapefile_reports_what_it_cannot_hold(run, atlas, tmp_path):
    options = "--format", "shapefile", "--layer", "gauges", "--json"
    result = run("export", atlas, "-o", tmp_path, *options).json
    names = result["renamed_fields"]["gauges"]
    assert list(names.values()) == ["firm_energ", "firm_ene_2", "Observacao"]
    gauges = geopandas.read_file(tmp_path / "gauges.shp")
    assert list(gauges[names["firm_energy_mw_high"]]) == list(COLUMNS["firm_energy_mw_high"])
    assert list(gauges.firm_energ) == pytest.approx([1.25, 2, 3, np.nan], nan_ok=True)
    assert list(gauges.Observacao[:2]) == ["ã" * 127, "河"]
    assert (gauges.code[0], gauges.name[2], list(gauges.fid)) == ("007", "São João", list("aabb"))
    assert (tmp_path / "gauges.cpg").read_text() == "UTF-8"
    expected = "of Observação are cut", "of tiny are cut", "firm_energy_mw_high is firm_ene_2"
    assert all(part in text for part, text in zip(expected, result["warnings"], strict=True))


def test_geojson_keeps_everything(run, atlas, tmp_path):
    assert (
        run("export", atlas, "-o", tmp_path, "--format", "geojson", "--json").json["warnings"] == []
    )
    first = json.loads((tmp_path / "gauges.geojson").read_text("utf-8"))["features"][0]
    assert {name: first["properties"][name] for name in COLUMNS} == {
        name: cells[0] for name, cells in COLUMNS.items()
    }
    assert shapely.geometry.shape(first["geometry"]).within(shapely.box(-51, -28, -50, -27))


def test_nothing_is_replaced_unasked_and_other_files_stay(run, atlas, tmp_path):
    for name in ("gauges.dbf", "gauges.qix", "notes.txt"):
        (tmp_path / name).write_text("mine")
    refusal = run("export", atlas, "-o", tmp_path)
    assert (refusal.status, len(list(tmp_path.iterdir()))) == (2, 3)
    assert "gauges.dbf exists" in refusal.err
    assert run("export", atlas, "-o", tmp_path, "--overwrite").status == 0
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "gauges.qix").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("-o", "out", "--format", "kml"), "--format kml is not known"),
        (("-o", "out", "--layer", "rivers"), "It has: gauges, thiessen"),
        (("-o", "out.shp"), "must name a folder"),
    ],
)
def test_bad_options_are_refused(run, atlas, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    refusal = run("export", atlas, *options)
    assert (refusal.status, list(tmp_path.iterdir())) == (2, [])
    assert cause in refusal.err


def test_a_missing_or_damaged_atlas_is_refused(run, atlas, tmp_path):
    assert "is not an atlas" in run("export", tmp_path, "-o", tmp_path / "out").err
    shutil.copytree(DATA_DIR / "atlas", tmp_path, dirs_exist_ok=True)
    assert "atlas.gpkg is missing" in run("export", tmp_path, "-o", tmp_path / "out").err
    (tmp_path / "atlas.gpkg").write_bytes((atlas / "atlas.gpkg").read_bytes()[:50_000])
    assert "is damaged" in run("export", tmp_path, "-o", tmp_path / "out").err


def test_an_atlas_of_a_newer_format_is_refused(run, atlas, tmp_path):
    newer = shutil.copytree(atlas, tmp_path / "newer")
    (newer / "atlas.json").write_text('{"format_version": 99}')
    outcome = run("export", newer, "-o", tmp_path / "out")
    assert (outcome.status, (tmp_path / "out").exists()) == (2, False)
    assert "Upgrade regiotool" in outcome.err
