"""Three ways to krige points: from all gauges, from the nearest, and with no structure."""

from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.kriging.local_system import distinct_rows, solve_local_systems
from regiotool.spatial.kriging.system import KrigingSystem, whitener
from regiotool.spatial.neighbours import Neighbours
from regiotool.spatial.parallel import in_chunks, one_blas_thread
from regiotool.spatial.regression.terms import linear_form, quadratic_form
from regiotool.spatial.variogram.correlation import squared_distances
from regiotool.spatial.variogram.exponential import exponential_covariance, worth_compiling
from regiotool.spatial.variogram.model import Variogram


@dataclass(frozen=True)
class KrigingProblem:
    """Gauges and their model.

    ``noise`` is each gauge's error variance. ``spike`` is the part of the nugget that a gauge
    shares with a point exactly on it.
    """

    xy: Floats
    values: Floats
    design: Floats
    variogram: Variogram
    noise: Floats
    spike: Floats

    def covariance(self, nearest: Ints | slice = slice(None)) -> Floats:
        """The covariance matrix of some gauges."""
        xy = self.xy[nearest]
        matrix = self.variogram.covariance(np.sqrt(squared_distances(xy, xy)))
        np.fill_diagonal(matrix, self.variogram.sill + self.noise[nearest])
        return matrix

    def prediction(self, value: Floats, explained: Floats) -> Prediction:
        variance = np.maximum(self.variogram.sill - explained, 0.0)
        variance[np.isnan(value)] = np.nan
        return Prediction(value, variance)


class GlobalSolver:
    """Every gauge for every point: one factorisation."""

    def __init__(self, problem: KrigingProblem) -> None:
        self._problem = problem
        self._system = KrigingSystem(problem.covariance(), problem.design, problem.values)
        self._eastings = np.sort(problem.xy[:, 0])

    def _cross(self, points: Floats, compiled: bool | None = None) -> Floats:
        """The covariances of the gauges (rows) with the points (columns)."""
        problem, variogram = self._problem, self._problem.variogram
        if variogram.model == "exponential":
            sill = variogram.partial_sill
            cross = exponential_covariance(problem.xy, points, variogram.scale, sill, compiled)
        else:
            cross = variogram.covariance(np.sqrt(squared_distances(problem.xy, points)))
        at = np.searchsorted(self._eastings, points[:, 0])
        in_line = np.flatnonzero(self._eastings.take(at, mode="clip") == points[:, 0])
        if len(in_line):  # only a point with a gauge's easting can be on it
            on_gauge = squared_distances(problem.xy, points[in_line]) == 0
            cross[:, in_line] += on_gauge * problem.spike[:, None]
        return cross

    def predict(self, points: Floats, design: Floats) -> Prediction:
        compiled = worth_compiling(len(points) * len(self._problem.xy))

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._system.solve_chunk(self._cross(points[rows], compiled), design[rows])

        with one_blas_thread():
            return self._problem.prediction(*in_chunks(work, len(points), self._system.chunk, 2))

    def leave_one_out(self) -> Prediction:
        return self._system.leave_one_out()

    def weights(self, point: Floats, design: Floats) -> Floats:
        return np.asarray(self.weights_each(point, design)[0])

    def weights_each(self, points: Floats, design: Floats) -> Floats:
        return self._system.weights(self._cross(points), design)


