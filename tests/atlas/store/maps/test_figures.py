import itertools
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from regiotool.atlas.store.map_layers import write_maps
from regiotool.formats.gis.mapped_variable import ERROR_RAMP
from regiotool.formats.qgis.classes import blend
from regiotool.report.maps import variables as maps
from regiotool.report.maps.backdrop import context_on
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.locator import LAND
from regiotool.report.maps.sheet import MapSheet
from regiotool.spatial.projection import Projection


def northward(points):
    return {"mlt": ((points[:, 1] - 6_950_000) / 40_000, points[:, 1])}


def test_a_map_has_its_furniture_in_portuguese_and_north_at_the_top(tmp_path, make_content, texts):
    content = make_content("mlt")
    (variable,) = write_maps(tmp_path, content, northward).variables
    maps.write_map_figures(tmp_path, content, [replace(variable, title=r"R$ \x_{ R$")], "pt")
    wanted = {
        r"R$ \x_{ R$",
        "L/s/km²",
        "Estações (2) e valores",
        "Estações sem valor (1)",
        "Isolinhas",
    }
    assert {*wanted, "50°O", "N", "10 km", "Kriging", "SANTA CATARINA"} <= set(texts)
    assert "Base cartográfica: Natural Earth. SIRGAS 2000 / UTM fuso 22S (EPSG:31982)." in texts
    assert texts.count("1,5") >= 2  # in the key and on its line
    pixels = imread(tmp_path / "maps" / "mlt.png")[:, :850, :3]
    high, low = (
        np.nonzero(np.abs(pixels - to_rgb(colour)).max(axis=2) < 0.005)[0].mean()
        for colour in np.take(blend(variable.ramp, len(variable.levels) + 1), (-3, 2))
    )
    assert high < low - 200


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
    many = replace(
        few, gauge_xy=xy, gauge_columns=dict.fromkeys(("flat", "tiny", "huge"), np.ones(len(xy)))
    )
    maps.write_map_figures(tmp_path, many, [flat, tiny, replace(huge, title="WIDE TITLE " * 40)])
    maps.write_map_figures(tmp_path, few, [replace(huge, stepped=True)])
    assert {"Constant: 25", "Thiessen polygons", "-6e-10"} <= set(texts)
    assert any(re.fullmatch(r"Gauges \(9\d{3}\)", text) for text in texts)  # those in view


def test_the_graticule_crosses_the_antimeridian():
    frame = MapFrame(Projection("EPSG:32760"), (6e5, 8e6, 10e5, 83e5))
    meridians = {line.degrees: line.crossings for line in frame.graticule if line.axis == 0}
    assert list(meridians) == [178, 179, 180, 181]
    on_frame = meridians[180][0], frame.view[1]
    assert abs(frame.projection.to_lonlat(on_frame)[0, 0]) == pytest.approx(180, abs=1e-5)
    land = shapely.union_all([each.geometry for each in context_on(frame, "en").countries])
    fiji = frame.projection.to_xy([(178.2, -17.8), (179.3, -16.6), (-179.97, -16.85)])
    assert shapely.contains_xy(land, fiji).all()


def test_colours_reach_the_boundary_and_stop_there(tmp_path, make_content, monkeypatch):
    content = make_content("mlt", cell_m=9000)
    (variable,) = write_maps(tmp_path, content, northward).variables
    save, seen = MapSheet.save, []
    monkeypatch.setattr(MapSheet, "save", lambda sheet, k: seen.append(sheet) or save(sheet, k))
    maps.write_map_figures(tmp_path, content, [variable])
    pixels = imread(tmp_path / "maps" / "mlt.png")[::-1, :, :3]
    for distance_m, share in ((-1000, 0), (1000, 1)):
        ring = shapely.get_coordinates(content.boundary.buffer(distance_m))
        column, row = seen[0].axes.transData.transform(ring).astype(int).T
        is_land = np.abs(pixels[row, column] - to_rgb(LAND)).max(axis=1) < 0.01
        assert is_land.mean() == pytest.approx(share, abs=0.15)
