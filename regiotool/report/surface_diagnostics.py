"""The numbers behind a surface's diagnostic plots: its variogram and its regression."""

from dataclasses import dataclass

import numpy as np

from regiotool.atlas.fit.member import Sample
from regiotool.atlas.fit.methods import BY_CATCHMENT, catchment_drift, fit_member
from regiotool.atlas.fit.settings import Interpolation
from regiotool.atlas.fit.surface import Surface
from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.regression.equation import Equation
from regiotool.spatial.regression.terms import Columns
from regiotool.spatial.variogram.empirical import EmpiricalVariogram, empirical_variogram
from regiotool.spatial.variogram.model import Variogram

MOST_GAUGES_PAIRED = 1000
_CLASSES = 12


@dataclass(frozen=True, eq=False)
class VariogramFit:
    """A method's variogram beside that of the gauges, with distances in metres.

    ``regularised`` is what a point variogram expects of the catchments in each class of distance.
    """

    method: str
    model: Variogram
    empirical: EmpiricalVariogram
    regularised: Floats | None


@dataclass(frozen=True, eq=False)
class RegressionFit:
    """An equation, and its values and residuals at the gauges, on the scale of the map."""

    equation: Equation
    fitted: Floats
    residuals: Floats
    outlier: Ints


def regression_fit(surface: Surface, sample: Sample) -> RegressionFit | None:
    """The regression that was tried, whether or not the surface uses it."""
    if "regression" not in surface.tried:
        return None
    stored = surface.tried["regression"]["equation"]
    member = fit_member("regression", sample, Interpolation(), {"equation": stored})
    fitted, equation = member.predict(sample.places).value, Equation.from_json(stored)
    outlier = np.flatnonzero(np.isin(sample.codes, equation.outliers))
    return RegressionFit(equation, fitted, sample.values - fitted, outlier)


def variograms(surface: Surface) -> dict[str, Variogram]:
    """Those of the methods in use, the weightiest first; or else that of the kriging tried."""
    used = [method for method in surface.weights if "variogram" in surface.tried[method]]
    methods = used or [method for method in surface.tried if method == "kriging"]
    return {method: Variogram(**surface.tried[method]["variogram"]) for method in methods}


def variogram_fit(surface: Surface, sample: Sample) -> VariogramFit | None:
    """The first of ``variograms``, with the empirical one of the residuals from its drift."""
    if not (found := variograms(surface)):
        return None
    method, model = next(iter(found.items()))
    values, drift = sample.values, _drift(method, sample)
    if method == "regression" and (regression := regression_fit(surface, sample)):
        values, drift = regression.residuals.copy(), {}
        values[regression.outlier] = np.nan
    rows = np.flatnonzero(~np.isnan(values))
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:MOST_GAUGES_PAIRED])
    supports = sample.places.supports.take(rows) if method in BY_CATCHMENT else None
    xy = sample.places.xy[rows] if supports is None else supports.centres
    cutoff = float(np.hypot(*np.ptp(xy, axis=0))) / 2 or 1.0
    terms = {name: column[rows] for name, column in drift.items()}
    empirical = empirical_variogram(xy, values[rows], terms or None, bins=_CLASSES, cutoff=cutoff)
    if not len(empirical.pairs):
        return None
    if supports is None:
        return VariogramFit(method, model, empirical, None)
    error_ratio = np.array(surface.tried[method]["error_ratio"], dtype=float)[rows]
    expected = _between_catchments(model, supports, error_ratio)
    return VariogramFit(method, model, empirical, _by_class(expected, xy, cutoff))


def _drift(method: str, sample: Sample) -> Columns:
    places = sample.places
    if method in BY_CATCHMENT:
        return {str(k): column for k, column in enumerate(catchment_drift(sample, places).T)}
    drift: Columns = dict(places.drift)
    if places.regions is not None:
        drift["region"] = np.array(places.regions)
    return drift


def _between_catchments(model: Variogram, supports: Supports, error_ratio: Floats) -> Floats:
    """Half the variance of the difference between each two gauges, their own errors included."""
    covariance = model.partial_sill * supports.correlation(supports, [model.scale])[0]
    own = np.diagonal(covariance) + model.nugget * error_ratio
    return np.asarray((own[:, None] + own) / 2 - covariance)


def _by_class(semivariance: Floats, xy: Floats, cutoff: float) -> Floats:
    """The mean in each of the empirical variogram's classes that has a pair."""
    first, second = np.triu_indices(len(xy), 1)
    apart = np.hypot(*(xy[first] - xy[second]).T)
    near = apart <= cutoff
    classes = np.maximum(np.ceil(apart[near] / cutoff * _CLASSES).astype(np.intp) - 1, 0)
    pairs = np.bincount(classes)
    return np.bincount(classes, semivariance[first, second][near])[pairs > 0] / pairs[pairs > 0]
