"""What every reader of records returns."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import InputError
from regiotool.flows.record import Quantity, TimeSeries
from regiotool.formats.tables.cells import is_blank
from regiotool.formats.tables.dates import Days
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.table import Table
from regiotool.messages import Message

Ranks = NDArray[np.int8]

# Of two values for one day the higher rank wins. A spot reading ranks one below a daily mean.
UNRATED, RAW, CHECKED = 1, 3, 5
_NINES = (999.9, 9999, 9999.9, 9999.99, 99999, 999999)
_LARGEST_VALUE = 1e15  # beyond it lie only the fill values of models, such as 1e20


@dataclass(frozen=True)
class Request:
    """What is wanted of a file. ``code`` may pick a column of a plain table."""

    quantity: Quantity = "flow"
    options: ReadOptions = AUTO
    code: str | None = None


@dataclass(frozen=True)
class Station:
    """A gauge, with what its file says of it. It also answers to its ``aliases``."""

    code: str
    name: str = ""
    lon: float | None = None
    lat: float | None = None
    area_km2: float | None = None
    aliases: tuple[str, ...] = field(default=(), compare=False, repr=False)


@dataclass(frozen=True)
class Counts:
    """Days of one gauge. Those kept are ``checked``, ``raw`` or, with no level, ``unrated``.

    ``doubtful`` days are kept too. ``missing_codes`` are cells such as -999 or Ice; ``discarded``
    are values on a day that does not exist or that the source rejects, and days with too few
    readings; ``duplicates`` are values repeated at one level, and ``conflicts`` those of them that
    differ.
    """

    checked: int = 0
    raw: int = 0
    unrated: int = 0
    doubtful: int = 0
    missing_codes: int = 0
    discarded: int = 0
    duplicates: int = 0
    conflicts: int = 0


@dataclass(frozen=True, eq=False)
class Bounds:
    """The interval and the source of each value of an estimated series."""

    low: Floats
    high: Floats
    sources: NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class Accumulated:
    """Which values are part of a total of several days' rain, and which days without a value."""

    values: Bools
    blank_days: Days


@dataclass(frozen=True, eq=False)
class Readings:
    """One gauge's values in one file, in the file's order and ``unit``.

    ``kept`` marks them among the cells that ``collect`` was given. ``column`` is theirs, in a table
    with a row a date.
    """

    station: Station
    source: str
    dates: Days
    values: Floats
    ranks: Ranks
    doubtful: Bools
    kept: Bools
    missing_codes: int = 0
    discarded: int = 0
    unit: str = "m3/s"
    monthly: bool = False
    unit_stated: bool = True
    layout: str = ""
    column: str = ""
    bounds: Bounds | None = None
    accumulated: Accumulated | None = None
    warnings: tuple[Message, ...] = ()


def mark_codes(
    values: Floats, bad: Sequence[int], cells: Sequence[str], where: Callable[[int], str]
) -> Floats:
    """Give words such as Ice the code -1. A cell with a spoilt number is refused."""
    for place in bad:
        cell = cells[place].strip()
        is_code = cell.startswith("#") or not re.search(r"\d|^[-+]?inf", cell, re.IGNORECASE)
        if not is_code and not is_blank(cell):
            raise InputError.of("records.not_a_number", where=where(place), cell=cell[:40])
    values[list(bad)] = -1
    return values


def column_values(table: Table, column: str) -> Floats:
    """A column of a record, with -1 for each word that stands for a missing value."""
    values, problems = table.numbers_or_problems(column)
    return mark_codes(values, list(problems), table.cells(column), table.where)


def collect(
    station: Station,
    source: str,
    dates: Days,
    values: Floats,
    ranks: Ranks | None = None,
    doubtful: Bools | None = None,
    rejected: Bools | None = None,
    accumulated: Bools | None = None,
) -> Readings:
    """Keep the real values, and count the codes for missing ones and the days that are not."""
    nines = np.isin(values, _NINES)
    greatest = np.max(values, where=~nines & (values > 0) & (values < _LARGEST_VALUE), initial=0)
    coded = (values < 0) | (values >= _LARGEST_VALUE) | (nines & (values > 3 * greatest))
    real = ~np.isnan(values) & ~coded
    no_day = np.isnat(dates)
    refused = real & ~no_day & (False if rejected is None else rejected)
    kept = real & ~no_day & ~refused
    lost = int((real & no_day).sum())
    notices = (
        Message("records.impossible_days", source=source, count=lost, code=station.code),
        Message("records.rejected", source=source, count=int(refused.sum()), code=station.code),
    )
    totals = None
    if accumulated is not None and accumulated.any():
        totals = Accumulated(accumulated[kept], dates[accumulated & ~real & ~no_day])
    return Readings(
        station,
        source,
        dates[kept],
        values[kept],
        (np.full(len(values), UNRATED, np.int8) if ranks is None else ranks)[kept],
        (np.zeros(len(values), bool) if doubtful is None else doubtful)[kept],
        kept,
        missing_codes=int((coded & ~no_day).sum()),
        discarded=lost + int(refused.sum()),
        accumulated=totals,
        warnings=tuple(notice for notice in notices if notice.values["count"]),
    )


@dataclass(frozen=True, eq=False)
class OneRecord:
    """One gauge's series and counts. ``used_area`` says that its file gave flow per area."""

    record: TimeSeries
    counts: Counts
    station: Station
    used_area: bool
    warnings: tuple[Message, ...]


def rows_by_code(codes: Sequence[str]) -> dict[str, list[int]]:
    """The rows of each code."""
    rows: dict[str, list[int]] = {}
    for row, code in enumerate(codes):
        rows.setdefault(code, []).append(row)
    return rows


def code_in_name(stem: str) -> str:
    """The code of a file that states none: the one long number in its name, or else the name.

    >>> code_in_name("71200000_streamflow_m3s"), code_in_name("flows_20240131")
    ('71200000', 'flows_20240131')
    """
    is_date = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])?").fullmatch
    numbers: list[str] = [number for number in re.findall(r"\d{5,}", stem) if not is_date(number)]
    return numbers[0] if len(numbers) == 1 else stem
