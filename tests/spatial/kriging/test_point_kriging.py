import pickle

import numpy as np
import pytest
from pykrige import OrdinaryKriging
from scipy import linalg, optimize, stats

from regiotool.errors import InputError
from regiotool.spatial import IDW, Kriging, Variogram, empirical_variogram, fit_variogram

SPHERICAL = Variogram("spherical", 0.59, 900, 0.05)
EXPONENTIAL = Variogram("exponential", 0.15, 300, 0.05)
VARIOGRAMS = [
    *(Variogram(model, 2.0, 30.0, 0.2) for model in ("exponential", "spherical", "gaussian")),
    *(Variogram("matern", 2.0, 15.0, 0.2, smoothness) for smoothness in (0.5, 1.2, 1.5, 2.5)),
]


@pytest.fixture(scope="module")
def meuse(real):
    names = ("meuse", "meuse_grid", "gstat_log_zinc")
    samples, grid, gstat = (
        np.genfromtxt(real / "meuse" / f"{name}.csv", delimiter=",", names=True) for name in names
    )
    return samples, grid, gstat


def xy_of(table):
    return np.column_stack([table["x"], table["y"]])


def scatter(count, seed=0):
    rng = np.random.default_rng(seed)
    return rng.uniform(0, 100, (count, 2)), rng.normal(size=count)


def field(variogram, count, seed):
    """Gauges on a Gaussian field with this variogram."""
    xy, white = scatter(count, seed)
    covariance = variogram.sill - variogram(np.linalg.norm(xy[:, None] - xy, axis=2))
    return xy, np.linalg.cholesky(covariance) @ white


def assert_same(found, expected, tolerance=1e-8):
    assert np.abs(found.value - expected.value).max() < tolerance
    assert np.abs(found.variance - expected.variance).max() < tolerance


@pytest.mark.parametrize("engine", ["native", "pykrige"])
@pytest.mark.parametrize(
    ("column", "variogram", "neighbours"),
    [("ordinary", SPHERICAL, None), ("drift", EXPONENTIAL, None), ("nearest20", SPHERICAL, 20)],
)
def test_kriging_matches_gstat(meuse, engine, column, variogram, neighbours):
    samples, grid, gstat = meuse
    drifts = [np.sqrt(table["dist"]) if column == "drift" else None for table in (samples, grid)]
    model = Kriging(variogram, neighbours, engine)
    model.fit(xy_of(samples), np.log(samples["zinc"]), drifts[0])
    found = model.predict(xy_of(grid), drifts[1])
    distance = np.sort(np.linalg.norm(xy_of(grid)[:, None] - xy_of(samples), axis=2))
    tied = (distance[:, 19] == distance[:, 20]) & (column == "nearest20")
    assert tied.sum() < 10
    assert np.abs(found.value - gstat[column])[~tied].max() < 1e-8
    assert np.abs(found.variance - gstat[f"{column}_variance"])[~tied].max() < 1e-8


def test_idw_matches_gstat(meuse):
    samples, grid, gstat = meuse
    found = IDW().fit(xy_of(samples), np.log(samples["zinc"])).predict(xy_of(grid))
    assert np.abs(found.value - gstat["idw"]).max() < 1e-8


@pytest.mark.parametrize("variogram", [*VARIOGRAMS, Variogram("spherical", 0, 1, 0.5)], ids=str)
@pytest.mark.parametrize(("neighbours", "covariates"), [(None, 0), (None, 2), (7, 0)])
@pytest.mark.parametrize("exact", [True, False])
def test_the_engines_agree_on_and_off_the_gauges(variogram, neighbours, covariates, exact):
    xy, values = scatter(30)
    points = np.vstack([scatter(40, seed=1)[0], xy[:5]])
    noise = np.linspace(0, 0.3, 30)
    native, reference = (
        Kriging(variogram, neighbours, engine, exact)
        .fit(xy, values, np.sqrt(xy[:, :covariates]), error_variance=noise, warn=False)
        .predict(points, np.sqrt(points[:, :covariates]))
        for engine in ("native", "pykrige")
    )
    assert_same(native, reference)


def test_many_gauges_match_pykrige_in_any_tiling():
    xy, values = scatter(523)
    points = scatter(900, seed=1)[0]
    model = Kriging(VARIOGRAMS[0]).fit(xy, values)
    whole = model.predict(points)
    reference = pickle.dumps(Kriging(VARIOGRAMS[0], engine="pykrige").fit(xy, values))
    assert_same(whole, pickle.loads(reference).predict(points))
    assert np.array_equal(model.predict(points[401:730]).variance, whole.variance[401:730])
    few = model.predict(points[401:430])  # by NumPy, which rounds otherwise
    np.testing.assert_allclose(few.variance, whole.variance[401:430], rtol=1e-12)


