import csv

import numpy as np
import pyflwdir
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import CRS, Geod
from rasterio.transform import Affine

from regiotool.errors import InputError
from regiotool.formats.gis.dem import open_terrain
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import OUTLET, drained_area_km2
from regiotool.terrain.routing import directions_from_elevation

IGUACU_GAUGES = ("65006075", "65009000", "65013000", "65017006", "65020000", "65025000", "65028000")
EAST, SOUTH, WEST = 1, 4, 16


def geodesic_km2(polygon):
    return (
        abs(Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(polygon))[0]) / 1e6
    )


def test_upper_iguacu_gauges_get_anas_areas_from_their_coordinates_alone(real):
    terrain = open_terrain(real / "terrain/upper_iguacu_dem.tif")
    with (real / "ana_flow_stations.csv").open(encoding="utf-8") as file:
        stations = {row["Code"]: row for row in csv.DictReader(file)}
    dry_without_snapping = 0
    for code in IGUACU_GAUGES:
        lat, lon, area = (
            float(stations[code][k]) for k in ("Latitude", "Longitude", "DrainageArea")
        )
        catchment = terrain.delineate(lat, lon)
        assert catchment.area_km2 == pytest.approx(area, rel=0.05), code
        assert catchment.polygon.is_valid
        assert geodesic_km2(catchment.polygon) == pytest.approx(catchment.area_km2, rel=1e-3)
        assert 880 < catchment.mean_elevation_m < 960
        column, row = terrain.layout.position(lon, lat).astype(int)
        dry_without_snapping += terrain.drained_km2[row, column] < 0.2 * area
    assert dry_without_snapping == 5


def test_rhine_d8_with_untagged_nodata(real):
    catchment = open_terrain(real / "terrain/rhine_d8.tif").delineate(51.829, 4.046)
    assert catchment.area_km2 == pytest.approx(195_450, rel=0.005)  # that figure is on a sphere
    assert geodesic_km2(catchment.polygon) == pytest.approx(catchment.area_km2, rel=1e-3)
    assert not catchment.cut
    assert catchment.mean_elevation_m is None
    assert catchment.channel_slope_m_km is None


def test_rhine_areas_match_pyflwdirs_at_every_cell(real):
    with rasterio.open(real / "terrain/rhine_d8.tif") as file:
        network = pyflwdir.from_array(file.read(1), "d8", transform=file.transform, latlon=True)
    theirs = np.maximum(network.upstream_area("km2"), 0)
    ours = open_terrain(real / "terrain/rhine_d8.tif").drained_km2
    np.testing.assert_allclose(ours, theirs, rtol=0.005)


def test_a_piece_of_the_rhine_is_cut(real, raster):
    with rasterio.open(real / "terrain/rhine_d8.tif") as file:
        north = raster(file.read(1)[:300], crs=file.crs, transform=file.transform)
    assert open_terrain(north).delineate(51.829, 4.046).cut


def test_a_valley_gives_its_area_elevation_and_slope(raster, valley, place):
    catchment = open_terrain(raster(valley)).delineate(*place(100, 40))
    assert not catchment.cut
    assert catchment.warnings == ()
    assert catchment.moved_m < 1
    assert catchment.area_mismatch is None
    # Water runs straight down the sides, so the catchment is a rectangle.
    row, column = np.indices(valley.shape)
    inside = (row > 4) & (np.abs(column - 40) < 36) & (row <= 100)
    assert catchment.area_km2 == pytest.approx(inside.sum() / 16, rel=0.01)
    assert catchment.mean_elevation_m == pytest.approx(valley[inside].mean(), abs=2)
    assert catchment.channel_slope_m_km == pytest.approx(4, rel=0.02)


@pytest.mark.parametrize("area_km2", [None, 425])
def test_an_outlet_one_cell_off_the_river_is_moved_onto_it(raster, valley, place, area_km2):
    terrain = open_terrain(raster(valley))
    catchment = terrain.delineate(*place(100, 41), area_km2)
    assert catchment.area_km2 == terrain.delineate(*place(100, 40)).area_km2
    assert catchment.moved_m == pytest.approx(250, abs=1)


