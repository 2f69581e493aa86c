"""Mean annual rain and mean dry-spell length at rain gauges, as a table to map."""

import math
from dataclasses import dataclass, fields

from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError, require_positive
from regiotool.flows.aggregate import aggregate, span
from regiotool.flows.rain.statistics import WET_DAY_MM, rain_statistics
from regiotool.flows.record import Period
from regiotool.formats.points.reader import read_points
from regiotool.formats.records.daily import Inputs, read_records
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.workflows.rain.annual_rain import doubtful_years
from regiotool.workflows.records.donors import known_stations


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
class RainTable(Result):
    """The statistics of rain gauges. ``to_frame()`` has a row a gauge.

    Attributes
    ----------
    gauges : tuple of RainGauge
        The gauges with enough years, in the order of their codes, each with its position,
        ``rain_mm`` a year and mean ``dry_spell_days``.
    warnings : tuple of str
        What needs a second look.
    """

    gauges: tuple[RainGauge, ...]
    warnings: tuple[str, ...]

    def columns(self) -> dict[str, list[object]]:
        """The table by column."""
        return {f.name: [getattr(row, f.name) for row in self.gauges] for f in fields(RainGauge)}

    _columns = columns


def rain_gauge_statistics(
    rain: Inputs,
    gauges: Input | None = None,
    period: str | None = None,
    min_years: int = 5,
    wet_day_mm: float = WET_DAY_MM,
    *,
    crs: str | None = None,
    read_options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> RainTable:
    """Mean annual rain and mean dry-spell length at each rain gauge, as a table to map.

    Parameters
    ----------
    rain : path, Series or DataFrame, or a list of them
        Daily rain, in mm. A path is a file, folder or zip.
    gauges : path, DataFrame or GeoDataFrame, optional
        The gauges' codes and positions. By default, what the records state.
    period : str, optional
        The years to use, such as "1977-2006". By default, all.
    min_years : int
        A gauge is left out if any calendar month is whole in fewer years.
    wet_day_mm : float
        The least rain in a day that ends a dry spell, in mm.
    crs : str, optional
        The coordinate system of ``gauges``, where that table states none.
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark or unit of flow.
    progress : callable, optional
        Called with the step's name, the units done and the total.

    Returns
    -------
    RainTable
        A row for each gauge kept.

    Raises
    ------
    InputError
        If an input cannot be read, no code of ``gauges`` has a record, or no gauge is long enough.

    Examples
    --------
    >>> import pandas as pd
    >>> import regiotool as rt
    >>> days = pd.date_range("2001-01-01", "2005-12-31")
    >>> rain = pd.Series(20.0 * (days.day_of_week == 0), days, name="rain_mm")
    >>> rt.rain_gauge_statistics(rain).to_frame()[["years", "rain_mm", "dry_spell_days"]].round()
       years  rain_mm  dry_spell_days
    0      5   1044.0             6.0
    """
    if crs is not None and gauges is None:
        raise InputError.of("rain.crs_needs_gauges")
    table = None if gauges is None else read_points(gauges, crs, read_options)
    require_positive({"wet_day_mm": wet_day_mm})
    chosen = None if period is None else Period.parse(period)
    found = read_records(rain, "rain", read_options, progress)
    if table and not match_codes(found.records, table.codes):
        example = next(iter(found.records))
        raise InputError.of("rain.no_matching_code", source=table.source, places=example)
    stations = known_stations(found.records, found.stations, None, table)
    rows, short = [], []
    warnings: list[str] = [*found.warnings, *(table.warnings if table else ())]
    for code, record in found.records.items():
        years = chosen or span(record)
        result = rain_statistics(record, years, wet_day_mm)
        if result.years < max(min_years, 1):
            short.append(code)
            continue
        warnings += doubtful_years(
            code, years.years, aggregate(record, "annual", "none", years).values
        )
        station = stations[code]
        lat, lon = (math.nan if each is None else each for each in (station.lat, station.lon))
        rows.append(RainGauge(code, station.name, lat, lon, **vars(result)))
    if not rows:
        raise InputError.of(
            "rain.no_long_gauge", min_years=min_years, text=f" in {chosen}" if chosen else ""
        )
    if short:
        warnings.append(Message("rain.too_short", years=min_years, gauges=", ".join(short)))
    if unplaced := [row.code for row in rows if math.isnan(row.lat)]:
        warnings.append(Message("rain.unlisted", gauges=", ".join(unplaced)))
    return RainTable(tuple(rows), tuple(warnings))
