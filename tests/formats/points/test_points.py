import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from regiotool.errors import InputError
from regiotool.formats.points.coordinates import likely_mend, parse_degrees
from regiotool.formats.points.reader import read_points
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import ReadOptions

SOUTH = (-55, -30, -48, -22)
GOOD = "code,lat,lon,area_km2\n1,-26.1,-49.6,960\n2,-27.2,-50.1,80\n3,-26.9,-52.3,\n"


@pytest.mark.parametrize(
    "text",
    ["26°47'S", "26 47 00 S", "-26,7833", "S 26º 47′ 00″", "−26:47:00", "26.7833s", "-2.67833e1"],
)
def test_spellings_of_one_latitude(text):
    assert parse_degrees(text, "lat") == pytest.approx(-26.7833, abs=1e-4)


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599), st.sampled_from("ELWO"))
def test_degrees_minutes_and_seconds(degrees, minutes, tenths, side):
    expected = (degrees + minutes / 60 + tenths / 36000) * (1 if side in "EL" else -1)
    text = f"{degrees}°{minutes}'{tenths / 10}\"{side}"
    assert parse_degrees(text, "lon") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("26°61'S", "61 minutes"),
        ("26 10 60 S", "60 seconds"),
        ("49°22'W", "swapped"),
        ("-26 N", "both a minus sign and N"),
        ("95", "beyond 90"),
        ("26.5 30", "not an angle"),
        ("nan", "not an angle"),
    ],
)
def test_bad_latitudes(text, message):
    with pytest.raises(InputError, match=message):
        parse_degrees(text, "lat")


@pytest.mark.parametrize(
    ("lon", "lat", "cause"),
    [
        (-26.8, -49.4, "swapped"),
        (-49.4, 26.8, "minus"),
        (49.4, 26.8, "minus"),
        (26.8, 49.4, "swap"),
    ],
)
def test_a_slip_is_mended(lon, lat, cause):
    mend = likely_mend(lon, lat, SOUTH)
    assert cause in mend
    assert mend.endswith("latitude -26.8, longitude -49.4.")


def test_nothing_mends_a_point_that_is_inside_or_simply_far():
    assert likely_mend(-49.4, -26.8, SOUTH) is None
    assert likely_mend(-9, 39, SOUTH) is None


def test_the_readers_do_not_load_pandas():
    code = "import sys, regiotool.formats.points.reader, regiotool.formats.records.monthly; "
    code += "print('pandas' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_portuguese_headers_and_hectares(save):
    text = "Código;Nome;Latitude (S);Longitude (W);Área de drenagem (ha)\n"
    points = read_points(save(text + "02453055;=Açu;26°47';49,5;1.250,0", encoding="cp1252"))
    assert (points.codes, points.names) == (("02453055",), ("=Açu",))
    assert_allclose([*points.lonlat[0], *points.area_km2], [-49.5, -26 - 47 / 60, 12.5])


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        (
            GOOD + "4,26.5,-50,1",
            None,
            r"line 5 \(code 4\).*lost its minus sign: try latitude -26.5",
        ),
        (GOOD + "4,-50,-26.5,1", None, "line 5.*swapped"),
        (GOOD.replace("lat,lon", "lon,lat"), None, "line 2.*swapped.*line 3, line 4"),
        (GOOD.replace(",-2", ",2"), None, "line 2.*minus sign"),
        (GOOD + "01,-26,-50,1", None, "line 5.*same code is on line 2"),
        (GOOD + "4,0,0,1", None, "line 5.*no position"),
        (GOOD + "6.5095E+07,-26,-50,1", None, "rounded the code"),
        (GOOD + ",-26,-50,1", None, "line 5: the code is empty"),
        (GOOD + "4,-26,-50,-5", None, "area -5 is not positive"),
        (GOOD, "EPSG:31982", "hold degrees"),
        (GOOD, "UTM", "`crs` 'UTM'"),
        ("lat,lon\n7100000,640000", None, "UTM metres.*`crs`"),
        ("x,y\n640000,7100000", None, "Add `crs`"),
        ("y,x\n640000,7100000", "EPSG:31982", "look swapped"),
        ("lat,lon,area (acres)\n-26,-50,1", None, "unit of area"),
        ("a,b\n1,2", None, "no columns lat and lon"),
    ],
)
def test_refusals(save, text, crs, message):
    with pytest.raises(InputError, match=message):
        read_points(save(text), crs)


def test_in_a_batch_each_bad_row_gets_its_reason(save):
    bad = "4,26.5,-50,1\n5,-26 61,-50,1\n6,-26,5,-50,1\n7,-26,-50,0\n8,,,\n1,38.7,-9.1,2\n"
    points = read_points(save(GOOD + bad), lenient=True, bounds=SOUTH)
    causes = ["minus sign", "61 minutes", "5 cells", "not positive", "is empty"]
    assert list(points.problems) == [3, 4, 5, 6, 7]
    assert all(cause in text for cause, text in zip(causes, points.problems.values(), strict=True))
    assert np.isnan(points.lonlat).all(axis=1).tolist() == [False] * 3 + [True] * 5 + [False]


