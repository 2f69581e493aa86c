import sqlite3
from contextlib import closing

import geopandas
import numpy as np
import pytest
from rasterio.transform import Affine

from regiotool.atlas.store.stored_model import open_atlas
from regiotool.formats.gis.dem import open_terrain
from regiotool.workflows.site.rivers import RiverOptions, map_rivers


@pytest.fixture
def iguacu(real):
    return real / "terrain/upper_iguacu_dem.tif"


def test_the_layer_is_styled_and_conserves_mean_flow(run, iguacu, tmp_path):
    out, png = tmp_path / "rivers.gpkg", tmp_path / "rivers.png"
    result = run("rivers", iguacu, "-o", out, "--plot", png, "--json").json
    reaches = geopandas.read_file(out, layer="rivers").set_index("reach")
    assert len(reaches) == result["reaches"] > 50
    assert reaches.area_km2.min() >= 50
    above = reaches.groupby("downstream_reach").mean_flow_m3s.sum()
    inflow = above.reindex(reaches.index, fill_value=0) + reaches.lateral_inflow_m3s
    known = reaches.mean_flow_m3s.notna()
    np.testing.assert_allclose(inflow[known], reaches.mean_flow_m3s[known], rtol=1e-9)
    assert (reaches.lateral_inflow_m3s[known] > 0).all()
    assert (reaches.q95_m3s < reaches.mean_flow_m3s)[known].all()
    assert (reaches.firm_energy_mw_per_m < reaches.mean_energy_mw_per_m)[known].all()
    assert "cut by the raster's edge" in reaches.caution[reaches.area_km2.idxmax()]
    with closing(sqlite3.connect(out)) as database:
        (style,) = database.execute("SELECT styleQML FROM layer_styles").fetchone()
    assert "power_mw" in style
    assert png.stat().st_size > 50_000


def test_a_reach_agrees_with_a_site_on_it(run, iguacu):
    options = RiverOptions(design_ratio=1.5, efficiency=0.9)
    columns = map_rivers(open_terrain(iguacu), open_atlas(), options).columns
    row = np.abs(columns["area_km2"] - 800).argmin()
    reach = {name: column[row] for name, column in columns.items()}
    place = ("--lat", reach["outlet_lat"], "--lon", reach["outlet_lon"], "--dem", iguacu)
    plant = ("--head", 1, "--design-flow", 1.5 * reach["mean_flow_m3s"], "--efficiency", 0.9)
    site = run("site", *place, *plant, "--json").json
    assert reach["area_km2"] == pytest.approx(site["area_km2"]["value"], rel=1e-4)
    for key in ("mean_flow_m3s", "q95_m3s", "mean_energy_mw", "firm_energy_mw"):
        assert reach.get(f"{key}_per_m", reach[key]) == pytest.approx(site[key]["value"], 0.1)


@pytest.fixture
def uniform_atlas(run, tmp_path):
    """20 L/s/km² south of latitude 27.2 S, and no other variable."""
    rows = [f"{i},{-27.3 - i % 3 / 4},{-51.3 + i // 3 / 4},100,20" for i in range(9)]
    (tmp_path / "g.csv").write_text("\n".join(["code,lat,lon,area_km2,mlt", *rows]))
    ring = "[[[-52, -28], [-50, -28], [-50, -27.2], [-52, -27.2], [-52, -28]]]"
    (tmp_path / "b.geojson").write_text(f'{{"type": "Polygon", "coordinates": {ring}}}')
    more = ("--boundary", tmp_path / "b.geojson", "--method", "idw", "--cell", 10_000)
    built = run("build", tmp_path / "g.csv", *more, "-o", tmp_path / "atlas")
    assert built.status == 0, built.err
    return open_atlas(tmp_path / "atlas")


