"""Annual rain at each gauge, from annual tables or daily records."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError
from regiotool.flows.aggregate import aggregate, span
from regiotool.flows.record import Period, TimeSeries, year_ranges
from regiotool.formats.records.annual import is_annual, read_annual
from regiotool.formats.records.daily import Inputs, input_list, read_records
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message

_DOUBTFUL_FACTOR = 4


@dataclass(frozen=True, eq=False)
class AnnualRain:
    """``rain_mm`` has a row for every year from the first to the last, and a column a gauge.

    ``water_years`` holds one item for each kind of year met: True for labels such as 1960/61.
    """

    years: Ints
    gauges: tuple[str, ...]
    rain_mm: Floats
    water_years: frozenset[bool]
    has_daily: bool
    warnings: tuple[str, ...]


def read_annual_rain(
    rain: Inputs,
    period: str | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> AnnualRain:
    """Join tables with a column a gauge, and the totals of the whole years of daily records."""
    inputs, tables, daily = input_list(rain), [], []
    for each in inputs:
        if is_annual(each, options):
            tables.append(read_annual(each, options))
        else:
            daily.append(each)
    series = [table.series(name, "rain") for table in tables for name in table.columns]
    warnings: list[str] = [warning for table in tables for warning in table.warnings]
    kinds = {table.water_years for table in tables}
    if daily:
        found = read_records(daily, "rain", options, progress)
        warnings += found.warnings
        kinds.add(year_start != 1)
        series += [
            aggregate(r, "annual", "none", span(r, year_start)) for r in found.records.values()
        ]
    gauges = tuple(each.code for each in series)
    if twice := [name for name in gauges if gauges.count(name) > 1]:
        raise InputError.of("rain.repeated_gauge", twice=twice[0])
    years, rain_mm = _align(series, period, inputs)
    for name, column in zip(gauges, rain_mm.T, strict=True):
        warnings += doubtful_years(name, years, column)
    return AnnualRain(years, gauges, rain_mm, frozenset(kinds), bool(daily), tuple(warnings))


def doubtful_years(gauge: str, years: Ints, rain_mm: Floats) -> list[str]:
    """Name the totals far from a gauge's median: an unread gauge is often logged as dry."""
    if not np.isfinite(rain_mm).any():
        return []
    median = np.nanmedian(rain_mm)
    doubtful = (rain_mm <= median / _DOUBTFUL_FACTOR) | (rain_mm > median * _DOUBTFUL_FACTOR)
    if not doubtful.any():
        return []
    return [
        Message(
            "rain.doubtful_years", gauge=gauge, years=year_ranges(years[doubtful]), median=median
        )
    ]


def check_kinds_of_year(water_years: frozenset[bool], has_daily: bool, year_start: int) -> None:
    """Refuse to sum days into other years than the tables', or a year_start with no days."""
    if year_start != 1 and not has_daily:
        raise InputError.of("rain.idle_year_start")
    if has_daily and year_start == 1 and True in water_years:
        raise InputError.of("rain.water_and_calendar_years")


def mixed_years_warning(water_years: frozenset[bool]) -> list[str]:
    """Say so when some years are labelled 1960 and others 1960/61."""
    if len(water_years) < 2:
        return []
    return [Message("rain.mixed_years")]


def _align(
    series: Sequence[TimeSeries], period: str | None, inputs: Sequence[Input]
) -> tuple[Ints, Floats]:
    known = np.unique(np.concatenate([s.dates[np.isfinite(s.values)] for s in series]))
    known = known.astype("datetime64[Y]").astype(int) + 1970
    if period is not None:
        known = np.intersect1d(known, Period.parse(period).years)
    if not len(known):
        within = Message("common.in_period", period=period) if period else ""
        raise InputError.of(
            "rain.no_whole_year", names=", ".join(map(input_name, inputs)), within=within
        )
    whole = Period(known[0], known[-1])
    return whole.years, np.column_stack([each.within(whole).values for each in series])
