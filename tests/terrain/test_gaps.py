import zipfile

import numpy as np
import pytest
import rasterio

from regiotool.formats.gis.dem import open_terrain


@pytest.mark.parametrize("mark", [np.nan, 0, -32768, 65535])
def test_a_void_across_the_river_does_not_cut_it(raster, valley, place, mark):
    whole = open_terrain(raster(valley)).delineate(*place(100, 40))
    valley[50:54, 38:43] = mark
    found = open_terrain(raster(valley)).delineate(*place(100, 40))
    assert found.area_km2 == pytest.approx(whole.area_km2)
    assert not found.cut
    assert found.warnings[-1].values["count"] == 20


def test_one_sheet_of_zeros_is_sea_at_the_coast_and_a_collar_inland(raster, place):
    row, column = np.mgrid[:120, :81]
    low_m = 0.5 * (110 - row) + np.minimum(abs(column - 40), 60 - abs(column - 40))
    low_m[:10] -= 2 * (10 - row[:10])
    low_m[110:] = low_m[:, :3] = low_m[:2] = 0
    assert not open_terrain(raster(low_m)).delineate(*place(109, 40)).cut
    low_m[:30] = 0
    assert open_terrain(raster(low_m)).delineate(*place(109, 40)).cut


def test_a_collar_that_resampling_blurred_still_cuts(raster, valley, place):
    valley[:30], valley[30] = 0, valley[30] * 0.1
    assert open_terrain(raster(valley)).delineate(*place(100, 40)).cut


def test_low_land_at_zero_is_land(raster, valley):
    terrain = open_terrain(raster(valley - valley[-1, 40]))
    assert terrain.zeros is None
    assert np.isfinite(terrain.elevation_m).all()


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("m a.s.l.", 1), ("Meters", 1), ("cm", 0.01), ("US survey foot", 0.3048), ("mm", 0.001)],
)
def test_units(raster, valley, unit, metres):
    with rasterio.open(path := raster(valley / metres), "r+") as file:
        file.units = [unit]
    np.testing.assert_allclose(open_terrain(path).elevation_m, valley, rtol=1e-5)


def test_a_transparent_cell_is_nodata_and_a_zip_is_opened(raster, valley, place, tmp_path):
    alpha = np.where(np.indices(valley.shape)[0] < 30, 0.0, 255.0)
    with rasterio.open(path := raster(np.stack([valley, alpha]), ALPHA="YES")) as file:
        assert file.colorinterp[1].name == "alpha"
    with zipfile.ZipFile(tmp_path / "tile.zip", "w") as archive:
        archive.write(path, "folder/tile.tif")
    assert open_terrain(tmp_path / "tile.zip").delineate(*place(100, 40)).cut
