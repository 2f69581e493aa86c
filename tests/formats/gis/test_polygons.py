import csv
import json
import subprocess
import sys
import zipfile

import geopandas
import numpy as np
import pytest
import shapely

from regiotool.base.resources import DATA_DIR
from regiotool.errors import InputError
from regiotool.formats.gis.polygons import read_boundary, read_catchment, read_catchments
from regiotool.spatial.geometry import geodesic_area_km2

BASIN = shapely.box(-50, -27, -49.9, -26.9)
NEIGHBOUR = shapely.box(-49.9, -27, -49.8, -26.9)
FAR = shapely.box(-52, -27, -51.9, -26.9)


def save(path, shapes, crs=4326, layer=None, **columns):
    frame = geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326).to_crs(crs)
    frame.to_file(path, layer=layer)
    return path


def same(found, wanted):
    return found.is_valid and found.symmetric_difference(wanted).area < 1e-3 * wanted.area


@pytest.mark.parametrize("name", ["a.gpkg", "bacia são joão.shp", "a.geojson", "a.kml", "a.fgb"])
@pytest.mark.parametrize("crs", [4674, 29192])
def test_any_format_and_crs_gives_the_same_flat_polygon(tmp_path, name, crs):
    found = read_catchment(save(tmp_path / name, [shapely.force_3d(BASIN, 800)], crs))
    assert same(found, BASIN)
    assert not found.has_z


def test_a_zipped_shapefile(tmp_path):
    save(tmp_path / "a.shp", [BASIN])
    with zipfile.ZipFile(tmp_path / "basin.zip", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, part.name)
    assert same(read_boundary(tmp_path / "basin.zip"), BASIN)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding(tmp_path, encoding):
    feature = {"type": "Feature", "properties": {"Código": "São"}}
    text = json.dumps(feature | {"geometry": BASIN.__geo_interface__}, ensure_ascii=False)
    (tmp_path / "a.json").write_text(text, encoding)
    assert read_catchments(tmp_path / "a.json") == {"São": BASIN}


def test_geojson_needs_no_heavy_library():
    code = (
        "import sys; from regiotool.formats.gis.polygons import read_catchment as r;"
        "r(sys.argv[1]);"
        "assert not {'pandas', 'pyogrio', 'rasterio', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, DATA_DIR / "boundary.geojson"], check=True)


def test_a_bow_tie_keeps_both_halves_and_a_closed_line_is_an_outline(tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (1, 1), (1, 0), (0, 1)])
    assert read_boundary(save(tmp_path / "a.gpkg", [bow_tie, None])).area == pytest.approx(0.5)
    outline = shapely.LineString(BASIN.exterior)
    assert same(read_boundary(save(tmp_path / "b.kml", [outline])), BASIN)


def test_a_projected_shape_across_the_antimeridian(tmp_path):
    fiji = shapely.box(179.9, -17, 180.1, -16.9)
    assert same(read_boundary(save(tmp_path / "a.gpkg", [fiji], 3460)), fiji)


def test_without_a_crs_degrees_pass_and_metres_are_refused(tmp_path):
    for name, crs in (("degrees", 4326), ("metres", 31982)):
        save(tmp_path / f"{name}.shp", [BASIN], crs).with_suffix(".prj").unlink()
    assert same(read_boundary(tmp_path / "degrees.shp"), BASIN)
    with pytest.raises(InputError, match=r"metres\.shp declares no CRS"):
        read_boundary(tmp_path / "metres.shp")


def test_degrees_declared_as_metres_are_refused(tmp_path):
    geopandas.GeoSeries([BASIN], crs=31982).to_file(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="declared to be in SIRGAS 2000 / UTM"):
        read_boundary(tmp_path / "a.gpkg")


def test_layers(tmp_path):
    path = save(tmp_path / "a.gpkg", [BASIN.centroid], layer="gauges")
    with pytest.raises(InputError, match="it holds Point"):
        read_boundary(path)
    assert same(read_boundary(save(path, [BASIN], layer="basin")), BASIN)
    with pytest.raises(InputError, match="several layers: basin, state"):
        read_boundary(save(path, [FAR], layer="state"))
    assert same(read_boundary(f"{path}|layername=state"), FAR)
    with pytest.raises(InputError, match="no layer 'other'"):
        read_boundary(f"{path}|layername=other")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.gpkg", "", "cannot be read"),
        ("a.shp", "rubbish", "beside it"),
        ("a.csv", "a,b\n1,2\n", "no geometry"),
        ("a.geojson", '{"type": ', "not valid JSON"),
        ("a.geojson", "[1]", "cannot be read"),
        ("a.geojson", '{"type": "Polygon", "coordinates": [[1, 2]]}', "not valid GeoJSON"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "no geometry"),
    ],
)
def test_a_bad_file_is_named(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_boundary(tmp_path / name)


def test_sub_basins_are_one_catchment_but_separate_or_nested_basins_are_not(tmp_path):
    assert same(read_catchment(save(tmp_path / "a.gpkg", [BASIN, NEIGHBOUR])), BASIN | NEIGHBOUR)
    for other in (FAR, BASIN.buffer(-0.02)):
        with pytest.raises(InputError, match="not one catchment"):
            read_catchment(save(tmp_path / "b.shp", [BASIN, other]))


def test_codes_are_text_and_their_pieces_merge(tmp_path):
    path = save(tmp_path / "a.shp", [BASIN, NEIGHBOUR, FAR], CODIGO=[8366.0, 8366.0, 7.0])
    assert {code: round(a.area, 6) for code, a in read_catchments(path).items()} == {
        "8366": 0.02,
        "7": 0.01,
    }
    assert list(read_catchments(save(tmp_path / "b.gpkg", [BASIN], code=["007"]))) == ["007"]


@pytest.mark.parametrize(
    ("shapes", "columns", "cause"),
    [
        ([BASIN], {"river": ["a"]}, "no column of codes .its columns: river"),
        ([BASIN, FAR], {"code": ["a", None]}, "feature 2 has no code"),
        ([BASIN, None], {"code": ["a", "b"]}, "feature 2 .code b. has no polygon"),
        ([BASIN, BASIN], {"code": ["a", "a"]}, "overlapping polygons for the code a"),
    ],
)
def test_doubtful_catchments_are_refused(tmp_path, shapes, columns, cause):
    with pytest.raises(InputError, match=cause):
        read_catchments(save(tmp_path / "a.gpkg", shapes, **columns))


def test_the_real_catchments_have_their_listed_areas(real):
    catchments = read_catchments(real / "santa-catarina" / "catchments.gpkg")
    with (real / "santa-catarina" / "gauges.csv").open(encoding="utf-8") as file:
        listed = {row["code"]: float(row["area_km2"]) for row in csv.DictReader(file)}
    ratios = np.array([geodesic_area_km2(area) / listed[code] for code, area in catchments.items()])
    assert np.median(ratios) == pytest.approx(1, abs=0.01)
    assert (np.abs(ratios - 1) > 0.1).sum() == 6


def test_the_bundled_outline_holds_the_real_state(real):
    state = read_boundary(real / "santa-catarina" / "state.gpkg")
    outline = read_boundary(DATA_DIR / "boundary.geojson")
    assert state.difference(outline).area < 0.0005 * state.area