def test_nearest_kriging_with_drift_is_kriging_of_the_nearest():
    xy, values = scatter(60)
    model = Kriging(VARIOGRAMS[0], 12).fit(xy, values, np.sin(xy / 9))
    for point in scatter(5, seed=1)[0]:
        near = np.argsort(np.linalg.norm(xy - point, axis=1))[:12]
        alone = Kriging(VARIOGRAMS[0]).fit(xy[near], values[near], np.sin(xy[near] / 9))
        drift = np.sin(point / 9)
        assert_same(model.predict(point, drift), alone.predict(point, drift), 1e-10)


def test_a_region_that_no_neighbour_is_in_gives_nan_and_not_a_guess():
    xy, values = scatter(80)
    model = Kriging(VARIOGRAMS[0], 6).fit(xy, values, {"side": np.where(xy[:, 0] < 50, "W", "E")})
    found = model.predict([(5, 50)] * 2, {"side": ["W", "E"]})
    assert found.value[0] == pytest.approx(
        Kriging(VARIOGRAMS[0], 6).fit(xy, values).predict((5, 50)).value[0]
    )
    assert np.isnan([found.value[1], found.variance[1]]).all()


@pytest.mark.parametrize("options", [{}, {"neighbours": 9}, {"engine": "pykrige"}])
def test_a_blank_covariate_blanks_that_point_alone(options):
    xy, values = scatter(20)
    found = Kriging(VARIOGRAMS[0], **options).fit(xy, values, xy[:, 0]).predict(xy[:2], [np.nan, 1])
    assert np.isnan([found.value, found.variance]).tolist() == [[True, False]] * 2


def test_collinear_covariates_are_left_out_and_named():
    xy, values = scatter(30)
    drift = {"rain": xy[:, 0], "inches": xy[:, 0] / 25.4 + 1, "flat": np.full(30, 0.1)}
    model = Kriging(VARIOGRAMS[0]).fit(xy, values, drift, warn=False)
    assert model.warnings[0].endswith("inches, flat.")
    plain = Kriging(VARIOGRAMS[0]).fit(xy, values, xy[:, 0])
    assert_same(model.predict((3, 4), {"rain": 3}), plain.predict((3, 4), 3), 1e-12)


def test_a_doubtful_gauge_is_smoothed_and_a_sure_one_is_honoured():
    xy, values = scatter(20)
    model = Kriging(VARIOGRAMS[0]).fit(xy, values, error_variance=[1e9] + [0] * 19)
    assert_same(model.predict(xy), Kriging(VARIOGRAMS[0]).fit(xy[1:], values[1:]).predict(xy))
    assert model.predict(xy[1:]).value == pytest.approx(values[1:])


@pytest.mark.parametrize("neighbours", [None, 25])
def test_an_ill_conditioned_gaussian_model_is_steadied(neighbours):
    xy = scatter(80)[0]
    model = Kriging(Variogram("gaussian", 1.0, 200.0), neighbours)
    model.fit(xy, np.sin(xy[:, 0] / 40), warn=False)
    assert "too smooth" in model.warnings[0]
    points = scatter(200, seed=1)[0]
    assert np.abs(model.predict(points).value - np.sin(points[:, 0] / 40)).max() < 0.05
    assert not Kriging(model.variogram, neighbours).fit(xy, xy[:, 0]).warnings


def test_a_gaussian_model_undershoots_unless_it_works_in_logs():
    xy, flows = [(x, 0) for x in range(4)], np.array([10, 0.1, 0.1, 10])
    model = Kriging(Variogram("gaussian", 1.0, 2.0))
    assert model.fit(xy, flows).predict((1.5, 0)).value < 0
    assert 0.01 < np.exp(model.fit(xy, np.log(flows)).predict((1.5, 0)).value) < 0.1


def test_pure_noise_nearly_always_gives_a_flat_map_and_a_note():
    models = [Kriging().fit(*scatter(50, seed), warn=False) for seed in range(20)]
    flat = [model for model in models if model.variogram.partial_sill == 0]
    assert len(flat) >= 18
    for model in flat:
        assert "no spatial structure" in model.warnings[0]
        assert model.predict(model.gauges.xy).value == pytest.approx(model.gauges.values.mean())


@pytest.mark.parametrize("variogram", VARIOGRAMS[:3], ids=str)
def test_variograms_go_to_pykrige_and_back(variogram):
    xy, values = scatter(10)
    theirs = OrdinaryKriging(*xy.T, values, **variogram.to_pykrige())
    parameters, distance = theirs.variogram_model_parameters, np.linspace(1, 90, 20)
    assert theirs.variogram_function(parameters, distance) == pytest.approx(variogram(distance))
    assert Variogram.from_pykrige(theirs.variogram_model, parameters) == variogram
    named = {"sill": 2.2, "range": parameters[1], "nugget": 0.2}
    assert Variogram.from_pykrige(variogram.model, named) == variogram


