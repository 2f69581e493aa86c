"""Three ways to krige points: from all gauges, from the nearest, and with no structure."""

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.kernels import plain as kernels
from regiotool.spatial.kernels.parallel import in_chunks, one_blas_thread
from regiotool.spatial.kriging.system import KrigingSystem, whitener
from regiotool.spatial.neighbours import Neighbours
from regiotool.spatial.regression.terms import linear_form, quadratic_form
from regiotool.spatial.variogram.correlation import squared_distances
from regiotool.spatial.variogram.model import Variogram


@dataclass(frozen=True)
class Problem:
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

    def covariance(self, members: Ints | slice = slice(None)) -> Floats:
        """The covariance matrix of some gauges."""
        xy = self.xy[members]
        matrix = self.variogram.covariance(np.sqrt(squared_distances(xy, xy)))
        np.fill_diagonal(matrix, self.variogram.sill + self.noise[members])
        return matrix

    def covariances(self, squared: Floats, loops: ModuleType, spike: Floats | None) -> Floats:
        """From squared distances, which are overwritten. ``spike`` is added where they are 0."""
        on_gauge = squared == 0 if spike is not None and squared.min() == 0 else None
        variogram, form = self.variogram, self.variogram.closed_form
        if form is None:
            squared = variogram.covariance(np.sqrt(squared))
        else:
            squared = np.ascontiguousarray(squared)
            loops.to_covariances(squared.reshape(-1), form, variogram.scale, variogram.partial_sill)
        if spike is not None and on_gauge is not None:
            squared += on_gauge * spike
        return squared

    def prediction(self, value: Floats, explained: Floats) -> Prediction:
        variance = np.maximum(self.variogram.sill - explained, 0.0)
        variance[np.isnan(value)] = np.nan
        return Prediction(value, variance)


class GlobalSolver:
    """Every gauge for every point: one factorisation."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._system = KrigingSystem(problem.covariance(), problem.design, problem.values)

    def _cross(self, points: Floats) -> Floats:
        squared = squared_distances(self._problem.xy, points)
        return self._problem.covariances(squared, kernels, self._problem.spike[:, None])

    def predict(self, points: Floats, design: Floats) -> Prediction:
        form = self._problem.variogram.closed_form
        if form is not None and kernels.is_bulk(len(points), len(self._problem.xy)):
            return self._predict_in_bulk(points, design, form)

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._system.solve_chunk(self._cross(points[rows]), design[rows])

        with one_blas_thread():
            return self._problem.prediction(*in_chunks(work, len(points), self._system.chunk, 2))

    def _predict_in_bulk(self, points: Floats, design: Floats, form: int) -> Prediction:
        from regiotool.spatial.kernels.dense import krige

        problem, packed = self._problem, self._system.packed
        gauges = np.column_stack([problem.xy, problem.spike])
        model = form, problem.variogram.scale, problem.variogram.partial_sill

        def work(rows: slice) -> tuple[Floats, ...]:
            return tuple(krige(gauges, model, packed, points[rows], design[rows]))

        size = 24 * (40_000 // len(gauges) + 1)  # whole panels, and a million pairs
        return problem.prediction(*in_chunks(work, len(points), size, 2))

    def leave_one_out(self) -> Prediction:
        return self._system.leave_one_out()

    def weights(self, point: Floats, design: Floats) -> Floats:
        return self._system.weights(self._cross(point)[:, 0], design[0])


class LocalSolver:
    """The nearest gauges for each point: one factorisation for the points that share them."""

    def __init__(self, problem: Problem, count: int) -> None:
        self._problem = problem
        self._search = Neighbours(problem.xy, count)
        variances = problem.variogram.sill + problem.noise
        self._table = np.column_stack([variances, problem.design, problem.values])
        self._chunk = max(16, 2**22 // max(count, 16) ** 2)
        if problem.variogram.nugget < 1e-8 * problem.variogram.sill:
            self._check_conditioning()

    def _check_conditioning(self) -> None:
        """Factorise around the gauges that are most crowded. Raises LinAlgError."""
        members, squared = self._search.others()
        closest = np.argsort(squared.min(axis=1))[:10], np.argsort(squared.sum(axis=1))[:10]
        for gauge in np.concatenate(closest):
            whitener(self._problem.covariance(np.append(members[gauge], gauge)))

    def _loops(self, points: int) -> ModuleType:
        solving = 2e-5 + 5e-9 * self._search.count**3
        return kernels.choose(self._search.numpy_seconds(points) + points * solving)

    def _solve(
        self, members: Ints, cross: Floats, design: Floats, loops: ModuleType
    ) -> tuple[Floats, Floats]:
        order, starts = _group(members)
        sets = members[order[starts[:-1]]]
        pairs = self._problem.covariances(loops.pair_distances(self._problem.xy, sets), loops, None)
        targets = np.hstack([cross, design])[order]
        value, explained = np.empty((2, len(order)))
        value[order], explained[order] = loops.solve_groups(
            self._table, sets, pairs, starts, targets
        )
        return value, explained

    def _cross(self, points: Floats, loops: ModuleType) -> tuple[Ints, Floats]:
        members, squared = self._search.find(points, loops)
        return members, self._problem.covariances(squared, loops, self._problem.spike[members])

    def predict(self, points: Floats, design: Floats) -> Prediction:
        loops = self._loops(len(points))

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._solve(*self._cross(points[rows], loops), design[rows], loops)

        return self._problem.prediction(*in_chunks(work, len(points), self._chunk, 2))

    def leave_one_out(self) -> Prediction:
        problem, loops = self._problem, self._loops(len(self._table))
        members, squared = self._search.others()
        cross = problem.covariances(squared, loops, None)

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._solve(members[rows], cross[rows], problem.design[rows], loops)

        found = problem.prediction(*in_chunks(work, len(members), self._chunk, 2))
        return Prediction(found.value, found.variance + problem.noise)

    def weights(self, point: Floats, design: Floats) -> Floats:
        """The prediction is linear in the values, so a weight is the prediction of a lone 1."""
        members, cross = self._cross(point, kernels)
        count = members.shape[1]
        pairs = kernels.pair_distances(self._problem.xy, members)
        table = np.tile(self._table[members[0]], (count, 1))
        table[:, -1] = np.eye(count).ravel()
        weights = np.zeros(len(self._table))
        weights[members[0]] = self._loops(count).solve_groups(
            table,
            np.arange(count * count).reshape(count, count),
            np.tile(self._problem.covariances(pairs, kernels, None), (count, 1)),
            np.arange(count + 1),
            np.tile(np.hstack([cross, design]), (count, 1)),
        )[0]
        return weights


def _group(members: Ints) -> tuple[Ints, Ints]:
    """An order that brings equal rows together, and where each run of them starts and ends."""
    hashes = np.einsum("ij,ij,ij->i", members, members, members + 40503)
    order = np.argsort(hashes)
    ordered = members[order]
    changes = np.flatnonzero((ordered[1:] != ordered[:-1]).any(axis=1)) + 1
    return order, np.concatenate([[0], changes, [len(order)]])


class MeanSolver:
    """With a partial sill of zero, kriging is weighted least squares on the drift."""

    def __init__(self, problem: Problem) -> None:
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
