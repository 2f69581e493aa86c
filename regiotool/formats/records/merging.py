"""The one rule that makes a gauge's series of its readings, whatever their layout."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Bools, Ints
from regiotool.errors import InputError
from regiotool.flows.plausibility import implausible
from regiotool.flows.rain.statistics import ACCUMULATED
from regiotool.flows.record import Quantity, Step, TimeSeries
from regiotool.formats.records.readings import (
    RAW,
    UNRATED,
    Accumulated,
    Bounds,
    Counts,
    OneRecord,
    Readings,
)
from regiotool.formats.tables.dates import Days
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message

_LONG_GAP_YEARS = 60
_MOST_ACCUMULATED_DAYS = 10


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
    if any(part.accumulated is not None for part in parts):
        record = _with_accumulated(record, parts, order[wins])
    warnings += implausible(record, area_km2 if area_km2 and area_km2 > 0 else station.area_km2)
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


def _with_accumulated(record: TimeSeries, parts: Sequence[Readings], winners: Ints) -> TimeSeries:
    """Mark the days whose rain was read as one total, and put those before its last at zero.

    They are the marked days, the blank days that lead up to a marked total, and the day that
    ends a run of marked days without rain.
    """
    values = record.values.copy()
    known = np.flatnonzero(np.isfinite(values))
    none = [Accumulated(np.zeros(len(part.dates), bool), part.dates[:0]) for part in parts]
    marks = [part.accumulated or empty for part, empty in zip(parts, none, strict=True)]
    flagged = np.isin(record.dates, np.concatenate([each.blank_days for each in marks]))
    flagged[known] = np.concatenate([each.values for each in marks])[winners]
    within: Bools = flagged & np.isfinite(values)
    within[1:] |= flagged[:-1] & ~(values[:-1] > 0) & np.isfinite(values[1:])
    for place in np.flatnonzero(np.diff(known) > 1).tolist():
        gap, end = slice(known[place] + 1, known[place + 1]), known[place + 1]
        is_short = end - gap.start <= _MOST_ACCUMULATED_DAYS
        if flagged[gap].all() or (flagged[end] and is_short):
            values[gap], within[gap] = 0, True
    if not within.any():
        return record
    return replace(record, values=values, source=np.where(within, ACCUMULATED, ""))
