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
from regiotool.spatial.variogram.model import FITTED_FORMS, MODELS, Variogram, check_model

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
    with one_blas_thread(with_scipy=True):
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


def _blocks(xy: Floats, members: Ints, most: int) -> list[Ints]:
    """Halve the gauges across their longer side until each part is small enough."""
    if len(members) <= most:
        return [members]
    axis = np.argmax(np.ptp(xy[members], axis=0))
    halves = np.array_split(members[np.argsort(xy[members, axis], kind="stable")], 2)
    return [block for half in halves for block in _blocks(xy, half, most)]


class _Likelihood:
    """The REML deviance of a variogram. ``table`` is the design, then values of variance 1.

    A fit asks for it some 170 times, so it takes plain numbers and calls LAPACK directly.
    """

    def __init__(self, xy: Floats, table: Floats, noise: Floats) -> None:
        from scipy.linalg import lapack

        # A gauge listed twice is no evidence that the nugget is zero.
        distinct = np.unique(np.hstack([xy, table]), axis=0, return_index=True)[1]
        most = _GAUGES_PER_BLOCK if len(distinct) > MOST_GAUGES_EXACT else len(xy)
        blocks = _blocks(xy, distinct, most)
        distances = [np.sqrt(squared_distances(xy[rows], xy[rows])) for rows in blocks]
        nearest = [np.where(each > 0, each, np.inf).min(axis=1) for each in distances]
        size = max(map(len, blocks))
        self.spacing = float(np.median([np.resize(each, size) for each in nearest]))
        self.has_noise = bool(noise.any())
        self._lapack, self._freedom = lapack, len(distinct) - (table.shape[1] - 1)
        self._parts = [(np.asfortranarray(table[rows]), noise[rows]) for rows in blocks]
        self._distances = [lapack.dtrttf(each, uplo="L")[0] for each in distances]
        numbers = (lapack.dtrttf(np.diag(np.arange(len(b)) + 1.0), uplo="L")[0] for b in blocks)
        self._diagonals = [np.argsort(each)[-int(each.max()) :] for each in numbers]
        self._shape: tuple[str, float] | None = None

    def _terms(
        self, model: str, scale: float, partial_sill: float, sill: float, with_noise: bool
    ) -> tuple[float, float]:
        """ln|C| + ln|X' C^-1 X|, and the residuals' quadratic form. Their sum is the deviance.

        The blocks share their coefficients. Each matrix is half stored, in LAPACK's packed form.
        """
        if (model, scale) != self._shape:
            self._shape = model, scale
            self._correlations = [FITTED_FORMS[model](each / scale) for each in self._distances]
        logs, white, lapack = 0.0, [], self._lapack
        for correlation, diagonal, (table, noise) in zip(
            self._correlations, self._diagonals, self._parts, strict=True
        ):
            covariance = partial_sill * correlation
            covariance[diagonal] = sill + noise if with_noise else sill
            lower, failed = lapack.dpftrf(len(table), covariance, uplo="L", overwrite_a=True)
            if failed:
                raise np.linalg.LinAlgError("the gauges' covariance is not positive definite")
            logs += np.log(lower[diagonal]).sum()
            white.append(lapack.dtfsm(1.0, lower, table, uplo="L"))
        pivots = np.abs(lapack.dgeqrf(np.concatenate(white))[0].diagonal()).tolist()
        return 2 * (logs + sum(map(math.log, pivots[:-1]))), pivots[-1] ** 2

    def deviance(self, variogram: Variogram) -> float:
        shape = variogram.model, variogram.scale, variogram.partial_sill, variogram.sill
        return sum(self._terms(*shape, with_noise=True))

    def profile(self, model: str, scale: float, spatial_share: float) -> tuple[float, float]:
        """The deviance at the best sill if there is no noise, and that sill."""
        logs, squares = self._terms(model, scale, spatial_share, 1.0, with_noise=False)
        sill = squares / self._freedom
        return logs + self._freedom * (math.log(sill) + 1), sill

    def best_multiple(self, variogram: Variogram) -> tuple[float, Variogram]:
        """``profile`` for a variogram of sill 1, and its best multiple."""
        deviance, sill = self.profile(variogram.model, variogram.scale, variogram.partial_sill)
        return deviance, _times(variogram, sill)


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
        return likelihood.profile(model, math.exp(logs[0]), 1 / (1 + math.exp(logs[1])))[0]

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
