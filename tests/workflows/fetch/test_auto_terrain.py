import math
import shutil
from functools import cache, partial
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
from fixtures.servers import examples
from fixtures.servers.loopback import Answer
from fixtures.servers.rasters import geotiff, tile_of

import regiotool as rt
from regiotool.base.resources import DATA_DIR

SITE = ("--lat", examples.SITE[0], "--lon", examples.SITE[1])


def test_the_upper_iguacu_as_tiles_gives_the_files_area(services, real, run):
    file = real / "terrain" / "upper_iguacu_dem.tif"
    with rasterio.open(file) as dem:
        # Moved 0.3° east and 0.5° south, its largest catchment lies on four tiles.
        cells, step = dem.read(1), dem.transform.a
        west, north = dem.transform.c + 0.3, dem.transform.f - 0.5

    def tile(lat, lon):
        left, top = round((lon - west) / step), round((north - lat - 1) / step)
        part = np.pad(cells, 1000)[top + 1000 :, left + 1000 :][:216, :216]
        at = rasterio.Affine(step, 0, west + left * step, 0, -step, north - top * step)
        return geotiff(part, at, nodata=0) if part.any() else None

    services.rasters.tile = cache(tile)
    whole = geotiff(cells, rasterio.Affine(step, 0, west, 0, -step, north), nodata=0)
    (moved := Path("moved.tif")).write_bytes(whole)
    terrain = rt.open_terrain(moved)
    lon, lat = terrain.layout.centres(np.array([terrain.drained_km2.argmax()]))[0]
    command = ("site", "--lat", lat, "--lon", lon, "--json", "--dem")
    direct = run(*command, moved).json["delineation"]
    fetched = run(*command, "auto", "--save-catchment", "a.gpkg").json["delineation"]
    assert fetched["area_km2"] == pytest.approx(direct["area_km2"], rel=1e-5)
    assert direct["area_km2"] > 2000
    bounds = geopandas.read_file("a.gpkg").total_bounds
    assert bounds[0] < -49 < bounds[2]
    assert bounds[1] < -26 < bounds[3]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_long_valley_is_followed_upstream_alone(services):
    services.rasters.tile = examples.tiles(length=2.4)
    found = rt.locate(*examples.SITE, dem="auto").delineation
    assert len({asked.path for asked in services.log}) <= 5
    asked = len(services.log)
    assert rt.locate(*examples.SITE, dem="auto").area_km2 == found.area_km2
    assert len(services.log) == asked
    rt.fetch_dem("dem.tif", (-25.7, -49.55), 200)
    assert found.area_km2 == pytest.approx(rt.locate(*examples.SITE, dem="dem.tif").area_km2)
    assert found.area_km2 == pytest.approx(2.4 * 110.8 * 21 / 120 * 100.3, rel=0.02)  # 21 columns
    assert not found.cut


def test_a_river_that_seems_to_leave_a_small_window_is_followed(services):
    def dammed(lat, lon):  # the river behind the wall is lower than its crest for 22 km
        return examples.valley(lat, lon, length=0.9) + 20 * (np.abs(lat + 26.8) < 0.01)

    services.rasters.tile = cache(partial(tile_of, dammed, rows=120))
    assert rt.locate(*examples.SITE, dem="auto").area_km2 > 1400


def test_a_catchment_past_the_limit_is_refused(services, run, monkeypatch):
    assert "36 square degrees" in run("site", *SITE, "--area", 2e5, "--dem", "auto").err
    assert services.log == []
    services.rasters.tile = examples.tiles(length=2.4)
    monkeypatch.setattr("regiotool.workflows.fetch.auto_terrain.MAX_SQUARE_DEGREES", 1)
    assert run("site", *SITE, "--dem", "auto").status == 2


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "bacia São.shp"])
def test_a_saved_catchment_gives_the_same_answer_and_carries_the_credit(services, run, name):
    first = run("site", *SITE, "--dem", "auto", "--save-catchment", name, "--json").json
    assert any("© DLR" in warning for warning in first["warnings"])
    saved = geopandas.read_file(name).iloc[0]
    assert saved.area_km2 == pytest.approx(first["delineation"]["area_km2"])
    assert "© DLR" in saved.credit
    again = rt.evaluate_site(rt.locate(*examples.SITE, catchment=name))
    assert again.estimates["area_km2"].value == pytest.approx(saved.area_km2, rel=1e-3)
    assert "exists" in run("site", *SITE, "--dem", "auto", "--save-catchment", name).err


