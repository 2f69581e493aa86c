"""Mean annual rain and mean dry-spell length at rain gauges, as a table to map."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from regiotool.errors import InputError, require_positive
from regiotool.flows.aggregate import aggregate, span
from regiotool.flows.rain.statistics import WET_DAY_MM, rain_statistics
from regiotool.flows.record import Period
from regiotool.formats.points.reader import Points
from regiotool.formats.records.daily import RecordSet, read_records
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.progress import Progress, silent
from regiotool.workflows.rain.annual_rain import doubtful_years


@dataclass(frozen=True)
class RainGauge:
    """A row of the table. The position is NaN where nothing gives it."""

    code: str
    name: str
    lat: float
    lon: float
    years: int
    rain_mm: float
    dry_spell_days: float


@dataclass(frozen=True)
class RainTable:
    """The gauges with enough years, in the order of their codes."""

    gauges: tuple[RainGauge, ...]
    warnings: tuple[str, ...]

    def columns(self) -> dict[str, list[object]]:
        """The table by column."""
        return {f.name: [getattr(row, f.name) for row in self.gauges] for f in fields(RainGauge)}


def rain_gauge_statistics(
    paths: Sequence[Path],
    gauges: Points | None = None,
    period: str | None = None,
    min_years: int = 5,
    wet_day_mm: float = WET_DAY_MM,
    options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> RainTable:
    """The statistics of daily rain records, placed by ``gauges`` or else by the files."""
    require_positive({"wet_day_mm": wet_day_mm})
    chosen = None if period is None else Period.parse(period)
    found = read_records(paths, "rain", options, progress)
    places = _places(found, gauges)
    rows, short = [], []
    warnings: list[str] = [*found.warnings, *(gauges.warnings if gauges else ())]
    for code, record in found.records.items():
        years = chosen or span(record)
        result = rain_statistics(record, years, wet_day_mm)
        if result.years < max(min_years, 1):
            short.append(code)
            continue
        warnings += doubtful_years(
            code, years.years, aggregate(record, "annual", "none", years).values
        )
        rows.append(RainGauge(code, *places[code], **vars(result)))
    if not rows:
        raise InputError.of(
            "rain.no_long_gauge", min_years=min_years, text=f" in {chosen}" if chosen else ""
        )
    return RainTable(tuple(rows), (*warnings, *_omissions(rows, short, min_years)))


def _places(found: RecordSet, gauges: Points | None) -> dict[str, tuple[str, float, float]]:
    """Each record's name, latitude and longitude."""
    places = {}
    for code, record in found.records.items():
        station = found.stations[code]
        lat, lon = (math.nan if value is None else value for value in (station.lat, station.lon))
        places[code] = (record.name, lat, lon)
    if gauges is not None:
        matched = match_codes(found.records, gauges.codes)
        if not matched:
            raise InputError.of(
                "rain.no_matching_code", source=gauges.source, places=next(iter(places))
            )
        for code, listed in matched.items():
            row = gauges.codes.index(listed)
            lon, lat = gauges.lonlat[row].tolist()
            places[code] = (gauges.names[row] or places[code][0], lat, lon)
    return places


def _omissions(rows: Sequence[RainGauge], short: Sequence[str], min_years: int) -> list[str]:
    warnings: list[str] = []
    if short:
        warnings.append(Message("rain.too_short", years=min_years, gauges=", ".join(short)))
    if unplaced := [row.code for row in rows if math.isnan(row.lat)]:
        warnings.append(Message("rain.unlisted", gauges=", ".join(unplaced)))
    return warnings
