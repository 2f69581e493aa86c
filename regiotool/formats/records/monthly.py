"""A gauge's monthly flows, from a monthly table, a NEWAVE deck or a daily record."""

from dataclasses import dataclass

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.record import DailyRecord, Period
from regiotool.formats.records.daily import Paths, daily_record, gather
from regiotool.formats.records.readings import Readings, Request, merge
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.units import PER_AREA
from regiotool.messages import Message

MOST_MISSING_DAYS = 3


@dataclass(frozen=True, eq=False)
class MonthlySeries:
    """The mean flow in m³/s, or NaN, of every month from ``start``.

    ``used_area`` says that the file gave flow per area.
    """

    code: str
    start: np.datetime64
    values: Floats
    used_area: bool
    warnings: tuple[Message, ...]

    def by_year(self, period: Period | None = None, start_month: int = 1) -> tuple[Ints, Floats]:
        """The years, and their twelve months. Without a period, every year that has a month."""
        first_month = period.start_month if period else start_month
        months = self.start.astype("datetime64[M]").astype(int) + np.arange(len(self.values))
        years, columns = np.divmod(months + 1970 * 12 - first_month + 1, 12)
        first, last = (period.first_year, period.last_year) if period else years[[0, -1]]
        inside = (years >= first) & (years <= last)
        table = np.full((last - first + 1, 12), np.nan)
        table[years[inside] - first, columns[inside]] = self.values[inside]
        return np.arange(first, last + 1), table


def read_monthly(
    path: Paths,
    code: str | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> MonthlySeries:
    """Read the only gauge of a daily or monthly file, or the gauge or station ``code`` names."""
    gathered = gather(path, Request("flow", options, code))
    return _monthly(gathered.one(code), area_km2, gathered.warnings)


def _monthly(
    parts: list[Readings], area_km2: float | None, earlier: tuple[Message, ...]
) -> MonthlySeries:
    kinds = {part.monthly: part.source for part in parts}
    if len(kinds) > 1:
        raise InputError.of(
            "records.monthly_and_daily",
            code=parts[0].station.code,
            monthly=kinds[True],
            daily=kinds[False],
        )
    series, used_area = merge(parts, area_km2), any(part.unit in PER_AREA for part in parts)
    code, warnings = series.station.code, tuple(dict.fromkeys(earlier + series.warnings))
    if parts[0].monthly:
        return MonthlySeries(code, series.start, series.values, used_area, warnings)
    record = daily_record(series, "flow")
    values, remarks = _from_days(record)
    start = record.start.astype("datetime64[M]")
    return MonthlySeries(code, start, values, used_area, warnings + remarks)


def _from_days(record: DailyRecord) -> tuple[Floats, tuple[Message, ...]]:
    months = record.dates.astype("datetime64[M]")
    places, known = (months - months[0]).astype(int), ~np.isnan(record.values)
    lengths = np.diff(np.arange(months[0], months[-1] + 2).astype("datetime64[D]")).astype(int)
    counts = np.bincount(places, known)
    totals = np.bincount(places, np.where(known, record.values, 0))
    enough = lengths - counts <= MOST_MISSING_DAYS
    values = totals / np.maximum(counts, 1)
    dropped = Message(
        "records.months_missing",
        code=record.code,
        count=int((~enough & (counts > 0)).sum()),
        days=MOST_MISSING_DAYS,
    )
    short = Message(
        "records.months_partial", code=record.code, count=int((enough & (counts < lengths)).sum())
    )
    remarks = tuple(notice for notice in (dropped, short) if notice.values["count"])
    return np.where(enough, values, np.nan), remarks