@pytest.mark.parametrize("smoothness", [0.5, 1.5, 2.5])
def test_matern_closed_forms_match_the_bessel_function(smoothness):
    closed, bessel = (Variogram("matern", 1, 2, 0, smoothness + step) for step in (0, 1e-9))
    distance = [0, 1e-300, 0.01, 1, 7, 1e6]
    assert closed(distance) == pytest.approx(bessel(distance), abs=1e-8)


@pytest.mark.parametrize(
    "arguments",
    [
        ("spherical", -1, 1),
        ("spherical", 1, 0),
        ("spherical", 1, np.inf),
        ("spherical", 1, 1, np.nan),
        ("spherical", 1, 1, 0, 1.5),
        ("matern", 1, 1, 0, 0),
        ("cubic", 1, 1),
    ],
)
def test_a_senseless_variogram_is_refused(arguments):
    with pytest.raises(InputError):
        Variogram(*arguments)


@pytest.mark.parametrize("noise", [0.0, 0.02])
def test_reml_maximises_the_density_of_the_contrasts(meuse, noise):
    samples = meuse[0][::2]
    xy, values, drift = xy_of(samples), np.log(samples["zinc"]), np.sqrt(samples["dist"])
    noise = noise * (np.arange(len(xy)) % 3)
    contrasts = linalg.null_space(np.vstack([np.ones(len(xy)), drift])).T
    distance = np.linalg.norm(xy[:, None] - xy, axis=2)

    def deviance(parameters):
        sill, scale, nugget = np.abs(parameters)
        covariance = sill * np.exp(-distance / scale) + np.diag(nugget + noise)
        law = stats.multivariate_normal(cov=contrasts @ covariance @ contrasts.T)
        return -2 * law.logpdf(contrasts @ values)

    best = optimize.minimize(deviance, [0.15, 300, 0.05], method="Nelder-Mead")
    found = fit_variogram(xy, values, drift, model="exponential", error_variance=noise)
    assert deviance([found.partial_sill, found.scale, found.nugget]) < best.fun + 0.01


@pytest.mark.parametrize("model", ["exponential", "spherical", "gaussian", "matern"])
def test_reml_on_blocks_recovers_a_known_variogram(model):
    truth = Variogram(model, 4.0, 12.0 if model == "spherical" else 5.0, 0.8)
    xy, values = field(truth, 1203, seed=4)
    found = fit_variogram(xy, values + 0.3 * xy[:, 0], xy[:, 0], model=model)
    assert found([1, 3, 6, 12]) == pytest.approx(truth([1, 3, 6, 12]), rel=0.25)


def test_reml_does_not_count_known_errors_as_nugget():
    xy, values = field(Variogram("gaussian", 1.0, 15.0, 0.05), 200, seed=5)
    noise = np.tile([0.0, 2.0], 100)
    values += np.random.default_rng(6).normal(0, np.sqrt(noise))
    assert fit_variogram(xy, values, model="gaussian").nugget > 0.6
    found = fit_variogram(xy, values, error_variance=noise)
    assert (found.model, found.nugget) == ("gaussian", pytest.approx(0.05, abs=0.03))


def test_reml_does_not_depend_on_units_or_order():
    xy, values = field(VARIOGRAMS[0], 70, seed=7)
    plain, scaled = fit_variogram(xy, values), fit_variogram(xy[::-1] * 1e3, values[::-1] * 1e-4)
    assert scaled([5e3, 2e4]) == pytest.approx(plain([5, 20]) * 1e-8, rel=1e-3, abs=0)


def test_intervals_from_a_fitted_variogram_hold_the_truth():
    inside = []
    for seed in range(12):
        xy, values = field(VARIOGRAMS[0], 160, seed)
        found = Kriging().fit(xy[:60], values[:60], warn=False).predict(xy[60:])
        inside += list(np.abs(found.value - values[60:]) < 1.645 * found.standard_error)
    assert 0.84 < np.mean(inside) < 0.94


def test_the_empirical_variogram_matches_gstat(meuse):
    """R: variogram(log(zinc) ~ sqrt(dist), meuse, cutoff = 1000, width = 250)."""
    samples = meuse[0]
    found = empirical_variogram(
        xy_of(samples), np.log(samples["zinc"]), np.sqrt(samples["dist"]), bins=4, cutoff=1000
    )
    assert found.pairs.tolist() == [494, 1107, 1317, 1341]
    assert found.distance == pytest.approx([173.1030574, 379.7226667, 626.8438156, 874.6086815])
    assert found.semivariance == pytest.approx(
        [0.1253916633, 0.1608252496, 0.2157476201, 0.246879885]
    )
