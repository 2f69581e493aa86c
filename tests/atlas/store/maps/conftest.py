import itertools

import numpy as np
import pytest
import shapely

from regiotool.atlas.store.map_layers import MapContent
from regiotool.formats.gis.mapped_variable import Variable
from regiotool.report.maps.labels import Labeller
from regiotool.report.maps.sheet import MapSheet
from regiotool.spatial.grid import Grid
from regiotool.spatial.projection import Projection

CENTRE = np.array([600_000, 7_000_000])


@pytest.fixture(scope="session")
def make_content():
    """A ring with an island, 100 km across, and four gauges, of which one is far outside."""
    ring = shapely.Point(CENTRE).buffer(40_100) - shapely.Point(CENTRE).buffer(9_300)
    region = ring | shapely.Point(CENTRE[0] + 55_000, CENTRE[1] + 35_000).buffer(2_700)

    def make(*names, cell_m=1000, boundary=region, columns=(), **changes):
        fields = {
            "variables": [Variable(name, f"Vazão {name}", "L/s/km²", "Kriging") for name in names],
            "grid": Grid.covering(boundary, cell_m),
            "projection": Projection("EPSG:31982"),
            "boundary": boundary,
            "gauge_xy": CENTRE + np.array([(-2e4, 0), (2e4, 1e4), (0, -3e4), (-5e5, 0)]),
            "gauge_columns": {
                "code": ("007", "b", "c", "d"),
                "name": ("=1+1", "<b>x</b>", "São João", ""),
                **{name: np.array([1.0, np.nan, 3.0, 4.0]) for name in names},
                **dict(columns),
            },
        }
        return MapContent(**fields | changes)

    return make


@pytest.fixture(scope="session")
def planes():
    """A surface whose value is the easting and whose error is the northing."""
    return lambda points: {"mlt": (points[:, 0], points[:, 1])}


@pytest.fixture
def texts(monkeypatch):
    """The texts of the maps drawn, each checked to lie on its sheet and clear of the others."""
    seen, boxes, save, draw = [], [], MapSheet.save, Labeller.draw

    def box(label, inch=1.0, origin=(0, 0)):
        outline = label.outline(inch)
        drawn = outline.vertices[outline.codes != outline.CLOSEPOLY]
        return label.text, shapely.multipoints((drawn - origin) / inch).convex_hull

    def watch_labels(labeller, sheet):
        draw(labeller, sheet)
        boxes.extend(box(each, labeller.inch, sheet.frame.view[:2]) for each in labeller.labels)

    def watch_sheet(sheet, kind="png"):
        if kind == "png":
            boxes.extend(map(box, sheet.texts))
            page = shapely.box(*sheet.inches.inverted().transform_bbox(sheet.figure.bbox).extents)
            assert [text for text, shape in boxes if not page.contains(shape)] == []
            for (one, first), (other, second) in itertools.combinations(boxes, 2):
                assert not first.intersects(second), (one, other)
            seen.extend(text for text, _ in boxes)
            boxes.clear()
        return save(sheet, kind)

    monkeypatch.setattr(Labeller, "draw", watch_labels)
    monkeypatch.setattr(MapSheet, "save", watch_sheet)
    return seen
