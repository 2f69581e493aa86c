"""Ordinary kriging, and kriging with an external drift."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.spatial.interpolator import GaugeValues, Interpolator, Prediction, check_count
from regiotool.spatial.kriging.solvers import GlobalSolver, KrigingProblem, LocalSolver, MeanSolver
from regiotool.spatial.regression.terms import (
    Columns,
    design_matrix,
    independent_terms,
    redundancy_notices,
    standardised,
)
from regiotool.spatial.variogram.model import Variogram, check_model

if TYPE_CHECKING:
    from regiotool.spatial.kriging.pykrige_engine import PyKrigeSolver

ENGINES = ("native", "pykrige")
MOST_GAUGES_GLOBAL = 2000
DEFAULT_NEIGHBOURS = 32
_STABILISING_NUGGET = 1e-6  # as a share of the sill


class Kriging(Interpolator):
    """Ordinary kriging, or kriging with an external drift if ``fit`` is given covariates.

    Parameters
    ----------
    variogram : Variogram or str, optional
        A variogram, or the name of a model to fit by REML. By default the model is chosen too.
        After ``fit``, the attribute ``variogram`` is the one in use.
    neighbours : int, "auto" or None
        A number of nearest gauges, or None for all. "auto" takes all of up to 2000 gauges, and
        otherwise the nearest 32.
    engine : "native" or "pykrige"
        Which program makes the predictions.
    exact : bool
        Whether a point exactly on a gauge takes the gauge's value, as in gstat. If not, it is
        treated like a point a step away, so a nugget leaves no spike in the surface.

    Raises
    ------
    InputError
        If the model or the engine is unknown, or ``neighbours`` is under 1.

    Examples
    --------
    >>> variogram = Variogram("spherical", partial_sill=1.0, scale=10.0)
    >>> Kriging(variogram).fit([(0, 0), (4, 0)], [1.0, 3.0]).predict([(2, 0)]).variance.round(3)
    array([0.308])
    """

    accepts = frozenset({"drift", "error_variance"})

    def __init__(
        self,
        variogram: Variogram | str | None = None,
        neighbours: int | Literal["auto"] | None = "auto",
        engine: str = "native",
        exact: bool = True,
    ) -> None:
        if engine not in ENGINES:
            raise InputError.of("spatial.unknown_engine", engine=engine, names=", ".join(ENGINES))
        if neighbours not in ("auto", None):
            neighbours = check_count(neighbours, "neighbours")
        if variogram is not None and not isinstance(variogram, Variogram):
            variogram = check_model(variogram)
        self._asked = self._variogram = variogram
        self.neighbours, self.engine, self.exact = neighbours, engine, exact

    @property
    def variogram(self) -> Variogram:
        """The variogram in use: given, or fitted, with any nugget added to steady it."""
        if not isinstance(self._variogram, Variogram):
            raise InputError.of("spatial.no_variogram")
        return self._variogram

    def _fit(self, gauges: GaugeValues) -> Iterable[Message]:
        self._terms, redundant = independent_terms(gauges.drift)
        yield from redundancy_notices(redundant)
        self._raw_design = design_matrix(self._terms, gauges.drift, len(gauges))
        design = standardised(self._raw_design, self._raw_design)
        self._variogram = self._choose_variogram(gauges, design)
        if self.variogram.partial_sill == 0 and np.ptp(gauges.values) > 0:
            yield Message("spatial.no_structure")
        try:
            self._factorise(gauges, design)
        except np.linalg.LinAlgError:
            nugget = self.variogram.nugget + _STABILISING_NUGGET * self.variogram.sill
            self._variogram = replace(self.variogram, nugget=nugget)
            self._factorise(gauges, design)
            yield Message("spatial.nugget_raised", model=self.variogram.model, nugget=nugget)

    def _choose_variogram(self, gauges: GaugeValues, design: Floats) -> Variogram:
        if not isinstance(self._asked, Variogram):
            from regiotool.spatial.variogram.reml import fit_to_gauges

            return fit_to_gauges(gauges, design, self._asked)
        if self._asked.sill == 0 and not gauges.error_variance.any():
            residuals = gauges.values - design @ np.linalg.lstsq(design, gauges.values)[0]
            if np.abs(residuals).max() > 1e-8 * np.abs(gauges.values).max():
                raise InputError.of("spatial.zero_sill")
        return self._asked

    def _count(self, gauges: int, coefficients: int) -> int | None:
        """The number of neighbours, or None for all the gauges."""
        count = self.neighbours
        if count == "auto":
            count = None if gauges <= MOST_GAUGES_GLOBAL else DEFAULT_NEIGHBOURS + coefficients - 1
        if count is not None and count < coefficients:
            raise InputError.of("spatial.few_neighbours", coefficients=coefficients, count=count)
        return None if count is None or count >= gauges else count

    def _factorise(self, gauges: GaugeValues, design: Floats) -> None:
        variogram, places = self.variogram, gauges.places()
        sharing = np.bincount(places)[places]
        shortfall = max(_STABILISING_NUGGET * variogram.partial_sill - variogram.nugget, 0.0)
        self._centre = float(gauges.values.min() + np.ptp(gauges.values) / 2)
        problem = KrigingProblem(
            gauges.xy,
            gauges.values - self._centre,
            design,
            variogram,
            noise=np.maximum(gauges.error_variance, (sharing > 1) * shortfall),
            spike=self.exact * variogram.nugget / sharing,
        )
        count = self._count(*design.shape)
        self._solver: GlobalSolver | LocalSolver | MeanSolver
        if variogram.partial_sill == 0:
            self._solver, count = MeanSolver(problem), None
        else:
            self._solver = GlobalSolver(problem) if count is None else LocalSolver(problem, count)
        self._reference: PyKrigeSolver | None = None
        if self.engine == "pykrige" and variogram.sill > 0:
            from regiotool.spatial.kriging import pykrige_engine

            self._reference = pykrige_engine.PyKrigeSolver(problem, count)

    def _design(self, points: Floats, drift: Columns) -> Floats:
        if not self._terms:
            return np.broadcast_to(1.0, (len(points), 1))
        return standardised(design_matrix(self._terms, drift, len(points)), self._raw_design)

    def _predict(self, points: Floats, drift: Columns) -> Prediction:
        found = (self._reference or self._solver).predict(points, self._design(points, drift))
        return Prediction(found.value + self._centre, found.variance)

    def _leave_one_out(self) -> Prediction:
        found = self._solver.leave_one_out()
        return Prediction(found.value + self._centre, found.variance)

    def _weights(self, point: Floats, drift: Columns) -> Floats:
        return self._solver.weights(point, self._design(point, drift))

    def _weights_each(self, points: Floats, drift: Columns) -> Floats:
        if not isinstance(self._solver, GlobalSolver):
            return super()._weights_each(points, drift)
        return self._solver.weights_each(points, self._design(points, drift))
