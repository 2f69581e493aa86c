"""The interface that every interpolator has, and the one check of its input."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.base.results import Result
from regiotool.errors import InputError, RegiotoolWarning
from regiotool.messages import Message
from regiotool.spatial.regression.terms import Columns, Drift, as_numbers, blanks, read_drift


@dataclass(frozen=True)
class Prediction(Result):
    """A value at each point, and the variance of its error.

    Attributes
    ----------
    value : array
        In the unit of the fitted values.
    variance : array
        In the square of that unit.

    Examples
    --------
    >>> Prediction(np.array([3.0]), np.array([0.25])).to_frame()
       value  variance  standard_error
    0    3.0      0.25             0.5
    """

    value: Floats
    variance: Floats

    @property
    def standard_error(self) -> Floats:
        """The square root of the variance, in the unit of the values."""
        return np.sqrt(self.variance)

    def _columns(self) -> dict[str, Floats]:
        return vars(self) | {"standard_error": self.standard_error}


@dataclass(frozen=True)
class GaugeValues:
    """Checked input to a fit. ``rows`` is each gauge's position in what the caller gave."""

    xy: Floats
    values: Floats
    drift: Columns
    error_variance: Floats
    weight: Floats
    names: tuple[str, ...]
    rows: Ints

    def __len__(self) -> int:
        return len(self.values)

    def subset(self, keep: Bools) -> "GaugeValues":
        return replace(
            self,
            xy=self.xy[keep],
            values=self.values[keep],
            drift={name: column[keep] for name, column in self.drift.items()},
            error_variance=self.error_variance[keep],
            weight=self.weight[keep],
            names=tuple(name for name, kept in zip(self.names, keep, strict=True) if kept),
            rows=self.rows[keep],
        )

    def places(self) -> Ints:
        """A number for each gauge, which gauges at one point share."""
        return np.unique(self.xy[:, 0] + 1j * self.xy[:, 1], return_inverse=True)[1]


def check_points(points: ArrayLike, what: str = "points") -> Floats:
    """Finite coordinates as an (n, 2) array. One bare pair will do."""
    array = as_numbers(points, what)
    array = array.reshape(-1, 2) if array.shape in ((2,), (0,)) else array
    if array.ndim != 2 or array.shape[1] != 2:
        raise InputError.of("spatial.points_shape", what=what, shape=array.shape)
    if np.isnan(array).any():
        row = np.argwhere(np.isnan(array))[0, 0] + 1
        raise InputError.of("spatial.blank_coordinate", what=what, row=row)
    return array


