import sqlite3
from contextlib import closing

import numpy as np
import pyogrio
import pytest
import shapely

from regiotool.errors import InputError
from regiotool.formats.files.names import safe_stems
from regiotool.formats.gis.geopackage import write_geopackage

POINTS = shapely.points([(-50, -27), (-51, -26), (np.nan, np.nan)])


def read_columns(path):
    with closing(sqlite3.connect(path)) as database:
        cursor = database.execute("select * from sites")
        names = [description[0] for description in cursor.description]
        return dict(zip(names, map(list, zip(*cursor, strict=True)), strict=True))


def test_columns_and_text_stay_as_the_user_had_them(tmp_path):
    columns = {
        "fid": ["a", "a", "007"],
        "geom": [1, None, 2**60],
        "geometry": [0.5, np.nan, None],
        "name": ["=1+1", "<b>x</b> & 'São'", "河" * 400],
        'odd "name"; --': [True, False, None],
        "blank": [None, None, None],
    }
    assert write_geopackage(tmp_path / "a.gpkg", "sites", POINTS, columns) == ()
    found = read_columns(tmp_path / "a.gpkg")
    assert {name: found[name] for name in columns} == columns | {"geometry": [0.5, None, None]}
    assert [shape is None for shape in found["geom_2"]] == [False, False, True]


def test_names_that_differ_by_case_alone_are_renamed_and_reported(tmp_path):
    columns = {"f": np.arange(3.0), "F": np.arange(3) + 5, "f_2": list("abc")}
    (warning,) = write_geopackage(tmp_path / "a.gpkg", "sites", POINTS, columns)
    found = read_columns(tmp_path / "a.gpkg")
    assert (found["f"], found["F_3"], found["f_2"]) == ([0, 1, 2], [5, 6, 7], list("abc"))
    assert "'F' is written as 'F_3'" in warning


def test_lines_and_multilines_share_a_layer_and_a_file_is_not_replaced_unasked(tmp_path):
    line = shapely.LineString([(0, 0), (1, 1)])
    arguments = tmp_path / "a.gpkg", "rivers", [line, shapely.MultiLineString([line])], {}
    write_geopackage(*arguments, "EPSG:31982")
    with pytest.raises(InputError, match="`overwrite`"):
        write_geopackage(*arguments)
    info = pyogrio.read_info(tmp_path / "a.gpkg")
    assert (info["geometry_type"], info["crs"]) == ("MultiLineString", "EPSG:31982")


def test_stems_are_safe_and_distinct_on_any_file_system():
    names = [
        "../up",
        "Vazão",
        "vazao",
        "CON",
        "河",
        "雨",
        "q_error",
        "q",
        "x" * 300,
        "x" * 301,
        "mlt",
    ]
    stems = safe_stems(names)
    files = [(stem + suffix).lower() for stem in stems.values() for suffix in ("", "_error")]
    assert len(set(files)) == 2 * len(names)
    assert all(f.isascii() and f.isidentifier() and len(f) < 60 and f != "con" for f in files)
    assert (stems["mlt"], stems["vazao"], stems["Vazão"]) == ("mlt", "vazao", "Vazao_2")
