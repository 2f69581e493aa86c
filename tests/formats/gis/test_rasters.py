import warnings

import exactextract
import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from affine import Affine

from regiotool.errors import InputError
from regiotool.formats.gis.polygons import read_catchments
from regiotool.formats.gis.rasters import copy_clipped, sample_raster, zonal_means
from regiotool.spatial.projection import Projection

UTM = "EPSG:31982"
WEST, NORTH = 500_000, 7_000_000
KILOMETRES = Affine(1000, 0, WEST, 0, -1000, NORTH)
CELLS = np.array([[10, 20, -1], [30, 40, -1]])


def save(path, cells, transform=KILOMETRES, crs=UTM, scale=1, offset=0, **profile):
    bands = np.reshape(cells, (-1, *cells.shape[-2:]))
    count, height, width = bands.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, count, crs, transform, bands.dtype, **profile
    ) as dataset:
        dataset.write(bands)
        dataset.scales, dataset.offsets = [scale] * count, [offset] * count
    return path


def at(*positions):
    return np.array([(WEST + 1000 * column, NORTH - 1000 * row) for column, row in positions])


def block(left, top, right, bottom):
    return shapely.box(*at((left, bottom), (right, top)).ravel())


@pytest.fixture(params=["plain", "scaled", "nan", "undeclared", "south up", "transposed"])
def raster(request, tmp_path):
    """The same six cells, stored in six ways."""
    path, cells = tmp_path / "a.tif", CELLS.astype("int16")
    return {
        "plain": lambda: save(path, cells, nodata=-1),
        "scaled": lambda: save(path, (cells - 5) * 10, scale=0.1, offset=5, nodata=-60),
        "nan": lambda: save(path, np.where(cells < 0, np.nan, cells)),
        "undeclared": lambda: save(path, np.where(cells < 0, -9999, cells)),
        "south up": lambda: save(
            path, cells[::-1], Affine(1000, 0, WEST, 0, 1000, NORTH - 2000), nodata=-1
        ),
        "transposed": lambda: save(
            path, cells.T, Affine(0, 1000, WEST, -1000, 0, NORTH), nodata=-1
        ),
    }[request.param]()


def test_points_get_their_cell_or_nan(raster):
    points = at((0.01, 0.01), (1.99, 1.5), (2.5, 0.5), (-0.01, 0.5), (1, 2.01), (np.nan, 1))
    wanted = pytest.approx([10, 40, *[np.nan] * 4], nan_ok=True)
    assert sample_raster(raster, points, UTM) == wanted
    assert sample_raster(raster, Projection(UTM).to_lonlat(points), "EPSG:4326") == wanted
    assert sample_raster(raster, np.empty((0, 2)), UTM).shape == (0,)


def test_cells_count_by_their_share_and_coverage_is_reported(raster):
    basins = [
        block(0.1, 0.1, 0.11, 0.11),  # smaller than a cell
        block(0.9, 0.1, 1.3, 0.2),
        block(1, 0, 3, 2),  # half on nodata
        block(-3, 0, 1, 1),  # mostly off the raster
        block(2, 0, 3, 2),
        block(-1, 0, 0, 1),
        block(9, 9, 10, 10),
    ]
    values, coverage = zonal_means(raster, Projection(UTM).geometry_to_lonlat(basins[:4]))
    assert values == pytest.approx([10, 17.5, 30, 10])
    assert coverage == pytest.approx([1, 1, 0.5, 0.25])
    values, coverage = zonal_means(raster, basins[4:], UTM)
    assert np.isnan(values).all()
    assert (coverage == 0).all()


def test_a_clipped_copy_reads_the_same(raster, tmp_path):
    copy_clipped(raster, tmp_path / "copy.tif", block(0.2, 0.2, 1, 1), UTM)
    found = sample_raster(tmp_path / "copy.tif", at((0.5, 1.5), (1.5, 0.5), (2.5, 0.5)), UTM)
    assert found == pytest.approx([30, 20, np.nan], nan_ok=True)


def test_many_blocks_are_sampled_and_clipped_exactly(tmp_path):
    rng = np.random.default_rng(1)
    cells = rng.normal(size=(700, 1200))
    source = save(tmp_path / "a.tif", cells)
    positions = rng.uniform((300, 100), (1100, 650), (2000, 2))
    copy_clipped(source, tmp_path / "copy.tif", block(300, 100, 1100, 650), UTM)
    columns, rows = positions.astype(int).T
    for path in (source, tmp_path / "copy.tif"):
        assert np.array_equal(sample_raster(path, at(*positions), UTM), cells[rows, columns])
    with rasterio.open(tmp_path / "copy.tif") as copy:
        assert copy.shape == (555, 805)
    with pytest.raises(InputError, match="does not reach"):
        copy_clipped(source, tmp_path / "far.tif", block(5000, 0, 5001, 1), UTM)


@pytest.mark.parametrize("west", [-180, 0])
def test_a_global_raster_has_no_seam_and_its_cells_shrink_northwards(tmp_path, west):
    lon, lat = np.meshgrid(np.arange(360) + west + 0.5, 89.5 - np.arange(180))
    cells = np.where(lon % 360 < 180, 1.0, 3.0) + 10 * (lat > 30)
    path = save(tmp_path / "a.tif", cells, Affine(1, 0, west, 0, -1, 90), "EPSG:4326")
    assert sample_raster(path, [(-50, -27), (50, -27)], "EPSG:4326").tolist() == [3, 1]
    basins = [shapely.box(179, 0, 181, 1), shapely.box(-1, 0, 1, 1), shapely.box(5, 0, 6, 60)]
    values, coverage = zonal_means(path, basins)
    assert values == pytest.approx([2, 2, 1 + 10 * (1 - 0.5 / np.sin(np.pi / 3))])
    assert coverage.tolist() == [1, 1, 1]


def test_unusable_rasters_are_refused(tmp_path):
    (tmp_path / "text.tif").write_text("rubbish")
    save(tmp_path / "months.tif", np.ones((12, 2, 2)))
    with warnings.catch_warnings(action="ignore"):
        save(tmp_path / "photo.tif", np.ones((2, 2)), None, None)
    whole = save(tmp_path / "cut.tif", np.ones((300, 300))).read_bytes()
    (tmp_path / "cut.tif").write_bytes(whole[:5000])
    for name, cause in [
        ("none", "does not exist"),
        ("text", "cannot be read"),
        ("cut", "cannot be read"),
        ("months", "has 12 bands"),
        ("photo", "has no CRS"),
    ]:
        with pytest.raises(InputError, match=f"{name}.tif {cause}"):
            zonal_means(tmp_path / f"{name}.tif", [block(0, 0, 200, 200)], UTM)


def test_real_rain_over_real_catchments_agrees_with_exactextract_alone(real):
    rain, basins = (real / "santa-catarina" / n for n in ("annual_rain_mm.tif", "catchments.gpkg"))
    values, coverage = zonal_means(rain, list(read_catchments(basins).values())[:12])
    with rasterio.open(rain) as dataset:
        frame = geopandas.read_file(basins)[:12].to_crs(dataset.crs)
        wanted = exactextract.exact_extract(dataset, frame, ["mean", "count"], output="pandas")
        area = wanted["count"] * np.prod(dataset.res)
    assert values == pytest.approx(wanted["mean"].to_numpy(), rel=1e-5)
    assert coverage == pytest.approx((area / frame.area).to_numpy(), abs=1e-3)
