"""How variables are mapped, on atlases held in memory."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from regiotool import AtlasSources, InputError, Interpolation, Site, evaluate_site
from regiotool.atlas.gauges import Gauges
from regiotool.spatial import Variogram
from regiotool.spatial.grid import Grid
from regiotool.workflows.atlas.build import prepare_atlas

METHODS = ["auto", "thiessen", "idw", "kriging", "disc-kriging", "regression"]


def surface(atlas, name="mlt"):
    xy = Grid.covering(atlas.boundary_xy, np.sqrt(atlas.boundary_xy.area) / 25).centres()
    values = atlas.local_values(atlas.projection.to_lonlat(xy), [name])[name]
    return values[shapely.intersects_xy(atlas.boundary_xy.buffer(-1), xy)]


@pytest.mark.parametrize("method", METHODS)
def test_two_gauges_at_one_point(fitted, scatter, method):
    scatter["lat"][1], scatter["lon"][1] = scatter["lat"][0], scatter["lon"][0]
    scatter["mlt"][:2] = 1, 3
    atlas, warnings = fitted(scatter, method)
    assert warnings.count("G0, G1 are at the same point") == 1
    assert np.isfinite(surface(atlas)).all()


@pytest.mark.parametrize("method", METHODS)
def test_equal_values_give_a_constant_with_a_note(fitted, scatter, method):
    atlas, warnings = fitted(scatter | {"mlt": [21.5] * 20}, method)
    assert surface(atlas) == pytest.approx(21.5)
    assert "no spatial structure" in warnings


def test_pure_noise_mostly_gives_a_constant_with_a_note(fitted):
    flat = []
    for rng in np.random.default_rng(0).spawn(12):
        columns = {"lat": rng.uniform(-28, -26, 40), "lon": rng.uniform(-52, -50, 40)}
        atlas, warnings = fitted(columns | {"mlt": rng.lognormal(3, 0.2, 40)})
        flat.append(np.ptp(surface(atlas)) < 1e-9 and "no spatial structure" in warnings)
    assert sum(flat) >= 11


@pytest.mark.parametrize("count", [1, 2, 3])
def test_few_gauges_in_a_line(fitted, count):
    columns = {"lat": [-27] * count, "lon": [-51, -50.5, -50][:count], "mlt": [20, 30, 25][:count]}
    atlas, _ = fitted(columns)
    found = evaluate_site(Site(-27, -51.001, 100.0), atlas=atlas)
    assert found.estimates["mean_flow_m3s"].value == pytest.approx(2.0, rel=1e-3)
    assert (found.estimates["mean_flow_m3s"].low is None) == (count == 1)


@pytest.mark.parametrize(
    ("method", "lon"),
    [
        *((method, [-51, -50.5]) for method in ("kriging", "disc-kriging", "regression")),
        *((method, [-51] * 6) for method in ("kriging", "disc-kriging")),
    ],
)
def test_too_few_places_are_refused_with_the_number_needed(fitted, method, lon):
    columns = {"lat": [-27] * len(lon), "lon": lon, "mlt": 20 + np.arange(len(lon))}
    with pytest.raises(InputError, match=r"needs (at least )?\d+"):
        fitted(columns, method)


def test_a_blank_leaves_the_gauge_out_of_that_variable_alone(fitted, scatter):
    cv = np.linspace(1, 2, 20)
    cv[4] = np.nan
    atlas, warnings = fitted(scatter | {"cv": cv}, "idw")
    assert "Left out of cv, for want of a value: G4." in warnings
    assert warnings.count("G4") == 1
    at_gauge = atlas.at(Site(scatter["lat"][4], scatter["lon"][4])).values
    assert at_gauge["mlt"] == pytest.approx(scatter["mlt"][4])
    assert 1 < at_gauge["cv"] < 2


@pytest.mark.parametrize("log", [True, False])
def test_a_gaussian_model_gives_no_negative_flow(fitted, log):
    columns = {"x": 5e5 + 1e3 * np.arange(4), "y": [7e6] * 4, "mlt": [10, 0.1, 0.1, 10]}
    options = {"variogram": Variogram("gaussian", 1.0, 2e3), "log": log}
    values = surface(fitted(columns, "kriging", options, crs="EPSG:31982")[0])
    assert values.min() > 0 if log else values.min() == 0


def test_the_value_is_a_median_and_the_interval_its_transformed_quantiles(fitted, scatter):
    found = fitted(scatter, "kriging")[0].at(Site(-26.7, -51.0)).estimate("mlt")
    assert found.low * found.high == pytest.approx(found.value**2)


def test_zeros_and_negative_values_are_mapped(fitted, scatter):
    extra = {"dry": np.maximum(scatter["mlt"] - 25, 0), "anomaly": scatter["mlt"] - 25}
    atlas, _ = fitted(scatter | extra, variables=["DRY", "anomaly"])
    assert surface(atlas, "dry").min() >= 0
    assert surface(atlas, "anomaly").min() < -3


def test_pykrige_gives_the_same_map(fitted, scatter):
    native, audit = (
        surface(fitted(scatter, "kriging", {"variogram": "spherical", "engine": engine})[0])
        for engine in ("native", "pykrige")
    )
    assert native == pytest.approx(audit, rel=1e-8)


def test_the_order_of_the_rows_does_not_matter(fitted, scatter):
    backwards = {name: column[::-1] for name, column in scatter.items()}
    site = Site(-26.7, -51.0, 300.0)
    first, second = (vars(fitted(c)[0].at(site).estimate("mlt")) for c in (scatter, backwards))
    assert first == pytest.approx(second, rel=1e-4)


def test_a_gauge_five_times_its_neighbours_is_flagged_and_does_not_drag_them(fitted, scatter):
    site = Site(scatter["lat"][3] + 0.08, scatter["lon"][3], 500.0)
    before = fitted(scatter)[0].at(site).estimate("mlt").value
    scatter["mlt"][3] *= 5
    atlas, warnings = fitted(scatter)
    assert "Gauge G3 has a mean specific flow" in warnings
    assert atlas.at(site).estimate("mlt").value == pytest.approx(before, rel=0.1)


def test_short_small_and_doubtful_records_have_larger_errors():
    columns = {
        "years": np.array([30, 10, 30, 30, 30.0]),
        "inconsistency": np.array([0.1, 0.1, 0.1, 0.3, np.nan]),
        "polygon_area_ratio": np.array([1, 1, 1, 1, 1.5]),
    }
    area_km2 = np.array([900, 900, 50, 900, 900.0])
    ratio = Gauges(tuple("abcde"), ("",) * 5, np.zeros((5, 2)), area_km2, columns).error_ratio
    assert ratio[1] == pytest.approx(3 * ratio[0])
    assert (ratio[2:] > 1.3 * ratio[0]).all()


def test_attributes_and_regions_serve_the_sites_that_give_them(fitted, scatter):
    rng = np.random.default_rng(2)
    rain, rock = rng.uniform(1200, 2400, 20), ["basalt", "Sandstone"] * 10
    mlt = 1e-2 * rain * np.tile([1.0, 1.5], 10) * rng.lognormal(0, 0.01, 20)
    columns = scatter | {"mlt": mlt, "rain": rain, "rock": rock}
    for method in ("regression", "auto"):
        atlas, _ = fitted(columns, method, attributes=["rain"], region="rock")
        told = atlas.at(Site(-26.7, -51, 500.0, attributes={"rain": 2000, "rock": "sandstone"}))
        assert told.estimate("mlt").value == pytest.approx(30, rel=0.02)
        assert told.estimate("mlt").high < 32
        untold = atlas.at(Site(-26.7, -51, 500.0))
        assert "does not give rain, rock" in untold.warnings[-1]
        assert untold.estimate("mlt").high / untold.estimate("mlt").low > 1.8
    with pytest.raises(InputError, match="Give one of Sandstone, basalt"):
        atlas.at(Site(-26.7, -51, attributes={"rain": 2000, "rock": "granite"}))
    in_metres = atlas.at(Site(-26.7, -51, attributes={"rain": 2.0, "rock": "basalt"}))
    assert "Check its unit" in in_metres.warnings[-1]


def test_a_weak_regression_gives_way_to_interpolation():
    atlas, _ = prepare_atlas(AtlasSources(variables=["cv"]), Interpolation("regression"))
    found = atlas.model.surface("cv")
    assert "regression" not in found.weights
    assert "under 0.65" in found.warnings[0]


def test_regression_on_the_southern_camels_catchments(real, fitted):
    parts = [
        pd.read_csv(real / "camels-br" / f"camels_br_{part}.txt", sep=" ", index_col=0)
        for part in ("location", "climate", "hydrology", "topography")
    ]
    south = pd.concat(parts, axis=1, join="inner").query("gauge_lat < -22.5 and area < 20000")
    columns = {"code": south.index, "lat": south.gauge_lat, "lon": south.gauge_lon}
    columns |= {"area_km2": south.area, "flow_m3s": south.q_mean * south.area / 86.4}
    attributes = ["p_mean", "aridity", "slope_mean", "elev_mean"]
    columns |= {name: south[name] for name in attributes}
    atlas, _ = fitted(columns, "regression", variables=["flow_m3s"], attributes=attributes)
    found = atlas.model.surface("flow_m3s", "with_attributes")
    assert found.weights == {"regression": 1.0}
    assert found.scores["chosen"].mean_absolute_error_percent < 20
    assert np.nanmean(np.abs(found.standardised_errors) < 1.645) == pytest.approx(0.9, abs=0.02)


def test_a_gauge_without_a_polygon_or_with_a_wrong_one_is_named(fitted, scatter, tmp_path):
    radius = np.sqrt(scatter["area_km2"] / np.pi / 11_000) * np.r_[2, np.ones(19)]
    discs = shapely.buffer(shapely.points(scatter["lon"], scatter["lat"]), radius)
    frame = geopandas.GeoDataFrame({"code": scatter["code"]}, geometry=discs, crs=4326)
    frame[:-1].to_file(tmp_path / "basins.gpkg")
    atlas, warnings = fitted(scatter, "top-kriging", catchments=tmp_path / "basins.gpkg")
    assert "stands in: G19." in warnings
    assert "weigh less: G0." in warnings
    assert atlas.at(Site(-26.7, -51.0, 500.0)).estimate("mlt").value == pytest.approx(25, rel=0.05)


def test_mlt_follows_from_mean_flow_and_a_lone_q95_is_not_trusted(fitted, scatter):
    mlt = scatter.pop("mlt")
    flows = {"mean_flow_m3s": mlt * scatter["area_km2"] / 1000, "q95": mlt / 9}
    atlas, _ = fitted(scatter | flows, "idw")
    assert atlas.names == ("mlt",)
    assert atlas.gauges.columns["mlt"] == pytest.approx(mlt)


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        ({"mlt": [-3] + [20] * 19}, {}, r"line 2 \(code G0\): mlt is -3"),
        ({"f": [0.1] * 19 + [1.2]}, {}, "line 21.*at most 1"),
        ({"mlt": [20] * 19 + ["2o"]}, {}, "line 21"),
        ({"mlt": [np.nan] * 20}, {}, "`flows`"),
        ({}, {"variables": ["zinc"]}, "no such column"),
        ({}, {"attributes": ["mlt"]}, "both be mapped and help"),
        ({}, {"method": "top-kriging"}, "`catchments`"),
        ({}, {"method": "spline"}, "not one of"),
        ({}, {"options": {"neighbours": 5}}, "`neighbours` does not apply"),
        ({"rain": range(20)}, {"method": "idw", "attributes": ["rain"]}, "cannot use"),
    ],
)
def test_bad_tables_and_options_are_refused(fitted, scatter, change, arguments, message):
    with pytest.raises(InputError, match=message):
        fitted(scatter | change, **arguments)
