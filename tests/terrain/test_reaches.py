import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS
from rasterio.transform import Affine

from regiotool.errors import InputError
from regiotool.formats.gis.dem import open_terrain
from regiotool.terrain import reaches as terrain_reaches
from regiotool.terrain.catchments import Terrain
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import drained_area_km2
from regiotool.terrain.reaches import trace_reaches
from regiotool.terrain.routing import directions_from_elevation


def mean_longitude(catchment):
    equal_area = shapely.transform(
        catchment.polygon, lambda p: np.column_stack([p[:, 0], np.sin(np.radians(p[:, 1]))])
    )
    return equal_area.centroid.x


def test_one_valley_is_cut_into_equal_reaches_with_its_slope(raster, valley):
    reaches = trace_reaches(open_terrain(raster(valley)), 70, 5)
    assert reaches.below.tolist() == [-1, 0, 1, 2, 3]
    assert np.ptp(reaches.length_km) < 0.26
    np.testing.assert_allclose(reaches.drop_m / reaches.length_km, 4, rtol=0.001)


def test_a_hollow_and_a_hump_leave_the_whole_drop_as_it_was(raster, valley):
    smooth = trace_reaches(open_terrain(raster(valley)), 70, 2)
    valley[60, 40] -= 6
    valley[90, 40] += 6
    rough = trace_reaches(open_terrain(raster(valley)), 70, 2)
    assert rough.drop_m.min() >= 0
    assert rough.drop_m.sum() == pytest.approx(smooth.drop_m.sum())


@given(st.integers(0, 1000), st.sampled_from([1, 3, 100]))
def test_reaches_join_up_and_hold_the_terrains_areas(seed, max_length_km):
    random = np.random.default_rng(seed)
    elevation_m = (random.random((20, 16)) * 6 + np.arange(16)).astype(np.float32)
    layout = CellLayout((20, 16), Affine(1000, 0, 0, 0, -1000, 3e6), CRS("EPSG:6933"))
    directions = directions_from_elevation(elevation_m, layout)
    terrain = Terrain(layout, directions, drained_area_km2(directions, layout), elevation_m)
    reaches = trace_reaches(terrain, 4.5, max_length_km)
    assert np.all(reaches.below < np.arange(len(reaches.below)))
    assert np.all(reaches.length_km > 0)
    assert np.all(reaches.drop_m >= 0)
    joined = reaches.below >= 0
    ends = shapely.get_point(reaches.lines[joined], -1)
    assert shapely.equals(ends, shapely.get_point(reaches.lines[reaches.below[joined]], 0)).all()
    column, row = np.array([layout.position(*p) for p in reaches.outlet_lonlat]).astype(int).T
    np.testing.assert_allclose(reaches.area_km2, terrain.drained_km2[row, column], rtol=1e-5)


def test_reaches_agree_with_delineation_on_the_upper_iguacu(real):
    terrain = open_terrain(real / "terrain/upper_iguacu_dem.tif")
    reaches = trace_reaches(terrain, 30, 5)
    areas, longitudes = reaches.area_km2, reaches.accumulate(reaches.sample_lonlat[:, 0])
    assert 0 < reaches.cut.sum() < len(areas)
    for i in range(0, len(areas), 7):
        catchment = terrain.delineate(*reaches.outlet_lonlat[i, ::-1])
        assert catchment.area_km2 == pytest.approx(areas[i], rel=1e-5)
        assert catchment.cut == reaches.cut[i]
        assert mean_longitude(catchment) == pytest.approx(longitudes[i] / areas[i], abs=1e-5)


def test_the_rhine_is_sampled_in_patches_without_losing_land(real):
    terrain = open_terrain(real / "terrain/rhine_d8.tif")
    reaches = trace_reaches(terrain, 5000, 50)
    assert len(reaches.sample_lonlat) < 40_000
    assert reaches.area_km2[0] == pytest.approx(terrain.drained_km2.max(), rel=1e-4)
    assert np.isnan(reaches.drop_m).all()
    mean_lon = reaches.accumulate(reaches.sample_lonlat[:, 0])[0] / reaches.area_km2[0]
    assert mean_lon == pytest.approx(mean_longitude(terrain.delineate(51.829, 4.046)), abs=0.001)


def test_a_threshold_too_high_or_too_low_is_refused(raster, valley, monkeypatch):
    terrain = open_terrain(raster(valley))
    with pytest.raises(InputError, match="Lower `min_area_km2`"):
        trace_reaches(terrain, 5000, 5)
    monkeypatch.setattr(terrain_reaches, "MAX_RIVER_CELLS", 1000)
    with pytest.raises(InputError, match="Raise `min_area_km2`"):
        trace_reaches(terrain, 0.01, 5)
