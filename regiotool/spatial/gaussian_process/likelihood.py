"""Fit the kernel: the most probable parameters, with analytic gradients."""

import math
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.gaussian_process.kernel import MIN_NUGGET, TERMS, Catchments, Kernel

# The prior's centre. These lengths are of climate and of soils, whatever the network's width.
_LENGTHS = {"regional": (500.0, 8.0), "local": (100.0, 3.0), "river": (2.0,)}
_SDS = {"regional": 0.5, "local": 0.3, "river": 0.2}
_NUGGET_SD, _ERROR_RATIO_EXPONENT = 0.15, 0.5
_PRIOR_SD, _SLOPE_PRIOR_SD = 1.0, 0.25
_DRIFT_PRIOR_SD, _MEAN_PRIOR_SD = 0.5, 10.0
_MAX_STEPS, _TOLERANCE = 40, 0.1  # of the log likelihood
_BOUND = 5.0  # prior standard deviations


@dataclass(frozen=True, eq=False)
class Observations:
    """Standardised values at gauges, and each gauge's error variance over the typical gauge's."""

    gauges: Catchments
    values: Floats
    error_ratio: Floats

    def take(self, rows: Ints) -> "Observations":
        return Observations(self.gauges[rows], self.values[rows], self.error_ratio[rows])


class SolvedGauges:
    """The gauges' covariance inverted, with the drift's coefficients integrated out.

    Attributes:
        precision: Its product with the values is each gauge's weight in the mean.
        drift_precision, drift_score: The data's share of the coefficients' normal equations.
        misfit: Minus the log likelihood, but for a constant.
    """

    def __init__(self, covariance: Floats, data: Observations) -> None:
        from scipy.linalg import lapack

        factor, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
        if failed:
            raise np.linalg.LinAlgError("the gauges' covariance is not positive definite")
        half_log_determinant = np.log(np.diagonal(factor)).sum()
        self.precision = lapack.dpotri(factor, lower=True, overwrite_c=True)[0].T
        self.precision += np.triu(self.precision, 1).T
        solved = self.precision @ data.gauges.drift
        self.drift_precision = data.gauges.drift.T @ solved
        self.drift_score = solved.T @ data.values
        posterior = self.drift_precision + drift_prior(len(self.drift_score))
        self.precision -= solved @ np.linalg.solve(posterior, solved.T)
        self.weights: Floats = self.precision @ data.values
        fit = np.linalg.slogdet(posterior)[1] + data.values @ self.weights
        self.misfit = float(half_log_determinant + fit / 2)


def drift_prior(count: int) -> Floats:
    """The coefficients' prior precision, which lets few gauges carry many or collinear terms."""
    return np.diag([_MEAN_PRIOR_SD**-2, *[_DRIFT_PRIOR_SD**-2] * (count - 1)])


def prior_kernel(traits: int) -> tuple[Kernel, Floats]:
    """The centre of the prior, and the s.d. of each of its parameters."""
    flat, slopes = [0.0] * traits, [_SLOPE_PRIOR_SD] * traits
    lengths = {term: np.log([km, *rest * traits]) for term, (km, *rest) in _LENGTHS.items()}
    centre = Kernel(
        lengths,
        {term: np.array([math.log(sd), *flat]) for term, sd in _SDS.items()},
        np.array([math.log(_NUGGET_SD), *flat, _ERROR_RATIO_EXPONENT]),
    )
    spread = Kernel(
        {term: np.full(len(lengths[term]), _PRIOR_SD) for term in TERMS},
        dict.fromkeys(TERMS, np.array([_PRIOR_SD, *slopes])),
        np.array([_PRIOR_SD, *slopes, _SLOPE_PRIOR_SD]),
    )
    return centre, spread.to_vector()


def fit_kernel(data: Observations, blocks: list[Ints], doubt: Floats, start: Kernel) -> Kernel:
    """Blocks of gauges are taken as independent, so the time grows only as their number.

    ``doubt`` is a variance that is added to each gauge's nugget.
    """
    from scipy.optimize import OptimizeResult, minimize

    prior, spread = prior_kernel(data.gauges.traits.shape[1])
    parts = [(data.take(rows), doubt[rows]) for rows in blocks]
    centre, history = prior.to_vector(), [math.inf] * 2

    def objective(scores: Floats) -> tuple[float, Floats]:
        kernel = prior.with_vector(centre + spread * scores)
        values, gradients = zip(*(misfit(kernel, *part) for part in parts), strict=True)
        return float(sum(values) + scores @ scores / 2), spread * np.sum(gradients, axis=0) + scores

    def stop_when_level(intermediate_result: OptimizeResult) -> None:
        history.append(intermediate_result.fun)
        if history[-3] - history[-1] < _TOLERANCE * len(blocks):
            raise StopIteration

    best = minimize(
        objective,
        (start.to_vector() - centre) / spread,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-_BOUND, _BOUND)] * len(centre),
        callback=stop_when_level,
        options={"maxfun": _MAX_STEPS},
    )
    return prior.with_vector(centre + spread * best.x)


def misfit(kernel: Kernel, data: Observations, doubt: Floats) -> tuple[float, Floats]:
    """Minus the log likelihood, and its gradient in the order of ``Kernel.to_vector``."""
    terms = [kernel.term(name, data.gauges, data.gauges) for name in TERMS]
    covariance = np.sum([term for term, _ in terms], axis=0, dtype=float)
    nugget = kernel.nugget(data.gauges, data.error_ratio)
    covariance[np.diag_indices(len(nugget))] += nugget + doubt
    solved = SolvedGauges(covariance, data)
    slack = (solved.precision - np.outer(solved.weights, solved.weights)).astype(np.float32)
    scale_terms, gradient = data.gauges.scale_terms, []
    for name, (term, reach) in zip(TERMS, terms, strict=True):
        term *= slack
        by_sd = term.sum(axis=1) @ scale_terms
        if name == "river":
            gradient += [np.array([np.vdot(term, reach) / 2]), by_sd]
            continue
        # Each pair pulls on a length by its squared difference in that coordinate, over r.
        pull, where = (
            (term / np.maximum(reach, 1e-5)).astype(float),
            kernel.coordinates(name, data.gauges),
        )
        east, north, *traits = pull.sum(axis=1) @ where**2 - np.sum(where * (pull @ where), axis=0)
        gradient += [np.array([east + north, *traits]), by_sd]
    nugget_terms = np.column_stack([scale_terms, np.log(data.error_ratio)])
    gradient.append(np.diagonal(slack) * (nugget - MIN_NUGGET) @ nugget_terms)
    return solved.misfit, np.concatenate(gradient)
