"""The folder that ``build`` writes, and what happens to an earlier one."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio

from regiotool import Assumptions, Plant, Site, evaluate_site, open_atlas, validate_atlas
from regiotool.atlas.store.folder import set_aside
from regiotool.workflows.atlas import build
from regiotool.workflows.atlas.build import prepare_atlas

QUICK = ("--variable", "mlt", "--method", "idw", "--cell", 20_000)
HERE = ("--lat", -26.9, "--lon", -50.55, "--area", 420)
FORMAT_1 = Path(__file__).parents[1] / "format1"


def content(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@pytest.fixture
def earlier(tmp_path):
    return Path(shutil.copytree(FORMAT_1, tmp_path / "atlas"))


def test_a_record_atlas_has_every_file_and_no_absolute_path(record_atlas):
    folder, variables = record_atlas.folder, record_atlas.description["variables"]
    for name in ("mlt", "cv", "m", "d", "f", "q90", "q95", "q98", "b1", "b2", "theta1", "nu"):
        for file in (f"rasters/{name}.tif", f"rasters/{name}_error.tif", f"rasters/{name}.qml"):
            assert (folder / file).is_file()
        assert (folder / variables[name]["figure"]).is_file()
        assert sum(variables[name]["weights"].values()) == pytest.approx(1)
    assert {"atlas.gpkg", "atlas.qgz", "report.html"} <= {path.name for path in folder.iterdir()}
    for file in ("atlas.json", "model/surfaces.json", "report.html"):
        assert str(folder.parents[1]) not in (folder / file).read_text("utf-8")


def test_a_moved_atlas_answers_as_the_one_in_memory(record_atlas, region, tmp_path):
    moved = open_atlas(shutil.copytree(record_atlas.folder, tmp_path / "são joão" / "a b"))
    site, plant = Site(-26.9, -50.55, 420.0), Plant(45, 12)
    stored, fresh = (evaluate_site(site, plant, a) for a in (moved, prepare_atlas(region)[0]))
    assert stored.model == "duration-curve"
    for key in ("mean_flow_m3s", "q95_m3s", "annual_energy_sd_mw", "firm_energy_mw"):
        assert vars(stored.estimates[key]) == pytest.approx(vars(fresh.estimates[key]), rel=1e-8)
    assert "own gauges" in " ".join(stored.assumptions)
    lognormal = evaluate_site(site, plant, moved, Assumptions("lognormal"))
    assert lognormal.estimates["q95_m3s"].value == pytest.approx(stored.estimates["q95_m3s"].value)


@pytest.mark.parametrize("axis", ["x", "y"])
def test_cell_centres_read_back_exactly(run, table, rows, tmp_path, axis):
    x, y = (grid.ravel() for grid in np.meshgrid(np.arange(4) * 2e4, np.arange(4) * 2e4))
    places = {"x": x + 500e3, "y": y + 7000e3}
    crs = ("--crs", "EPSG:31982")
    options = ("--variable", "v", "--method", "regression", "--no-log", "--cell", 5000)
    folder = tmp_path / "atlas"
    assert run("build", table(**places, v=places[axis]), "-o", folder, *crs, *options).status == 0
    with rasterio.open(folder / "rasters" / "v.tif") as raster:
        band = raster.read(1)
        cells = np.nonzero(np.isfinite(band))
        centres = dict(zip("xy", raster.xy(*cells), strict=True))
    assert band[cells] == pytest.approx(centres[axis], abs=0.5)
    run("sample", folder, table("points.csv", **centres), *crs, "-o", tmp_path / "out.csv")
    sampled = [float(row["v"]) for row in rows(tmp_path / "out.csv")]
    assert sampled == pytest.approx(centres[axis], abs=0.5)


def test_five_metre_cells_are_refused_before_anything_is_written(run, tmp_path):
    outcome = run("build", "-o", tmp_path / "atlas", "--cell", 5)
    assert outcome.status == 2
    assert "cells" in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_folder_of_other_files_is_left_alone(run, tmp_path):
    (tmp_path / "thesis.tex").write_text("precious")
    outcome = run("build", "-o", tmp_path, "--overwrite", *QUICK)
    assert outcome.status == 2
    assert content(tmp_path) == {Path("thesis.tex"): b"precious"}


def test_an_empty_folder_is_filled_in_place(run, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    assert run("build", "-o", ".", *QUICK, "--json").json["gauge_count"] == 59
    assert open_atlas(".").names == ("mlt",)


def test_overwriting_keeps_the_users_files_and_drops_the_old_atlass(run, earlier):
    assert "--overwrite" in run("build", "-o", earlier, *QUICK).err
    for name in ("notes.txt", "rasters/mine.tif", "rasters/mlt.tif.aux.xml", "atlas.gpkg-wal"):
        (earlier / name).write_text(name)
    assert run("build", "-o", earlier, *QUICK, "--overwrite").status == 0
    own = {*open_atlas(earlier).description["files"], "atlas.json"}
    assert {path.as_posix() for path in content(earlier)} - own == {"notes.txt", "rasters/mine.tif"}
    assert [path.name for path in earlier.parent.iterdir()] == ["atlas"]


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_an_interrupt_or_a_full_disk_leaves_the_earlier_atlas(run, earlier, monkeypatch, failure):
    def fail(*arguments, **options):
        raise failure

    before = content(earlier)
    monkeypatch.setattr(build, "write_map_figures", fail)
    assert run("build", "-o", earlier, *QUICK, "--overwrite").status in (1, 130)
    assert content(earlier) == before
    assert [path.name for path in earlier.parent.iterdir()] == ["atlas"]


def test_a_kill_leaves_the_earlier_atlas(earlier):
    before = content(earlier)
    command = [sys.executable, "-m", "regiotool", "build", "-o", earlier, "--overwrite"]
    command += ["--variable", "mlt", "--method", "idw", "--cell", "500"]
    environment = os.environ | {"REGIOTOOL_PROGRESS": "lines"}
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=environment) as child:
        assert any(b"Computing tiles" in line for line in child.stderr)
        child.kill()
    assert content(earlier) == before


def test_an_atlas_caught_between_the_two_renames_opens_and_is_put_back(run, earlier):
    earlier.rename(set_aside(earlier))
    assert "mlt" in open_atlas(earlier).names
    assert "--overwrite" in run("build", "-o", earlier, *QUICK).err
    assert content(earlier) == content(FORMAT_1)


@pytest.mark.parametrize("name", ["atlas.json", "model/surfaces.json", "model/catchments.npz"])
@pytest.mark.parametrize("damage", ["cut", "empty", "gone", "other"])
def test_a_damaged_atlas_is_named(run, earlier, name, damage):
    file = earlier / name
    whole = file.read_bytes()
    file.write_bytes({"cut": whole[: len(whole) // 2], "other": b"{}"}.get(damage, b""))
    if damage == "gone":
        file.unlink()
    outcome = run("site", *HERE, "--atlas", earlier)
    assert outcome.status == 2
    assert file.name in outcome.err


def test_a_damaged_raster_is_named(run, earlier, table, tmp_path):
    raster = earlier / "rasters" / "mlt.tif"
    raster.write_bytes(raster.read_bytes()[:300])
    outcome = run("sample", earlier, table(lat=[-26.9], lon=[-50.5]), "-o", tmp_path / "out.csv")
    assert outcome.status == 2
    assert "damaged" in outcome.err


def test_a_newer_format_asks_for_an_upgrade(run, earlier):
    description = json.loads((earlier / "atlas.json").read_text())
    (earlier / "atlas.json").write_text(json.dumps(description | {"format_version": 3}))
    outcome = run("site", *HERE, "--atlas", earlier)
    assert outcome.status == 2
    assert "Upgrade" in outcome.err


def test_format_2_opens_whole_and_answers_as_when_it_was_written(run, table, rows, tmp_path):
    """Espírito Santo, with every feature of the format. Never write it again."""
    folder = FORMAT_1.with_name("format2")
    expected = json.loads(folder.with_suffix(".json").read_text())
    found = run("site", "--atlas", folder, *expected["arguments"], "--json").json
    for key, estimate in expected["site"].items():
        assert found[key]["value"] == pytest.approx(estimate["value"], rel=1e-4)  # float32 inside
        assert found[key] == pytest.approx(estimate, rel=0.05)
    run("sample", folder, table(lat=[-20.3], lon=[-41.0]), "-o", tmp_path / "out.csv")
    assert float(rows(tmp_path / "out.csv")[0]["mlt"]) == pytest.approx(expected["sample"])
    atlas = open_atlas(folder)
    assert (atlas.description["format_version"], len(atlas.gauges)) == (2, expected["gauges"])
    assert all((folder / name).is_file() for name in atlas.description["files"])


def test_format_1_opens_whole_and_answers_as_when_it_was_written(run, table, rows, tmp_path):
    """The folder, less its pictures and report, is a released format's. Never write it again."""
    expected = json.loads(FORMAT_1.with_suffix(".json").read_text())
    found = run("site", "--atlas", FORMAT_1, *expected["arguments"], "--json").json
    for key, estimate in expected["site"].items():
        assert found[key]["value"] == pytest.approx(estimate["value"], rel=1e-6)
        assert found[key] == pytest.approx(estimate, rel=0.05)
    mapped = open_atlas(FORMAT_1).at(Site(-26.9, -50.55, 420.0)).values
    assert mapped == pytest.approx(expected["parameters"], rel=1e-6)
    run("sample", FORMAT_1, table(lat=[-26.9], lon=[-50.55]), "-o", tmp_path / "out.csv")
    assert float(rows(tmp_path / "out.csv")[0]["mlt"]) == expected["sample"]
    atlas = open_atlas(FORMAT_1)
    assert all((FORMAT_1 / name).is_file() for name in atlas.description["files"])
    assert len(atlas.records()) == len(atlas.gauges.catchments) == expected["gauges"]
    scored = validate_atlas(atlas, schemes=["leave-one-out"], folds=2).scores[0]
    assert scored.gauges == expected["gauges"]
