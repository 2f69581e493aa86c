"""Invented points, polygons and rasters in the layouts of real files, through the commands."""

from pathlib import Path

import pandas as pd
import pytest

POINTS, POLYGONS, RASTERS = (
    Path(__file__).parent / "cases" / kind for kind in ("points", "polygons", "rasters")
)
AT = ("--lat", -26.9, "--lon", -49.6, "--json")


@pytest.fixture
def sites(run, tmp_path):
    """The table that ``sites`` writes, and its warnings."""

    def sites(*arguments):
        done = run("sites", *arguments, "-o", tmp_path / "out.csv", "--overwrite")
        assert done.status == 0, done.err
        return pd.read_csv(tmp_path / "out.csv", dtype={"code": str}), " ".join(done.err.split())

    return sites


def area_and_flow(answer):
    return answer["area_km2"]["value"], answer["mean_flow_m3s"]["value"]


def test_each_row_is_in_its_own_utm_zone(sites):
    table, warnings = sites(POINTS / "utm_zone_column.csv", "--crs", "EPSG:31982")
    assert table.loc[1, ["lat", "lon"]].tolist() == pytest.approx([-25.45, -54.45], abs=1e-4)
    assert table.loc[0, ["lat", "lon"]].tolist() == pytest.approx([-27.1, -51.1], abs=1e-4)
    assert table.mean_flow_m3s[1] == pytest.approx(8.16, abs=0.005)
    assert "21S, 22S" in warnings


@pytest.mark.parametrize("option", [(), ("--design-flow", 12)])
def test_a_shapefile_s_cut_field_names(sites, option):
    table, warnings = sites(POINTS / "cut_field_names.zip", *option)
    assert table.firm_energy_mw.tolist() == pytest.approx([1.691, 1.819], abs=0.001)
    assert table.installed_power_mw[1] == pytest.approx(5.603, abs=0.001)
    assert "design_flo is read as design_flow" in warnings


def test_a_utf8_shapefile_without_its_cpg(sites):
    table, _ = sites(POINTS / "utf8_no_cpg.zip")
    assert table.name.tolist() == ["Três Poços", "São Brás"]
    assert table.code.tolist() == ["99000001", "99000002"]


def test_rows_outside_the_atlas_are_refused_one_by_one(sites):
    table, _ = sites(POINTS / "mostly_outside.csv", "--atlas", "bicca")
    assert table.mean_flow_m3s[0] == pytest.approx(11.37, abs=0.005)
    assert table.mean_flow_m3s.count() == 1


def test_aneel_s_siga(sites):
    table, _ = sites(POINTS / "siga_layout.csv")
    assert table[["code", "name", "lat", "lon"]].to_numpy().tolist() == [
        ["CGH.PH.SC.999901-1.1", "Salto Um", -26.9, -49.55],
        ["PCH.PH.SC.999902-2.1", "Salto Dois", -27.1, -51.1],
    ]


def test_a_cell_e_is_no_header(run, tmp_path):
    refused = run("sites", POINTS / "header_lost.csv", "-o", tmp_path / "out.csv")
    assert "Usina, Grupo, NumCoordN, NumCoordE" in " ".join(refused.err.split())


def test_both_coordinates_in_one_cell(sites):
    table, _ = sites(POINTS / "pasted_pair.csv")
    assert table.mean_flow_m3s.tolist() == pytest.approx([11.37, 20.79], abs=0.005)


@pytest.mark.parametrize(
    ("file", "option", "names", "lon"),
    [
        ("pins_in_folders.kml", (), ["Eixo 1", "Eixo 2"], [-49.8, -49.6]),
        ("pins_in_folders.kml", ("--sheet", "Rio Dois"), ["Eixo 2"], [-49.6]),
        ("waypoints.gpx", (), ["EIXO1", "EIXO2"], [-49.55, -51.1]),
    ],
)
def test_pins_and_waypoints(sites, file, option, names, lon):
    table, _ = sites(POINTS / file, *option)
    assert (table.name.tolist(), table.lon.tolist()) == (names, lon)


def test_kml_polygons_join_by_name(sites):
    table, _ = sites(POLYGONS / "two_sites.csv", "--catchments", POLYGONS / "named_basins.kml")
    assert table.area_km2.tolist() == pytest.approx([440.3, 440.3], abs=0.05)


def test_kml_polygons_join_a_table_s_names_when_its_codes_fail(sites, tmp_path):
    named = pd.read_csv(POLYGONS / "two_sites.csv", dtype=str)
    named.assign(name=named.code, code=["x", "y"]).to_csv(tmp_path / "in.csv", index=False)
    table, _ = sites(tmp_path / "in.csv", "--catchments", POLYGONS / "named_basins.kml")
    assert table.area_km2.tolist() == pytest.approx([440.3, 440.3], abs=0.05)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--head", 45, "--residual-flow", 900), "79 times the mean flow"),
        (("--head", 0.1), "0.1 m is implausible"),
        (("--head", 4500), "4500 m is implausible"),
    ],
)
def test_an_implausible_plant_is_warned_of(run, options, said):
    site = ("--lat", -26.9, "--lon", -49.55, "--area", 420, "--design-flow", 12, "--json")
    assert said in " ".join(run("site", *site, *options).json["warnings"])


def test_merged_basins_are_named(run):
    answer = run("site", *AT, "--catchment", POLYGONS / "three_basins.geojson").json
    assert answer["area_km2"]["value"] == pytest.approx(1320.9, abs=0.05)
    assert any("3 polygons" in w and "Rio Um, Rio Dois, Rio Tres" in w for w in answer["warnings"])


@pytest.mark.parametrize(
    "file",
    ["three_basins.geojson|feature=rio dois", "outline_and_lake.kml", "shapefile_in_folder.zip"],
)
def test_the_one_basin_of_a_file(run, file):
    answer = run("site", *AT, "--catchment", POLYGONS / file).json
    assert area_and_flow(answer) == pytest.approx((440.3, 11.78), rel=5e-4)


@pytest.mark.parametrize(
    "names", [("whole",), ("tile_west", "tile_east"), ("tile_east", "tile_west")]
)
def test_a_repeated_dem(run, cache, names):
    dems = [f"--dem={RASTERS / name}.tif" for name in names]
    answer = run("site", "--lat", -26.88193, "--lon", -49.5789, *dems, "--json").json
    assert answer["area_km2"]["value"] == pytest.approx(261.3, abs=0.05)


@pytest.mark.parametrize(
    ("rain", "tolerance"),
    [("ok_rain_tagged.tif", 0.01), ("rain_untagged_999.tif", 0.01), ("rain_cf.nc", 0.2)],
)
def test_rain_as_a_covariate(run, tmp_path, rain, tolerance):
    built = run(
        *("build", RASTERS / "gauges.csv", "-o", tmp_path / "a", "--cell", 20000),
        *("--method", "top-kriging", "--catchments", RASTERS / "gauge_basins.geojson"),
        *("--boundary", RASTERS / "region.geojson", "--covariate", f"rain={RASTERS / rain}"),
    )
    assert built.status == 0, built.err
    assert ("-999," in built.err) == ("999" in rain)
    at = ("--lat", -26.9, "--lon", -49.5, "--catchment", RASTERS / "basin.geojson")
    answer = run("site", *at, "--atlas", tmp_path / "a", "--json").json
    assert answer["mean_flow_m3s"]["value"] == pytest.approx(39.45, abs=tolerance)