def test_a_catchment_that_cannot_be_saved_is_refused_first(services, run):
    assert "--dem" in run("site", *SITE, "--area", 9, "--save-catchment", "a.gpkg").err
    assert ".gpkg" in run("site", *SITE, "--dem", "auto", "--save-catchment", "a.txt").err
    assert services.log == []


def test_each_row_of_a_table_has_its_own_window(services, run):
    Path("sites.csv").write_text("code,lat,lon\na,-26.9,-49.55\nb,-26.8,-49.55\nc,,\n")
    table = rt.evaluate_sites("sites.csv", dem="auto").table
    assert table["area_km2"][1] == rt.locate(-26.8, -49.55, dem="auto").area_km2
    assert table["area_km2"][0] > table["area_km2"][1]
    assert math.isnan(table["area_km2"][2])


def test_an_atlas_is_built_on_it_and_gives_the_credit_once(services):
    rows = (f"{n},{-26.7 - 0.03 * n:.2f},-49.55,{20 + n % 3}" for n in range(12))
    Path("gauges.csv").write_text("\n".join(["code,lat,lon,mlt", *rows]))
    sources = rt.AtlasSources("gauges.csv", dem="auto", variables=["mlt"])
    atlas = rt.build_atlas(
        "atlas", sources, rt.Interpolation("kriging"), rt.MapSettings(cell_m=10e3)
    )
    assert len(atlas.model.gauges.catchments) == 12
    assert Path("atlas/atlas.json").read_text("utf-8").count("WorldDEM-90") == 1


def test_a_failing_server_ends_with_status_1(services, run):
    services.fail("dem", Answer(502))
    Path("sites.csv").write_text("lat,lon\n-26.9,-49.55\n")
    assert run("site", *SITE, "--dem", "auto").status == 1
    assert run("sites", "sites.csv", "--dem", "auto", "-o", "out.csv").status == 1


def test_a_folder_named_auto_is_read_and_nothing_is_fetched(services):
    rt.fetch_dem("auto/dem.tif", examples.SITE, 40)
    services.log.clear()
    assert "DLR" not in str(rt.locate(*examples.SITE, dem="auto").warnings)
    assert services.log == []


COMMANDS = {
    "series": "series --atlas atlas -o out.csv",
    "transpose": "transpose hidroweb.zip --gauges gauges.csv -o out.csv",
    "revenue": "revenue --head 30 --design-flow 9 --tariff 250",
    "generate": "generate daily --series 1 --years 2 -o out.csv",
    "runoff": "rain runoff sordo_gauge_basin_rain.csv --flows sordo_gauge_runoff.csv --shift 1 "
    "--gauge-weight printed_weighted_mean --site-rain 1361",
}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_that_takes_a_site_takes_auto_and_gives_the_credit(services, run, name):
    shutil.copytree(DATA_DIR / "examples", ".", dirs_exist_ok=True)
    if name == "series":
        sources = rt.AtlasSources("gauges.csv", ["hidroweb.zip"], variables=["mlt"])
        rt.build_atlas("atlas", sources, rt.Interpolation("idw"), rt.MapSettings(cell_m=20_000))
    outcome = run(*COMMANDS[name].split(), *SITE, "--dem", "auto")
    assert outcome.status == 0, outcome.err
    assert services.asked("S27_00_W050")
    assert "© DLR" in " ".join((outcome.out + outcome.err).split())


def test_rivers_has_no_outlet_and_names_fetch_dem(services, run):
    outcome = run("rivers", "auto", "-o", "rivers.gpkg")
    assert (outcome.status, services.log) == (2, [])
    assert "fetch dem" in outcome.err
