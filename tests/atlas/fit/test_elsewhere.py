"""Other parts of the world, and other methods, from the table to the stored atlas's answers."""

import geopandas
import numpy as np
import pytest
import shapely

from regiotool import AtlasSources, Interpolation, MapSettings, Site, build_atlas, open_atlas
from regiotool.spatial.geometry import ELLIPSOID
from regiotool.workflows.atlas.build import prepare_atlas


def test_a_region_across_the_antimeridian(run, table, rows, scatter, tmp_path):
    lon, lat = (scatter["lon"] + 51 + 360) % 360 - 180, scatter["lat"] + 10
    gauges = table(**scatter | {"lon": lon, "lat": lat})
    outlets = geopandas.GeoSeries.from_xy(lon, lat, crs=4326).to_crs(32760)
    discs = shapely.buffer(outlets.to_numpy(), np.sqrt(scatter["area_km2"] * 1e6 / np.pi))
    polygons = tmp_path / "catchments.gpkg"
    geopandas.GeoDataFrame({"code": scatter["code"]}, geometry=discs, crs=32760).to_file(polygons)
    atlas, options = tmp_path / "atlas", ("--method", "top-kriging", "--cell", 5000)
    built = run("build", gauges, "--catchments", polygons, *options, "-o", atlas)
    assert (built.status, built.err) == (0, "")
    points = table("points.csv", lat=[-16.7] * 2, lon=[179.9, -179.9], area_km2=[900] * 2)
    for command in (("sample", atlas, points), ("sites", points, "--atlas", atlas)):
        run(*command, "-o", tmp_path / "out.csv", "--overwrite")
        found = [float(row["mlt"]) for row in rows(tmp_path / "out.csv")]
        assert found == pytest.approx([24.2, 25.8], rel=0.03)


def test_the_meuse_map_is_gstats(run, real, rows, tmp_path):
    crs, atlas = ("--crs", "EPSG:28992"), tmp_path / "atlas"
    variogram = ("--variogram", "spherical", "--partial-sill", 0.59, "--scale", 900)
    options = ("--method", "kriging", *variogram, "--nugget", 0.05, "--variable", "zinc")
    maps = ("--map-crs", "EPSG:28992", "--cell", 40, "-o", atlas)
    assert run("build", real / "meuse" / "meuse.csv", *crs, *options, *maps).status == 0
    reference = real / "meuse" / "gstat_log_zinc.csv"
    run("sample", atlas, reference, *crs, "-o", tmp_path / "out.csv")
    served = [row for row in rows(tmp_path / "out.csv") if row["zinc"]]
    assert len(served) > 3000
    found = np.log([float(row["zinc"]) for row in served])
    assert found == pytest.approx([float(row["ordinary"]) for row in served], abs=1e-5)


def test_a_weighted_regression_with_kriged_residuals_reopens_as_it_was(table, scatter, tmp_path):
    rng = np.random.default_rng(2)
    rain = rng.uniform(1000, 2500, 20)
    more = {"rain": rain, "rock": ["basalt", "sand"] * 10, "years": rng.integers(5, 50, 20)}
    gauges = table(**scatter | more | {"mlt": scatter["mlt"] * (rain / 1600) ** 2})
    sources = AtlasSources(gauges, attributes=["rain"], region="rock")
    method = Interpolation("regression", weighted=True, krige_residuals=True)
    build_atlas(tmp_path / "atlas", sources, method, MapSettings(cell_m=40_000))
    stored, fresh = open_atlas(tmp_path / "atlas"), prepare_atlas(sources, method)[0]
    fit = stored.description["variables"]["mlt"]["with_attributes"]
    assert fit["parameters"]["regression"]["variogram"]["partial_sill"] > 0
    for attributes in ({}, {"rain": 1600, "rock": "sand"}):
        site = Site(-26.7, -51.0, 500.0, attributes=attributes)
        kept, again = (vars(atlas.at(site).estimate("mlt")) for atlas in (stored, fresh))
        assert kept == pytest.approx(again, rel=1e-9)
    assert kept["value"] == pytest.approx(25, rel=0.05)


def test_a_warning_says_when_it_is_of_the_fit_with_attributes(fitted, scatter):
    rng = np.random.default_rng(3)
    noise = {"mlt": rng.uniform(20, 30, 20), "rain": rng.uniform(1000, 2500, 20)}
    noise["mlt"] *= (noise["rain"] / 1600) ** 0.35
    warnings = fitted(scatter | noise, "regression", attributes=["rain"])[1]
    assert "For sites that give the attributes, mlt: the regression's R²" in warnings


def test_thiessen_cells_fill_a_holed_boundary_across_two_zones(run, table, tmp_path):
    """The gauges are on a regular grid, and some are outside the boundary or in its hole."""
    lon, lat = (axis.ravel() for axis in np.meshgrid(np.arange(-56, -50.0), [-27.0, -26.0, -25.0]))
    holed = shapely.box(-55.5, -27.2, -52.5, -24.8) - shapely.box(-54.3, -26.3, -53.7, -25.7)
    parts = [holed, shapely.box(-52.2, -27.2, -50.8, -25.5)]
    geopandas.GeoSeries(parts, crs=4326).to_file(tmp_path / "boundary.gpkg")
    gauges, atlas = table(lat=lat, lon=lon, mlt=np.arange(18) + 20), tmp_path / "atlas"
    options = ("--method", "thiessen", "--boundary", tmp_path / "boundary.gpkg", "--cell", 20_000)
    assert run("build", gauges, *options, "-o", atlas).status == 0
    cells, outline, points = (
        geopandas.read_file(atlas / "atlas.gpkg", layer=name)
        for name in ("thiessen", "boundary", "gauges")
    )
    assert [cells.area.sum(), cells.union_all().area] == pytest.approx([outline.area.sum()] * 2)
    for code, inside in zip(cells.code, cells.representative_point(), strict=True):
        assert points.code[points.distance(inside).idxmin()] == code
    geodesic_m = ELLIPSOID.inv(lon[0], lat[0], lon[-1], lat[-1])[2]
    assert points.geometry[0].distance(points.geometry[17]) == pytest.approx(geodesic_m, rel=0.01)
    in_the_hole = run("site", "--lat", -26, "--lon", -54, "--atlas", atlas)
    assert (in_the_hole.status, "30.0 km outside" in in_the_hole.err) == (2, True)


@pytest.mark.parametrize(
    ("lat", "lon", "mend"),
    [
        (-50.4, -26.8, "swapped"),
        (26.8, -50.4, "minus sign"),
        (7035000, 560000, "--crs"),
        ("26°61'S", -50.4, "under 60"),
    ],
)
def test_build_refuses_coordinates_with_the_likely_mend(run, table, tmp_path, lat, lon, mend):
    outcome = run("build", table(lat=[lat], lon=[lon], mlt=[20]), "-o", tmp_path / "atlas")
    assert (outcome.status, mend in outcome.err) == (2, True)
