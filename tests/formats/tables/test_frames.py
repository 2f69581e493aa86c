"""Frames and shapes in memory are read as their files would be."""

from decimal import Decimal

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs
from regiotool.formats.gis.polygons import read_boundary, read_catchment, read_catchments
from regiotool.formats.points.reader import read_points
from regiotool.formats.tables.table import read_table

GAUGES = pd.DataFrame(
    {"lat": [-26.783, -27.1], "lon": [-49.366, -50.2], "area_km2": [1.234, 2.345]},
    index=["0650", "B"],
)
BOX = shapely.box(-50, -27, -49, -26)


def test_floats_are_exact_and_dates_are_kept():
    random = np.random.default_rng(1)
    values = [*random.normal(size=300) * 10.0 ** random.integers(-20, 20, 300), np.nan, 1.234]
    days = pd.date_range("2000-01-01", periods=len(values), tz="Etc/GMT+3")
    table = read_table(pd.Series(values, days))
    np.testing.assert_array_equal(table.numbers("value"), values)
    np.testing.assert_array_equal(table.dates("date"), days.tz_localize(None))


@pytest.mark.parametrize(
    ("index", "header"),
    [
        ([0, 1], ("q",)),
        ([7, 30], ("q",)),
        ([1990, 1991], ("year", "q")),
        (pd.Index([1990, 1991], name="date"), ("year", "q")),
        ([65094500, 65095000], ("code", "q")),
        (["2000-01-01", "2000-01-02"], ("date", "q")),
        (pd.period_range("2000-01", periods=2, freq="M"), ("date", "q")),
        (pd.Index([1, 2], name="posto"), ("posto", "q")),
        (pd.MultiIndex.from_product([[1990], [1, 2]], names=["ano", "mes"]), ("ano", "mes", "q")),
    ],
)
def test_an_index_is_kept_if_it_means_something(index, header):
    assert read_table(pd.DataFrame({"q": [1.5, 2.5]}, index=index)).header == header


def test_points_are_the_same_from_a_table_and_from_a_projected_layer():
    shapes = geopandas.points_from_xy(GAUGES.lon, GAUGES.lat, crs=4326)
    layer = geopandas.GeoDataFrame(GAUGES[["area_km2"]], geometry=shapes).to_crs(31982)
    for points in map(read_points, (GAUGES, layer)):
        assert points.codes == ("0650", "B")
        assert points.area_km2.tolist() == [1.234, 2.345]
        np.testing.assert_allclose(points.lonlat, GAUGES[["lon", "lat"]], atol=1e-8)
    assert read_points(layer.geometry).codes == ("0650", "B")
    assert read_points(shapely.Point(-50, -27)).lonlat.tolist() == [[-50, -27]]


def test_numbers_of_any_type_are_numbers_even_where_they_equal_the_columns_name():
    values = pd.Series([0, np.int64(3), np.float64(1.234), Decimal("2.345")], name=0, dtype=object)
    assert read_table(values).numbers("0").tolist() == [0, 3, 1.234, 2.345]


def test_a_lenient_reading_keeps_each_row_in_its_place():
    points = read_points(GAUGES.reset_index(drop=True).reindex([0, 5, 1]), lenient=True)
    assert (len(points), list(points.problems)) == (3, [1])


def test_polygons_come_back_in_degrees():
    shapes = geopandas.GeoSeries([BOX], index=["A"], crs=4326).to_crs(31982)
    found = read_catchment(BOX), read_boundary(shapes.to_frame()), read_catchments(shapes)["A"]
    assert [shape.area for shape in found] == pytest.approx([1, 1, 1], rel=1e-3)


@pytest.mark.parametrize(
    ("read", "source", "cause"),
    [
        (read_points, GAUGES.assign(lat=[-26, -127]), "the DataFrame, row 2"),
        (read_points, GAUGES.iloc[:0], "the DataFrame"),
        (read_points, geopandas.GeoSeries([shapely.Point(1, 2)]), "the GeoSeries"),
        (read_table, [1, 2], "type list"),
        (read_catchment, GAUGES, "no geometry"),
        (read_catchment, shapely.box(6e5, 7e6, 7e5, 8e6), "no CRS"),
    ],
)
def test_bad_input_is_refused_by_name(read, source, cause):
    with pytest.raises(InputError, match=cause):
        read(source)


def test_the_output_guard_passes_over_frames_and_heeds_text_paths(tmp_path):
    (path := tmp_path / "a.csv").touch()
    check_outputs([path], True, [GAUGES, BOX, None])
    with pytest.raises(InputError):
        check_outputs([str(path)], True, [GAUGES, str(path)])
