import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS
from rasterio.transform import Affine

from regiotool.formats.gis import dem
from regiotool.formats.gis.dem import open_terrain
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import CODES, COLUMN_STEPS, ROW_STEPS
from regiotool.terrain.routing import directions_from_elevation


@given(st.integers(0, 1000), st.sampled_from([30, 60]))
def test_without_hollows_every_cell_takes_its_steepest_slope(seed, width_m):
    rough_m = np.random.default_rng(seed).random((12, 14))
    height_m = np.float32(rough_m * 3 + 3.1 * np.arange(14))
    layout = CellLayout((12, 14), Affine(width_m, 0, 5e5, 0, -30, 7e6), CRS("EPSG:31982"))
    slopes = [
        (height_m - np.roll(height_m, (-down, -right), (0, 1)))
        / np.hypot(30 * down, width_m * right)
        for down, right in zip(ROW_STEPS, COLUMN_STEPS, strict=True)
    ]
    found = directions_from_elevation(height_m, layout)
    np.testing.assert_array_equal(found[1:-1, 1:-1], CODES[np.argmax(slopes, axis=0)][1:-1, 1:-1])


def test_a_river_keeps_to_its_bed_behind_a_false_dam(raster, valley):
    plain = open_terrain(raster(valley)).drained_km2
    valley[80, 36:45] = valley[80, 36]
    dammed = open_terrain(raster(valley)).drained_km2
    np.testing.assert_allclose(dammed[10:70, 40], plain[10:70, 40])
    assert dammed[100, 40] == pytest.approx(plain[100, 40], rel=0.001)


def test_a_river_that_enters_across_a_flat_is_not_sent_back_out(raster, valley, place):
    valley = valley[30:]
    valley[:20] = np.maximum(valley[:20], valley[0, 40])
    assert open_terrain(raster(valley)).delineate(*place(70, 40)).cut
    assert open_terrain(raster(valley)).directions[0, 40] == 4


def test_terraces_of_whole_metres_drain_straight_downhill(raster):
    terraces_m = np.repeat(np.arange(110, 100, -1, dtype=np.float32), 6)[:, None] * np.ones(60)
    assert (open_terrain(raster(terraces_m)).directions[7:50, 8:-8] == 4).all()


@pytest.mark.parametrize(
    "point", [(47.56, 7.59), (50.1, 8.67), (50.14, 7.17), (50.937, 6.963)], ids=str
)
def test_the_rhine_s_elevations_give_the_areas_of_its_published_directions(real, point):
    ours, theirs = (open_terrain(real / f"terrain/rhine_{kind}.tif") for kind in ("dem", "d8"))
    assert ours.delineate(*point).area_km2 == pytest.approx(
        theirs.delineate(*point).area_km2, rel=0.01
    )


def test_the_rhine_reaches_its_mouth_across_the_flat_delta(real):
    terrain = open_terrain(real / "terrain/rhine_dem.tif")
    assert terrain.drained_km2.max() == pytest.approx(196_086, rel=0.005)


def test_directions_cached_by_an_older_rule_are_not_reused(raster, valley, cache, monkeypatch):
    with monkeypatch.context() as older:
        older.setattr(dem, "_METHOD_VERSION", 1)
        open_terrain(raster(valley))
    open_terrain(raster(valley))
    assert len(list(cache.iterdir())) == 2


def test_routing_loads_where_numba_can_write_nothing(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    code = (
        "import numpy as np; from regiotool.terrain.routing import _cells_from_shore as f;"
        "print(f(np.float32([np.nan, 1, 1, 1, np.nan]), np.array([-1, 1])))"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | nowhere)
    assert printed.strip() == b"[0 1 2 1 0]"
