import shutil
import signal
from dataclasses import replace

import geopandas
import numpy as np
import pytest
import rasterio
import shapely

from regiotool.atlas.store import map_layers as layers
from regiotool.atlas.store.map_layers import write_maps
from regiotool.errors import InputError
from regiotool.formats.gis.geopackage import write_geopackage
from regiotool.spatial.projection import choose_projection


def read_layer(folder, name):
    return geopandas.read_file(folder / "atlas.gpkg", layer=name)


def read_band(path):
    with rasterio.open(path) as dataset:
        return dataset.read(1)


@pytest.fixture(scope="module")
def atlas(tmp_path_factory, make_content, planes):
    """Four tiles of eastings and northings."""
    folder = tmp_path_factory.mktemp("atlas")
    basins = {"007": shapely.box(580e3, 7000e3, 590e3, 7010e3)}
    content = make_content("mlt", cell_m=100, columns={"fid": list("aabb")}, catchments=basins)
    return folder, content, write_maps(folder, content, planes)


def test_cell_centres_read_back_exactly(atlas):
    folder, _, written = atlas
    (variable,) = written.variables
    for axis, path in enumerate((variable.raster, variable.error_raster)):
        with rasterio.open(folder / path) as dataset:
            cells = dataset.read(1, masked=True)
            assert np.array_equal(cells.compressed(), dataset.xy(*np.nonzero(~cells.mask))[axis])
    assert (variable.low, variable.high) == (559_950, 657_650)
    assert written.warnings == ()


def test_a_raster_is_a_cog_that_describes_itself(atlas):
    with rasterio.open(atlas[0] / "rasters" / "mlt.tif") as dataset:
        cells, tags = dataset.read(1, masked=True).compressed().astype(float), dataset.tags(1)
        assert dataset.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert (dataset.dtypes, dataset.crs, dataset.overviews(1)) == (
            ("float32",),
            "EPSG:31982",
            [2],
        )
        assert (dataset.units, dataset.descriptions) == (("L/s/km²",), ("Vazão mlt",))
        assert np.isnan(dataset.nodata)
    found = [float(tags[f"STATISTICS_{name}"]) for name in ("MINIMUM", "MAXIMUM", "MEAN", "STDDEV")]
    assert found == pytest.approx([cells.min(), cells.max(), cells.mean(), cells.std()], rel=1e-12)
    assert {p.name for p in (atlas[0] / "rasters").iterdir()} == {"mlt.tif", "mlt_error.tif"}


def test_the_layers_hold_the_gauges_and_true_areas(atlas):
    folder, content, _ = atlas
    gauges, cells, boundary = (read_layer(folder, n) for n in ("gauges", "thiessen", "boundary"))
    for column in ("code", "name", "fid"):
        assert list(gauges[column]) == list(content.gauge_columns[column])
    assert list(cells.code) == ["007", "b", "c"]
    assert cells.contains(gauges[:3]).all()
    assert list(cells.mlt) == pytest.approx([1, np.nan, 3], nan_ok=True)
    assert cells.cell_km2.sum() == pytest.approx(boundary.area_km2[0], rel=1e-5)
    assert read_layer(folder, "catchments").area_km2[0] == pytest.approx(100.06, abs=0.01)


@pytest.mark.parametrize("side", [2048, 600])
def test_isolines_lie_at_their_level_inside_the_boundary(
    tmp_path, make_content, planes, monkeypatch, side
):
    monkeypatch.setattr(layers, "ISOLINE_SIDE", side)  # with 600, they come from the overview
    content = make_content("mlt", cell_m=125)
    (variable,) = write_maps(tmp_path, content, planes).variables
    lines = read_layer(tmp_path, variable.isolines)
    assert set(lines.level) <= set(variable.levels)
    assert list(lines.label[lines.level == 600_000]) == ["600000"] * 2  # cut by the hole
    assert lines.within(content.boundary.buffer(0.01)).all()
    assert np.abs(lines.centroid.x - lines.level).max() < 125


def test_every_cell_that_touches_the_boundary_has_a_value_and_no_other(tmp_path, make_content):
    content = make_content("q")

    def clipped(points):  # like a covariate that ends at the boundary
        inside = np.where(shapely.intersects_xy(content.boundary, points), 1.0, np.nan)
        return {"q": (inside, inside)}

    assert write_maps(tmp_path, content, clipped).warnings == ()
    centres = content.grid.centres()
    touching = shapely.intersects(
        content.boundary, shapely.box(*(centres - 500).T, *(centres + 500).T)
    )
    assert np.array_equal(np.isfinite(read_band(tmp_path / "rasters/q.tif")).ravel(), touching)