def test_an_area_of_zero_is_unknown_for_a_gauge(save):
    points = read_points(save(GOOD.replace("960", "0")))
    assert_array_equal(points.area_km2, [np.nan, 80, np.nan])
    assert "line 2" in points.warnings[0]


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "fgb", "shp.zip"])
def test_a_layer_of_points_in_any_crs(tmp_path, suffix):
    frame = geopandas.GeoDataFrame(
        {"CODIGO": [65094500.0], "nome": ["Açu"], "area_km2": [1.234], "mlt": [np.nan]},
        geometry=[shapely.Point(-49.6, -26.2)],
        crs=4326,
    )
    frame.to_crs(31982).to_file(tmp_path / f"gauges.{suffix}")
    points = read_points(tmp_path / f"gauges.{suffix}")
    assert (points.codes, points.names, points.crs) == (("65094500",), ("Açu",), "EPSG:31982")
    assert_allclose([*points.lonlat[0], *points.area_km2], [-49.6, -26.2, 1.234])
    assert np.isnan(points.numbers("mlt")).all()


def test_layers_are_chosen_by_name_and_other_shapes_refused(tmp_path):
    path = tmp_path / "two.gpkg"
    for layer, shapes in (("a", [shapely.Point(1, 2)]), ("b", [shapely.Point(3, 4), None])):
        geopandas.GeoDataFrame(geometry=shapes, crs=4326).to_file(path, layer=layer)
    with pytest.raises(InputError, match="`sheets` with one of: a, b"):
        read_points(path)
    assert read_points(path, options=ReadOptions(sheets=("a",))).lonlat.tolist() == [[1, 2]]
    with pytest.raises(InputError, match="feature 2: its geometry is not one point"):
        read_points(path, options=ReadOptions(sheets=("b",)))


def test_codes_match_however_they_are_spelled():
    available = ["E65094500", "2453055", "Rio Açu", "A12345"]
    assert match_codes(["65094500.0", "02453055", "rio acu", "B12345"], available) == {
        "65094500.0": "E65094500",
        "02453055": "2453055",
        "rio acu": "Rio Açu",
    }


@pytest.mark.parametrize(
    ("name", "sep", "columns"),
    [
        ("santa-catarina/gauges.csv", ",", "code lon lat area_km2"),
        ("ana_flow_stations.csv", ",", "Code Longitude Latitude DrainageArea"),
        ("camels-br/camels_br_location.txt", " ", "gauge_id gauge_lon gauge_lat area_ana"),
    ],
)
def test_inventories_agree_with_pandas(real, name, sep, columns):
    code, *numbers = columns.split()
    points, frame = read_points(real / name), pd.read_csv(real / name, sep=sep, dtype={code: str})
    assert list(points.codes) == list(frame[code])
    assert_allclose(np.column_stack([points.lonlat, points.area_km2]), frame[numbers])


def test_utm_metres_under_latitude(real):
    folder = real / "santa-catarina"
    rain = read_points(folder / "rain_gauges.csv", "EPSG:29192")
    assert (len(rain), rain.codes[0], rain.numbers("anual")[0]) == (152, "2548049", 2030.185462)
    assert rain.xy[0].tolist() == [738562.78, 7166834.23]
    # A rain gauge's code gives its square degree: 25° S, 48° W.
    assert np.trunc(rain.lonlat[0]).tolist() == [-48, -25]
    basins = read_points(folder / "basin_attributes.csv", "EPSG:29192")
    gauges = read_points(folder / "gauges.csv")
    assert len(match_codes(gauges.codes, basins.codes)) == 83
    assert basins.area_km2[0] == gauges.area_km2[0] == 960


def test_meuse_has_row_numbers_for_codes(real):
    points = read_points(real / "meuse" / "meuse.csv", "EPSG:28992")
    assert (points.codes[0], points.codes[-1], points.numbers("zinc")[0]) == ("1", "155", 1022)
    assert_allclose(points.lonlat[0], [5.76, 50.99], atol=0.01)
    assert points.value_columns()[0] == "cadmium"


def test_biccas_table_as_printed_has_one_impossible_position(real):
    path = real.parent / "published" / "bicca_gauges.csv"
    with pytest.raises(InputError, match=r"83250000.*61 minutes"):
        read_points(path)
    points = read_points(path, lenient=True)
    assert (len(points), len(points.problems)) == (59, 1)
    assert_allclose(points.lonlat[0], [-49 - 35 / 60, -23 - 58 / 60])
