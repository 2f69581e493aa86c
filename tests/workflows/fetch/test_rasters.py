from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import rasterio
import shapely
from fixtures.servers import examples
from fixtures.servers.loopback import Answer
from fixtures.servers.rasters import geotiff, tile_of
from rasterio.transform import Affine

import regiotool as rt

NEAR = ("--near", "-26.90,-49.55", "--radius", 20)


def plane(lat, lon):
    return 1000 + 7 * lat + 3 * (lon % 360)


def read(path):
    with rasterio.open(path) as file:
        west, _, _, north = file.bounds
        lon = west + (np.arange(file.width) + 0.5) * file.res[0]
        lat = north - (np.arange(file.height) + 0.5) * file.res[1]
        return file.read(1, masked=True).filled(np.nan), lat[:, None], lon, file.tags()


@pytest.mark.parametrize("near", [(-27, -50), (0.1, 9.9), (-17, 179.9), (50, 10.5), (-50, -70)])
def test_tiles_join_without_a_seam(services, tmp_path, near):
    services.rasters.tile = partial(tile_of, plane)
    dem = rt.fetch_dem(tmp_path / "dem.tif", near, 30)
    values, lat, lon, tags = read(dem.path)
    coarser = 3 / 80 if abs(near[0]) == 50 else 0  # a cell at a tile's edge takes its neighbour's
    np.testing.assert_allclose(values, plane(lat, lon), atol=1e-3 + coarser)
    assert np.median(np.abs(values - plane(lat, lon))) < 1e-3
    assert dem.bounds[1] < near[0] - 0.27 < near[0] + 0.27 < dem.bounds[3]
    assert "© DLR e.V." in tags["credit"]
    assert tags["date"] == dem.date


def test_only_the_window_is_read_and_only_once(services, run, tmp_path):
    cells = np.random.default_rng(1).uniform(1, 900, (1200, 1200)).astype("float32")
    tile = geotiff(cells, Affine(1 / 1200, 0, -50 - 1 / 2400, 0, -1 / 1200, -26 + 1 / 2400))
    services.rasters.tile = lambda lat, lon: tile
    command = ("fetch", "dem", "--near", "-26.5,-49.5", "--radius", 3, "-o", tmp_path / "a.tif")
    assert "Copernicus" in run(*command).out
    values, lat, lon, _ = read(tmp_path / "a.tif")
    rows, columns = (np.rint(1200 * each).astype(int) for each in (-26 - lat, lon + 50))
    np.testing.assert_array_equal(values, cells[rows, columns])
    assert services.sent_bytes < len(tile) / 10
    assert len(services.asked("COG_30_S27_00_W050_00_DEM")) == (asked := len(services.log))
    assert (run(*command).status, run(*command, "--overwrite").status) == (2, 0)
    assert len(services.log) == asked
    run(*command, "--overwrite", "--refresh")
    assert len(services.log) == 2 * asked
    assert "WorldDEM-30" in run(*command, "--overwrite", "--cell", 30, "--json").json["credit"]
    assert services.asked("COG_10_S27")


def test_a_sea_tile_is_left_without_data(services, run, tmp_path):
    services.rasters.tile = lambda lat, lon: tile_of(plane, lat, lon) if lon < -48 else None
    dem = rt.fetch_dem(tmp_path / "dem.tif", boundary=shapely.box(-48.3, -26.8, -47.7, -26.2))
    values, _, lon, _ = read(dem.path)
    np.testing.assert_array_equal(np.isnan(values).all(axis=0), lon > -48.01)
    assert "S27_00_W048" in dem.warnings[0]
    asked = len(services.log)
    rt.fetch_dem(tmp_path / "again.tif", (-26.5, -48), 10)
    assert len(services.log) == asked
    at_sea = run("fetch", "dem", "--near", "-26.5,-40.5", "--radius", 9, "-o", tmp_path / "b.tif")
    assert (at_sea.status, (tmp_path / "b.tif").exists()) == (1, False)
    assert "sea" in at_sea.err


@pytest.mark.parametrize("when", ["bytes=0-", "bytes="])
@pytest.mark.parametrize(
    "fault",
    [
        Answer(500),
        Answer(200, b"<html>Sign in</html>"),
        lambda right: replace(right, cut=True),
        lambda right: replace(right, body=right.body[:-9]),
    ],
)
def test_a_failing_server_writes_nothing_and_spoils_no_cache(services, run, tmp_path, fault, when):
    if when == "bytes=":  # the header is cached, so it fails while GDAL reads
        rt.fetch_annual_rain(tmp_path / "first.tif", (-22.5, -55.5), 5)
    services.fail(when, fault)
    outcome = run("fetch", "annual-rain", *NEAR, "-o", tmp_path / "rain.tif")
    assert (outcome.status, (tmp_path / "rain.tif").exists()) == (1, False)
    assert outcome.err.startswith("Error: CHELSA")
    services.faults.clear()
    values, _, lon, _ = read(rt.fetch_annual_rain(tmp_path / "rain.tif", (-26.9, -49.55), 20).path)
    np.testing.assert_allclose(values, np.broadcast_to(1199.5 + 120 * (lon + 56), values.shape))


def test_a_file_that_is_damaged_or_has_changed_is_forgotten(services, tmp_path):
    fetch = partial(rt.fetch_annual_rain, tmp_path / "rain.tif", radius_km=5, overwrite=True)
    services.rasters.rain = examples.rain()[:200_000]
    with pytest.raises(rt.ServiceError, match="damaged"):
        fetch((-31, -47))
    services.rasters.rain = examples.rain()
    assert fetch((-31, -47)).minimum > 2000
    services.rasters.rain = examples.rain(tenths=True, scale=0.1)
    with pytest.raises(rt.ServiceError, match="changed"):
        fetch((-26, -50))
    assert fetch((-26, -50)).minimum == pytest.approx(1920, abs=10)


def test_a_server_that_ignores_ranges_is_asked_once(services, tmp_path):
    services.fail("rain", Answer(200, examples.rain()))
    assert rt.fetch_annual_rain(tmp_path / "rain.tif", (-31, -47), 5).minimum > 2000
    assert len(services.log) == 1


def test_rain_that_lacks_its_scale_or_its_file_is_refused(services, run, tmp_path):
    for file, told in ((examples.rain(tenths=True), "scale"), (None, "404")):
        services.rasters.rain = file
        outcome = run("fetch", "annual-rain", *NEAR, "-o", tmp_path / "rain.tif")
        assert outcome.status == 1
        assert told in outcome.err


@pytest.mark.parametrize(
    "arguments",
    [(), (*NEAR, "--boundary", "b.gpkg"), (*NEAR[:3], 900), (*NEAR, "--cell", 50), NEAR[:2]],
)
def test_bad_input_is_refused_before_any_request(services, run, tmp_path, arguments):
    assert run("fetch", "dem", *arguments, "-o", tmp_path / "dem.tif").status == 2
    assert services.log == []
