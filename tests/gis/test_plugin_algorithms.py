"""Each algorithm with the real command, against what the command line gives."""

import csv
import os
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
from fixtures.servers import examples
from pyproj import Transformer

from regiotool.cli.app import main

TO_UTM = Transformer.from_crs(4326, 31982, always_xy=True)
PLANT = {"HEAD": 30, "DESIGN_FLOW": 12, "TURBINE": "kaplan", "RESIDUAL_FLOW": 0.2}
PLANT_OPTIONS = ("--head", 30, "--design-flow", 12, "--turbine", "kaplan", "--residual-flow", 0.2)


def utm_point(lon, lat):
    return "POINT Z({:.3f} {:.3f} 800)".format(*TO_UTM.transform(lon, lat))


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    """The bundled gauges as an atlas in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("bundled") / "Paraná & SC"
    variables = [f"--variable={name}" for name in ("mlt", "m", "d", "f")]
    with pytest.raises(SystemExit) as stop:
        main(["build", "-o", str(folder), "--cell", "20000", "--method", "idw", *variables])
    assert not stop.value.code
    return folder


def gauge_layer():
    """Nine gauges of 20 L/s/km², and a tenth of 500 that is not selected."""
    places = [(-52 + i % 3, -27 + i // 3) for i in range(9)]
    rows = [
        [utm_point(*place), f"0{i}", f"<b>{i}</b>", 300, 20, 7] for i, place in enumerate(places)
    ]
    fields = ["code:string", "name:string", "area_km2:double", "mlt:double", "fid:integer"]
    return {
        "uri": "PointZ?crs=EPSG:31982&field=" + "&field=".join(fields),
        "rows": [*rows, [utm_point(-51.5, -26.5), "10", "wrong", 300, 500, 7]],
        "selected": list(range(9)),
    }


def test_build_from_a_selection_of_a_scratch_layer(qgis, program, tmp_path):
    folder = tmp_path / "vazões médias"
    folder.mkdir()  # the folder dialog gives one that exists
    ring = "CURVEPOLYGON(CIRCULARSTRING(-52.5 -26, -49.5 -26, -52.5 -26))"
    parameters = {
        "GAUGES": gauge_layer(),
        "BOUNDARY": {"uri": "CurvePolygon?crs=EPSG:4674", "rows": [[ring]]},
        "VARIABLES": "mlt",
        "METHOD": 2,
        "CELL": 10_000,
        "MAP_CRS": "PROJ:+proj=laea +lat_0=-26 +lon_0=-51 +datum=WGS84",
        "OUTPUT": folder,
    }
    outcome = qgis("run", "build", parameters, program)
    assert outcome["ok"], outcome["errors"]
    assert outcome["steps"]
    with rasterio.open(folder / "rasters/mlt.tif") as raster:
        assert raster.res == (10_000, 10_000)
        assert raster.crs.to_dict()["proj"] == "laea"
        assert np.nanmax(raster.read(1)) == pytest.approx(20)
    layers = {layer["name"]: layer for layer in outcome["layers"]}
    assert all(layer["valid"] for layer in layers.values())
    assert layers["Gauges"]["group"] == "vazões médias"
    assert layers["Gauges"]["labels"] == [f"<b>{i}</b>" for i in range(9)]
    assert layers["Gauges"]["rows"][4]["xy"] == pytest.approx([0, 0], abs=0.01)
    assert not layers["Thiessen polygons"]["shown"]
    assert outcome["layers"][-1]["legend"] == ["20 L/s/km²"]
    assert Path(outcome["results"]["REPORT"]).is_file()


def test_cancelled_build_leaves_nothing(qgis, program, tmp_path):
    parameters = {"GAUGES": gauge_layer(), "CELL": 100, "OUTPUT": tmp_path / "atlas"}
    outcome = qgis("run", "build", parameters, program, cancel_at="any step")
    assert (outcome["ok"], outcome["layers"]) == (False, [])
    assert outcome["steps"]
    assert list(tmp_path.iterdir()) == []


def test_site_picked_in_utm_equals_the_command_line(qgis, program, run, atlas, tmp_path):
    point = "{},{} [EPSG:31982]".format(*TO_UTM.transform(-51.2, -26.8))
    report = tmp_path / "relatório.html"
    parameters = {"POINT": point, "AREA": 20, "ATLAS": atlas, "REPORT": report, "LANGUAGE": 1}
    outcome = qgis("run", "site", parameters | PLANT, program)
    assert outcome["ok"], outcome["errors"]
    where = ("--lat", -26.8, "--lon", -51.2, "--area", 20, "--atlas", atlas)
    expected = run("site", *where, *PLANT_OPTIONS, "--json").json
    (layer,) = outcome["layers"]
    (row,) = layer["rows"]
    assert row["xy"] == pytest.approx([-51.2, -26.8])
    for key in ("mean_flow_m3s", "firm_energy_mw"):
        found = [row["values"][key + end] for end in ("", "_low", "_high")]
        assert found == pytest.approx([expected[key][part] for part in ("value", "low", "high")])
        assert outcome["results"][key.upper()] == found[0]
    assert outcome["warnings"] == expected["warnings"] != []  # so small a basin is extrapolated
    assert row["values"]["warnings"] == " ".join(expected["warnings"])
    assert row["symbols"][0]["name"] == "star"
    assert layer["labels"][0].endswith(" MW firm")
    assert 'lang="pt' in report.read_text(encoding="utf-8")


def test_site_off_the_atlas_shows_the_commands_message(qgis, program, run, atlas):
    outcome = qgis("run", "site", {"POINT": "-40,-10", "AREA": 500, "ATLAS": atlas}, program)
    refused = run("site", "--lat", -10, "--lon", -40, "--area", 500, "--atlas", atlas)
    assert (outcome["ok"], outcome["layers"]) == (False, [])
    assert [message.strip() for message in outcome["errors"]] == [refused.err.strip()]


@pytest.mark.parametrize("output", ["TEMPORARY_OUTPUT", "usinas avaliadas.gpkg"])
def test_sites_equal_the_command_line(qgis, program, run, atlas, tmp_path, output):
    sites = [("007", -51.2, -26.8, 500, None), ("far", -49, -10, 500, None)]
    sites += [("<b>", -52.5, -24.5, 900, 35.0)]
    table = tmp_path / "sites.csv"
    with table.open("w", newline="") as file:
        csv.writer(file).writerows([("code", "lon", "lat", "area_km2", "head_m"), *sites])
    assert not run(
        "sites", table, "--atlas", atlas, *PLANT_OPTIONS, "-o", tmp_path / "o.csv"
    ).status
    with (tmp_path / "o.csv").open(encoding="utf-8-sig") as file:
        expected = [float(row["firm_energy_mw"] or "nan") for row in csv.DictReader(file)]

    fields = ["code:string", "area_km2:double", "head_m:double", "fid:string"]
    source = {
        "uri": "PointZ?crs=EPSG:31982&field=" + "&field=".join(fields),
        "rows": [[utm_point(x, y), code, area, head, "a"] for code, x, y, area, head in sites],
    }
    target = tmp_path / output if "." in output else output
    parameters = {"SITES": source, "ATLAS": atlas, "OUTPUT": target, **PLANT}
    outcome = qgis("run", "sites", parameters, program)
    assert outcome["ok"], outcome["errors"]
    (layer,) = outcome["layers"]
    rows = layer["rows"]
    found = np.array([row["values"]["firm_energy_mw"] for row in rows], dtype=float)
    assert found == pytest.approx(expected, rel=1e-5, nan_ok=True)
    assert [row["values"]["input_fid"] for row in rows] == ["a"] * 3
    assert rows[0]["xy"] == pytest.approx([-51.2, -26.8])
    assert [row["symbols"][0]["name"] for row in rows] == ["diamond", "cross2", "diamond"]
    assert layer["labels"] == ["007", "<b>", "far"]
    assert outcome["warnings"]


def test_brazils_atlas_with_every_kind_of_plant_field(qgis, program, run):
    plant = {
        "GROSS_HEAD": 45,
        "INSTALLED_POWER": 4,
        "TURBINE": "auto",
        "RESIDUAL_FLOW": "50% Q7,10",
        "TEIF": 0.02,
        "UNITS": 2,
    }
    site = {"POINT": "-49.55,-26.9", "AREA": 420, "BUNDLED": 1, "NAME": "--Salto <b>"}
    outcome = qgis("run", "site", site | plant, program)
    assert outcome["ok"], outcome["errors"]
    options = [f"--{name.lower().replace('_', '-')}={value}" for name, value in plant.items()]
    where = ("--lat", -26.9, "--lon", -49.55, "--area", 420, "--atlas", "brazil")
    expected = run("site", *where, *options, "--json").json["physical_guarantee_mw"]["value"]
    assert outcome["results"]["PHYSICAL_GUARANTEE_MW"] == pytest.approx(expected)
    values = outcome["layers"][0]["rows"][0]["values"]
    assert (values["name"], values["atlas"], values["period"]) == (
        "--Salto <b>",
        "brazil",
        "1994-2023",
    )
    (error,) = qgis("run", "site", site | {"ATLAS": "mine"}, program)["errors"]
    assert "not both" in error


def test_the_terrain_is_fetched(qgis, program, run, services):
    lat, lon = examples.SITE
    served = {name: os.environ[name] for name in ("REGIOTOOL_DEM_URL", "REGIOTOOL_CACHE")}
    site = {"POINT": f"{lon},{lat}", "DEM_AUTO": True}
    outcome = qgis("run", "site", site, program, environment=served)
    assert outcome["ok"], outcome["errors"]
    assert services.log
    expected = run("site", "--lat", lat, "--lon", lon, "--dem", "auto", "--json").json["area_km2"]
    assert outcome["layers"][0]["rows"][0]["values"]["area_km2"] == pytest.approx(expected["value"])


def test_series_equals_the_command_line(qgis, program, run, tmp_path):
    atlas = Path(__file__).parents[1] / "atlas" / "format1"
    parameters = {
        "POINT": "-50.55,-26.9",
        "AREA": 420,
        "ATLAS": atlas,
        "STEP": 1,
        "PERIOD": "1996-1999",
    }
    outcome = qgis("run", "series", parameters | {"OUTPUT": tmp_path / "série.csv"}, program)
    assert outcome["ok"], outcome["errors"]
    where = ("--lat", -26.9, "--lon", -50.55, "--area", 420, "--atlas", atlas)
    run("series", *where, "--step", "monthly", "--period", "1996-1999", "-o", tmp_path / "own.csv")
    assert Path(outcome["results"]["OUTPUT"]).read_text() == (tmp_path / "own.csv").read_text()
    assert outcome["warnings"]


def test_rivers_equal_the_command_line(qgis, program, run, real, cache, tmp_path):
    dem = real / "terrain" / "upper_iguacu_dem.tif"
    parameters = {"DEM": dem, "BUNDLED": 1, "MIN_AREA": 300, "EFFICIENCY": 0.9}
    outcome = qgis("run", "rivers", parameters, program, environment={"REGIOTOOL_CACHE": cache})
    assert outcome["ok"], outcome["errors"]
    options = ("--atlas", "brazil", "--min-area", 300, "--efficiency", 0.9)
    assert run("rivers", dem, *options, "-o", tmp_path / "own.gpkg").status == 0
    expected = geopandas.read_file(tmp_path / "own.gpkg", layer="rivers")
    (layer,) = outcome["layers"]
    found = [row["values"]["firm_energy_mw_per_m"] for row in layer["rows"]]
    assert found == pytest.approx(expected["firm_energy_mw_per_m"].tolist())
    assert expected.crs.to_epsg() == 4326
    assert len(layer["legend"]) > 2
