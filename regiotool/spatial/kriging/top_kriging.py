"""Kriging of catchment means, averaged over variograms and robust to outlying gauges."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import InputError
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.kriging.lattice import Lattice
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging_system import ScalePredictor, ScaleSystem, Spectrum
from regiotool.spatial.parallel import in_chunks, in_threads, one_blas_thread
from regiotool.spatial.variogram.model import Variogram

Where = Supports | ArrayLike | Iterable[BaseGeometry]

NUGGET_RATIOS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)
DRIFT_PRIORS = (0.1, 1.0, 10.0, 1000.0)
MIN_GAUGES = 3
_SCALE_COUNT = 6
_DEGREES_OF_FREEDOM = 4
_REWEIGHTINGS = 4
_MIN_GAUGES_FOR_THREADS = 200
MIN_SCALE_PROBABILITY = 0.02
_USUAL_SPECTRA: WeakKeyDictionary[Supports, tuple[bytes, list[Spectrum]]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class _GaugedCatchments:
    """The data, with values and drift standardised over the gauges that have a value."""

    supports: Supports
    used: Bools
    values: Floats
    drift: Floats

    @classmethod
    def checked(
        cls, supports: Supports, values: ArrayLike, drift: ArrayLike | None
    ) -> "_GaugedCatchments":
        given = np.asarray(values, dtype=float)
        if given.shape != (len(supports),) or np.isinf(given).any():
            raise InputError.of("spatial.values_count", count=len(supports))
        used = ~np.isnan(given)
        places = len(np.unique(supports.patches[used, :, :2].mean(axis=1) @ [1, 1j]))
        if places < MIN_GAUGES:
            raise InputError.of("spatial.few_places", min_gauges=MIN_GAUGES, places=places)
        columns = _columns(drift, len(supports))[used]
        if not np.isfinite(columns).all():
            raise InputError.of("spatial.drift_not_finite")
        return cls(supports, used, given[used], columns)

    @cached_property
    def scales_m(self) -> list[float]:
        """Powers of two, the largest of them near the width of the network."""
        centres = self.supports.patches[self.used, :, :2].reshape(-1, 2)
        width_m = 3 * math.sqrt(centres.var(axis=0).sum())
        top = round(math.log2(max(width_m, 1e-6)))
        return [2.0 ** (top - step) for step in range(_SCALE_COUNT)]

    def design(self, drift: Floats) -> Floats:
        if drift.shape[1] != self.drift.shape[1]:
            raise InputError.of("spatial.drift_columns", shape=self.drift.shape[1])
        spread = np.where(np.ptp(self.drift, axis=0) > 0, self.drift.std(axis=0), np.inf)
        design = np.ones((len(drift), 1 + len(spread)))
        for index, centre in enumerate(self.drift.mean(axis=0)):  # NumPy is slow on short rows
            design[:, 1 + index] = (drift[:, index] - centre) / spread[index]
        return design

    def solve(self, error_ratio: Floats, is_usual: bool) -> list[ScaleSystem]:
        """``is_usual`` says that other variables will ask for the same error ratios."""
        nuggets = np.array(NUGGET_RATIOS)
        priors = np.array(DRIFT_PRIORS if self.drift.shape[1] else (1.0,))
        spectra = self._spectra(error_ratio, is_usual)
        centred = self.values - self.values.mean()
        return [
            ScaleSystem.solve(scale, spectrum, self._own_design, centred, nuggets, priors)
            for scale, spectrum in zip(self.scales_m, spectra, strict=True)
        ]

    @cached_property
    def _own_design(self) -> Floats:
        return self.design(self.drift)

    def _spectra(self, error_ratio: Floats, is_usual: bool) -> list[Spectrum]:
        key = self.used.tobytes() + error_ratio.tobytes()
        if (known := _USUAL_SPECTRA.get(self.supports)) and known[0] == key:
            return known[1]
        matrices = self.supports.correlation(self.supports, self.scales_m)
        if not self.used.all():
            matrices = [matrix[np.ix_(self.used, self.used)] for matrix in matrices]
        spread = in_threads if len(error_ratio) > _MIN_GAUGES_FOR_THREADS else map
        spectra = list(spread(partial(Spectrum.of, error_ratio=error_ratio), matrices))
        if is_usual:
            _USUAL_SPECTRA[self.supports] = key, spectra
        return spectra


class TopKriging:
    """Top-kriging (Skøien, Merz and Blöschl 2006): covariances are averaged over catchments.

    Exponential variograms of many scales and nugget ratios are averaged by their restricted
    likelihood, so the variance includes the uncertainty of the variogram. Points may stand in for
    the catchments.

    Parameters
    ----------
    robust : bool
        Whether to take the gauges' errors as Student's t with 4 degrees of freedom, so that a gauge
        at odds with the others loses its weight.

    Examples
    --------
    >>> from shapely import box
    >>> basins = [box(x, 0, x + 9e3, 9e3) for x in range(0, 50_000, 10_000)]
    >>> model = TopKriging().fit(basins, [20.0, 22.0, 24.0, 26.0, 28.0])
    >>> model.predict([box(10e3, 0, 39e3, 9e3)]).value.round(1)
    array([24.])
    """

    def __init__(self, robust: bool = True) -> None:
        self.robust = robust

    def __repr__(self) -> str:
        return f"TopKriging(robust={self.robust})"

    def fit(
        self,
        xy: Where,
        values: ArrayLike,
        drift: ArrayLike | None = None,
        error_ratio: ArrayLike | None = None,
    ) -> Self:
        """Fit the model to values at gauges. A gauge with a blank (NaN) value is left out.

        Parameters
        ----------
        xy : shapely polygons, or array of shape (n, 2)
            The gauges' catchments or points, in metres.
        values : array of shape (n,)
            The variable at each gauge, in any unit. Give a positive variable in logs.
        drift : array of shape (n, p), optional
            A column for each covariate, in any units.
        error_ratio : array of shape (n,), optional
            Each gauge's error variance over that of a typical gauge, whose size is estimated.

        Returns
        -------
        TopKriging
            This model, which the fit has changed.

        Raises
        ------
        InputError
            If the shapes disagree, or the gauges are at under three places.

        Examples
        --------
        >>> model = TopKriging().fit([(0, 0), (1e4, 0), (2e4, 0)], [1.0, 2.0, 3.0])
        >>> model.variogram.model
        'exponential'
        """
        gauges = _GaugedCatchments.checked(Supports.of(xy), values, drift)
        given = np.ones(len(gauges.used)) if error_ratio is None else np.asarray(error_ratio, float)
        if given.shape != gauges.used.shape or not np.all(given[gauges.used] > 0):
            raise InputError.of("spatial.bad_error_ratio")
        self._gauges, prior = gauges, given[gauges.used]
        with one_blas_thread():
            self._solve(prior, is_usual=self.robust)
            for _ in range(_REWEIGHTINGS if self.robust else 0):
                squared_errors = self._squared_errors() / prior
                self._solve(
                    prior * (_DEGREES_OF_FREEDOM + squared_errors) / (_DEGREES_OF_FREEDOM + 1)
                )
            self._predictors, self._from_others = self._mix(), self._each_from_the_others()
        self._variogram = self._likeliest_variogram()
        self._systems.clear()  # 50 MB for 1000 gauges
        return self

    @property
    def error_ratio(self) -> Floats:
        """Each gauge's error variance over a typical gauge's, after the robust fit."""
        return self._per_gauge(self._error_ratio)

    @property
    def variogram(self) -> Variogram:
        """The likeliest point variogram, whose nugget is a typical gauge's error variance."""
        return self._variogram

    def _likeliest_variogram(self) -> Variogram:
        row, candidate = np.unravel_index(self._log_likelihood.argmax(), self._log_likelihood.shape)
        system = self._systems[row]
        sill = float(system.candidates.sill[candidate])
        nugget = sill * float(system.candidates.nugget_ratio[candidate])
        return Variogram("exponential", sill / system.unit, system.scale_m, nugget)

    def predict(self, points: Where, drift: ArrayLike | None = None) -> Prediction:
        """The mean over each polygon, or the value at each point, and its variance.

        Parameters
        ----------
        points : shapely polygons, or array of shape (m, 2)
            Catchments or points, in metres.
        drift : array of shape (m, p), optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        Prediction
            A value and a variance for each of the m places.

        Raises
        ------
        InputError
            If a polygon is empty, or the drift has another shape.

        Examples
        --------
        >>> model = TopKriging().fit([(0, 0), (1e4, 0), (2e4, 0)], [1.0, 2.0, 3.0])
        >>> model.predict([(1e4, 5e3)]).value.round(1)
        array([2.])
        """
        targets = Supports.of(points)
        design = self._gauges.design(_columns(drift, len(targets)))
        size = chunk_size(len(self._gauges.supports))

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._predict(Supports(targets.patches[rows]), design[rows])

        with one_blas_thread():
            if isinstance(targets, Lattice):
                return Prediction(*self._predict_from_nodes(targets, design))
            if len(targets) <= size:  # these targets keep their correlations for the next variable
                return Prediction(*self._predict(targets, design))
            return Prediction(*in_chunks(work, len(targets), size, 2))

    def _predict(self, targets: Supports, design: Floats) -> tuple[Floats, Floats]:
        mean, square = np.zeros((2, len(targets)))
        for predictor, u in self._inputs(targets, design):
            mean_share, square_share = predictor.moments(u, targets.variance(predictor.scale_m))
            mean += mean_share
            square += square_share
        return mean + self._gauges.values.mean(), np.maximum(square - mean**2, 0.0)

    def _predict_from_nodes(self, cells: Lattice, design: Floats) -> tuple[Floats, Floats]:
        nodes, terms = cells.nodes, design.shape[1]
        inputs = self._inputs(nodes, np.empty((len(nodes), 0)))
        forms = np.sum([p.forms(u, nodes.variance(p.scale_m)) for p, u in inputs], axis=0)
        mean, square, *by_term = (cells.interpolate(field) for field in forms.T)
        mean += design @ np.sum([p.linear[-terms:] for p in self._predictors], axis=0)
        of_drift = design @ np.sum([p.square[-terms:, -terms:] for p in self._predictors], axis=0)
        square += np.einsum("ij,ij->i", of_drift + np.transpose(by_term), design)
        return mean + self._gauges.values.mean(), np.maximum(square - mean**2, 0.0)

    def weights(self, point: Where, drift: ArrayLike | None = None) -> Floats:
        """Each gauge's weight in the mean prediction over a list of polygons or points.

        Parameters
        ----------
        point : shapely polygons, or array of shape (m, 2)
            Catchments or points, in metres.
        drift : array of shape (m, p), optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        array of shape (n,)
            The weights, which sum to 1.

        Raises
        ------
        InputError
            If a polygon is empty, or the drift has another shape.

        Examples
        --------
        >>> model = TopKriging().fit([(0, 0), (1e4, 0), (2e4, 0)], [1.0, 2.0, 3.0])
        >>> int(model.weights([(1e3, 0)]).argmax())
        0
        """
        return np.asarray(self.weights_each(point, drift).mean(axis=0))

    def weights_each(self, points: Where, drift: ArrayLike | None = None) -> Floats:
        """The gauges' weights (columns) in the prediction for each polygon or point (rows).

        Parameters
        ----------
        points : shapely polygons, or array of shape (m, 2)
            Catchments or points, in metres.
        drift : array of shape (m, p), optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        array of shape (m, n)
            Each row sums to 1.

        Raises
        ------
        InputError
            If a polygon is empty, or the drift has another shape.

        Examples
        --------
        >>> model = TopKriging().fit([(0, 0), (1e4, 0), (2e4, 0)], [1.0, 2.0, 3.0])
        >>> model.weights_each([(1e3, 0), (19e3, 0)]).argmax(axis=1)
        array([0, 2])
        """
        targets = Supports.of(points)
        design = self._gauges.design(_columns(drift, len(targets)))
        weights = np.zeros((len(targets), len(self._gauges.used)))
        for predictor, u in self._inputs(targets, design):
            weights[:, self._gauges.used] += u @ predictor.weights
        return np.nan_to_num(weights)

    def leave_one_out(self) -> Prediction:
        """Predict each gauge from the others. The variograms, too, are weighed without it.

        Returns
        -------
        Prediction
            A value and a variance for each gauge, in the order given.

        Examples
        --------
        >>> model = TopKriging().fit([(0, 0), (1e4, 0), (2e4, 0)], [1.0, 2.0, 3.0])
        >>> float(model.leave_one_out().value[1].round(1))
        2.0
        """
        return self._from_others

    def _each_from_the_others(self) -> Prediction:
        residual, ratio, nugget, sill = self._left_out()
        density = -(np.log(sill * ratio) + residual**2 / (sill * ratio)) / 2
        probability = _normalised(self._log_likelihood.reshape(-1, 1) - density)
        mean = (probability * residual).sum(axis=0)
        typical = sill * np.maximum(ratio - nugget * self._error_ratio, 0.0) + sill * nugget
        variance = (probability * (typical + (residual - mean) ** 2)).sum(axis=0)
        return Prediction(self._per_gauge(self._gauges.values - mean), self._per_gauge(variance))

    def _solve(self, error_ratio: Floats, is_usual: bool = False) -> None:
        systems = self._gauges.solve(error_ratio, is_usual)
        self._error_ratio, self._systems = error_ratio, systems
        self._log_likelihood = np.array([system.candidates.log_likelihood for system in systems])

    def _mix(self) -> list[ScalePredictor]:
        """A predictor for each scale that is likely enough to matter."""
        probability = _normalised(self._log_likelihood.ravel()).reshape(len(self._systems), -1)
        probability[probability.sum(axis=1) < MIN_SCALE_PROBABILITY] = 0.0
        rows = zip(self._systems, probability / probability.sum(), strict=True)
        return [system.mixed(row) for system, row in rows if row.any()]

    def _squared_errors(self) -> Floats:
        """Each used gauge's expected squared error, over a typical gauge's error variance."""
        residual, ratio, nugget, sill = self._left_out()
        share = nugget * self._error_ratio / ratio
        expected = (share * residual) ** 2 / (sill * nugget) + self._error_ratio * (1 - share)
        return np.asarray(_normalised(self._log_likelihood.ravel()) @ expected)

    def _left_out(self) -> tuple[Floats, Floats, Floats, Floats]:
        parts = [
            (*s.left_out(), s.candidates.nugget_ratio[:, None], s.candidates.sill[:, None])
            for s in self._systems
        ]
        residual, ratio, nugget, sill = (np.concatenate(part) for part in zip(*parts, strict=True))
        return residual, ratio, nugget, sill

    def _inputs(self, targets: Supports, design: Floats) -> Iterator[tuple[ScalePredictor, Floats]]:
        scales = self._gauges.scales_m
        across = dict(zip(scales, targets.correlation(self._gauges.supports, scales), strict=True))
        used = slice(None) if self._gauges.used.all() else self._gauges.used
        for predictor in self._predictors:
            yield predictor, np.hstack([across[predictor.scale_m][:, used], design])

    def _per_gauge(self, of_used: Floats) -> Floats:
        full = np.full(len(self._gauges.used), np.nan)
        full[self._gauges.used] = of_used
        return full


def chunk_size(gauge_count: int) -> int:
    """How many places to predict at once, so that their correlations take about 24 MB."""
    return max(256, 500_000 // gauge_count)


def _columns(drift: ArrayLike | None, count: int) -> Floats:
    columns = np.empty((count, 0)) if drift is None else np.asarray(drift, dtype=float)
    columns = columns[:, None] if columns.ndim == 1 else columns
    if columns.ndim != 2 or len(columns) != count:
        raise InputError.of("spatial.drift_rows", count=count)
    return columns


def _normalised(log_probability: Floats) -> Floats:
    probability = np.exp(log_probability - log_probability.max(axis=0))
    return np.asarray(probability / probability.sum(axis=0))
