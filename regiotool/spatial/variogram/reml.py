"""Fitting a variogram by restricted maximum likelihood (REML)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.spatial.interpolator import GaugeValues, check_gauges
from regiotool.spatial.parallel import one_blas_thread
from regiotool.spatial.regression.terms import Drift, design_matrix, independent_terms, standardised
from regiotool.spatial.variogram.correlation import squared_distances
from regiotool.spatial.variogram.model import MODELS, Variogram, check_model

MOST_GAUGES_EXACT = 256  # more are cut into compact blocks, which are taken as independent
_GAUGES_PER_BLOCK = 100
_SPATIAL_STRUCTURE_PENALTY = (
    4.0  # AIC: a partial sill and a scale must lower the deviance by this much
)
_OTHER_MODEL_PENALTY = 2.0  # and any other model must beat the exponential by this much
_RANGE_PER_SCALE = {"exponential": 3.0, "spherical": 1.0, "gaussian": 1.73, "matern": 4.74}
_LOG_NUGGET_RATIO_BOUNDS = (math.log(1e-6), math.log(1e3))  # bounds of nugget / partial sill


def fit_variogram(
    xy: ArrayLike,
    values: ArrayLike,
    drift: Drift | None = None,
    *,
    model: str | None = None,
    error_variance: ArrayLike | None = None,
) -> Variogram:
    """Fit the variogram of values about their drift, by restricted maximum likelihood.

    Parameters
    ----------
    xy : array of shape (n, 2)
        Easting and northing of the gauges, in metres.
    values : array of shape (n,)
        The variable at each gauge, in any unit. Give a positive variable in logs.
    drift : array, dict or DataFrame, optional
        Covariates at the gauges, a column each, in any units. A column of text holds region labels.
    model : str, optional
        "exponential", "spherical", "gaussian" or "matern". The default is the likeliest.
    error_variance : float or array of shape (n,), optional
        The variance of each gauge's own error, in the squared unit of the values.

    Returns
    -------
    Variogram
        Its partial sill is zero when the values show no spatial structure.

    Raises
    ------
    InputError
        If the model is unknown, or there are under four places and one more for each covariate.

    Examples
    --------
    >>> xy = np.random.default_rng(0).uniform(0, 100e3, (40, 2))
    >>> variogram = fit_variogram(xy, np.sin(xy[:, 0] / 20e3), model="spherical")
    >>> variogram.partial_sill > 100 * variogram.nugget
    True
    """
    gauges, _ = check_gauges(xy, values, drift, error_variance)
    return fit_to_gauges(gauges, drift_design(gauges), model and check_model(model))


def drift_design(gauges: GaugeValues) -> Floats:
    """A well-conditioned design matrix of the gauges' drift."""
    design = design_matrix(independent_terms(gauges.drift)[0], gauges.drift, len(gauges))
    return standardised(design, design)


def fit_to_gauges(gauges: GaugeValues, design: Floats, model: str | None) -> Variogram:
    """``fit_variogram`` on checked input."""
    places, needed = gauges.places().max() + 1, design.shape[1] + 3
    if places < needed:
        raise InputError.of(
            "spatial.variogram_few_gauges",
            needed=needed,
            text="is" if places == 1 else "are",
            places=places,
        )
    names = [model] if model else MODELS
    with one_blas_thread():
        residuals = gauges.values - design @ np.linalg.lstsq(design, gauges.values)[0]
        unit = float(residuals.var())
        diagonal = float(np.hypot(*np.ptp(gauges.xy, axis=0)))
        if np.abs(residuals).max() <= 1e-10 * np.abs(gauges.values).max():
            return Variogram(names[0], 0.0, diagonal)
        table = np.column_stack([design, residuals / math.sqrt(unit)])
        likelihood = _Likelihood(gauges.xy, table, gauges.error_variance / unit)
        fits = [_fit_nugget(likelihood, Variogram(names[0], 0.0, diagonal, 1.0))]
        for name in names:
            deviance, variogram = _fit_model(likelihood, name, diagonal)
            fits.append(
                (
                    deviance
                    + _SPATIAL_STRUCTURE_PENALTY
                    + _OTHER_MODEL_PENALTY * (name != names[0]),
                    variogram,
                )
            )
    return _times(min(fits, key=lambda fit: fit[0])[1], unit)


def restricted_terms(covariance: Floats, design: Floats, values: Floats) -> tuple[float, float]:
    """ln|C| + ln|X' C^-1 X|, and the residuals' quadratic form. Their sum is the REML deviance.

    Leading axes are independent blocks that share their coefficients. The columns ride through
    the Cholesky factorisation as extra rows, where they come out whitened.
    """
    count, width = covariance.shape[-1], design.shape[-1] + 1
    bordered = np.zeros((*covariance.shape[:-2], count + width, count + width))
    bordered[..., :count, :count] = covariance
    bordered[..., count:-1, :count] = np.swapaxes(design, -1, -2)
    bordered[..., -1, :count] = values
    bordered[..., count:, count:] = 1e100 * np.eye(width)
    lower = np.linalg.cholesky(bordered)
    white = np.swapaxes(lower[..., count:, :count], -1, -2).reshape(-1, width)
    pivots = np.abs(np.linalg.qr(white, mode="raw")[0].diagonal())
    logs = np.log(lower.diagonal(axis1=-2, axis2=-1)[..., :count]).sum() + np.log(pivots[:-1]).sum()
    return 2 * float(logs), float(pivots[-1] ** 2)


