import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from pyproj import Transformer
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.diagnostic import het_goldfeldquandt

from regiotool.errors import InputError
from regiotool.spatial import Equation, Regression, Variogram
from regiotool.spatial.regression.residual_tests import chi_square_normality


def kern(count=62, seed=0, scatter=0.1):
    """Gauges that follow Kern and Fill's equation for theta1, with two covariates of no use."""
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(
        {
            "area": rng.uniform(3, 8.5, count),
            "slope": rng.normal(1, 0.7, count),
            "rain": rng.normal(7.4, 0.2, count),
            "rock": rng.choice(["a_coast", "sandstone", "basalt"], count),
            "state": rng.choice(["PR", "RS", "SC"], count),
        }
    )
    shift = table["rock"].map({"a_coast": 0, "sandstone": -0.55342, "basalt": 0.44181})
    values = -7.895 + 0.93222 * table["area"] + 0.73769 * table["rain"] + shift
    return rng.uniform(0, 4e5, (count, 2)), values + rng.normal(0, scatter, count), table


def test_known_coefficients_are_recovered():
    equation = Regression().fit(*kern(scatter=0), warn=False).equation
    assert equation.columns == ("constant", "area", "rain", "rock=basalt", "rock=sandstone")
    assert equation.coefficients == pytest.approx((-7.895, 0.93222, 0.73769, 0.44181, -0.55342))
    assert set(equation.eliminated) == {"slope", "state"}
    assert not equation.weak


def test_elimination_is_that_of_partial_f_tests_on_formulas():
    outcomes = set()
    for seed in range(8):
        xy, values, table = kern(seed=seed, scatter=0.9)
        names, data = list(table), table.assign(y=values)
        while True:
            tests = anova_lm(smf.ols("y ~ " + "+".join(names), data).fit(), typ=2)["PR(>F)"]
            if tests.max() <= 0.05:
                break
            names.remove(tests.idxmax())
        equation = Regression(outlier_limit=None).fit(xy, values, table, warn=False).equation
        assert equation.covariates == tuple(names)
        outcomes.add(equation.covariates)
    assert len(outcomes) > 1


def test_sound_gauges_are_seldom_called_outliers():
    equations = [Regression().fit(*kern(seed=seed), warn=False).equation for seed in range(60)]
    assert np.mean([len(equation.outliers) / 62 for equation in equations]) < 0.006


@pytest.mark.parametrize("weighted", [False, True])
def test_the_statistics_are_those_of_a_statsmodels_formula(weighted):
    xy, values, table = kern()
    years = np.linspace(5, 60, 62) if weighted else np.ones(62)
    equation = Regression(False, None).fit(xy, values, table, weight=years, warn=False).equation
    formula = "y ~ area + slope + rain + rock + state"
    theirs = smf.wls(formula, table.assign(y=values), weights=years / years.mean()).fit()
    assert sorted(equation.coefficients) == pytest.approx(sorted(theirs.params))
    assert sorted(equation.standard_errors) == pytest.approx(sorted(theirs.bse))
    assert (equation.r2, equation.r2_all) == pytest.approx((theirs.rsquared,) * 2)
    assert equation.f_test.statistic == pytest.approx(theirs.fvalue)
    sites = kern(7, seed=1)[2]
    interval = theirs.get_prediction(sites, weights=1.0).conf_int(obs=True, alpha=0.1)
    assert np.transpose(equation.interval(xy[:7], sites)) == pytest.approx(interval)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_goldfeld_quandt_matches_statsmodels_and_sees_growing_scatter():
    rng = np.random.default_rng(0)
    area = np.linspace(1, 9, 60)
    values = 3 * area + rng.normal(0, 0.1 * area)
    model = Regression(outlier_limit=None)
    model.fit(rng.random((60, 2)), values, {"area": area}, warn=False)
    design = np.column_stack([np.ones(60), area])
    theirs = het_goldfeldquandt(values, design, split=24, drop=12, alternative="two-sided")
    test = model.equation.goldfeld_quandt_test
    assert (test.statistic, test.p_value) == pytest.approx(tuple(theirs)[:2])
    assert "Goldfeld-Quandt" in model.warnings[-1]


def test_the_normality_test_holds_its_level_and_sees_skew():
    rng = np.random.default_rng(0)
    normal, skewed = (
        np.mean([chi_square_normality(draw(size=62)).rejects for _ in range(400)])
        for draw in (rng.normal, rng.exponential)
    )
    assert 0.03 < normal < 0.09
    assert skewed > 0.9
    assert chi_square_normality(rng.normal(size=19)) is None


def test_outliers_are_listed_and_still_count_in_the_scores():
    xy, values, table = kern()
    clean = Regression().fit(xy, values, table, warn=False).equation
    values[[5, 40]] += [2.5, -1.5]
    model = Regression().fit(xy, values, table, names=[f"G{i}" for i in range(62)], warn=False)
    equation = model.equation
    assert {"G5", "G40"} <= set(equation.outliers)
    assert len(equation.outliers) <= 3
    assert "outliers: G5, G40" in model.warnings[0]
    assert equation.coefficients[1] == pytest.approx(clean.coefficients[1], abs=0.005)
    assert equation.r2_all < equation.r2 - 0.03
    assert equation.residual_variance > 5 * clean.residual_variance
    assert (values - model.leave_one_out().value)[5] == pytest.approx(2.5, abs=0.3)


