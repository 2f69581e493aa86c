"""An invented valley, 10 km wide, as different programs and mishaps leave it.

Its sides fall 30 m/km and its floor 5 m/km, on cells of 100 m.
"""

from pathlib import Path

import geopandas
import pytest
import rasterio

from regiotool.errors import InputError
from regiotool.formats.gis.dem import open_terrain

pytestmark = pytest.mark.usefixtures("cache")
CASES = Path(__file__).with_name("cases")
OUTLET = (-26.91745, -49.60967)


def catchment(name, point=OUTLET):
    return open_terrain(CASES / name).delineate(*point)


@pytest.mark.parametrize(
    ("name", "remark"),
    [
        ("valley.tif", None),
        ("dm.tif", None),
        ("alpha.tif", None),
        ("void.tif", "terrain.voids_filled"),
        ("zero_cell.tif", "terrain.voids_filled"),
    ],
)
def test_the_valley_s_area_elevation_and_slope(name, remark):
    found = catchment(name)
    assert found.area_km2 == pytest.approx(160.1, abs=0.1)
    assert found.mean_elevation_m == pytest.approx(436, abs=2)
    assert found.channel_slope_m_km == pytest.approx(5.0, abs=0.01)
    assert not found.cut
    assert [(w.code, w.values["count"]) for w in found.warnings] == [(remark, 1)] * bool(remark)


def test_the_upper_valley_is_its_rectangle():
    # 10 km by 4 km. Flow lines give 36.3 km², but eight directions cannot follow their slant.
    assert catchment("valley.tif", (-26.80913, -49.611)).area_km2 == pytest.approx(40.0, abs=0.1)


@pytest.mark.parametrize("name", ["esri", "esri_sink", "whitebox", "degrees"])
def test_other_programs_directions(name):
    found = catchment(f"d8_{name}.tif")
    assert found.area_km2 == pytest.approx(160.1, abs=0.1)
    assert not found.cut
    assert [w.values["coding"] for w in found.warnings] == [name] * ("esri" not in name)


def test_a_collar_of_zeros_cuts_the_catchment():
    found = catchment("collar.tif")
    assert found.cut
    assert "collar of zeros" in found.warnings[0]


def test_an_unknown_unit_is_refused(raster, valley):
    with rasterio.open(path := raster(valley), "r+") as file:
        file.units = ["fathom"]
    with pytest.raises(InputError, match="unit as 'fathom'"):
        open_terrain(path)


@pytest.mark.parametrize("lon", [-49.60981, -49.605])
def test_a_point_on_a_reservoir_takes_its_main_river(lon):
    found = catchment("reservoir.tif", (-26.90661, lon))
    assert found.area_km2 == pytest.approx(140, rel=0.03)  # the valley above the point
    assert "level water" in found.warnings[0]
    assert catchment("reservoir.tif").area_km2 == pytest.approx(160.1, abs=0.1)


def test_reaches_end_at_the_coast(run, tmp_path):
    terrain = open_terrain(CASES / "sea.tif")
    assert terrain.drained_km2[terrain.directions == 0].sum() == pytest.approx(342.7, rel=0.01)
    done = run("rivers", CASES / "sea.tif", "-o", tmp_path / "sea.gpkg", "--min-area", 10)
    assert done.status == 0, done.err
    reaches = geopandas.read_file(tmp_path / "sea.gpkg", layer="rivers")
    with rasterio.open(CASES / "sea.tif") as file:
        points = reaches.to_crs(file.crs).get_coordinates().to_numpy()
        assert min(height for (height,) in file.sample(points)) > 0
        last_land_row = file.read(1)[:, 80].nonzero()[0].max()
    main = reaches.loc[reaches.area_km2.idxmax()]
    assert main.area_km2 == pytest.approx(last_land_row - 20, abs=2)  # 1 km² a row
    assert not reaches.caution.fillna("").str.contains("cut")[main.name]


def test_sites_take_the_land_upstream_of_their_polygons_too(run, tmp_path):
    steps = ("--catchments", CASES / "steps.geojson", "-o", tmp_path / "out.csv")
    done = run("sites", CASES / "nested.csv", *steps)
    assert "only the land between outlets" in " ".join(done.err.split())


def test_polygons_of_the_land_between_gauges(run, tmp_path):
    built = run(
        *("build", CASES / "nested.csv", "--catchments", CASES / "steps.geojson"),
        *("--variable", "mlt", "--cell", 20000, "-o", tmp_path / "n"),
    )
    assert "only the land between outlets" in " ".join(built.err.split())
    at = ("--lat", -26.5, "--lon", -51.6, "--area", 440, "--atlas", tmp_path / "n")
    assert run("site", *at, "--json").json["mean_flow_m3s"]["value"] == pytest.approx(
        8.80, abs=0.01
    )
