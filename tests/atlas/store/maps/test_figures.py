import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from matplotlib.text import Text

from regiotool.atlas.store.map_layers import write_maps
from regiotool.formats.gis.mapped_variable import ERROR_RAMP
from regiotool.report.figures.style import png_bytes
from regiotool.report.maps import variables as maps
from regiotool.report.maps.sheet import map_sheet
from regiotool.spatial.projection import Projection


@pytest.fixture
def texts(monkeypatch):
    """The texts of the figures drawn, each checked to lie on its sheet."""
    seen = []

    def watch(figure):
        content = png_bytes(figure)
        for text in figure.findobj(Text):
            if text.get_visible() and text.get_text() and text.get_window_extent().x0 > 0:
                assert figure.bbox.contains(*text.get_window_extent().max), text
                seen.append(text.get_text())
        return content

    monkeypatch.setattr(maps, "png_bytes", watch)
    return seen


def northward(points):
    return {"mlt": ((points[:, 1] - 6_950_000) / 40_000, points[:, 1])}


def test_a_map_has_its_furniture_in_portuguese_and_north_at_the_top(tmp_path, make_content, texts):
    content = make_content("mlt")
    (variable,) = write_maps(tmp_path, content, northward).variables
    maps.write_map_figures(tmp_path, content, [replace(variable, title=r"R$ \x_{ R$")], "pt")
    wanted = [r"R$ \x_{ R$ (L/s/km²)", "Estações (3)", "Estações sem valor (1)", "50°O", "N", "km"]
    assert {
        *wanted,
        "Isolinhas a cada 0,25",
        "Kriging\nSIRGAS 2000 / UTM zone 22S (EPSG:31982)",
    } <= set(texts)
    assert texts.count("1,5") >= 2  # on the colour bar and on its line
    pixels = imread(tmp_path / "maps" / "mlt.png")[:, :850, :3]
    high, low = (
        np.nonzero(np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.02)[0].mean()
        for colour in (variable.ramp[-2], variable.ramp[1])
    )
    assert high < low - 300


def test_ramps_darken_steadily(tmp_path, make_content):
    (variable,) = write_maps(tmp_path, make_content("mlt"), northward).variables
    for ramp in (ERROR_RAMP, *(replace(variable, name=name).ramp for name in ("mlt", "cv", "f"))):
        luminance = [np.dot(to_rgb(colour), (0.2126, 0.7152, 0.0722)) for colour in ramp]
        assert all(light > dark for light, dark in itertools.pairwise(luminance))


def test_constant_stepped_and_extreme_surfaces_among_10000_gauges(tmp_path, make_content, texts):
    xy = np.random.default_rng(1).normal((600e3, 7000e3), 15e3, (10_000, 2))
    few = make_content("flat", "tiny", "huge")

    def surface(points):
        x = points[:, 0]
        return {"flat": (x * 0 + 25, x), "tiny": (x * -1e-15, x), "huge": (x * 1e4, x)}

    flat, tiny, huge = write_maps(tmp_path, few, surface).variables
    many = replace(few, gauge_xy=xy, gauge_columns={})
    maps.write_map_figures(tmp_path, many, [flat, tiny, replace(huge, title="WIDE TITLE " * 40)])
    maps.write_map_figures(tmp_path, few, [replace(huge, stepped=True)])
    assert {"Constant: 25", "Gauges (10000)", "Thiessen polygons", "-6e-10"} <= set(texts)


def test_the_graticule_crosses_the_antimeridian():
    with map_sheet(Projection("EPSG:32760"), (6e5, 8e6, 10e5, 83e5), "", "", "en") as sheet:
        labels = [label.get_text() for label in sheet.axes.get_xticklabels()]
        on_frame = sheet.axes.get_xticks()[labels.index("180°")], sheet.view[1]
    assert labels == ["178°E", "179°E", "180°", "179°W"]
    assert abs(Projection("EPSG:32760").to_lonlat(on_frame)[0, 0]) == pytest.approx(180, abs=1e-5)


def test_a_location_map_names_the_gauges_that_weigh_most(make_content, texts):
    content, site = make_content(), (585e3, 7005e3)
    given = content.projection, content.boundary, content.gauge_xy, ["$a_{$", "b", "c", "d"], site
    basin = shapely.Point(site).buffer(5e3)
    assert maps.location_map(*given, basin, [0.8, 0.25, -0.05, 0], "pt").startswith(b"\x89PNG")
    assert {"$a_{$ (80%)", "c (-5%)", "Bacia", "Estações de maior peso"} <= set(texts)
    assert not any(text.startswith("d (") for text in texts)
    maps.location_map(*given)
    assert {"Nearest gauges", "d"} <= set(texts)