def test_leave_one_out_is_not_fooled_by_elimination():
    rng = np.random.default_rng(3)
    values, noise = rng.normal(size=30), rng.normal(size=(30, 15))
    model = Regression().fit(rng.random((30, 2)), values, noise, warn=False)
    assert model.equation.r2 > 0.15
    assert np.mean((model.leave_one_out().value - values) ** 2) > values.var()
    assert any("weak" in notice for notice in model.warnings)


def test_many_gauges_are_left_out_in_folds():
    xy, values, table = kern(400)
    left_out = Regression().fit(xy, values, table, warn=False).leave_one_out()
    assert np.mean((left_out.value - values) ** 2 / left_out.variance) == pytest.approx(1, abs=0.1)


def test_a_region_needs_a_gauge():
    xy, values, table = kern()
    table.loc[0, "rock"] = "granite"
    model = Regression().fit(xy, values, table, warn=False)
    assert np.flatnonzero(np.isnan(model.leave_one_out().value)).tolist() == [0]
    with pytest.raises(InputError, match="No gauge has rock = 'chalk'"):
        model.predict(xy[0], table[:1].assign(rock="chalk"))
    with pytest.raises(InputError, match="fitted with rain"):
        model.predict(xy[0], table[:1].drop(columns="rain"))


def test_with_no_covariates_it_fits_a_trend_of_the_degree_needed():
    xy = np.random.default_rng(0).uniform(0, 1e5, (40, 2)) + np.array([5e5, 7e6])
    points = xy[:5] + 3e3
    for surface, columns in [(lambda p: p[:, 0] / 1e5, 3), (lambda p: p.prod(axis=1) / 1e10, 6)]:
        model = Regression().fit(xy, surface(xy))
        assert len(model.equation.columns) == columns
        assert model.predict(points).value == pytest.approx(surface(points))


@pytest.mark.parametrize("covariates", [True, False])
def test_an_equation_and_a_variogram_restore_the_model(covariates):
    xy, values, table = kern()
    values[5] += 9
    table, variogram = table if covariates else None, Variogram("exponential", 0.01, 5e4, 0.002)
    model = Regression(krige_residuals=variogram).fit(xy, values, table, warn=False)
    stored = Equation.from_json(json.loads(json.dumps(model.equation.to_json(), allow_nan=False)))
    assert stored == model.equation
    again = Regression(equation=stored, krige_residuals=model.variogram)
    again.fit(xy, values, table, warn=False)
    for part in ("value", "variance"):
        assert np.array_equal(*(getattr(m.predict(xy + 9, table), part) for m in (model, again)))


@pytest.mark.parametrize("damage", [{"coefficients": [1.0]}, {"terms": 3}, {"extra": 1}])
def test_a_damaged_equation_is_refused(damage):
    stored = Regression().fit(*kern(), warn=False).equation.to_json()
    with pytest.raises(InputError, match="stored"):
        Equation.from_json(stored | damage)


@pytest.fixture(scope="module")
def southern_camels(real):
    """CAMELS-BR catchments south of 24° S and up to 5000 km²: positions, ln flow, covariates."""
    parts = ("location", "topography", "climate", "geology", "hydrology")
    files = [real / "camels-br" / f"camels_br_{part}.txt" for part in parts]
    table = pd.concat([pd.read_csv(f, sep=" ", index_col=0) for f in files], axis=1, join="inner")
    table = table.query("gauge_lat < -24 and area <= 5000")
    to_utm = Transformer.from_crs(4326, 31982, always_xy=True)
    xy = np.column_stack(to_utm.transform(table["gauge_lon"], table["gauge_lat"]))
    drift = np.log(table[["area", "slope_mean", "p_mean", "low_prec_dur"]])
    drift["rock"] = np.where(table["geol_class_1st"].str.contains("volcanic"), "volcanic", "other")
    return xy, np.log(table["q_mean"] * table["area"] / 86.4).to_numpy(), drift


def test_mean_flow_in_southern_brazil(southern_camels):
    xy, flow, drift = southern_camels
    model = Regression().fit(xy, flow, drift, warn=False)
    slopes = dict(zip(model.equation.columns, model.equation.coefficients, strict=True))
    assert slopes["area"] == pytest.approx(1, abs=0.05)
    assert slopes["p_mean"] > 1
    assert model.equation.r2_all > 0.95
    assert model.equation.f_test.rejects
    left_out = model.leave_one_out()
    assert np.median(np.abs(np.expm1(left_out.value - flow))) < 0.12
    assert 0.85 < np.mean(np.abs(left_out.value - flow) < 1.645 * left_out.standard_error) < 0.97


def test_kriging_the_residuals_helps_in_southern_brazil(southern_camels):
    xy, flow, drift = southern_camels
    errors = np.empty((2, len(flow)))
    for fold in range(10):
        out = np.arange(len(flow)) % 10 == fold
        for row, krige in enumerate((False, True)):
            model = Regression(krige_residuals=krige)
            model.fit(xy[~out], flow[~out], drift[~out], warn=False)
            errors[row, out] = model.predict(xy[out], drift[out]).value - flow[out]
    plain, kriged = np.abs(errors).mean(axis=1)
    assert kriged < 0.95 * plain
