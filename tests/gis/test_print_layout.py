"""The base map and the print layouts of a built atlas, as QGIS prints them."""

import itertools
import re
import shutil
from xml.etree import ElementTree

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import regiotool as rt
from regiotool.report.maps.locator import LAND, SEA

ODD = "[% 6*7 %] <b>$CURRENT_DATE"
TOWNS = "[% 8+9 %] & vilas"


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    """Santa Catarina in Portuguese, with a variable and a layer whose names look like code."""
    home = tmp_path_factory.mktemp("layout")
    lon, lat = (a.ravel() for a in np.meshgrid([-52, -51, -50, -49], [-27.2, -26.9, -26.6]))
    gauges = pd.DataFrame({"lon": lon, "lat": lat, "mlt": 2 * (lon + 62.25), "x": lat + 30})
    towns = geopandas.GeoDataFrame({"nome": ["Lages"]}, geometry=[shapely.Point(-50.3, -27.8)])
    towns.set_crs(4326).to_file(home / f"{TOWNS}.geojson")
    sources = rt.AtlasSources(gauges.rename(columns={"x": ODD}), variables=["mlt", ODD], state="SC")
    maps = rt.MapSettings(cell_m=10_000, lang="pt", context=[home / f"{TOWNS}.geojson"])
    rt.build_atlas(home / "first", sources, rt.Interpolation("idw"), maps)
    return shutil.move(home / "first", home / "Vazões #2")


@pytest.fixture
def printed(qgis, atlas, tmp_path):
    """Print a layout. Gives what QGIS says of it, and its text and pixels."""

    def export(index):
        facts = qgis("print_layout", atlas / "atlas.qgz", index, tmp_path / "page")
        pdf = (tmp_path / "page.pdf").read_bytes()
        assert re.findall(rb"/MediaBox \[0 0 (\d+)\S* (\d+)", pdf) == [(b"842", b"595")]  # one A4
        assert b"/Subtype /Image" in pdf
        texts = ElementTree.parse(tmp_path / "page.svg").iterfind(".//{*}text")
        text = " ".join(word for each in texts for word in (each.text or "").split())
        return facts, text, imread(tmp_path / "page.png")[..., :3]

    return export


def test_a_layout_prints_its_map_with_title_legend_scale_grid_and_credits(printed):
    facts, text, pixels = printed(0)
    assert len(facts["names"]) == 2
    for wanted in ("Vazão específica média", "Santa Catarina", "L/s/km² ou mais", "km", "50°O"):
        assert wanted in text
    for wanted in ("Deixando de fora cada estação", "Natural Earth", "Lages", "PARANÁ", "24,5"):
        assert wanted in text
    assert not re.search(r"\b(Band|Gray|Gauges|under|or more|of)\b", text)
    for colour in (LAND, SEA, "#ffffd9", "#225ea8"):
        assert np.mean(np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.02) > 0.002, colour
    boxes = {name: shapely.box(*box).buffer(-0.3) for name, box in facts["boxes"].items()}
    assert all(shapely.box(5, 5, 292, 205).contains(box) for box in boxes.values())
    pairs = itertools.combinations(boxes, 2)
    assert [{a, b} for a, b in pairs if boxes[a].intersects(boxes[b])] == [{"Mapa", "Escala"}]


def test_names_stay_text_on_the_page(printed):
    _, text, _ = printed(1)
    assert text.lower().count(ODD.lower()) == 2  # the title, and the isolines in the legend
    assert TOWNS in text
    assert "42" not in text


def test_every_layer_is_valid_and_named_in_portuguese(qgis, atlas):
    layers = qgis("open_project", atlas / "atlas.qgz")["layers"]
    assert all(layer["valid"] and not layer["errors"] for layer in layers)
    names = {layer["name"] for layer in layers} | {layer["group"] for layer in layers}
    assert {"Estações", "Rios principais", "Divisas estaduais", "Base cartográfica", TOWNS} <= names
    assert {"Isolinhas de mlt (L/s/km²)", "Polígonos de Thiessen"} <= names
    english = r"\b(of|Gauges|Boundary|error|rivers|borders|polygons|flow|Land|Sea)\b"
    assert [name for name in names if re.search(english, name)] == []
