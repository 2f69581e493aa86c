"""A series of days, months or years, and the span of years that a study covers."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Floats, Ints
from regiotool.base.results import Result
from regiotool.errors import InputError

Step = Literal["daily", "monthly", "annual"]
Quantity = Literal["flow", "rain", "runoff", "power"]

_COLUMNS = {"flow": "flow_m3s", "rain": "rain_mm", "runoff": "runoff_mm", "power": "power_mw"}


@dataclass(frozen=True)
class Period:
    """Whole years, both ends included. A water year is named after the year it starts in."""

    first_year: int
    last_year: int
    start_month: int = 1

    def __post_init__(self) -> None:
        if self.first_year > self.last_year:
            raise InputError.of("flows.period_reversed", value=self)
        if not 1 <= self.start_month <= 12:
            raise InputError.of("flows.bad_start_month", start_month=self.start_month)

    def __str__(self) -> str:
        return f"{self.first_year}-{self.last_year}"

    @classmethod
    def parse(cls, text: str, start_month: int = 1) -> "Period":
        """Read a period written as ``1977-2006``."""
        match = re.fullmatch(r"\s*(\d{4})\s*[-–:/]\s*(\d{4})\s*", text)
        if match is None:
            raise InputError.of("flows.bad_period", text=text)
        return cls(int(match[1]), int(match[2]), start_month)

    @classmethod
    def covering(cls, dates: NDArray[np.datetime64], start_month: int = 1) -> "Period":
        """From the year of the first of some rising dates to that of the last."""
        months = dates[[0, -1]].astype("datetime64[M]").astype(int) - (start_month - 1)
        first, last = (months // 12 + 1970).tolist()
        return cls(first, last, start_month)

    @property
    def years(self) -> Ints:
        """The name of each year."""
        return np.arange(self.first_year, self.last_year + 1)

    @property
    def year_starts(self) -> NDArray[np.datetime64]:
        """The first day of each year, and the day after the last year."""
        years = np.arange(self.first_year, self.last_year + 2)
        months = (years - 1970) * 12 + self.start_month - 1
        return np.array(months.astype("datetime64[M]"), dtype="datetime64[D]")


def year_ranges(years: Ints | tuple[int, ...]) -> str:
    """Sorted years in brief.

    >>> year_ranges((1960, 1961, 1962, 1970))
    '1960-1962, 1970'
    """
    runs = np.split(np.asarray(years), np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)


@dataclass(frozen=True, eq=False)
class TimeSeries(Result):
    """A value for every day, month or year from ``start``, NaN where it is missing.

    Attributes
    ----------
    code : str
        The gauge's code.
    start : numpy.datetime64
        The first day; or the first month, in a monthly or annual series.
    values : array
        Time is the last axis. Flow is in m³/s, power in MW, and rain and runoff in mm a step.
    quantity : str
        "flow", "rain", "runoff" or "power".
    name : str
        The gauge's name.
    step : str
        "daily", "monthly" or "annual".
    low, high : array, optional
        The bounds of each value, where the series is an estimate.
    source : str or array of str
        Where the values come from: one text, or a text for each step.
    """

    code: str
    start: np.datetime64
    values: Floats
    quantity: Quantity = "flow"
    name: str = ""
    step: Step = "daily"
    low: Floats | None = None
    high: Floats | None = None
    source: str | NDArray[np.str_] = ""

    _index = "date"

    @property
    def dates(self) -> NDArray[np.datetime64]:
        """The day of each value, or the month in which it starts."""
        unit, stride = self._clock
        return np.asarray(self.start.astype(unit) + stride * np.arange(self.values.shape[-1]))

    @property
    def _clock(self) -> tuple[str, int]:
        return "M8[D]" if self.step == "daily" else "M8[M]", 12 if self.step == "annual" else 1

    def period(self, start_month: int = 1) -> Period:
        """The years that the series reaches into, with a value or without."""
        return Period.covering(self.dates, start_month)

    def apply(self, change: Callable[[Floats], Floats]) -> "TimeSeries":
        """The series with one change made to its values and to both bounds."""
        low, high = (None if bound is None else change(bound) for bound in (self.low, self.high))
        return replace(self, values=change(self.values), low=low, high=high)

    def within(self, period: Period) -> "TimeSeries":
        """The series cut, or padded with NaN, to exactly ``period``."""
        unit, stride = self._clock
        first, end = period.year_starts[[0, -1]].astype(unit)
        length = (end - first).astype(int) // stride
        offset = (self.start.astype(unit) - first).astype(int) // stride
        begin, stop = np.clip([offset, offset + self.values.shape[-1]], 0, length)

        def cut(values: NDArray[Any], blank: float | str = np.nan) -> NDArray[Any]:
            kind = values.dtype if blank == "" else float
            padded = np.full((*values.shape[:-1], length), blank, kind)
            padded[..., begin:stop] = values[..., begin - offset : stop - offset]
            return padded

        source = self.source if isinstance(self.source, str) else cut(self.source, "")
        return replace(self.apply(cut), start=first, source=source)

    def overlaid(self, exact: "TimeSeries") -> "TimeSeries":
        """The series with the values and source of ``exact``, on the same dates, laid over it."""
        known = np.isfinite(exact.values)
        source = np.where(known, exact.source, self.source)
        return replace(self.apply(lambda own: np.where(known, exact.values, own)), source=source)

    def columns(self) -> dict[str, NDArray[Any]]:
        """The series as a table: date and value, and the bounds and source where it has them."""
        name, dates = _COLUMNS[self.quantity], self.dates
        source = np.broadcast_to(self.source, len(dates)) if len(self.source) else None
        bounds = {f"{name}_low": self.low, f"{name}_high": self.high}
        table: dict[str, Any] = {"date": dates, name: self.values, **bounds, "source": source}
        return {key: column for key, column in table.items() if column is not None}

    _columns = columns
