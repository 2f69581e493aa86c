"""A daily record, and the span of years that a study covers."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from regiotool.arrays import Floats, Ints
from regiotool.errors import InputError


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


@dataclass(frozen=True, eq=False)
class DailyRecord:
    """One value for every day from ``start``: m³/s for flow, mm for rain, NaN where missing."""

    code: str
    start: np.datetime64
    values: Floats
    quantity: Literal["flow", "rain"] = "flow"
    name: str = ""

    @property
    def dates(self) -> NDArray[np.datetime64]:
        """The day of each value."""
        return np.asarray(self.start.astype("datetime64[D]") + np.arange(len(self.values)))

    def within(self, period: Period) -> "DailyRecord":
        """The record cut, or padded with NaN, to exactly ``period``."""
        first, end = period.year_starts[[0, -1]]
        values = np.full((end - first).astype(int), np.nan)
        position = (self.dates - first).astype(int)
        inside = (position >= 0) & (position < len(values))
        values[position[inside]] = self.values[inside]
        return replace(self, start=first, values=values)
