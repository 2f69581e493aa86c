"""How the plugin starts, follows and stops a command. Small scripts stand in for regiotool."""

import ast
import configparser
import json
import os
import sys
import textwrap
import zipfile
from pathlib import Path

import pytest
import rasterio
from affine import Affine

import regiotool
from regiotool.formats.gis.polygons import read_catchments

SITE = {"POINT": "-51,-26.8 [EPSG:4326]", "AREA": 500}
ECHO = """
    import json, os, sys
    json.dump({"arguments": sys.argv[1:], "environment": dict(os.environ)},
              open(sys.argv[0] + ".json", "w"))
    for line in ("progress 1/4 Fitting", "progress 2/4 Fitting", "Warning: São <b>João</b>"):
        print(line, file=sys.stderr)
    print(json.dumps({"mean_flow_m3s": {"value": 2, "low": None, "high": None}, "warnings": []}))
"""


@pytest.fixture
def script(tmp_path):
    def script(source):
        path = tmp_path / "meus programas" / "regiotool"
        path.parent.mkdir()
        path.write_text(f"#!{sys.executable}\n{textwrap.dedent(source)}", encoding="utf-8")
        path.chmod(0o755)
        return path

    return script


def received(program):
    return json.loads(program.with_suffix(".json").read_text())


def test_zip_holds_one_plugin_that_old_pythons_can_read(run, tmp_path, program):
    path = tmp_path / "plugin.zip"
    outcome = run("qgis-plugin", "-o", path)
    assert outcome.status == 0
    assert program in outcome.out
    with zipfile.ZipFile(path) as archive:
        files = {name: archive.read(name).decode() for name in archive.namelist()}
    assert {name.split("/")[0] for name in files} == {"regiotool_qgis"}
    metadata = configparser.ConfigParser()
    metadata.read_string(files["regiotool_qgis/metadata.txt"])
    assert metadata["general"]["version"] == regiotool.__version__
    imported = set()
    for name in (name for name in files if name.endswith(".py")):
        for node in ast.walk(ast.parse(files[name], feature_version=(3, 8))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}


def test_zip_is_not_replaced_unasked_or_misnamed(run, tmp_path):
    path = tmp_path / "plugin.zip"
    path.write_text("mine")
    assert run("qgis-plugin", "-o", path).status == 2
    assert path.read_text() == "mine"
    assert run("qgis-plugin", "-o", path, "--overwrite").status == 0
    assert "must end in .zip" in run("qgis-plugin", "-o", tmp_path / "plugin").err


@pytest.mark.parametrize(("setting", "cause"), [("", "not on the PATH"), ("gone", "not a program")])
def test_missing_command_says_where_to_set_it(qgis, tmp_path, setting, cause):
    outcome = qgis("run", "site", SITE, setting, environment={"PATH": tmp_path})
    assert not outcome["ok"]
    (message,) = outcome["errors"]
    assert cause in message
    assert "Processing > Providers > regiotool" in message
    assert "Traceback" not in message


def test_command_on_the_path_is_followed(qgis, script):
    outcome = qgis("run", "site", SITE, "", environment={"PATH": script(ECHO).parent})
    assert outcome["ok"], outcome["errors"]
    assert outcome["steps"] == ["Fitting"]
    assert outcome["percents"][:2] == [25, 50]
    assert outcome["warnings"] == ["São <b>João</b>"]
    assert outcome["layers"][0]["labels"] == ["2.00 m³/s"]


def test_qgis_own_variables_do_not_reach_the_command(qgis, script, tmp_path):
    program = script(ECHO)
    names = ["PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_AUX_DB"]
    environment = {**dict.fromkeys(names, tmp_path), "REGIOTOOL_CACHE": "kept"}
    assert qgis("run", "site", SITE, program, environment=environment)["ok"]
    seen = received(program)["environment"]
    assert not seen.keys() & set(names)
    assert (seen["REGIOTOOL_CACHE"], seen["REGIOTOOL_PROGRESS"]) == ("kept", "lines")


def test_arguments_arrive_as_typed_and_empty_ones_do_not(qgis, script, tmp_path):
    program = script(ECHO)
    atlas = tmp_path / "R$HOME & d'água; (2)"
    extra = '--plant "C:\\minhas usinas\\a.toml" --attribute d\'oeste=#1'
    values = {**SITE, "ATLAS": atlas, "HEAD": 12.3456789012, "MIN_FLOW": 0, "EXTRA": extra}
    assert qgis("run", "site", {**values, "EFFICIENCY": None}, program)["ok"]
    assert received(program)["arguments"] == [
        *("site", "--lat=-26.80000000", "--lon=-51.00000000", "--json", "--area=500"),
        *(f"--atlas={atlas}", "--head=12.3456789012", "--min-flow=0"),
        *("--plant", "C:\\minhas usinas\\a.toml", "--attribute", "d'oeste=#1"),
    ]