def test_a_region_smaller_than_a_cell(tmp_path, make_content, planes):
    content = make_content("mlt", boundary=shapely.box(600_010, 7_000_010, 600_020, 7_000_020))
    write_maps(tmp_path, content, planes)
    assert read_band(tmp_path / "rasters/mlt.tif").tolist() == [[600_500]]


def test_a_constant_surface_with_no_error_and_an_awkward_name(tmp_path, make_content):
    def constant(points):
        return {"../Q 95%": (25 + points[:, 0] * 1e-12, np.full(len(points), np.nan))}

    (variable,) = write_maps(tmp_path, make_content("../Q 95%"), constant).variables
    assert (variable.raster, variable.levels) == ("rasters/Q_95.tif", ())
    assert variable.low == variable.high == pytest.approx(25)
    assert np.isnan(variable.error_high)
    assert np.isnan(read_band(tmp_path / variable.error_raster)).all()
    assert read_layer(tmp_path, "isolines_Q_95").empty


def test_gaps_are_reported_and_a_blank_surface_is_refused(tmp_path, make_content):
    def east_of(limit):
        return lambda xy: {"q": (np.where(xy[:, 0] > limit, xy[:, 1], np.inf), xy[:, 1])}

    (warning,) = write_maps(tmp_path / "a", make_content("q"), east_of(600e3)).warnings
    assert "(50% of the region)" in warning
    assert read_layer(tmp_path / "a", "isolines_q").total_bounds[0] >= 600e3
    with pytest.raises(InputError, match="q has no value anywhere"):
        write_maps(tmp_path / "b", make_content("q"), east_of(1e9))
    assert not list((tmp_path / "b" / "rasters").iterdir())


@pytest.mark.parametrize(
    "lonlat",
    [
        [(-74, -7), (-35, -7), (-53, -33), (-60, 5)],
        [(160, 62), (-140, 61), (-170, 70)],
        [(95, 2), (140, -3)],
        [(0, 86), (120, 86), (-120, 86)],
    ],
)
def test_a_custom_crs_survives_the_files(tmp_path, make_content, planes, lonlat):
    projection = choose_projection(lonlat)
    write_maps(tmp_path, make_content("mlt", cell_m=5000, projection=projection), planes)
    with rasterio.open(tmp_path / "rasters/mlt.tif") as dataset:
        for crs in (dataset.crs, read_layer(tmp_path, "gauges").crs):
            reread = replace(projection, crs=crs.to_wkt())
            assert reread.to_xy(lonlat) == pytest.approx(projection.to_xy(lonlat), abs=0.001)


@pytest.fixture
def file_size_limit():
    """Make writes fail as they do on a full disk, until the limit is set to None."""
    resource = pytest.importorskip("resource")
    soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    yield lambda size: resource.setrlimit(resource.RLIMIT_FSIZE, (size or soft, hard))
    resource.setrlimit(resource.RLIMIT_FSIZE, (soft, hard))


@pytest.mark.parametrize("size", [100, 500_000, 2_500_000, 4_190_000])
def test_a_failed_write_raises_and_leaves_no_raster(
    tmp_path, make_content, planes, file_size_limit, size
):
    file_size_limit(size)
    with pytest.raises(OSError, match="disk may be full"):
        write_maps(tmp_path, make_content("mlt", cell_m=100), planes)
    file_size_limit(None)
    assert not list((tmp_path / "rasters").iterdir())


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-900], lambda data: data[:-900] + bytes(900)]
)
def test_a_raster_that_was_cut_short_silently_is_caught(
    tmp_path, make_content, planes, monkeypatch, damage
):
    copy = rasterio.shutil.copy

    def careless_copy(source, target, **options):
        copy(source, target, **options)
        target.write_bytes(damage(target.read_bytes()))

    monkeypatch.setattr(rasterio.shutil, "copy", careless_copy)
    with pytest.raises(OSError, match="could not be written in full"):
        write_maps(tmp_path, make_content("mlt"), planes)
    assert not list((tmp_path / "rasters").iterdir())


def test_a_failed_geopackage_raises_and_leaves_no_file(tmp_path, file_size_limit):
    file_size_limit(200_000)
    with pytest.raises(OSError, match="disk may be full"):
        write_geopackage(tmp_path / "a.gpkg", "a", shapely.points(np.ones((9000, 2))), {})
    file_size_limit(None)
    assert not list(tmp_path.iterdir())


def test_rasters_that_cannot_fit_are_refused_at_once(tmp_path, make_content, planes, monkeypatch):
    usage = shutil.disk_usage(tmp_path)._replace(free=2_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(OSError, match=r"need at least 4 MB .* 2 MB are free"):
        write_maps(tmp_path, make_content("mlt", cell_m=100), planes)
