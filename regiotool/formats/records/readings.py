"""What every reader of records returns, and the one rule that makes a gauge's series of it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.record import Quantity, Step, TimeSeries
from regiotool.formats.tables.cells import is_blank
from regiotool.formats.tables.dates import Days
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message

Ranks = NDArray[np.int8]

# Of two values for one day the higher rank wins. A spot reading ranks one below a daily mean.
UNRATED, RAW, CHECKED = 1, 3, 5
_NINES = (999.9, 9999, 9999.9, 9999.99, 99999, 999999)
_LONG_GAP_YEARS = 60


@dataclass(frozen=True)
class Request:
    """What is wanted of a file. ``code`` may pick a column of a plain table."""

    quantity: Quantity = "flow"
    options: ReadOptions = AUTO
    code: str | None = None


@dataclass(frozen=True)
class Station:
    """A gauge, with what its file says of it."""

    code: str
    name: str = ""
    lon: float | None = None
    lat: float | None = None
    area_km2: float | None = None


@dataclass(frozen=True)
class Counts:
    """Days of one gauge. Those kept are ``checked``, ``raw`` or, with no level, ``unrated``.

    ``doubtful`` days are kept too. ``missing_codes`` are cells such as -999 or Ice; ``discarded``
    are values on a day that does not exist or that the source rejects; ``duplicates`` are values
    repeated at one level, and ``conflicts`` those of them that differ.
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
class Readings:
    """One gauge's values in one file, in the file's order and ``unit``.

    ``kept`` marks them among the cells that ``collect`` was given.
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
    bounds: Bounds | None = None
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


def collect(
    station: Station,
    source: str,
    dates: Days,
    values: Floats,
    ranks: Ranks | None = None,
    doubtful: Bools | None = None,
) -> Readings:
    """Keep the real values, and count the codes for missing ones and the days that are not."""
    nines = np.isin(values, _NINES)
    greatest = np.max(values, where=~nines & (values > 0), initial=0)
    coded = (values < 0) | (nines & (values > 3 * greatest))
    real = ~np.isnan(values) & ~coded
    no_day = np.isnat(dates)
    kept = real & ~no_day
    lost = int((real & no_day).sum())
    notice = Message("records.impossible_days", source=source, count=lost, code=station.code)
    return Readings(
        station,
        source,
        dates[kept],
        values[kept],
        (np.full(len(values), UNRATED, np.int8) if ranks is None else ranks)[kept],
        (np.zeros(len(values), bool) if doubtful is None else doubtful)[kept],
        kept,
        missing_codes=int((coded & ~no_day).sum()),
        discarded=lost,
        warnings=(notice,) if lost else (),
    )


def unit_size(readings: Readings, area_km2: float | None) -> float:
    """What turns the values into m³/s."""
    if readings.unit not in PER_AREA:
        return FLOW_UNITS[readings.unit]
    area_km2 = area_km2 if area_km2 and area_km2 > 0 else readings.station.area_km2
    if area_km2 is None:
        raise InputError.of(
            "records.unit_needs_area",
            source=readings.source,
            unit=readings.unit,
            code=readings.station.code,
        )
    return FLOW_UNITS[readings.unit] * area_km2


@dataclass(frozen=True, eq=False)
class OneRecord:
    """One gauge's series and counts. ``used_area`` says that its file gave flow per area."""

    record: TimeSeries
    counts: Counts
    station: Station
    used_area: bool
    warnings: tuple[Message, ...]


def merge(
    parts: Sequence[Readings],
    quantity: Quantity,
    area_km2: float | None,
    earlier: Sequence[Message] = (),
) -> OneRecord:
    """Checked beats raw, day by day. At one level the value read last wins."""
    station = max((part.station for part in parts), key=lambda s: (bool(s.name), len(s.code)))
    step: Step = "monthly" if parts[0].monthly else "daily"
    dates = np.concatenate([part.dates for part in parts])
    dates = dates.astype("datetime64[M]" if parts[0].monthly else "datetime64[D]")
    ranks = np.concatenate([part.ranks for part in parts])
    order = np.lexsort((ranks, dates))
    dates, ranks = dates[order], ranks[order]
    values = np.concatenate([part.values * unit_size(part, area_km2) for part in parts])[order]
    wins = np.append(dates[1:] != dates[:-1], True)
    repeated = ~wins[:-1] & (ranks[1:] == ranks[:-1])
    differing = repeated & ~np.isclose(values[1:], values[:-1], rtol=1e-6, atol=0)
    series = np.full((dates[-1] - dates[0]).astype(int) + 1, np.nan)
    series[(dates[wins] - dates[0]).astype(int)] = values[wins]
    counts = Counts(
        checked=int((ranks[wins] > RAW).sum()),
        raw=int(((ranks[wins] > UNRATED) & (ranks[wins] <= RAW)).sum()),
        unrated=int((ranks[wins] <= UNRATED).sum()),
        doubtful=int(np.concatenate([part.doubtful for part in parts])[order][wins].sum()),
        missing_codes=sum(part.missing_codes for part in parts),
        discarded=sum(part.discarded for part in parts),
        duplicates=int(repeated.sum()),
        conflicts=int(differing.sum()),
    )
    warnings = [*earlier, *(warning for part in parts for warning in part.warnings)]
    warnings += _remarks(station.code, dates, dates[1:][differing], counts)
    record = TimeSeries(station.code, dates[0], series, quantity, station.name, step)
    if any(part.bounds for part in parts):
        record = _with_bounds(record, parts, area_km2, order[wins])
    used_area = any(part.unit in PER_AREA for part in parts)
    return OneRecord(record, counts, station, used_area, tuple(dict.fromkeys(warnings)))


def _with_bounds(
    record: TimeSeries, parts: Sequence[Readings], area_km2: float | None, winners: Ints
) -> TimeSeries:
    """A value from a file without bounds is its own bound. One source for all is one text."""
    bounds = []
    for part in parts:
        exact = part.values * unit_size(part, area_km2)
        bounds.append(part.bounds or Bounds(exact, exact, np.full(len(exact), "")))
    known, low, high = np.isfinite(record.values), record.values.copy(), record.values.copy()
    low[known] = np.concatenate([each.low for each in bounds])[winners]
    high[known] = np.concatenate([each.high for each in bounds])[winners]
    named = np.concatenate([each.sources for each in bounds])[winners]
    sources = np.full(len(known), "", named.dtype)
    sources[known] = named
    source = str(named[0]) if (named == named[0]).all() else sources
    return replace(record, low=low, high=high, source=source)


def _remarks(code: str, dates: Days, conflicts: Days, counts: Counts) -> list[Message]:
    remarks = []
    if counts.conflicts:
        remarks.append(
            Message(
                "records.conflicting_values",
                code=code,
                count=counts.conflicts,
                date=str(conflicts[0]),
            )
        )
    if counts.missing_codes:
        remarks.append(Message("records.missing_codes", code=code, count=counts.missing_codes))
    gaps = np.diff(dates.astype("datetime64[Y]")).astype(int)
    for place in np.flatnonzero(gaps > _LONG_GAP_YEARS)[:1]:
        remarks.append(
            Message(
                "records.long_gap", code=code, first=str(dates[place]), last=str(dates[place + 1])
            )
        )
    return remarks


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
