"""Covariates and region labels, and the columns of a linear model that they make."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import InputError
from regiotool.messages import Message

Drift = ArrayLike | Mapping[str, ArrayLike]
"""One column, an (n, p) array, or columns by name. A column of text holds region labels."""

Columns = dict[str, NDArray[Any]]
"""Checked drift: each column is float64 with NaN for a blank, or text with "" for a blank."""


def as_numbers(data: object, what: str) -> Floats:
    """``data`` as float64, in which None and masked entries are NaN and none is infinite."""
    try:
        numbers: Floats = np.asarray(data, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError.of("spatial.not_numbers", what=what, error=error) from error
    if hasattr(data, "_mask") and hasattr(data, "filled"):
        numbers = np.where(np.ma.getmaskarray(np.ma.asarray(data)), np.nan, numbers)
    if np.isinf(numbers).any():
        row = np.argwhere(np.isinf(np.atleast_1d(numbers)))[0, 0] + 1
        raise InputError.of("spatial.infinite", what=what, row=row)
    return numbers


def read_drift(drift: Drift | None, count: int, names: Sequence[str] = ()) -> Columns:
    """Check the drift of ``count`` places. The columns of a bare array take ``names``."""
    if drift is None:
        return {}
    table: Any = drift
    if not isinstance(drift, Mapping) and not hasattr(drift, "columns"):
        table = _name_columns(as_numbers(drift, "drift"), count, names)
    wanted = [name for name in table if not names or str(name) in names]
    return {str(name): _column(str(name), table[name], count) for name in wanted}


def _name_columns(array: Floats, count: int, names: Sequence[str]) -> dict[str, Floats]:
    if array.ndim < 2:
        array = array.reshape((1, -1) if count == 1 else (-1, 1))
    if array.ndim > 2 or len(array) != count or (names and array.shape[1] != len(names)):
        shape = f"({count}, {len(names) or 'p'})"
        raise InputError.of("spatial.drift_shape", shape=shape, found=array.shape)
    names = names or [f"drift{number + 1}" for number in range(array.shape[1])]
    return dict(zip(names, array.T, strict=True))


def _column(name: str, data: Any, count: int) -> NDArray[Any]:
    column = np.asarray(data)
    if column.dtype.kind in "OU" and any(isinstance(cell, str) for cell in column.flat):
        cells = np.asarray(data, dtype=object).flat
        column = np.array([_label(name, cell) for cell in cells], dtype=str).reshape(column.shape)
    else:
        column = as_numbers(data, f"The covariate {name}")
    if column.shape not in ((), (count,)):
        raise InputError.of("spatial.covariate_shape", name=name, count=count, shape=column.shape)
    return np.broadcast_to(column, (count,))


def _label(name: str, cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if str(cell) in ("None", "nan", "<NA>"):
        return ""
    raise InputError.of("spatial.mixed_covariate", name=name, cell=cell)


def blanks(column: NDArray[Any]) -> Bools:
    """Which entries of a checked column are missing."""
    missing: Bools = column == "" if column.dtype.kind == "U" else np.isnan(column)
    return missing


@dataclass(frozen=True)
class DriftTerm:
    """A covariate, or a set of region ``labels`` of which the ``dummies`` have a column each."""

    name: str
    labels: tuple[str, ...] = ()
    dummies: tuple[str, ...] = ()

    @property
    def headings(self) -> tuple[str, ...]:
        """The names of its columns."""
        return tuple(f"{self.name}={label}" for label in self.dummies) or (self.name,)

    def columns(self, drift: Columns) -> list[Floats]:
        """Its columns at the places of ``drift``, NaN where that is blank."""
        if self.name not in drift:
            raise InputError.of("spatial.covariate_required", name=self.name)
        column = drift[self.name]
        if blanks(column).all():
            return [np.full(len(column), np.nan) for _ in self.headings]
        if not self.labels:
            return [as_numbers(column, f"The covariate {self.name}")]
        unknown = set(map(str, np.unique(column))) - {*self.labels, ""}
        if unknown:
            raise InputError.of(
                "spatial.unknown_label",
                name=self.name,
                unknown=min(unknown),
                names=", ".join(self.labels),
            )
        return [np.where(column == "", np.nan, column == label) for label in self.dummies]


def design_matrix(terms: Iterable[DriftTerm], drift: Columns, count: int) -> Floats:
    """A column of ones, then the columns of each term."""
    return np.column_stack([np.ones(count), *(c for term in terms for c in term.columns(drift))])


def independent_terms(drift: Columns) -> tuple[tuple[DriftTerm, ...], tuple[str, ...]]:
    """The terms of ``drift``, and the columns left out because earlier ones determine them."""
    basis: list[Floats] = []
    terms, redundant = [], []
    for name, column in drift.items():
        if column.dtype.kind == "U":
            labels = tuple(map(str, np.unique(column)))
            dummies = tuple(x for x in labels[1:] if _extends(basis, 1.0 * (column == x)))
            terms += [DriftTerm(name, labels, dummies)] if dummies else []
            lost = [f"{name}={label}" for label in labels[1:] if label not in dummies]
            redundant += lost if dummies else [name]
        elif _extends(basis, column):
            terms.append(DriftTerm(name))
        else:
            redundant.append(name)
    return tuple(terms), tuple(redundant)


def redundancy_notices(redundant: Sequence[str]) -> Iterable[Message]:
    """What to tell the user of the columns that ``independent_terms`` left out."""
    if redundant:
        yield Message("spatial.redundant_covariates", names=", ".join(redundant))


def _extends(basis: list[Floats], column: Floats) -> bool:
    """Add to an orthonormal ``basis`` what is new in ``column``; false if nothing is."""
    centred = rest = column - column.mean()
    for direction in basis:
        rest = rest - (direction @ rest) * direction
    length = np.linalg.norm(rest)
    if length <= 1e-6 * np.linalg.norm(centred) + 1e-12 * np.linalg.norm(column):
        return False
    basis.append(rest / length)
    return True


def standardised(design: Floats, reference: Floats) -> Floats:
    """``design`` with each covariate centred and scaled as it is in ``reference``."""
    centre, spread = reference.mean(axis=0), reference.std(axis=0)
    centre[0], spread[0] = 0.0, 1.0
    scaled: Floats = (design - centre) / spread
    return scaled


def linear_form(design: Floats, coefficients: Iterable[float]) -> Floats:
    """``design @ coefficients``, with a rounding that does not depend on the number of rows."""
    total = np.zeros(len(design))
    for column, coefficient in zip(design.T, coefficients, strict=True):
        total += coefficient * column
    return total


def quadratic_form(design: Floats, matrix: Iterable[Iterable[float]]) -> Floats:
    """``row @ matrix @ row`` for each row of ``design``."""
    total = np.zeros(len(design))
    for column, coefficients in zip(design.T, matrix, strict=True):
        total += column * linear_form(design, coefficients)
    return total
