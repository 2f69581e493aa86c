import numpy as np
import pytest
import rasterio

from regiotool.errors import InputError
from regiotool.formats.gis.dem import open_terrain

# Each program's numbers as its manual draws them round a cell, with its mark of an outlet inside.
DRAWN = {
    "esri": [[32, 64, 128], [16, 0, 1], [8, 4, 2]],
    "whitebox": [[64, 128, 1], [32, 0, 2], [16, 8, 4]],
    "grass": [[3, 2, 1], [4, -6, 8], [5, 6, 7]],
    "taudem": [[4, 3, 2], [5, 0, 1], [6, 7, 8]],
    "saga": [[7, 0, 1], [6, -1, 2], [5, 4, 3]],
    "agnps": [[8, 1, 2], [7, 0, 3], [6, 5, 4]],
    "pcraster": [[7, 8, 9], [4, 5, 6], [1, 2, 3]],
    "degrees": [[135, 90, 45], [180, 0, 360], [225, 270, 315]],
    "compass": [[315, 0, 45], [270, -1, 90], [225, 180, 135]],
}


def recoded(esri, coding):
    table = np.full(256, -9999, dtype=np.int16)
    table[np.ravel(DRAWN["esri"])] = np.ravel(DRAWN[coding])
    return table[esri]


@pytest.mark.parametrize("coding", DRAWN)
def test_the_rhine_is_recognised_in_every_coding(real, raster, coding):
    with rasterio.open(real / "terrain/rhine_d8.tif") as file:
        path = raster(recoded(file.read(1), coding), crs=file.crs, transform=file.transform)
    assert open_terrain(path).drained_km2.max() == pytest.approx(196_086, abs=1)


@pytest.mark.parametrize("coding", DRAWN)
def test_a_rough_valley_is_recognised_in_every_coding(raster, valley, place, coding):
    rough = open_terrain(raster(valley + np.random.default_rng(0).normal(0, 10, valley.shape)))
    found = open_terrain(raster(recoded(rough.directions, coding)))
    assert found.delineate(*place(100, 40)).area_km2 == rough.delineate(*place(100, 40)).area_km2


def test_a_coding_that_the_cells_do_not_tell_is_named(raster, place):
    esri = np.full((40, 21), 4)
    esri[:, :10], esri[:, 11:] = 1, 16
    path = raster(recoded(esri, "taudem"))
    with pytest.raises(InputError, match=r"\|coding=taudem.*grass, taudem, saga"):
        open_terrain(path)
    found = open_terrain(f"{path}|coding=TauDEM").delineate(*place(31, 10))
    assert found.area_km2 == pytest.approx(32 * 21 / 16, rel=0.002)
    with pytest.raises(InputError, match="Choose one of: esri"):
        open_terrain(f"{path}|coding=mine")
    with pytest.raises(InputError, match="no directions in the coding degrees"):
        open_terrain(f"{path}|coding=degrees")


def test_land_lost_to_unfilled_sinks_is_counted(raster, place):
    esri = np.full((40, 21), 4, dtype=np.uint8)
    esri[:, :10], esri[:, 11:] = 1, 16
    esri[15, 10] = 1 + 16  # undecided between two cells that both drain back to it
    (warning,) = open_terrain(raster(esri)).warnings
    assert warning.code == "terrain.sinks"
    assert warning.values["area"] == pytest.approx(16 * 21 / 16, rel=0.002)
