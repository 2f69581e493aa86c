"""The project and the styles of an atlas, as QGIS reads them."""

import shutil
import sqlite3
import zipfile
from contextlib import closing
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import shapely

from regiotool.atlas.store.map_layers import MapContent, write_maps
from regiotool.formats.gis.mapped_variable import Variable
from regiotool.formats.qgis.atlas_project import write_project
from regiotool.spatial.grid import Grid
from regiotool.spatial.projection import Projection

NAMES = ['d\'Oeste "A" & B', "<b>São João</b>", "=1+1 [% 2 %]", "a\\b\x01{{ 1 }}", ""]
ODD = '<i>"R&D"</i> d\'água\x02'
VARIABLES = [
    Variable("mlt", "Mean specific flow", "L/s/km²", "Ordinary kriging"),
    Variable(ODD, ODD, "</a>&"),
    Variable("flat", "Constant", "mm"),
]
LONLAT = np.array([[-52, -27], [-50, -27], [-52, -25], [-50, -25], [-51, -26]], dtype=float)
CUSTOM = "+proj=laea +lat_0=-26.3 +lon_0=-50.7 +x_0=1234 +ellps=GRS80 +units=m +type=crs"


def make_atlas(folder, crs, variables, with_catchments):
    projection = Projection(crs)
    xy = projection.to_xy(LONLAT)
    boundary = shapely.Point(xy[-1]).buffer(200e3)

    def surface(points):
        east, north = (points - xy[-1]).T / 1e5
        ones = np.ones(len(points))
        return {
            "mlt": (20 + 4 * east + north, 1 + np.hypot(east, north)),
            ODD: (1000 + north / 100, ones),
            "flat": (7 * ones, np.nan * ones),
        }

    codes = [f"0{i}" for i in range(len(xy))]
    columns = {"code": codes, "name": NAMES, "area_km2": [100.0] * len(xy)}
    columns |= {variable.name: [1.0] * len(xy) for variable in variables}
    catchments = {"00": shapely.Point(xy[0]).buffer(2e4)} if with_catchments else {}
    grid = Grid.covering(boundary, 10_000)
    content = MapContent(variables, grid, projection, boundary, xy, columns, catchments)
    folder.mkdir(exist_ok=True)
    mapped = write_maps(folder, content, surface).variables
    write_project(folder, mapped, title=ODD)
    return mapped


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    """An atlas that was moved after it was written."""
    home = tmp_path_factory.mktemp("project")
    make_atlas(home / "first", "EPSG:31982", VARIABLES, with_catchments=True)
    return shutil.move(home / "first", home / "Vazões & Paraná (cópia) #2")


@pytest.fixture(scope="module")
def project(qgis, atlas):
    return qgis("open_project", atlas / "atlas.qgz")


def named(project, name):
    (layer,) = (layer for layer in project["layers"] if layer["name"] == name)
    return layer


def test_files_are_well_formed_and_hold_no_absolute_path(atlas):
    with zipfile.ZipFile(atlas / "atlas.qgz") as archive:
        document = archive.read("atlas.qgs")
    assert str(atlas.parent).encode() not in document
    assert all(s.text.startswith("./") for s in ElementTree.XML(document).iter("datasource"))
    rasters = list(atlas.glob("rasters/*.tif"))
    assert len(rasters) == 6
    assert {ElementTree.parse(r.with_suffix(".qml")).getroot().tag for r in rasters} == {"qgis"}
    with closing(sqlite3.connect(atlas / "atlas.gpkg")) as database:
        styles = database.execute("SELECT styleQML FROM layer_styles").fetchall()
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []
    assert [ElementTree.XML(qml).tag for (qml,) in styles] == ["qgis"] * 7