def test_land_outside_the_atlas_is_marked_and_never_counts_as_dry(raster, valley, uniform_atlas):
    dem = raster(valley, crs="EPSG:4326", transform=Affine(0.005, 0, -51.2, 0, -0.005, -27.05))
    rivers = map_rivers(open_terrain(dem), uniform_atlas, RiverOptions(min_area_km2=300))
    columns = rivers.columns
    mostly_inside = columns["atlas_coverage"] >= 0.5
    assert 0 < mostly_inside.sum() < len(mostly_inside)
    assert all("leaves the atlas" in caution for caution in columns["caution"])
    assert np.isnan(columns["mean_flow_m3s"][~mostly_inside]).all()
    specific = (columns["mean_flow_m3s"] / columns["area_km2"])[mostly_inside]
    np.testing.assert_allclose(specific, 0.020)
    assert rivers.shown[0] == "power_mw"
    assert "lacks the variables for q95_m3s" in rivers.warnings[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--min-area", "nan"), "--min-area"),
        (("--min-area", 1e6), "Lower --min-area"),
        (("--efficiency", 85), "--efficiency"),
        (("--best", -1), "--best"),
        (("--lang", "fr"), "--lang"),
        (("--context", "towns.gpkg"), "Give --plot too"),
        (("--plot", "map.jpg"), "must end in .png"),
    ],
)
def test_rivers_refuses(run, raster, valley, tmp_path, arguments, message):
    outcome = run("rivers", raster(valley), "-o", tmp_path / "r.gpkg", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "r.gpkg").exists()


def test_a_terrain_outside_the_atlas_is_refused(run, raster, valley, tmp_path):
    outcome = run("rivers", raster(valley, crs="EPSG:32632"), "-o", tmp_path / "r.gpkg")
    assert outcome.status == 2
    assert "outside the atlas" in outcome.err


def test_site_factor_brings_a_small_reach_to_the_site_s_mean_flow(run, iguacu):
    columns = map_rivers(open_terrain(iguacu), open_atlas(), RiverOptions()).columns
    row = np.where(columns["atlas_coverage"] == 1, columns["area_km2"], np.inf).argmin()
    place = ("--lat", columns["outlet_lat"][row], "--lon", columns["outlet_lon"][row])
    site = run("site", *place, "--dem", iguacu, "--json").json["mean_flow_m3s"]["value"]
    adjusted = columns["mean_flow_m3s"][row] * columns["site_factor"][row]
    assert adjusted == pytest.approx(site, rel=0.03)


def test_a_waterfall_outranks_the_larger_flow_below_it(run, raster, tmp_path):
    rows, columns = np.indices((120, 41))
    elevation_m = 900 - 0.05 * rows + 5 * abs(columns - 20) - 80 * (rows > 50)
    place = {"crs": "EPSG:4326", "transform": Affine(0.005, 0, -51.2, 0, -0.005, -26.5)}
    dem, out = raster(elevation_m.astype("float32"), **place), tmp_path / "r.gpkg"
    first, second = run("rivers", dem, "-o", out, "--best", 2, "--json").json["best"]
    assert (first["power_rank"], second["power_rank"]) == (1, 2)
    assert first["drop_m"] == pytest.approx(80, abs=1)
    assert first["power_mw"] == pytest.approx(first["mean_flow_m3s"] * 1000 * 9.81 * 80 / 1e6, 0.02)
    assert first["firm_energy_mw"] < first["mean_energy_mw"] < 0.85 * first["power_mw"]
    reaches = geopandas.read_file(out, layer="rivers").set_index("reach")
    assert reaches.power_rank.idxmin() == first["reach"] != reaches.firm_energy_mw_per_m.idxmax()
    assert reaches.sort_values("power_rank").power_mw.dropna().is_monotonic_decreasing
    assert f"{first['outlet_lat']:.5f}" in run("rivers", dem, "-o", out, "--overwrite").out


def test_flow_directions_rank_nothing_and_still_give_a_map(run, raster, tmp_path):
    codes = np.tile(np.array([1] * 10 + [4] + [16] * 10, dtype="uint8"), (40, 1))
    place = {"crs": "EPSG:4326", "transform": Affine(0.01, 0, -51.2, 0, -0.01, -26.5)}
    more = ("--plot", tmp_path / "r.png", "--lang", "pt", "--json")
    result = run("rivers", raster(codes, **place), "-o", tmp_path / "r.gpkg", *more).json
    assert result["best"] == []
    assert any("no power or ranking" in warning for warning in result["warnings"])
    with closing(sqlite3.connect(tmp_path / "r.gpkg")) as database:
        (style,) = database.execute("SELECT styleQML FROM layer_styles").fetchone()
    assert "MW por metro de queda ou mais" in style
