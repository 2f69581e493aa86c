"""PyKrige as a reference engine, with which to audit a map."""

from typing import Any

import numpy as np
from pykrige import OrdinaryKriging, UniversalKriging

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.kriging.solvers import KrigingProblem

_PAIRS_AT_ONCE = 4_000_000  # PyKrige holds about 50 bytes for each pair of a gauge and a point


class _WithNoise:
    """PyKrige has no error variance by gauge. It belongs on the diagonal of PyKrige's matrix."""

    noise: Floats

    def _get_kriging_matrix(self, count: int, *sizes: int) -> Floats:
        matrix: Floats = super()._get_kriging_matrix(count, *sizes)  # type: ignore[misc]
        matrix[range(count), range(count)] += self.noise
        return matrix


class _Ordinary(_WithNoise, OrdinaryKriging):  # type: ignore[misc]
    pass


class _Universal(_WithNoise, UniversalKriging):  # type: ignore[misc]
    pass


class PyKrigeSolver:
    """Predictions by PyKrige, in chunks that bound its memory."""

    def __init__(self, problem: KrigingProblem, neighbours: int | None) -> None:
        covariates = list(problem.design.T[1:])
        places = len(np.unique(problem.xy, axis=0))
        if places < 3:
            raise InputError.of("spatial.pykrige_few_gauges")
        if neighbours is not None and (covariates or neighbours < 2):
            raise InputError.of("spatial.pykrige_nearest")
        options = problem.variogram.to_pykrige() | {
            "exact_values": bool(problem.spike.any() and problem.variogram.partial_sill),
        }
        if covariates:
            options |= {"drift_terms": ["specified"], "specified_drift": covariates}
            options |= {"pseudo_inv": places < len(problem.xy)}
        with np.errstate(all="ignore"):  # in fit statistics, which are not used
            model = _Universal if covariates else _Ordinary
            self._model = model(*problem.xy.T, problem.values, **options)
        self._model.noise = problem.noise
        self._neighbours = neighbours
        self._chunk = max(2, _PAIRS_AT_ONCE // len(problem.xy))

    def predict(self, points: Floats, design: Floats) -> Prediction:
        value, variance = np.full((2, len(points)), np.nan)
        known = np.flatnonzero(~np.isnan(design).any(axis=1))
        for start in range(0, len(known), self._chunk):
            rows = known[start : start + self._chunk]
            options: dict[str, Any] = {}
            if self._neighbours is not None:
                options = {"backend": "loop", "n_closest_points": self._neighbours}
            elif design.shape[1] > 1:
                options = {"specified_drift_arrays": list(design[rows].T[1:])}
            value[rows], variance[rows] = self._model.execute("points", *points[rows].T, **options)
        return Prediction(value, np.maximum(variance, 0.0))
