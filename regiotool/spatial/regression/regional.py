"""Regional regression as Kern and Fill (2014) do it, and kriging of its residuals."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.spatial.interpolator import GaugeValues, Interpolator, Prediction
from regiotool.spatial.kriging.point_kriging import Kriging
from regiotool.spatial.parallel import one_blas_thread
from regiotool.spatial.regression.equation import Equation
from regiotool.spatial.regression.terms import (
    Columns,
    linear_form,
    quadratic_form,
    redundancy_notices,
    standardised,
)
from regiotool.spatial.variogram.model import Variogram, check_model

MOST_GAUGES_LEAVE_ONE_OUT = 300  # more are left out a twentieth at a time
_FOLDS = 20


class Regression(Interpolator):
    """Least squares on the covariates and region labels in ``drift``, or else on x and y.

    Give values and covariates in logs for a log-linear model.

    Parameters
    ----------
    eliminate : bool
        Whether to drop the terms that are not significant at 95%.
    outlier_limit : float or None
        A gauge whose residual is rarer than this many normal standard deviations is dropped and
        listed. None keeps all.
    krige_residuals : bool, str or Variogram
        Whether to add the kriged residuals, or the model or variogram with which to do so.
    equation : Equation, optional
        A stored equation, to use without a refit.

    Raises
    ------
    InputError
        If the limit is not above zero, or the variogram model is unknown.

    Examples
    --------
    >>> area = np.log([10, 30, 100, 300, 1000])
    >>> model = Regression().fit(np.eye(5, 2), 0.9 * area - 3, {"ln_area": area}, warn=False)
    >>> print(model.equation)
    -3 + 0.9 ln_area
    """

    accepts = frozenset({"drift", "weight"})

    def __init__(
        self,
        eliminate: bool = True,
        outlier_limit: float | None = 3.0,
        krige_residuals: bool | str | Variogram = False,
        equation: Equation | None = None,
    ) -> None:
        if outlier_limit is not None and not 0 < outlier_limit < np.inf:
            raise InputError.of("spatial.bad_outlier_limit", outlier_limit=outlier_limit)
        if isinstance(krige_residuals, str):
            krige_residuals = check_model(krige_residuals)
        self.eliminate, self.outlier_limit = eliminate, outlier_limit
        self.krige_residuals = krige_residuals
        self._stored = self._equation = equation
        self._kriging: Kriging | None = None

    @property
    def equation(self) -> Equation:
        """The fitted equation, with its tests and its outliers."""
        if self._equation is None:
            raise InputError.of("spatial.no_equation")
        return self._equation

    @property
    def variogram(self) -> Variogram | None:
        """The residuals' variogram. None if they are not kriged, or have no spatial structure."""
        return self._kriging.variogram if self._kriging else None

    def _fit(self, gauges: GaugeValues) -> Iterable[Message]:
        if self._stored is None:
            from regiotool.spatial.regression.least_squares import fit_equation

            with one_blas_thread():
                found = fit_equation(gauges, self.eliminate, self.outlier_limit)
            self._equation, self._kept, redundant = found
            yield from redundancy_notices(redundant)
        else:
            self._kept = _kept_by(self._stored, gauges)
        yield from _notices(self.equation)
        kept = gauges.subset(self._kept)
        self._design = self.equation.design(kept.xy, kept.drift)
        self._weight = kept.weight / gauges.weight.mean()
        self._kriging = None
        if self.krige_residuals:
            yield from self._fit_residuals(kept)

    def _fit_residuals(self, kept: GaugeValues) -> Iterable[Message]:
        residuals = kept.values - linear_form(self._design, self.equation.coefficients)
        variogram = self.krige_residuals
        if not isinstance(variogram, Variogram):
            from regiotool.spatial.variogram.reml import fit_to_gauges

            model = variogram if isinstance(variogram, str) else None
            variogram = fit_to_gauges(kept, standardised(self._design, self._design), model)
        if variogram.partial_sill == 0:
            yield Message("spatial.residuals_without_structure")
            return
        self._kriging = Kriging(variogram).fit(kept.xy, residuals, warn=False)
        freedom = max(len(kept) - self._design.shape[1], 1)
        scatter = self._weight @ residuals**2 / freedom
        self._outlier_variance = max(self.equation.residual_variance - scatter, 0.0)

    def _predict(self, points: Floats, drift: Columns) -> Prediction:
        equation = self.equation
        if self._kriging is None:
            return equation.predict(points, drift)
        design, kriged = equation.design(points, drift), self._kriging.predict(points)
        # The kriging variance holds the error of the mean already; that of the slopes is added.
        centre = np.average(self._design, axis=0, weights=self._weight)
        slopes = np.maximum(quadratic_form(design - centre, equation.covariance), 0.0)
        return Prediction(
            linear_form(design, equation.coefficients) + kriged.value,
            kriged.variance + slopes + self._outlier_variance,
        )

    def _leave_one_out(self) -> Prediction:
        """Each fold chooses its terms, outliers and variogram anew. Outliers are scored too."""
        gauges = self.gauges
        folds = np.arange(len(gauges))
        if len(gauges) > MOST_GAUGES_LEAVE_ONE_OUT:
            folds = np.random.default_rng(0).permutation(folds) % _FOLDS
        value, variance = np.full((2, len(gauges)), np.nan)
        for fold in range(folds.max() + 1):
            out = folds == fold
            others = gauges.subset(~out)
            model = Regression(self.eliminate, self.outlier_limit, self.krige_residuals)
            try:
                list(model._fit(others))
            except InputError:  # too few gauges remain
                continue
            left = _blank_new_labels(gauges.subset(out), others)
            found = model._predict(left.xy, left.drift)
            value[out], variance[out] = found.value, found.variance
        return Prediction(value, variance)

    def _weights(self, point: Floats, drift: Columns) -> Floats:
        design = standardised(self._design, self._design)
        target = standardised(self.equation.design(point, drift), self._design)[0]
        kriged = self._kriging.weights(point) if self._kriging else np.zeros(len(design))
        root = np.sqrt(self._weight)
        estimator = np.linalg.pinv(design * root[:, None]) * root
        weights = np.zeros(len(self._kept))
        weights[self._kept] = kriged + (target - kriged @ design) @ estimator
        return weights


def _kept_by(equation: Equation, gauges: GaugeValues) -> Bools:
    if strangers := set(equation.outliers) - set(gauges.names):
        raise InputError.of("spatial.unknown_outlier", strangers=min(strangers))
    return np.array([name not in equation.outliers for name in gauges.names])


def _blank_new_labels(left: GaugeValues, others: GaugeValues) -> GaugeValues:
    """A region whose only gauges are left out cannot be predicted."""
    drift = {
        name: np.where(np.isin(column, others.drift[name]), column, "")
        for name, column in left.drift.items()
        if column.dtype.kind == "U"
    }
    return replace(left, drift=left.drift | drift)


def _notices(equation: Equation) -> Iterable[Message]:
    if equation.outliers:
        yield Message("spatial.outliers", names=", ".join(equation.outliers))
    if equation.weak:
        yield Message("spatial.weak_regression", r2=equation.r2_all)
    if equation.normality_test and equation.normality_test.rejects:
        yield Message("spatial.residuals_not_normal", p=equation.normality_test.p_value)
    if equation.goldfeld_quandt_test and equation.goldfeld_quandt_test.rejects:
        yield Message("spatial.uneven_scatter", p=equation.goldfeld_quandt_test.p_value)
