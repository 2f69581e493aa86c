"""What the results of all commands share in a notebook: a short repr, and a table."""

import reprlib
from collections.abc import Mapping, Sized
from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar

from regiotool.base.estimate import Estimate

if TYPE_CHECKING:
    from pandas import DataFrame

_LONGEST_REPR = 800


class Result:
    """The base of a result's dataclass, which gives its table in ``_columns``."""

    _index: ClassVar[str | None] = None  # the column that becomes the frame's index

    def __init_subclass__(cls) -> None:
        # A dataclass writes its own repr, of every array, unless the class itself has one.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        names = [field.name for field in fields(self) if field.repr]  # type: ignore[arg-type]
        text = ", ".join(f"{name}={_brief(getattr(self, name))}" for name in names)
        if len(text) > _LONGEST_REPR:
            text = text[:_LONGEST_REPR].rpartition(", ")[0] + ", ..."
        return f"{type(self).__name__}({text})"

    def _columns(self) -> Mapping[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> "DataFrame":
        """The result as a pandas table, whose columns carry their units in their names."""
        import pandas

        frame = pandas.DataFrame(dict(self._columns()))
        return frame.set_index(self._index) if self._index in frame else frame


def figure_columns(figures: Mapping[str, Estimate | float | None]) -> dict[str, list[Any]]:
    """A row a known figure: its name, its ``value``, and the ``low`` and ``high`` of its interval.

    >>> figure_columns({"flow_m3s": Estimate(2.0, 1.0, 3.0), "head_m": None})
    {'figure': ['flow_m3s'], 'value': [2.0], 'low': [1.0], 'high': [3.0]}
    """
    known = {name: each for name, each in figures.items() if each is not None}
    rows = [each if isinstance(each, Estimate) else Estimate(each) for each in known.values()]
    cells = {end: [getattr(row, end) for row in rows] for end in ("value", "low", "high")}
    return {"figure": list(known)} | {
        end: [float("nan" if cell is None else cell) for cell in column]
        for end, column in cells.items()
    }


def _brief(value: object) -> str:
    if isinstance(value, Estimate):
        ends = "" if value.low is None else f" ({value.low:.4g} to {value.high:.4g})"
        return f"{value.value:.4g}{ends}"
    if isinstance(value, float):
        return f"{value:.6g}"
    if value is None or isinstance(value, str | int):
        return reprlib.repr(value)
    size = f" of {len(value)}" if isinstance(value, Sized) and getattr(value, "ndim", True) else ""
    return f"<{type(value).__name__}{size}>"