def test_every_build_parameter_becomes_an_option_of_build(qgis, script, run, tmp_path):
    program, rain = script(ECHO), tmp_path / "chuva anual.tif"
    grid = {"width": 1, "height": 1, "transform": Affine.scale(2, -2), "crs": "EPSG:4326"}
    with rasterio.open(rain, "w", count=1, dtype="uint8", **grid):
        pass
    bow_tie = "POLYGON((0 0, 1 1, 1 0, 0 1, 0 0))"  # invalid, and for regiotool to mend
    polygons = {"uri": "Polygon?crs=EPSG:4326&field=code:string", "rows": [[bow_tie, "07"]]}
    values = {
        **{"FLOWS": "a.zip", "FLOWS_FOLDER": "b", "PERIOD": "1977-2006", "SYSTEM_ENERGY": "c.csv"},
        **{"VARIABLES": "mlt, vazão q", "METHOD": 4, "CELL": 500, "MAP_CRS": "EPSG:31982"},
        **{"CATCHMENTS": polygons, "COVARIATES": [rain], "DEM": rain, "LANGUAGE": 1},
        **{"BUNDLED": 1, "STATES": "SC, pr"},
        **{"OVERWRITE": True, "LOAD": False, "OUTPUT": tmp_path / "atlas"},
    }
    outcome = qgis("run", "build", values, program)
    assert (outcome["ok"], outcome["layers"]) == (True, []), outcome["errors"]
    words = received(program)["arguments"]
    assert words[:3] == ["build", "-o", str(tmp_path / "atlas")]
    (catchments,) = (word for word in words if word.startswith("--catchments="))
    assert list(read_catchments(Path(catchments.partition("=")[2]))) == ["07"]
    assert set(words[3:]) == {
        *("--flows=a.zip", "--flows=b", "--period=1977-2006", "--system-energy=c.csv"),
        *("--variable=mlt", "--variable=vazão q", "--method=top-kriging", "--cell=500"),
        *("--map-crs=EPSG:31982", f"--covariate=chuva_anual={rain}", f"--dem={rain}"),
        *("--lang=pt", "--overwrite", catchments, "--bundled=brazil", "--state=SC", "--state=pr"),
    }
    assert {word.partition("=")[0] for word in words[3:]} <= set(run("build", "--help").out.split())


def test_a_shapefile_result_is_drawn_though_its_field_names_are_cut(qgis, script, tmp_path):
    outcome = qgis("run", "site", {**SITE, "OUTPUT": tmp_path / "site.shp"}, script(ECHO))
    ((row,),) = (layer["rows"] for layer in outcome["layers"])
    assert row["values"]["mean_flow_"] == 2
    assert [symbol["name"] for symbol in row["symbols"]] == ["circle"]


def test_a_point_without_a_crs_is_in_the_projects(qgis, script):
    program = script(ECHO)
    assert qgis("run", "site", {"POINT": "500000,1e7"}, program, project_crs="EPSG:31982")["ok"]
    place = [float(word.split("=")[1]) for word in received(program)["arguments"][1:3]]
    assert place == pytest.approx([0, -51], abs=1e-7)


def test_a_layer_without_a_crs_is_refused(qgis, script):
    layer = {"uri": "Point?field=area_km2:double", "rows": [["POINT(1 2)", 100]]}
    (message,) = qgis("run", "sites", {"SITES": layer}, script(ECHO))["errors"]
    assert "scratch has no CRS" in message


@pytest.mark.parametrize("stubborn", [False, True])
def test_cancel_ends_a_silent_command(qgis, script, stubborn):
    program = script(f"""
        import os, signal, sys, time
        signal.signal(signal.SIGTERM, signal.SIG_IGN if {stubborn} else signal.default_int_handler)
        state = {{"pid": os.getpid(), "tidied": False}}
        def save():
            import json
            with open(sys.argv[0] + ".json", "w") as file:
                json.dump(state, file)
        save()
        try:
            print("progress 0/1 Waiting", file=sys.stderr, flush=True)
            time.sleep(3600)
        finally:
            state["tidied"] = True
            save()
    """)
    outcome = qgis("run", "site", SITE, program, cancel_at="Waiting")
    assert (outcome["ok"], outcome["layers"]) == (False, [])
    assert received(program)["tidied"] is not stubborn
    with pytest.raises(ProcessLookupError):
        os.kill(received(program)["pid"], 0)
