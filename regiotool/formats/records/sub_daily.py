"""Readings through the day, as a logger or a telemetry station gives them, made into days."""

from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.record import Quantity
from regiotool.formats.records.readings import Readings
from regiotool.messages import Message

DAY_SECONDS = 86_400
MIN_COVERED_PERCENT = {"flow": 75, "rain": 99}  # an hour without a reading may hold a storm

_MIN_INTERVALS = 10
_STAFF_READINGS = 4  # so few a day are read by an observer, and are averaged plainly


def is_sub_daily(part: Readings, seconds: Ints) -> bool:
    """Whether many days have values at two times, or any day at three."""
    stamps = np.unique(np.column_stack([part.dates.astype(np.int64), seconds]), axis=0)
    counts = np.unique(stamps[:, 0], return_counts=True)[1]
    return bool(counts.max() > 2 or counts.mean() > 1.2)


def refuse_mixed_gauges(part: Readings, seconds: Ints) -> None:
    """Different values for one moment, again and again, belong to different gauges."""
    moments = (part.dates.astype(np.int64) * 2 * DAY_SECONDS + seconds) * 8 + part.ranks
    most = 1.2 * len(np.unique(moments)) + 10
    if len(moments) > most and len(np.unique([moments, part.values], axis=1).T) > most:
        raise InputError.of("records.sub_daily", source=part.source, code=part.station.code)


def daily_values(part: Readings, seconds: Ints, quantity: Quantity) -> Readings:
    """Each day's mean flow or total rain. A day that its readings do not cover is left out.

    A reading stands for the time until the next one, but for no longer than its month's usual step.
    """
    stamps = part.dates.astype(np.int64) * DAY_SECONDS + np.minimum(seconds, DAY_SECONDS - 1)
    order = np.lexsort((part.ranks, stamps))
    order = order[np.append(np.diff(stamps[order]) > 0, True)]
    dates, values = part.dates[order], part.values[order]
    intervals = np.append(np.diff(stamps[order]), 2 * DAY_SECONDS)
    steps = _usual_steps(intervals, dates.astype("datetime64[M]").astype(np.int64))
    spans = np.minimum(intervals, steps)
    if quantity == "flow":
        spans = np.where(steps >= DAY_SECONDS / _STAFF_READINGS, steps, spans)
    days, starts = np.unique(dates, return_index=True)
    covered = np.add.reduceat(spans, starts) >= MIN_COVERED_PERCENT[quantity] / 100 * DAY_SECONDS
    if quantity == "rain":
        daily = np.add.reduceat(values, starts)
    else:
        daily = np.add.reduceat(values * spans, starts) / np.add.reduceat(spans, starts)
    lost = int((~covered).sum())
    notice = Message(
        "records.made_daily",
        source=part.source,
        code=part.station.code,
        readings=len(order),
        days=int(covered.sum()),
        lost=lost,
        percent=MIN_COVERED_PERCENT[quantity],
    )
    return replace(
        part,
        dates=days[covered],
        values=daily[covered],
        ranks=np.minimum.reduceat(part.ranks[order], starts)[covered],
        doubtful=np.logical_or.reduceat(part.doubtful[order], starts)[covered],
        accumulated=None,
        discarded=part.discarded + lost,
        warnings=(*part.warnings, notice),
    )


def _usual_steps(intervals: Ints, months: Ints) -> Floats:
    """The usual step of each reading's month, since a station's step changes over the years."""
    whole = _usual_step(intervals)
    by_month = np.split(intervals, np.flatnonzero(np.diff(months)) + 1)
    enough = [(each <= DAY_SECONDS).sum() >= _MIN_INTERVALS for each in by_month]
    steps = [_usual_step(each) if ok else whole for each, ok in zip(by_month, enough, strict=True)]
    return np.repeat(steps, [len(each) for each in by_month])


def _usual_step(intervals: Ints) -> float:
    """The longest interval that is common, so that a logger may speed up in a flood."""
    within = intervals[intervals <= DAY_SECONDS]
    return float(np.quantile(within, 0.75, method="lower")) if len(within) else DAY_SECONDS
