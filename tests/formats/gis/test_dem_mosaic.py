import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

from regiotool.errors import InputError
from regiotool.formats.gis.dem import open_terrain


@pytest.fixture
def tiles(raster, valley):
    """Cut the valley into tiles: tiles({"west.tif": np.s_[:, :30], ...})."""
    with rasterio.open(raster(valley, "whole.tif")) as whole:
        a, _, left, _, e, top = whole.transform[:6]

    def cut(windows, cells=valley):
        return [
            raster(
                cells[rows, columns],
                name,
                transform=Affine(
                    a, 0, left + a * (columns.start or 0), 0, e, top + e * (rows.start or 0)
                ),
            )
            for name, (rows, columns) in windows.items()
        ]

    return cut


def test_tiles_give_the_whole_raster_in_any_order(tiles, raster, valley, tmp_path):
    whole = open_terrain(raster(valley))
    (tmp_path / "t").mkdir()
    paths = tiles(
        {"t/w.tif": np.s_[:, :31], "t/ne.tif": np.s_[:50, 30:], "t/se.tif": np.s_[50:, 30:]}
    )
    for given in (paths, paths[::-1], tmp_path / "t"):
        joined = open_terrain(given)
        np.testing.assert_array_equal(joined.elevation_m, whole.elevation_m)
        np.testing.assert_allclose(joined.drained_km2, whole.drained_km2, rtol=1e-6)


def test_a_tile_s_border_of_zeros_does_not_hide_its_neighbour(tiles, valley):
    bordered = valley.copy()
    bordered[:, 30:35] = 0
    for blank, full in ("ab", "ba"):
        paths = tiles({f"{blank}.tif": np.s_[:, :35]}, bordered)
        paths += tiles({f"{full}.tif": np.s_[:, 30:]})
        np.testing.assert_array_equal(open_terrain(paths).elevation_m, valley)


def test_a_tile_on_another_grid_is_resampled(tiles, raster, valley, place):
    whole = open_terrain(raster(valley)).delineate(*place(100, 40))
    coarse = valley[60:100, :80].reshape(20, 2, 40, 2).mean(axis=(1, 3))
    middle = raster(coarse, "c.tif", transform=Affine(500, 0, 480e3, 0, -500, 7050e3 - 60 * 250))
    paths = [middle, *tiles({"n.tif": np.s_[:60, :], "s.tif": np.s_[100:, :]})]
    found = open_terrain(paths).delineate(*place(100, 40))
    assert found.area_km2 == pytest.approx(whole.area_km2, rel=0.03)


def test_a_folder_without_rasters_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no raster"):
        open_terrain(tmp_path)
