"""The three fits of shot noise."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.flows.record import TimeSeries
from regiotool.stochastic.shot_noise.fit import FITS, fit_columns, fit_statistics
from regiotool.stochastic.shot_noise.model import DAYS_A_MONTH, PARAMETERS, ShotNoise
from regiotool.stochastic.shot_noise.record_fit import fit_record
from regiotool.stochastic.shot_noise.simulation import generate

TRUE = ShotNoise(0.31, 0.021, 93.86, 8.40, 0.050)
BENEDITO_NOVO = {"mlt": 27.82, "cv": 1.415, "r1": 0.568, "f": 0.062, "m": 2.859, "d": 0.975}
START = np.datetime64("2001-01-01")


def logs(fit):
    return np.log(list(fit.model.parameters.values()))


@pytest.mark.parametrize("method", FITS)
def test_a_long_record_with_gaps_gives_back_its_parameters(method):
    flows = generate(TRUE, 365 * 2000)[0]
    flows[np.arange(len(flows)) % 3000 < 200] = np.nan
    fit = fit_record(TimeSeries("x", START, flows), method)
    assert (fit.exact, fit.warnings) == (True, ())
    assert fit.model.mean == pytest.approx(np.nanmean(flows))
    assert fit.model.parameters == pytest.approx(TRUE.parameters, rel=0.15)


def test_kerns_fit_inverts_the_closed_forms():
    fit = fit_statistics(
        *(TRUE.mean, TRUE.variance() ** 0.5 / TRUE.mean, TRUE.autocorrelation(), np.nan, np.nan),
        method="kern",
        monthly_sd=TRUE.variance(DAYS_A_MONTH) ** 0.5,
        monthly_r1=TRUE.autocorrelation(DAYS_A_MONTH),
    )
    assert fit.model.parameters == pytest.approx(TRUE.parameters, rel=1e-3)


def test_a_fit_with_no_solution_says_so():
    fit = fit_statistics(30, 1.5, 0.8, 0.07, 3, method="kern", monthly_sd=40, monthly_r1=-0.2)
    assert not fit.exact
    assert "no exact solution" in fit.warnings[0]
    assert "monthly_r1" in fit.warnings[0]
    assert fit.model.mean == pytest.approx(30)


@pytest.mark.parametrize("name", BENEDITO_NOVO)
def test_nearby_statistics_give_nearby_parameters(name):
    """A jump between roots would not shrink when the steepest step is cut into ten."""

    def steps(values):
        path = [logs(fit_statistics(**BENEDITO_NOVO | {name: value})) for value in values]
        return np.abs(np.diff(path, axis=0)).max(axis=1)

    values = BENEDITO_NOVO[name] + np.linspace(-0.1, 0.1, 11) * min(BENEDITO_NOVO[name], 1)
    coarse = steps(values)
    steepest = coarse.argmax()
    assert steps(np.linspace(*values[steepest : steepest + 2], 11)).max() < 0.15 * coarse.max()


@given(
    st.sampled_from(["capped", "moments"]),
    st.floats(0.05, 15),
    st.floats(-0.3, 1) | st.just(math.nan),
    st.floats(0.002, 1),
    st.floats(-2, 4),
    st.floats(0.05, 3) | st.just(math.nan),
)
def test_any_statistics_give_a_valid_model_with_their_mean(method, cv, r1, f, m, d):
    fit = fit_statistics(20, cv, r1, f, m, d, method=method)
    assert fit.model.b1 > fit.model.b2 > 0
    assert fit.model.mean == pytest.approx(20)
    assert fit.exact != any("no exact solution" in warning for warning in fit.warnings)


def test_the_unit_of_flow_scales_only_the_thetas():
    in_m3s = BENEDITO_NOVO | {"mlt": 27.82 * 0.692, "m": 2.859 + math.log(0.692)}
    scaled = fit_statistics(**BENEDITO_NOVO).model.scaled(0.692)
    assert fit_statistics(**in_m3s).model.parameters == pytest.approx(scaled.parameters, rel=1e-5)


def test_a_table_is_fitted_row_by_row():
    columns = {name: np.full(4, value) for name, value in BENEDITO_NOVO.items()}
    columns["r1"][1] = columns["cv"][2] = np.nan
    columns["capped_mean_1"] = np.array([np.nan, np.nan, np.nan, 0.6])
    fitted = fit_columns(columns)
    alone = fit_statistics(**BENEDITO_NOVO).model.parameters
    assert {name: fitted[name][0] for name in PARAMETERS} == alone
    assert np.isfinite(fitted["b1"]).tolist() == [True, True, False, True]
    flows = generate(ShotNoise(*(fitted[name][3] for name in PARAMETERS)), 365 * 2000)[0]
    assert np.minimum(flows / flows.mean(), 1).mean() == pytest.approx(0.6, rel=0.02)


def test_seasons_and_dry_days_are_reported():
    flows = generate(TRUE, 3650)[0] * (np.arange(3650) % 365 < 250)
    warnings = " ".join(fit_record(TimeSeries("x", START, flows)).warnings)
    assert "is seasonal" in warnings
    assert "dry on 32%" in warnings


@pytest.mark.parametrize(
    ("flows", "words"), [(np.arange(400.0), "3 years"), (np.ones(2000), "varies")]
)
def test_a_short_or_constant_record_is_refused(flows, words):
    with pytest.raises(InputError, match=words):
        fit_record(TimeSeries("x", START, flows))
