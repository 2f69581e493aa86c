"""Could a river or a rain gauge have given this record? Every record read is checked here."""

from collections.abc import Iterator

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import DAYS_A_YEAR
from regiotool.flows.record import TimeSeries
from regiotool.flows.statistics import correlation, observed
from regiotool.messages import Message

SPIKE_RATIO = 10  # among 108 of ANA's records, no greatest day is over 2.1 times the next
ONE_DAY_SPIKE_RATIO = 4
MAX_RUNOFF_MM = 10_000  # a year
MAX_MEAN_FLOW_M3S = 300_000  # the Amazon's is about 200,000
MAX_ANNUAL_RAIN_MM = 13_000  # the wettest gauges on Earth average about 12,000
MAX_DAILY_RAIN_MM = 700
ROW_TOLERANCE = 4  # a summary may be stale: in the same records one is 3.7 times too low

_MIN_VALUES = 30
_MAX_SPIKE_SHARE = 0.15
_ISOLATION_RATIO = 20
_MIN_DAYS_FOR_A_MEAN = 180


def implausible(record: TimeSeries, area_km2: float | None = None) -> Iterator[Message]:
    """Warn of a spike, of a runoff that no basin gives, and of rain that behaves like flow."""
    code, values = record.code, record.values
    if (ceiling := spike_ceiling(values, record.quantity == "rain")) is not None:
        top = int(np.nanargmax(values))
        yield Message(
            "plausibility.spike",
            code=code,
            date=str(record.dates[top]),
            value=float(values[top]),
            count=int((values > ceiling).sum()),
            ceiling=ceiling,
        )
    known = observed(values)
    if len(known) < (_MIN_DAYS_FOR_A_MEAN if record.step == "daily" else 6):
        return
    mean = float(known.mean())
    if record.quantity == "rain":
        if record.step == "daily" and (is_too_wet(values) or looks_like_flow(values)):
            yield Message("plausibility.rain_like_flow", code=code, rain_mm=mean * DAYS_A_YEAR)
    elif mean > MAX_MEAN_FLOW_M3S:
        yield Message("plausibility.huge_flow", code=code, flow=mean)
    elif area_km2 and (runoff_mm := mean * 86.4 * DAYS_A_YEAR / area_km2) > MAX_RUNOFF_MM:
        yield Message("plausibility.runoff", code=code, runoff_mm=runoff_mm, area=area_km2)


def spike_ceiling(values: Floats, is_rain: bool = False) -> float | None:
    """The greatest ordinary value, where a few others stand far above it.

    They are ten times as great; or four times, if each rises from the days beside it and falls back
    twentyfold, as no flood does.

    >>> spike_ceiling(np.array([*range(1, 60), 900.0])), spike_ceiling(np.arange(60.0))
    (59.0, None)
    """
    ranked = np.sort(values[values > 0])[::-1]
    if is_rain and len(ranked) and ranked[0] > MAX_DAILY_RAIN_MM >= ranked[-1]:
        return float(ranked[ranked <= MAX_DAILY_RAIN_MM][0])
    if len(ranked) < _MIN_VALUES:
        return None
    top = ranked[: int(_MAX_SPIKE_SHARE * len(ranked)) + 1]
    for place in np.flatnonzero(top[:-1] >= ONE_DAY_SPIKE_RATIO * top[1:])[::-1]:
        above = np.flatnonzero(values >= top[place])
        padded = np.pad(values, 1, constant_values=np.nan)
        beside = np.maximum(padded[above], padded[above + 2])
        isolated = not is_rain and (values[above] > _ISOLATION_RATIO * beside).all()
        if isolated or top[place] >= SPIKE_RATIO * top[place + 1]:
            return float(top[place + 1])
    return None


def looks_like_rain(daily: Floats) -> bool:
    """Rain stops from one day to the next far more often than a river that runs dry does."""
    wet = daily > 0
    stops = int((wet[:-1] & ~wet[1:]).sum())
    return bool(stops > 20 and stops > 0.25 * wet.sum() and wet.mean() < 0.7)


def looks_like_flow(daily: Floats) -> bool:
    """A river seldom stops, and each day is much like the one before."""
    known = observed(daily)
    if len(known) < _MIN_DAYS_FOR_A_MEAN or np.mean(known > 0) < 0.95:
        return False
    logs = np.log(np.where(daily > 0, daily, np.nan))
    return correlation(logs[:-1], logs[1:], _MIN_VALUES) > 0.8


def is_too_wet(daily_mm: Floats) -> bool:
    """Whether half a year or more averages more rain than falls anywhere."""
    known = observed(daily_mm)
    enough = len(known) >= _MIN_DAYS_FOR_A_MEAN
    return bool(enough and known.mean() * DAYS_A_YEAR > MAX_ANNUAL_RAIN_MM)


def excess_over_summary(rows: Floats, means: Floats, maxima: Floats) -> Floats:
    """How many times each row's values exceed the mean or the maximum that the row itself states.

    It is 0 where the row states neither. ``means`` must be NaN for a row with gaps.

    >>> excess_over_summary(np.array([[1, 3.0], [1, 3000]]), np.full(2, 2.0), np.full(2, 3.0))
    array([   1., 1000.])
    """
    known = np.nan_to_num(rows).clip(0)
    own_means = known.sum(axis=1) / np.maximum((rows >= 0).sum(axis=1), 1)
    pairs = (own_means, means), (known.max(axis=1), maxima)
    ratios = [own / np.where(stated > 1e-9, stated, np.inf) for own, stated in pairs]
    return np.asarray(np.max(ratios, axis=0))