def _blocks(xy: Floats, members: Ints, most: int) -> list[Ints]:
    """Halve the gauges across their longer side until each part is small enough."""
    if len(members) <= most:
        return [members]
    axis = np.argmax(np.ptp(xy[members], axis=0))
    halves = np.array_split(members[np.argsort(xy[members, axis], kind="stable")], 2)
    return [block for half in halves for block in _blocks(xy, half, most)]


class _Likelihood:
    """The REML deviance of a variogram. ``table`` is the design, then values of variance 1."""

    def __init__(self, xy: Floats, table: Floats, noise: Floats) -> None:
        # A gauge listed twice is no evidence that the nugget is zero.
        distinct = np.unique(np.hstack([xy, table]), axis=0, return_index=True)[1]
        blocks = _blocks(
            xy, distinct, _GAUGES_PER_BLOCK if len(distinct) > MOST_GAUGES_EXACT else len(xy)
        )
        size = max(map(len, blocks))
        members = np.array([np.resize(block, size) for block in blocks])
        self._real = np.arange(size) < np.array([len(block) for block in blocks])[:, None]
        self._table = table[members] * self._real[..., None]
        self._noise = noise[members]
        distances = np.sqrt(squared_distances(xy[members], xy[members]))
        self.spacing = float(np.median(np.where(distances > 0, distances, np.inf).min(axis=-1)))
        self._pairs = np.tri(size, k=-1, dtype=bool) & self._real[..., None]
        self._distances = distances[self._pairs]
        self._shape: Variogram | None = None
        self._freedom = len(distinct) - (table.shape[1] - 1)
        self.has_noise = bool(noise.any())

    def _terms(self, variogram: Variogram, noise: Floats | float) -> tuple[float, float]:
        shape = Variogram(variogram.model, 1.0, variogram.scale)
        if shape != self._shape:
            self._shape, self._correlation = shape, np.zeros(self._pairs.shape)
            self._correlation[self._pairs] = shape.correlation(self._distances)
        covariance = variogram.partial_sill * self._correlation  # only the lower half is read
        np.einsum("bii->bi", covariance)[:] = np.where(self._real, variogram.sill + noise, 1.0)
        return restricted_terms(covariance, self._table[..., :-1], self._table[..., -1])

    def deviance(self, variogram: Variogram) -> float:
        return sum(self._terms(variogram, self._noise))

    def best_multiple(self, variogram: Variogram) -> tuple[float, Variogram]:
        """The deviance at the best multiple of ``variogram`` if there is no noise, and that."""
        logs, squares = self._terms(variogram, 0.0)
        factor = squares / self._freedom
        return logs + self._freedom * (math.log(factor) + 1), _times(variogram, factor)


def _times(variogram: Variogram, factor: float) -> Variogram:
    return replace(
        variogram, partial_sill=variogram.partial_sill * factor, nugget=variogram.nugget * factor
    )


def _minimise(
    function: Callable[[Sequence[float]], float],
    start: Sequence[float],
    bounds: Sequence[tuple[float, float]],
) -> list[float]:
    from scipy.optimize import minimize

    def with_gradient(point: Floats) -> tuple[float, Floats]:
        # Backwards, so that the steps that keep the scale, which is first, reuse its correlations.
        value = function(list(point))
        steps = [function(list(point + step)) for step in 1e-5 * np.eye(len(point))[::-1]]
        return value, (np.array(steps[::-1]) - value) / 1e-5

    options = {"ftol": 1e-7, "gtol": 5e-3, "maxls": 6, "maxiter": 60}
    found = minimize(
        with_gradient, start, jac=True, bounds=bounds, method="L-BFGS-B", options=options
    )
    return list(found.x)


def _fit_nugget(likelihood: _Likelihood, flat: Variogram) -> tuple[float, Variogram]:
    if not likelihood.has_noise:
        return likelihood.best_multiple(flat)
    best = _minimise(lambda p: likelihood.deviance(_times(flat, math.exp(p[0]))), [0], [(-14, 5)])
    variogram = _times(flat, math.exp(best[0]))
    return likelihood.deviance(variogram), variogram


def _fit_model(likelihood: _Likelihood, model: str, diagonal: float) -> tuple[float, Variogram]:
    """Search a coarse grid of scales and nuggets, then descend from its best point."""

    def at(logs: Sequence[float]) -> Variogram:
        """From the logarithms of the scale, of nugget / partial sill and perhaps of the sill."""
        scale, ratio, sill = map(math.exp, [*logs, 0.0][:3])
        return Variogram(model, sill / (1 + ratio), scale, sill * ratio / (1 + ratio))

    def profile(logs: Sequence[float]) -> float:
        return likelihood.best_multiple(at(logs))[0]

    reach = np.array([min(likelihood.spacing, diagonal), 10 * diagonal])
    low, high = np.log(reach / _RANGE_PER_SCALE[model])
    scales = np.linspace(low + 0.5, high - 2, 12 if model == "spherical" else 5)
    start = min(([scale, ratio] for scale in scales for ratio in (-3.0, -0.5)), key=profile)
    bounds = [(low, high), _LOG_NUGGET_RATIO_BOUNDS]
    if not likelihood.has_noise:
        return likelihood.best_multiple(at(_minimise(profile, start, bounds)))
    start.append(math.log(likelihood.best_multiple(at(start))[1].sill))
    best = at(_minimise(lambda logs: likelihood.deviance(at(logs)), start, [*bounds, (-14, 14)]))
    return likelihood.deviance(best), best
