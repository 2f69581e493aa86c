import itertools
import pickle

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from regiotool.errors import InputError
from regiotool.spatial.geometry import geodesic_area_km2
from regiotool.spatial.projection import Projection, choose_projection

SOUTH_BRAZIL = [(-54.5, -25.5), (-48.2, -25.3), (-52.0, -22.6), (-49.8, -29.3)]


def worst_error(projection, lonlat):
    xy, geod = projection.to_xy(lonlat), Geod(ellps="WGS84")
    return max(
        abs(np.hypot(*(xy[i] - xy[j])) / geod.inv(*lonlat[i], *lonlat[j])[2] - 1)
        for i, j in itertools.combinations(range(len(lonlat)), 2)
    )


@pytest.mark.parametrize(
    ("lonlat", "epsg"),
    [
        (SOUTH_BRAZIL, 31982),
        ([(-49, -20), (-43, -22)], 31983),  # across two zones
        ([(-61, 2), (-60.5, 4)], 31974),
        ([(5.7, 50.9), (5.8, 51)], 32631),
        ([(177.5, -17.5), (-179.5, -16.5)], 32760),  # Fiji
        ([(-70, -18), (-73, -55)], 32719),
        ([(-124, 48), (-67, 45), (-100, 35)], None),
        ([(95, 5), (141, -8), (120, 0)], None),
        ([(160, 62), (-140, 61), (-170, 70)], None),  # wide, and across the antimeridian
        ([(0, 86), (120, 86), (-120, 86)], None),
    ],
)
def test_a_familiar_crs_where_it_keeps_distances_else_a_custom_one(lonlat, epsg):
    projection = choose_projection(lonlat)
    assert projection.epsg == epsg
    assert worst_error(projection, lonlat) < 0.01
    assert projection.warnings(lonlat) == ()
    assert pickle.loads(pickle.dumps(projection)) == Projection(projection.crs)


@given(st.floats(-180, 180), st.floats(-80, 80), st.floats(0.01, 9), st.integers(0, 99))
def test_any_region_up_to_2000_km_keeps_distances_within_one_percent(lon, lat, size, seed):
    offsets = np.random.default_rng(seed).uniform(-size, size, (8, 2))
    lonlat = offsets + np.array([lon, lat])
    lonlat[:, 0] = (lonlat[:, 0] + 180) % 360 - 180
    projection = choose_projection(lonlat)
    assert worst_error(projection, lonlat) < 0.01
    back = projection.to_lonlat(projection.to_xy(lonlat))
    assert np.abs((back - lonlat + 180) % 360 - 180).max() < 1e-6


def test_a_continent_is_mapped_with_a_warning():
    brazil = [(-74, -7), (-34.8, -7), (-53.4, -33.7), (-60, 5.2)]
    projection = choose_projection(brazil)
    assert 0.01 < projection.distortion(brazil) < 0.02
    assert "out by up to 1." in projection.warnings(brazil)[0]


@pytest.mark.parametrize(
    ("crs", "cause"),
    [
        ("EPSG:4326", "unit is the degree.*EPSG:31982"),
        ("EPSG:2263", "unit is the US survey foot"),
        ("EPSG:4978", "not a projection"),
        ("EPSG:3413", "not made for this region"),
        ("EPSG:99999", "not a known CRS"),
        ("", "not a known CRS"),
    ],
)
def test_an_unfit_map_crs_is_refused(crs, cause):
    with pytest.raises(InputError, match=f"`MapSettings.crs`.*{cause}"):
        choose_projection(SOUTH_BRAZIL, crs)


def test_a_map_crs_that_distorts_is_kept_with_a_warning():
    projection = choose_projection(SOUTH_BRAZIL, "3857")
    assert projection.crs == "EPSG:3857"
    assert projection.distortion(SOUTH_BRAZIL) == pytest.approx(0.15, abs=0.005)  # 1 / cos(29.3°)
    assert len(projection.warnings(SOUTH_BRAZIL)) == 1


def test_a_long_edge_follows_its_parallel():
    projection = Projection("EPSG:31982")
    outline = projection.geometry_to_xy(shapely.box(-54, -29, -48, -23)).exterior
    assert outline.distance(shapely.Point(projection.to_xy([-51, -29])[0])) < 1


def test_a_shape_across_the_antimeridian_stays_whole():
    projection = Projection("EPSG:32760")
    drawn = shapely.Polygon([(179, -17), (-179, -17), (-179, -16), (179, -16)])
    cut = shapely.MultiPolygon([shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -179, -16)])
    for shape in projection.geometry_to_xy([drawn, cut]):
        assert shape.geom_type == "Polygon"
        assert projection.geometry_to_lonlat(shape).bounds == pytest.approx((179, -17, 181, -16))


def test_the_area_of_a_square_degree_at_the_equator():
    assert geodesic_area_km2(shapely.box(0, 0, 1, 1)) == pytest.approx(12308.46, abs=0.01)