@pytest.fixture
def two_rivers(raster):
    """At row 199, 3000 km² drain down column 239 and 30 km² down column 241."""
    codes = np.full((210, 250), 247, dtype=np.uint8)
    codes[:, :239], codes[:, 239] = EAST, SOUTH
    codes[120:, 240], codes[120:, 241], codes[120:, 242:246] = EAST, SOUTH, WEST
    return open_terrain(raster(codes))


@pytest.mark.parametrize(("column", "area_km2"), [(239, 30), (240, 30), (240, 3000), (241, 3000)])
def test_the_declared_area_chooses_between_a_tributary_and_a_river(
    two_rivers, place, column, area_km2
):
    catchment = two_rivers.delineate(*place(199, column), area_km2)
    assert catchment.area_km2 == pytest.approx(area_km2, rel=0.002)
    assert catchment.area_mismatch == pytest.approx(catchment.area_km2 / area_km2 - 1)
    river = 241 if area_km2 == 30 else 239
    assert catchment.moved_m == pytest.approx(250 * abs(column - river), abs=1)


@pytest.mark.parametrize("column", [239, 241])
def test_without_an_area_the_other_river_is_named(two_rivers, place, column):
    catchment = two_rivers.delineate(*place(199, column))
    assert catchment.moved_m < 1
    assert "ambiguous" in catchment.warnings[0]


def test_an_area_that_no_river_has_is_reported(raster, valley, place):
    catchment = open_terrain(raster(valley)).delineate(*place(100, 40), 700)
    assert catchment.area_mismatch == pytest.approx(435 / 700 - 1, abs=0.01)
    assert "from the declared 700.0 km²" in catchment.warnings[0]


def test_a_point_on_a_hillside_says_that_there_is_no_river(raster, valley, place):
    assert "No river" in open_terrain(raster(valley)).delineate(*place(60, 10)).warnings[0]


def test_the_edge_and_a_void_both_cut_a_catchment(raster, valley, place):
    assert open_terrain(raster(valley[30:])).delineate(*place(70, 40)).cut
    valley[20:30, 35:45] = -9999
    catchment = open_terrain(raster(valley, nodata=-9999)).delineate(*place(100, 40))
    assert catchment.cut
    assert "lower bound" in catchment.warnings[-1]


def test_a_point_off_the_raster_or_on_nodata_is_refused(raster, valley, place):
    valley[:40] = np.nan
    terrain = open_terrain(raster(valley))
    with pytest.raises(InputError, match=r"is 10\.0 km off the terrain raster"):
        terrain.delineate(*place(60, -40.5))
    with pytest.raises(InputError, match="order and signs"):
        terrain.delineate(*place(60, 40)[::-1])
    with pytest.raises(InputError, match="no data within"):
        terrain.delineate(*place(10, 40))


@pytest.mark.parametrize("area_km2", [0, -3, np.nan, np.inf])
def test_a_senseless_area_is_refused(raster, valley, place, area_km2):
    with pytest.raises(InputError, match="`area_km2`"):
        open_terrain(raster(valley)).delineate(*place(100, 40), area_km2)


@given(st.integers(0, 1000))
def test_all_land_drains_to_some_outlet(seed):
    random = np.random.default_rng(seed)
    elevation_m = random.integers(0, 6, (15, 12)).astype(np.float32)
    elevation_m[random.random(elevation_m.shape) < 0.1] = np.nan
    layout = CellLayout((15, 12), Affine(1000, 0, 0, 0, -1000, 0), CRS("EPSG:6933"))
    directions = directions_from_elevation(elevation_m, layout)
    drained_km2 = drained_area_km2(directions, layout)
    land_km2 = np.isfinite(elevation_m).sum()
    assert drained_km2[directions == OUTLET].sum() == pytest.approx(land_km2, rel=1e-4)