def check_count(value: object, what: str) -> int:
    """A whole number of at least 1."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 1:
        raise InputError.of("spatial.bad_count", what=what, value=value)
    return int(value)


def check_gauges(
    xy: ArrayLike,
    values: ArrayLike,
    drift: Drift | None = None,
    error_variance: ArrayLike | None = None,
    weight: ArrayLike | None = None,
    names: Sequence[str] | None = None,
) -> tuple[GaugeValues, list[Message]]:
    """The usable gauges, and notices of those left out or sharing a point."""
    xy = check_points(xy, "xy")
    count = len(xy)
    labels = tuple(map(str, range(1, count + 1) if names is None else names))
    if len(labels) != count:
        raise InputError.of("spatial.names_count", count=count, names=len(labels))
    given = GaugeValues(
        xy,
        _per_gauge(np.atleast_1d(as_numbers(values, "values")), count, "values"),
        read_drift(drift, count),
        _per_gauge(0.0 if error_variance is None else error_variance, count, "error_variance"),
        _per_gauge(1.0 if weight is None else weight, count, "weight"),
        labels,
        np.arange(count),
    )
    blank = np.any([blanks(column) for column in (given.values, *given.drift.values())], axis=0)
    gauges = given.subset(~blank)
    if not len(gauges):
        raise InputError.of("spatial.no_complete_gauge")
    _require(gauges, gauges.error_variance >= 0, "error_variance must be zero or more")
    _require(gauges, gauges.weight > 0, "weight must be above zero")
    return gauges, [*_blank_notices(given.subset(blank)), *_shared_point_notices(gauges)]


def _per_gauge(data: ArrayLike, count: int, what: str) -> Floats:
    numbers = as_numbers(data, what)
    if numbers.shape not in ((), (count,)):
        raise InputError.of("spatial.values_shape", what=what, count=count, shape=numbers.shape)
    return np.broadcast_to(numbers, (count,))


def _require(gauges: GaugeValues, good: Bools, rule: str) -> None:
    if not good.all():
        raise InputError.of(
            "spatial.bad_gauge_value", rule=rule, name=gauges.names[np.argmin(good)]
        )


def _blank_notices(blank: GaugeValues) -> Iterable[Message]:
    if len(blank):
        yield Message("spatial.blank_gauges", names=", ".join(blank.names))


def _shared_point_notices(gauges: GaugeValues) -> Iterable[Message]:
    places = gauges.places()
    for place in np.flatnonzero(np.bincount(places) > 1):
        yield Message("spatial.shared_point", names=", ".join(gauges.subset(places == place).names))


class Interpolator(ABC):
    """A method of predicting at any point from values at gauges.

    Attributes
    ----------
    warnings : tuple of str
        What the user should know of the last fit.

    Examples
    --------
    >>> from regiotool.spatial import IDW
    >>> model = IDW().fit([(0, 0), (4, 0)], [1.0, 5.0])
    >>> model, isinstance(model, Interpolator)
    (<IDW, fitted to 2 gauges>, True)
    """

    accepts: ClassVar[frozenset[str]] = frozenset()
    """Which of "drift", "error_variance" and "weight" the method can use."""

    warnings: tuple[Message, ...] = ()
    _gauges: GaugeValues | None = None

    def __repr__(self) -> str:
        state = "not fitted" if self._gauges is None else f"fitted to {len(self._gauges)} gauges"
        return f"<{type(self).__name__}, {state}>"

    def fit(
        self,
        xy: ArrayLike,
        values: ArrayLike,
        drift: Drift | None = None,
        *,
        error_variance: ArrayLike | None = None,
        weight: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        warn: bool = True,
    ) -> Self:
        """Fit the model to values at gauges.

        A gauge with a blank (NaN) value or covariate is left out.

        Parameters
        ----------
        xy : array of shape (n, 2)
            Easting and northing of the gauges, in metres.
        values : array of shape (n,)
            The variable at each gauge, in any unit. Give a positive variable in logs.
        drift : array, dict or DataFrame, optional
            Covariates at the gauges, a column each, in any units. A column of text holds region
            labels.
        error_variance : float or array of shape (n,), optional
            The variance of each gauge's own error, in the squared unit of the values. For
            ``Kriging`` only.
        weight : array of shape (n,), optional
            Relative weights, such as years of record. For ``Regression`` only.
        names : sequence of str, optional
            What messages call the gauges. The default is their row, from 1.
        warn : bool
            Whether to issue each of ``warnings`` as a ``RegiotoolWarning`` too.

        Returns
        -------
        Interpolator
            This model, which the fit has changed.

        Raises
        ------
        InputError
            If the shapes disagree, the gauges are too few, or the method cannot use an argument.

        Examples
        --------
        >>> from regiotool.spatial import IDW
        >>> model = IDW().fit([(0, 0), (4, 0)], [1.0, 5.0])
        >>> len(model.gauges)
        2
        """
        self._gauges = None
        gauges, notices = check_gauges(xy, values, drift, error_variance, weight, names)
        for option, used in (
            ("drift", bool(gauges.drift)),
            ("error_variance", error_variance is not None),
            ("weight", weight is not None),
        ):
            if used and option not in self.accepts:
                raise InputError.of(
                    "spatial.idle_argument", name=type(self).__name__, option=option
                )
        if len(gauges) > 1 and np.ptp(gauges.values) == 0:
            notices.append(Message("spatial.all_equal"))
        self.warnings = (*notices, *self._fit(gauges))
        self._gauges, self._given = gauges, np.size(values)
        for notice in self.warnings if warn else ():
            warnings.warn(notice, RegiotoolWarning, stacklevel=2)
        return self

    def predict(self, points: ArrayLike, drift: Drift | None = None) -> Prediction:
        """The value and its error variance at ``points``; NaN where a covariate is blank.

        Parameters
        ----------
        points : array of shape (m, 2)
            Easting and northing, in metres.
        drift : array, dict or DataFrame, optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        Prediction
            A value and a variance for each of the m places.

        Raises
        ------
        InputError
            If the model is not fitted, a coordinate is blank or a covariate is missing.

        Examples
        --------
        >>> from regiotool.spatial import IDW
        >>> model = IDW().fit([(0, 0), (4, 0)], [1.0, 5.0])
        >>> model.predict([(2, 0)]).value
        array([3.])
        """
        points = check_points(points)
        return self._predict(points, self._drift_at(points, drift))

    def leave_one_out(self) -> Prediction:
        """Each gauge predicted from the others, in the order given; NaN where that cannot be.

        Returns
        -------
        Prediction
            A value and a variance for each gauge.

        Raises
        ------
        InputError
            If the model is not fitted.

        Examples
        --------
        >>> from regiotool.spatial import IDW
        >>> model = IDW().fit([(0, 0), (4, 0)], [1.0, 5.0])
        >>> model.leave_one_out().value
        array([5., 1.])
        """
        if len(self.gauges) == 1:
            return Prediction(np.full(self._given, np.nan), np.full(self._given, np.nan))
        found = self._leave_one_out()
        return Prediction(self._as_given(found.value), self._as_given(found.variance))

    def weights(self, point: ArrayLike, drift: Drift | None = None) -> Floats:
        """Each gauge's share in the prediction at one point, in the order given. They sum to 1.

        Parameters
        ----------
        point : pair of floats
            Easting and northing, in metres.
        drift : array, dict or DataFrame, optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        array of shape (n,)
            The weights, which are 0 for gauges left out.

        Raises
        ------
        InputError
            If the model is not fitted, a coordinate is blank or a covariate is missing.

        Examples
        --------
        >>> from regiotool.spatial import IDW
        >>> model = IDW().fit([(0, 0), (4, 0)], [1.0, 5.0])
        >>> model.weights((1, 0)).round(2)
        array([0.9, 0.1])
        """
        point = check_points(point, "point")
        if len(point) != 1:
            raise InputError.of("spatial.one_point", count=len(point))
        return self._as_given(self._weights(point, self._drift_at(point, drift)), blank=0.0)

    def weights_each(self, points: ArrayLike, drift: Drift | None = None) -> Floats:
        """The gauges' weights (columns) in the prediction at each point (rows).

        Parameters
        ----------
        points : array of shape (m, 2)
            Eastings and northings, in metres.
        drift : array, dict or DataFrame, optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        array of shape (m, n)
            Each row sums to 1.

        Raises
        ------
        InputError
            If the model is not fitted, a coordinate is blank or a covariate is missing.

        Examples
        --------
        >>> from regiotool.spatial import IDW
        >>> IDW().fit([(0, 0), (4, 0)], [1.0, 5.0]).weights_each([(1, 0), (2, 0)])[:, 0].round(2)
        array([0.9, 0.5])
        """
        points = check_points(points, "points")
        found = self._weights_each(points, self._drift_at(points, drift))
        spread = np.zeros((len(points), self._given))
        spread[:, self.gauges.rows] = found
        return spread

    @property
    def gauges(self) -> GaugeValues:
        """The gauges that the fit used."""
        if self._gauges is None:
            raise InputError.of("spatial.not_fitted", name=type(self).__name__)
        return self._gauges

    def _drift_at(self, points: Floats, drift: Drift | None) -> Columns:
        names = list(self.gauges.drift)
        if not names and read_drift(drift, len(points)):
            raise InputError.of("spatial.fitted_without_drift")
        return read_drift(drift, len(points), names)

    def _as_given(self, numbers: Floats, blank: float = np.nan) -> Floats:
        spread = np.full(self._given, blank)
        spread[self.gauges.rows] = numbers
        return spread

    @abstractmethod
    def _fit(self, gauges: GaugeValues) -> Iterable[Message]:
        """Fit, and return what the user should know."""

    @abstractmethod
    def _predict(self, points: Floats, drift: Columns) -> Prediction: ...

    @abstractmethod
    def _leave_one_out(self) -> Prediction:
        """One prediction for each of ``self.gauges``, of which there are at least two."""

    @abstractmethod
    def _weights(self, point: Floats, drift: Columns) -> Floats:
        """One weight for each of ``self.gauges``. ``point`` has shape (1, 2)."""

    def _weights_each(self, points: Floats, drift: Columns) -> Floats:
        rows = (slice(row, row + 1) for row in range(len(points)))
        each = [self._weights(points[r], {name: drift[name][r] for name in drift}) for r in rows]
        return np.reshape(each, (len(points), len(self.gauges.rows)))


class WeightedAverage(Interpolator):
    """A weighted mean with no model of its errors.

    Its variance is the leave-one-out mean square error, the same at every point.
    """

    def _fit(self, gauges: GaugeValues) -> Iterable[Message]:
        self._left_out = self._prepare(gauges)
        self._variance = float(np.mean((self._left_out - gauges.values) ** 2))
        return ()

    def _predict(self, points: Floats, drift: Columns) -> Prediction:
        return Prediction(self._values(points), np.full(len(points), self._variance))

    def _leave_one_out(self) -> Prediction:
        squares = (self._left_out - self.gauges.values) ** 2
        return Prediction(self._left_out, (squares.sum() - squares) / (len(squares) - 1))

    @abstractmethod
    def _prepare(self, gauges: GaugeValues) -> Floats:
        """Get ready to predict, and return each gauge's value from the others (NaN if none)."""

    @abstractmethod
    def _values(self, points: Floats) -> Floats: ...
