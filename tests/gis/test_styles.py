"""Default styles of river reaches and evaluated sites."""

from itertools import pairwise

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.formats.gis.geopackage import write_geopackage
from regiotool.formats.qgis.legends import class_breaks
from regiotool.formats.qgis.project import style_rivers, style_sites


def write_sites(path, **columns):
    count = len(next(iter(columns.values())))
    write_geopackage(path, "sites", shapely.points(np.arange(count), np.arange(count)), columns)
    return path


@pytest.mark.parametrize("field", ["flow", 'a "b" <c> & d\'água\\', "it's\\ two\nlines\x01"])
def test_rivers_widen_with_the_field_and_none_vanishes(qgis, tmp_path, field):
    path = tmp_path / "rios & córregos.gpkg"
    flows = [0.0, 0.3, 1.0, 5.0, 40.0, 900.0, np.nan]
    lines = [shapely.LineString([(0, i), (1, i)]) for i in range(len(flows))]
    write_geopackage(path, "rivers", lines, {field: flows})
    style_rivers(path, "rivers", field, "m³/s")
    layer = qgis("drag_in", path)
    *known, (unknown,) = (row["symbols"] for row in layer["rows"])
    widths = [float(symbol["line_width"]) for (symbol,) in known]
    assert widths == sorted(widths)
    assert len(set(widths)) == len({symbol["line_color"] for (symbol,) in known}) >= 4
    assert unknown["line_color"].startswith("153,153,153")
    assert layer["legend"][-2:] == ["200 m³/s or more", "No estimate"]


def test_a_doubtful_reach_is_dashed(qgis, tmp_path):
    path = tmp_path / "rivers.gpkg"
    lines = [shapely.LineString([(0, i), (10, i)]) for i in range(2)]
    write_geopackage(path, "rivers", lines, {"flow": [1.0, 1.0], "caution": [None, "cut"]})
    style_rivers(path, "rivers", "flow")
    solid, dashed = (qgis("inked_share", path, row) for row in (1, 2))
    assert 0.3 < dashed / solid < 0.7


def test_sites_grow_with_the_field_and_a_failed_one_is_a_cross(qgis, tmp_path):
    path = write_sites(
        tmp_path / "sites.gpkg",
        code=["1", "2", "3"],
        name=["<b>A&B</b>", "", None],
        firm_energy_mw=[1.2, 4.8, np.nan],
    )
    style_sites(path, "sites", "firm_energy_mw", "MW")
    layer = qgis("drag_in", path)
    (small,), (large,), (failed,) = (row["symbols"] for row in layer["rows"])
    assert float(small["size"]) < float(large["size"])
    assert failed["name"] == "cross2"
    assert layer["labels"] == ["2", "3", "<b>A&B</b>"]


@pytest.mark.parametrize(
    ("field", "values", "legend"),
    [
        ("mw", [2.5, 2.5], ["mw", "2.5 MW"]),
        ("mw", [np.nan, np.nan], ["mw", "Estimate", "No estimate"]),
        (None, [1.0, 2.0], ["Site"]),
    ],
)
def test_sites_with_nothing_to_tell_apart_are_still_drawn(qgis, tmp_path, field, values, legend):
    path = write_sites(tmp_path / "sites.gpkg", mw=values)
    style_sites(path, "sites", "mw")
    style_sites(path, "sites", field, "MW")  # the later style replaces the earlier
    layer = qgis("drag_in", path)
    assert layer["legend"] == legend
    assert [len(row["symbols"]) for row in layer["rows"]] == [1, 1]


def test_styling_what_is_not_there_is_refused(tmp_path):
    path = write_sites(tmp_path / "sites.gpkg", mw=[1.0])
    with pytest.raises(InputError, match="no field flow"):
        style_sites(path, "sites", "flow")
    with pytest.raises(InputError, match="no layer rivers"):
        style_rivers(path, "rivers", "mw")
    with pytest.raises(InputError, match="does not exist"):
        style_rivers(tmp_path / "absent.gpkg", "rivers", "mw")
    assert list(tmp_path.iterdir()) == [path]


@given(st.lists(st.floats(-1e9, 1e9, width=32), max_size=20))
def test_class_limits_rise_and_lie_among_the_values(values):
    breaks = class_breaks(np.array(values))
    assert len(breaks) <= 5
    assert all(low < high for low, high in pairwise(breaks))
    assert all(min(values) < limit < max(values) for limit in breaks)