def test_every_layer_of_a_moved_atlas_is_valid_and_styled(project, atlas):
    assert len(project["layers"]) == 4 + 3 + 3 + 1  # a constant has no isolines and here no error
    for layer in project["layers"]:
        assert layer["valid"], layer
        assert layer["source"].startswith(str(atlas))
        assert layer["project_crs"]
        assert layer["errors"] == []
        if layer["source"].endswith(".tif"):
            assert layer["renderer"] == "singlebandpseudocolor"
        else:
            (symbol,) = layer["rows"][0]["symbols"]
            colour = symbol.get("line_color") or symbol["color"]
            assert colour.startswith(("34,34,34", "85,85,85", "51,51,51", "213,94,0", "136,34,85"))


def test_project_opens_on_the_region_with_one_variable(project, atlas):
    with rasterio.open(atlas / "rasters/mlt.tif") as raster:
        west, south, east, north = raster.bounds
    assert project["authid"] == "EPSG:31982"
    assert project["canvas_centre"] == pytest.approx([(west + east) / 2, (south + north) / 2])
    assert [layer["name"] for layer in project["layers"] if layer["shown"]] == [
        "Gauges",
        "Boundary",
        "Isolines of mlt (L/s/km²)",
        "Mean specific flow (L/s/km²)",
    ]


def test_ticking_a_variable_hides_the_last(qgis, atlas):
    shown = qgis("tick_group", atlas / "atlas.qgz", "Constant")
    assert shown == ["Gauges", "Boundary", "Constant (mm)"]


def test_identified_value_is_the_geotiffs_and_the_largest_is_darkest(qgis, atlas):
    with rasterio.open(atlas / "rasters/mlt.tif") as raster:
        cells = raster.read(1)
        row, column = np.unravel_index(np.nanargmax(cells), cells.shape)
        x, y = map(float, raster.xy(row, column))
    found = qgis("identify", atlas / "atlas.qgz", "Mean specific flow (L/s/km²)", x, y)
    assert found["value"] == cells[row, column]
    assert found["rgb"] == pytest.approx([0x22, 0x5E, 0xA8], abs=1)


def test_legends_carry_units_and_tell_their_stops_apart(project):
    flow = named(project, "Mean specific flow (L/s/km²)")["legend"]
    assert all(" L/s/km²" in label for label in flow)
    narrow = named(project, ODD.replace("\x02", " ") + " (</a>&)")["legend"]
    assert len(set(narrow)) == len(narrow) > 1
    assert named(project, "Constant (mm)")["legend"] == ["7 mm"]


def test_isolines_are_labelled_with_their_levels(project):
    isolines = named(project, "Isolines of mlt (L/s/km²)")
    assert len(isolines["labels"]) > 3
    assert set(isolines["labels"]) <= {row["values"]["label"] for row in isolines["rows"]}


def test_names_stay_text(project):
    assert named(project, "Gauges")["labels"] == sorted([*NAMES[:-1], "04"])
    assert project["title"] == ODD.replace("\x02", " ")
    assert project["title"] in {layer["group"] for layer in project["layers"]}


def test_a_layer_dragged_in_alone_looks_as_it_does_in_the_project(qgis, project):
    for layer in project["layers"]:
        alone = qgis("drag_in", layer["source"])
        for aspect in ("renderer", "legend", "labels", "rows"):
            assert alone.get(aspect) == layer.get(aspect), (layer["name"], aspect)


def test_an_error_raster_without_values_says_so(qgis, atlas):
    assert qgis("drag_in", atlas / "rasters/flat_error.tif")["legend"] == ["No estimate"]


def test_a_custom_crs_puts_the_atlas_in_its_place(qgis, tmp_path):
    make_atlas(tmp_path, CUSTOM, VARIABLES[:1], with_catchments=False)
    project = qgis("open_project", tmp_path / "atlas.qgz")
    assert project["centre_lonlat"] == pytest.approx([-51, -26], abs=0.06)
    assert all(layer["valid"] and layer["project_crs"] for layer in project["layers"])
    assert "Catchments" not in {layer["name"] for layer in project["layers"]}
