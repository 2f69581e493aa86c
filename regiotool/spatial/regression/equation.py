"""A fitted regional equation: plain data, which predicts with NumPy alone."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.spatial.interpolator import Prediction, check_points
from regiotool.spatial.regression.terms import (
    Columns,
    Drift,
    DriftTerm,
    design_matrix,
    linear_form,
    quadratic_form,
    read_drift,
)

SIGNIFICANCE = 0.05
WEAK_R2 = 0.65  # under it, Kern and Fill (2014) interpolate instead


@dataclass(frozen=True)
class Significance:
    """The outcome of a statistical test."""

    statistic: float
    p_value: float

    @property
    def rejects(self) -> bool:
        """Whether the null hypothesis falls, at 95%."""
        return self.p_value < SIGNIFICANCE


@dataclass(frozen=True)
class TrendFrame:
    """In a trend surface, x and y run from this origin in units of this length."""

    x: float
    y: float
    length: float

    def columns(self, points: Floats) -> Columns:
        x, y = (points[:, 0] - self.x) / self.length, (points[:, 1] - self.y) / self.length
        return {"x": x, "y": y, "x*x": x * x, "x*y": x * y, "y*y": y * y}


@dataclass(frozen=True)
class Equation:
    """A linear equation, its errors and its tests. A test is None where it cannot be made.

    ``gauges``, ``r2``, ``covariance`` and the tests are those of the fit without the outliers.
    ``r2_all`` and ``residual_variance`` put the outliers back, for a new site may be like them.

    Attributes
    ----------
    terms : tuple of DriftTerm
        The covariates and region labels that were kept.
    coefficients : tuple of float
        One for each of ``columns``, in the unit of the values per unit of the covariate.
    covariance : tuple of tuples
        The covariance matrix of the coefficients.
    residual_variance : float
        The scatter about the equation, in the squared unit of the values.
    t_90 : float
        Student's t for a 90% interval.
    gauges : int
        How many gauges were used.
    r2, r2_all : float
        The share of the variance explained, without the outliers and with them.
    eliminated, outliers : tuple of str
        The names of the terms and of the gauges that were dropped.
    f_test, normality_test, goldfeld_quandt_test : Significance or None
        Tests of the whole equation, of normal residuals and of even scatter.
    trend : TrendFrame or None
        The origin and unit of x and y, in metres, if the equation is a trend surface.

    Examples
    --------
    >>> from regiotool.spatial import Regression
    >>> model = Regression().fit(np.eye(5, 2), [1.1, 1.9, 3, 4.1, 4.9], range(5), warn=False)
    >>> round(model.equation.coefficients[1], 2)
    0.98
    """

    terms: tuple[DriftTerm, ...]
    coefficients: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    residual_variance: float
    t_90: float
    gauges: int
    r2: float
    r2_all: float
    eliminated: tuple[str, ...]
    outliers: tuple[str, ...]
    f_test: Significance | None
    normality_test: Significance | None
    goldfeld_quandt_test: Significance | None
    trend: TrendFrame | None = None

    @property
    def covariates(self) -> tuple[str, ...]:
        """What a prediction needs in its drift."""
        return () if self.trend else tuple(term.name for term in self.terms)

    @property
    def columns(self) -> tuple[str, ...]:
        """The name of each coefficient."""
        return ("constant", *(heading for term in self.terms for heading in term.headings))

    @property
    def standard_errors(self) -> tuple[float, ...]:
        """The standard error of each coefficient, in its unit."""
        return tuple(np.sqrt(np.diag(self.covariance)).tolist())

    @property
    def weak(self) -> bool:
        """Whether ``r2_all`` is under 0.65, where interpolation is the safer method."""
        return self.r2_all < WEAK_R2

    def __repr__(self) -> str:
        return f"<Equation {self}, R² {self.r2_all:.2f}>"

    def __str__(self) -> str:
        slopes = zip(self.coefficients[1:], self.columns[1:], strict=True)
        parts = (f" {'-' if slope < 0 else '+'} {abs(slope):.4g} {name}" for slope, name in slopes)
        return f"{self.coefficients[0]:.4g}{''.join(parts)}"

    def design(self, points: Floats, drift: Columns) -> Floats:
        """The design matrix at checked points.

        Parameters
        ----------
        points : array of shape (m, 2)
            Easting and northing, in metres.
        drift : dict of arrays
            The covariates at the points, by name.

        Returns
        -------
        array of shape (m, coefficients)
            A column for each of ``columns``.
        """
        columns = self.trend.columns(points) if self.trend else drift
        return design_matrix(self.terms, columns, len(points))

    def predict(self, points: ArrayLike, drift: Drift | None = None) -> Prediction:
        """The value at new sites, and the variance of its error: scatter and coefficients both.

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
            If a covariate is missing, or a region label is new.

        Examples
        --------
        >>> from regiotool.spatial import Regression
        >>> model = Regression().fit(np.eye(5, 2), [1.1, 1.9, 3, 4.1, 4.9], range(5), warn=False)
        >>> model.equation.predict((0, 0), [2]).value.round(2)
        array([3.])
        """
        points = check_points(points)
        names = self.covariates
        design = self.design(points, read_drift(drift, len(points), names) if names else {})
        variance = self.residual_variance + quadratic_form(design, self.covariance)
        return Prediction(linear_form(design, self.coefficients), np.maximum(variance, 0.0))

    def interval(self, points: ArrayLike, drift: Drift | None = None) -> tuple[Floats, Floats]:
        """The ends of the 90% prediction interval, by Student's t.

        Parameters
        ----------
        points : array of shape (m, 2)
            Easting and northing, in metres.
        drift : array, dict or DataFrame, optional
            The covariates of the fit, at these places and in the same units.

        Returns
        -------
        low, high : array
            In the unit of the values.

        Raises
        ------
        InputError
            If a covariate is missing, or a region label is new.

        Examples
        --------
        >>> from regiotool.spatial import Regression
        >>> model = Regression().fit(np.eye(5, 2), [1.1, 1.9, 3, 4.1, 4.9], range(5), warn=False)
        >>> np.ravel(model.equation.interval((0, 0), [2])).round(1)
        array([2.7, 3.3])
        """
        prediction = self.predict(points, drift)
        half_width = self.t_90 * prediction.standard_error
        return prediction.value - half_width, prediction.value + half_width

    def to_json(self) -> dict[str, Any]:
        """What ``json.dumps`` can write and ``from_json`` can read back.

        Returns
        -------
        dict
            The fields, by name.
        """
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Equation":
        """Read a stored equation.

        Parameters
        ----------
        data : mapping
            What ``to_json`` gave.

        Returns
        -------
        Equation
            The same equation.

        Raises
        ------
        InputError
            If the data are not a whole equation.

        Examples
        --------
        >>> from regiotool.spatial import Regression
        >>> model = Regression().fit(np.eye(5, 2), [1.1, 1.9, 3, 4.1, 4.9], range(5), warn=False)
        >>> Equation.from_json(model.equation.to_json()) == model.equation
        True
        """
        try:
            fields = {name: _frozen(value) for name, value in data.items()}
            fields["terms"] = tuple(
                DriftTerm(**{name: _frozen(value) for name, value in term.items()})
                for term in data["terms"]
            )
            for name in ("f_test", "normality_test", "goldfeld_quandt_test"):
                fields[name] = data[name] and Significance(**data[name])
            fields["trend"] = data["trend"] and TrendFrame(**data["trend"])
            equation = cls(**fields)
            table = np.array([equation.coefficients, *equation.covariance], dtype=np.float64)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError.of("spatial.not_an_equation", error=error) from error
        size = len(equation.columns)
        if table.shape != (size + 1, size) or not np.isfinite(table).all():
            raise InputError.of("spatial.equation_mismatch")
        return equation


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
