import numpy as np
import pytest
import rasterio
import shapely
from scipy.io import netcdf_file

from regiotool.errors import InputError
from regiotool.formats.gis.rasters import nodata_doubts, sample_raster, zonal_means

UTM = "EPSG:31982"
WHOLE = shapely.box(480_000, 7_047_500, 482_500, 7_050_000)
RAIN_MM = np.linspace(1200, 2200, 100).round().reshape(10, 10)


@pytest.mark.parametrize(
    ("mark", "dtype", "scale"),
    [
        (-999, "int16", 1),
        (-99.9, "float32", 1),
        (9999, "int16", 1),
        (65535, "uint16", 1),
        (-32768, "int16", 0.1),
        (32767, "int16", 0.1),
    ],
)
def test_an_untagged_mark_is_nodata(raster, mark, dtype, scale):
    cells = (RAIN_MM / scale).round().astype(dtype)
    cells[0, 0] = mark
    with rasterio.open(path := raster(cells), "r+") as file:
        file.scales = [scale]
    (mean,), (coverage,) = zonal_means(path, [WHOLE], UTM)
    assert (mean, coverage) == pytest.approx((RAIN_MM.ravel()[1:].mean(), 0.99))
    assert f"holds {mark}," in nodata_doubts(path)[0]


@pytest.mark.parametrize(
    "cells",
    [
        RAIN_MM - 2199,
        RAIN_MM - 1201,
        np.uint8(RAIN_MM > 1500) * np.uint8(255),
        np.uint8(np.arange(100).reshape(10, 10) + 156),
    ],
)
def test_a_mark_s_number_among_its_like_is_data(raster, cells):
    assert zonal_means(raster(cells), [WHOLE], UTM)[0][0] == pytest.approx(cells.mean())
    assert nodata_doubts(raster(cells)) == []


def test_a_collar_of_zeros_is_warned_of(raster):
    assert "zeros far below" in nodata_doubts(raster(np.pad(RAIN_MM, 1)))[0]


def test_a_band_is_named_as_the_refusal_shows(raster):
    with rasterio.open(path := raster(np.stack([RAIN_MM + n for n in range(13)])), "r+") as file:
        file.set_band_description(3, "February")
    with pytest.raises(InputError, match=r'13 bands: 1, 2, 3 February, .*terrain.tif\|band=1"'):
        zonal_means(path, [WHOLE], UTM)
    for band in ("3", "february"):
        assert zonal_means(f"{path}|band={band}", [WHOLE], UTM)[0][0] == pytest.approx(1702)
    for choice, cause in (("band=14", "no band '14'"), ("bnd=1", "'bnd' cannot follow")):
        with pytest.raises(InputError, match=cause):
            zonal_means(f"{path}|{choice}", [WHOLE], UTM)


def test_netcdf_with_variables_and_times_from_south_to_north_and_0_to_360(tmp_path):
    path, lat, lon = tmp_path / "climate.nc", np.arange(-30.0, -20), np.arange(305.0, 315)
    with netcdf_file(path, "w") as file:
        axes = {"time": ([0, 1], "days since 2000-01-01"), "lat": (lat, "degrees_north")}
        for name, (values, units) in (axes | {"lon": (lon, "degrees_east")}).items():
            file.createDimension(name, len(values))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = values, units
        file.createVariable("pr", "f", ("time", "lat", "lon"))[:] = [RAIN_MM, RAIN_MM + 1]
        file.createVariable("tas", "f", ("lat", "lon"))[:] = RAIN_MM / 100
    at = ([[-53, -29]], "EPSG:4326")
    with pytest.raises(InputError, match=r"several variables: pr, tas.*\|variable=pr"):
        sample_raster(path, *at)
    with pytest.raises(InputError, match=r"2 times.*\|variable=pr\|band=1"):
        sample_raster(f"{path}|variable=pr", *at)
    assert sample_raster(f"{path}|variable=pr|band=2", *at)[0] == RAIN_MM[1, 2] + 1
    assert sample_raster(f"{path}|variable=tas", *at)[0] == pytest.approx(RAIN_MM[1, 2] / 100)
