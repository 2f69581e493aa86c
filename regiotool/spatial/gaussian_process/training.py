"""Fit a Gaussian process to gauges, distrust the outliers, and calibrate its errors."""

import math
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.cross_validation import spatial_blocks
from regiotool.spatial.gaussian_process.error_scale import ErrorScale
from regiotool.spatial.gaussian_process.kernel import Kernel
from regiotool.spatial.gaussian_process.likelihood import (
    Observations,
    SolvedGauges,
    drift_prior,
    fit_kernel,
    prior_kernel,
)
from regiotool.spatial.gaussian_process.process import GaussianProcess
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.parallel import one_blas_thread

MAX_GAUGES_SOLVED_WHOLE = 4000
_GAUGES_PER_BLOCK, _MAX_BLOCKS_FITTED = 400, 8
_ROWS_AT_ONCE = 100
_DOUBTED, _WILD = 2.0, 4.0  # standard errors
_DOUBT_ROUNDS = 3
_LEAST_RATIO = 0.25  # neighbours' effects are summed one by one, which can overshoot


def train(data: Observations) -> tuple[GaussianProcess, Prediction]:
    """The process, and each gauge as predicted from the others."""
    count = len(data.values)
    halvings = max(math.ceil(math.log2(count / _GAUGES_PER_BLOCK)), 0)
    blocks = spatial_blocks(data.gauges.centre_km, halvings)
    with one_blas_thread(with_scipy=True):
        kernel = _robust_kernel(data, blocks[:: max(len(blocks) // _MAX_BLOCKS_FITTED, 1)])
        whole = count <= MAX_GAUGES_SOLVED_WHOLE
        process, from_others, (shift, ratio) = _solve(
            kernel, data, [np.arange(count)] if whole else blocks
        )
        found = process.predict(data.gauges, without=np.arange(count))
    value, variance = (from_others if whole else found.value) + shift, found.variance * ratio
    scores = (data.values - value) / np.sqrt(variance)
    scale = ErrorScale.fit(data.gauges, value, scores)
    scale = scale.by_class_of_area(data.gauges, scores / scale.without_each(data.gauges, value))
    variance *= scale.without_each(data.gauges, value) ** 2
    return replace(process, error_scale=scale), Prediction(value, variance)


def _robust_kernel(data: Observations, blocks: list[Ints]) -> Kernel:
    """A wild gauge would swell the nugget of all, so it is doubted before the kernel is fitted."""
    kernel, doubt = prior_kernel(data.gauges.traits.shape[1])[0], np.zeros(len(data.values))
    for _ in range(2):
        for rows in blocks:
            doubt[rows] = _doubted(kernel, data.take(rows), _WILD)[1]
        kernel = fit_kernel(data, blocks, doubt, kernel)
    return kernel


def _doubted(kernel: Kernel, data: Observations, limit: float) -> tuple[SolvedGauges, Floats]:
    """A gauge that is over ``limit`` standard errors off gets the excess as its own variance."""
    count, nugget = len(data.values), kernel.nugget(data.gauges, data.error_ratio)
    covariance = np.empty((count, count), np.float32)
    for start in range(0, count, _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        covariance[rows] = kernel.covariance(data.gauges[rows], data.gauges)

    def solve(doubt: Floats) -> SolvedGauges:
        system = covariance.astype(float)
        system[np.diag_indices(count)] += nugget + doubt
        return SolvedGauges(system, data)

    doubt = np.zeros(count)
    for _ in range(_DOUBT_ROUNDS):
        solved = solve(doubt)
        doubt = _excess(solved.weights, np.diagonal(solved.precision), doubt, limit)
        del solved  # it is as large as the next
    return solve(doubt), doubt


def _excess(weights: Floats, precision: Floats, doubt: Floats, limit: float) -> Floats:
    """A gauge's squared error when left out, less ``limit`` squared times its own variance."""
    return np.maximum((weights / precision) ** 2 - limit**2 * (1 / precision - doubt), 0.0)


def _without_hindsight(solved: SolvedGauges, doubt: Floats) -> Floats:
    """How each gauge's prediction shifts, and its variance's ratio, had it had no say in the doubt.

    A neighbour may be doubted only for disagreeing with the gauge left out, which flatters that
    gauge's error. So each doubt is found again without it, and applied by Sherman and Morrison.
    """
    diagonal, changes = np.diagonal(solved.precision), np.empty((2, len(doubt)))
    with_all = _excess(solved.weights, diagonal, doubt, _DOUBTED)
    for row, coupling in enumerate(solved.precision):
        shares = -coupling / diagonal[row]
        shares[row] = 0.0
        weights = solved.weights + shares * solved.weights[row]
        precision = diagonal + shares * coupling
        added = np.maximum(_excess(weights, precision, doubt, _DOUBTED) - with_all, -doubt)
        effect = shares * added / (1 + added * precision)
        variance = 1 / diagonal[row] - doubt[row]
        changes[:, row] = -effect @ weights, max(1 + effect @ shares / variance, _LEAST_RATIO)
    return changes


def _solve(
    kernel: Kernel, data: Observations, blocks: list[Ints]
) -> tuple[GaussianProcess, Floats, Floats]:
    """The process, each gauge's value from the others of its block, and ``_without_hindsight``."""
    nugget = kernel.nugget(data.gauges, data.error_ratio)
    precision = drift_prior(data.gauges.drift.shape[1])
    score, from_others = np.zeros(len(precision)), data.values.copy()
    changes = np.empty((2, len(nugget)))
    for rows in blocks:
        solved, doubt = _doubted(kernel, data.take(rows), _DOUBTED)
        changes[:, rows] = _without_hindsight(solved, doubt)
        nugget[rows] += doubt
        from_others[rows] -= solved.weights / np.diagonal(solved.precision)
        precision, score = precision + solved.drift_precision, score + solved.drift_score
    covariance = np.linalg.inv(precision).astype(float)
    weights = solved.weights if len(blocks) == 1 else None
    parts = data.gauges, data.values, nugget, covariance @ score, covariance, weights
    return GaussianProcess(kernel, *parts), from_others, changes
