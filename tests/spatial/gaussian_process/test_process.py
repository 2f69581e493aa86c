"""The Gaussian process against dense textbook formulas, and on fields whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from regiotool.spatial.gaussian_process import training
from regiotool.spatial.gaussian_process.kernel import Catchments
from regiotool.spatial.gaussian_process.likelihood import (
    Observations,
    drift_prior,
    misfit,
    prior_kernel,
)
from regiotool.spatial.gaussian_process.training import train

PRIOR = prior_kernel(2)[0]
KERNEL = PRIOR.with_vector(
    PRIOR.to_vector() + np.random.default_rng(0).normal(0, 0.15, len(PRIOR.to_vector()))
)
COEFFICIENTS = np.array([0.3, -0.2, 0.8])


def catchments(rng, count, side_km=1000):
    traits = rng.normal(size=(count, 2))
    centres, drift = rng.uniform(0, side_km, (count, 2)), np.column_stack([np.ones(count), traits])
    return Catchments(centres, 800 * np.exp(traits[:, 0]), traits, drift)


def dense_covariance(kernel, a, b):
    """Two exponentials, and equation 5 of Paciorek and Schervish (2006) in two dimensions."""

    def sds(term):
        return np.outer(*(np.exp(side.scale_terms @ kernel.log_sds[term]) for side in (a, b)))

    total = 0.0
    for term in ("regional", "local"):
        lengths = np.exp(kernel.log_lengths[term])[[0, 0, 1, 2]]
        points = (np.hstack([side.centre_km, side.traits]) / lengths for side in (a, b))
        total += sds(term) * np.exp(-cdist(*points))
    first, second = ((s.area_km2 + 30) * np.exp(2 * kernel.log_lengths["river"]) for s in (a, b))
    mean = np.add.outer(first, second) / 2
    decay = np.exp(-cdist(a.centre_km, b.centre_km) / np.sqrt(mean))
    return total + sds("river") * np.sqrt(np.outer(first, second)) / mean * decay


def with_drift(kernel, a, b):
    """Rasmussen and Williams (2006), equation 2.40."""
    return dense_covariance(kernel, a, b) + a.drift @ np.linalg.inv(drift_prior(3)) @ b.drift.T


def simulate(seed, count, side_km=1000):
    rng = np.random.default_rng(seed)
    gauges = catchments(rng, count, side_km)
    covariance = dense_covariance(KERNEL, gauges, gauges) + np.diag(KERNEL.nugget(gauges))
    values = gauges.drift @ COEFFICIENTS + np.linalg.cholesky(covariance) @ rng.normal(size=count)
    return Observations(gauges, values, np.ones(count))


def test_the_covariance_is_the_textbooks():
    a, b = (catchments(rng, 30, 200) for rng in np.random.default_rng(1).spawn(2))
    assert KERNEL.covariance(a, b) == pytest.approx(dense_covariance(KERNEL, a, b), rel=1e-5)


def test_the_likelihood_and_its_gradient_are_those_of_scipys_normal():
    data = replace(simulate(2, 40, 300), error_ratio=np.linspace(0.5, 2, 40))

    def expected(vector):
        kernel = KERNEL.with_vector(vector)
        nugget = np.diag(kernel.nugget(data.gauges, data.error_ratio))
        normal = multivariate_normal(cov=with_drift(kernel, data.gauges, data.gauges) + nugget)
        return -normal.logpdf(data.values)

    value, gradient = misfit(KERNEL, data, np.zeros(40))
    rise = value - misfit(PRIOR, data, np.zeros(40))[0]
    vector = KERNEL.to_vector()
    assert rise == pytest.approx(expected(vector) - expected(PRIOR.to_vector()), abs=1e-3)
    assert gradient == pytest.approx(approx_fprime(vector, expected, 1e-5), abs=5e-3)


def test_a_prediction_is_that_of_the_dense_equations():
    data, sites = simulate(3, 60), catchments(np.random.default_rng(4), 25)
    process = replace(train(data)[0], error_scale=None)
    kernel, found = process.kernel, process.predict(sites)
    among = with_drift(kernel, data.gauges, data.gauges) + np.diag(process.nugget)
    towards = with_drift(kernel, sites, data.gauges)
    shares = np.linalg.solve(among, towards.T).T
    assert found.value == pytest.approx(shares @ data.values, abs=1e-4)
    exact = np.diagonal(with_drift(kernel, sites, sites) - shares @ towards.T)
    assert found.variance == pytest.approx(exact + kernel.nugget(sites), rel=0.1)


def test_known_coefficients_come_back_and_the_interval_holds():
    field = simulate(5, 900)
    process = train(field.take(np.arange(300)))[0]
    assert process.coefficients[1:] == pytest.approx(COEFFICIENTS[1:], abs=0.15)
    found = process.predict(field.gauges[300:])
    assert (
        0.85 < np.mean(abs(found.value - field.values[300:]) < 1.645 * found.standard_error) < 0.95
    )


def test_a_wild_gauge_is_distrusted_and_barely_moves_the_map():
    data = simulate(6, 80, 300)
    wild = replace(data, values=data.values + 10 * (np.arange(80) == 7))
    beside = replace(data.gauges[7:8], centre_km=data.gauges.centre_km[7:8] + 5)
    fooled, without = train(wild)[0], train(data.take(np.delete(np.arange(80), 7)))[0]
    assert fooled.nugget[7] > 100 * np.median(fooled.nugget)
    assert fooled.predict(beside).value == pytest.approx(without.predict(beside).value, abs=0.15)


def test_a_gauge_left_out_has_no_say_in_the_doubt_of_its_neighbour(monkeypatch):
    """Two gauges of one river disagree. Each is predicted as if it had never been measured."""
    monkeypatch.setattr(training, "_robust_kernel", lambda *_: KERNEL)
    data = simulate(7, 60).take(np.array([0, *range(60)]))
    data.gauges.centre_km[0] += 3
    data.values[0] += 2.5
    left_out = train(data)[1].value
    for row in (0, 1):
        process = train(data.take(np.delete(np.arange(61), row)))[0]
        assert left_out[row] == pytest.approx(process.predict(data.gauges[[row]]).value[0], abs=0.1)


def test_the_error_follows_the_place():
    rng = np.random.default_rng(8)
    everyone = catchments(rng, 1000)
    noisy = everyone.centre_km[:, 0] > 500
    values = everyone.drift @ COEFFICIENTS + rng.normal(0, np.where(noisy, 0.5, 0.1))
    process = train(Observations(everyone[:400], values[:400], np.ones(400)))[0]
    error = process.predict(everyone[400:]).standard_error
    assert np.median(error[noisy[400:]]) > 2 * np.median(error[~noisy[400:]])


def test_a_network_too_large_to_solve_whole_gives_nearly_the_same_values(monkeypatch):
    data, sites = simulate(9, 200), catchments(np.random.default_rng(10), 50)
    whole = train(data)[0].predict(sites)
    monkeypatch.setattr(training, "MAX_GAUGES_SOLVED_WHOLE", 100)
    monkeypatch.setattr(training, "_GAUGES_PER_BLOCK", 100)
    process = train(data)[0]
    assert process.weights is None
    assert np.mean(abs(process.predict(sites).value - whole.value) / whole.standard_error) < 0.2
