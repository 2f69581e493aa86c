from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import regiotool as rt

CASES = Path(__file__).parents[2] / "formats" / "records" / "cases"


def test_a_record(run):
    answer = run("inspect", CASES / "misread" / "16_9999999_Q_Month.txt", "--json").json
    (gauge,) = answer["gauges"]
    assert (answer["kind"], gauge["layout"], gauge["step"]) == (
        "records",
        "GRDC station file",
        "monthly",
    )
    assert (gauge["first"], gauge["last"], gauge["unit"]) == ("1991-01", "2010-12", "m3/s")
    assert (gauge["read"], gauge["dropped"], gauge["missing"]) == (239, 1, 1)
    assert gauge["mean"] == pytest.approx(22.16, abs=0.01)
    assert "1996-06" in answer["warnings"][0]


def test_flow_per_area_is_shown_as_it_is_until_the_area_is_given():
    path = CASES / "misread" / "01_caravan" / "camelsbr_99100000.csv"
    means = [
        [(g.quantity, round(g.mean, 1), g.mean_unit) for g in rt.inspect_file(path, area).gauges]
        for area in (None, 864)
    ]
    assert means[0] == [("flow", 3.0, "mm/day"), ("rain", pytest.approx(1431, abs=1.5), "mm/year")]
    assert means[1][0] == ("flow", 30.2, "m3/s")


def test_columns_of_no_stated_quantity_are_each_shown_once(run):
    path = CASES / "misread" / "03_rain_and_flow_columns.csv"
    found = rt.inspect_file(path)
    assert [(g.code, g.quantity) for g in found.gauges] == [
        ("99100000", "flow"),
        ("2699001", "rain"),
    ]
    assert not found.warnings
    assert "m3/s (assumed)" in run("inspect", path).out


def test_a_damaged_record_is_refused_and_not_taken_for_a_table(run):
    done = run("inspect", CASES / "misread" / "02_hidroweb_lost_points.csv")
    assert (done.status, "decimal marks" in done.err) == (2, True)


def test_tables(run, tmp_path):
    (points,) = rt.inspect_file(CASES / "misread" / "05_gauges.csv").layers
    assert (points.rows, points.columns[-1], points.crs) == (2, "area_km2", "EPSG:4326")
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    done = run("inspect", tmp_path / "other.csv")
    assert ("a, b" in done.out, "--date-column" in done.err) == (True, True)
    (years,) = rt.inspect_file(pd.DataFrame({"year": [1990, 1992], "a": [1, 3]})).gauges
    assert (years.step, years.read, years.missing, years.mean) == ("annual", 2, 1, 2)


@pytest.mark.parametrize("name", ["basins.gpkg", "basins.geojson", "basins.shp.zip"])
def test_a_layer(run, tmp_path, name):
    shapes = [shapely.box(6e5, 7e6, 7e5, 7.1e6)]
    frame = geopandas.GeoDataFrame({"code": ["a"]}, geometry=shapes, crs="EPSG:31982")
    frame.to_file(tmp_path / name, driver="ESRI Shapefile" if "zip" in name else None)
    (layer,) = run("inspect", tmp_path / name, "--json").json["layers"]
    assert [layer[key] for key in ("columns", "geometry", "crs")] == [
        ["code"],
        "Polygon",
        "EPSG:31982",
    ]


@pytest.mark.parametrize(("nodata", "bands"), [(-9999, 1), (None, 1), (-9999, 2)])
def test_a_raster(run, tmp_path, nodata, bands):
    grid = {"width": 3, "height": 1, "transform": rasterio.Affine(0.5, 0, -50, 0, -0.5, -26)}
    path, profile = tmp_path / "rain.tif", {"count": bands, "dtype": "float32", "nodata": nodata}
    with rasterio.open(path, "w", crs="EPSG:4674", **grid, **profile) as raster:
        raster.write(np.tile([1200, -9999, 1800], (bands, 1, 1)))
    found = rt.inspect_file(path)
    assert (found.raster.crs, found.raster.nodata) == ("EPSG:4674", "-9999" if nodata else "")
    assert (found.raster.minimum, found.raster.maximum) == (1200, 1800)
    assert len(found.warnings) == (nodata is None or bands > 1)
    assert "3 columns by 1 rows" in run("inspect", path).out


@pytest.mark.parametrize("name", ["a.tif", "a.gpkg", "a.bin"])
def test_a_file_of_no_known_kind(run, tmp_path, name):
    (tmp_path / name).write_bytes(bytes(range(16)) * 9)
    assert run("inspect", tmp_path / name).status == 2