class LocalSolver:
    """The nearest gauges for each point: one factorisation for the points that share them."""

    def __init__(self, problem: KrigingProblem, count: int) -> None:
        self._problem = problem
        self._search = Neighbours(problem.xy, count)
        variances = problem.variogram.sill + problem.noise
        self._table = np.column_stack([variances, problem.design, problem.values])
        self._chunk = max(16, 2**22 // max(count, 16) ** 2)
        if problem.variogram.nugget < 1e-8 * problem.variogram.sill:
            self._check_conditioning()

    def _check_conditioning(self) -> None:
        """Factorise around the gauges that are most crowded. Raises LinAlgError."""
        nearest, squared = self._search.others()
        closest = np.argsort(squared.min(axis=1))[:10], np.argsort(squared.sum(axis=1))[:10]
        for gauge in np.concatenate(closest):
            whitener(self._problem.covariance(np.append(nearest[gauge], gauge)))

    def _pairs(self, sets: Ints) -> Floats:
        """The covariances within each set of gauges, as ``solve_local_systems`` takes them."""
        first, second = np.triu_indices(sets.shape[1], 1)
        used, local = np.unique(sets.T, return_inverse=True)
        if len(used) ** 2 < len(first) * len(sets):  # the sets overlap, as on a raster
            cells = local[first] * len(used) + local[second]
            return self._problem.covariance(used).take(cells)
        x, y = self._problem.xy.T[:, sets.T]
        squared = (x[first] - x[second]) ** 2 + (y[first] - y[second]) ** 2
        return self._problem.variogram.covariance(np.sqrt(squared))

    def _solve(self, nearest: Ints, cross: Floats, design: Floats) -> tuple[Floats, Floats]:
        sets, which = distinct_rows(nearest)
        # A spare set and point, because NumPy would add up a lone column in another order.
        sets, rows = np.vstack([sets, sets[:1]]), np.append(np.arange(len(nearest)), 0)
        gauges, targets = self._table[sets].transpose(1, 2, 0), np.hstack([cross, design])[rows].T
        value, explained = solve_local_systems(gauges, self._pairs(sets), which[rows], targets)
        return value[:-1], explained[:-1]

    def _cross(self, points: Floats) -> tuple[Ints, Floats]:
        nearest, squared = self._search.find(points)
        cross = self._problem.variogram.covariance(np.sqrt(squared))
        cross[squared == 0] += self._problem.spike[nearest[squared == 0]]
        return nearest, cross

    def predict(self, points: Floats, design: Floats) -> Prediction:
        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._solve(*self._cross(points[rows]), design[rows])

        return self._problem.prediction(*in_chunks(work, len(points), self._chunk, 2))

    def leave_one_out(self) -> Prediction:
        problem = self._problem
        nearest, squared = self._search.others()
        cross = problem.variogram.covariance(np.sqrt(squared))

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._solve(nearest[rows], cross[rows], problem.design[rows])

        found = problem.prediction(*in_chunks(work, len(nearest), self._chunk, 2))
        return Prediction(found.value, found.variance + problem.noise)

    def weights(self, point: Floats, design: Floats) -> Floats:
        """The prediction is linear in the values, so a weight is the prediction of a lone 1."""
        nearest, cross = self._cross(point)
        count = nearest.shape[1]
        gauges = np.repeat(self._table[nearest[0], :, None], count, axis=2)
        gauges[:, -1] = np.eye(count)
        targets = np.repeat(np.hstack([cross, design]).T, count, axis=1)
        weights = np.zeros(len(self._table))
        found = solve_local_systems(gauges, self._pairs(nearest), np.arange(count), targets)
        weights[nearest[0]] = found[0]
        return weights


class MeanSolver:
    """With a partial sill of zero, kriging is weighted least squares on the drift."""

    def __init__(self, problem: KrigingProblem) -> None:
        self._problem = problem
        self._variances = problem.variogram.nugget + problem.noise
        floor = 1e-12 * self._variances.max() or 1.0
        root = 1 / np.sqrt(np.maximum(self._variances, floor))
        self._estimator = np.linalg.pinv(problem.design * root[:, None]) * root
        self._coefficients = self._estimator @ problem.values
        self._covariance = (self._estimator * self._variances) @ self._estimator.T

    def predict(self, points: Floats, design: Floats) -> Prediction:
        variance = self._problem.variogram.nugget + quadratic_form(design, self._covariance)
        return Prediction(linear_form(design, self._coefficients), np.maximum(variance, 0.0))

    def leave_one_out(self) -> Prediction:
        values, design = self._problem.values, self._problem.design
        free = 1 - (design * self._estimator.T).sum(axis=1)
        free[free < 1e-13] = np.nan
        residuals = values - design @ self._coefficients
        return Prediction(values - residuals / free, self._variances / free)

    def weights(self, point: Floats, design: Floats) -> Floats:
        return np.asarray(design[0] @ self._estimator)
