"""Carry a gauge's daily record to a site, by the ratio of their mean flows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.bundled import BRAZIL
from regiotool.base.estimate import Estimate
from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError, listing, require_positive
from regiotool.flows.aggregate import DAYS_A_YEAR, MIN_DAYS_A_YEAR, seasonal_balance
from regiotool.flows.mean_error import stating_error
from regiotool.flows.rain.runoff import depth_mm, flow_m3s
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.points.reader import Points, read_points
from regiotool.formats.records.annual import read_annual
from regiotool.formats.records.daily import FRAME_CODE, Inputs, input_list, read_records
from regiotool.formats.records.readings import Station
from regiotool.formats.tables.frames import Input, is_path
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.workflows.rain.runoff import SITE_RUNOFF_COLUMN
from regiotool.workflows.records.donors import (
    SHORT_YEARS,
    DonorBasin,
    atlas_donors,
    known_stations,
    rank_donors,
    recorded_donor,
)
from regiotool.workflows.site.ungauged_basin import UngaugedBasin, ungauged_basin

_SUGGESTIONS = 5
_DEPTH_FACTOR, _AREA_FACTOR, _FAR_KM = 1.3, 10, 100


@dataclass(frozen=True, eq=False)
class DonorChoice:
    """What is known of the gauges that could lend their record, and which one to take.

    Attributes
    ----------
    gauges : path, DataFrame or GeoDataFrame, optional
        The gauges' codes, positions and areas in km².
    gauge : str, optional
        The donor's code. By default, the first that is suggested.
    gauge_area_km2 : float, optional
        The donor's drainage area, in km².
    period : str, optional
        The years to use, such as "1977-2006". By default, all.
    crs : str, optional
        The coordinate system of ``gauges``, where that table states none.
    """

    gauges: Input | None = None
    gauge: str | None = None
    gauge_area_km2: float | None = None
    period: str | None = None
    crs: str | None = None


_ANY_DONOR = DonorChoice()


@dataclass(frozen=True, eq=False)
class Transposition(Result):
    """A donor's daily record, scaled to a site. ``to_frame()`` gives ``flow_m3s`` by date.

    Attributes
    ----------
    area_km2 : float or None
        The site's drainage area, in km².
    mean_flow_m3s : Estimate
        The site's mean flow in m³/s, with a 90% interval if an atlas gave it.
    runoff_mm : float or None
        The same as a depth, in mm a year.
    donor : DonorBasin or None
        The gauge that lent its record. It is None where donors could only be suggested.
    ratio : float or None
        What the donor's flows were multiplied by.
    suggested_donors : tuple of DonorBasin
        The five likeliest gauges, best first.
    record : TimeSeries or None
        The site's daily flows, in m³/s. Where an atlas gave the mean, its interval is their bounds.
    warnings : tuple of str
        What needs a second look.
    atlas, period : str or None
        The name of the atlas that took part, and the years that it stands for.
    notes : tuple of str
        What that atlas says of itself.
    """

    area_km2: float | None
    mean_flow_m3s: Estimate
    runoff_mm: float | None
    donor: DonorBasin | None
    ratio: float | None
    suggested_donors: tuple[DonorBasin, ...]
    record: TimeSeries | None
    warnings: tuple[str, ...]
    atlas: str | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()

    _index = "date"

    def columns(self) -> dict[str, NDArray[Any]]:
        """The site's daily flows as a table."""
        if self.record is None:
            codes = listing(donor.code for donor in self.suggested_donors)
            raise InputError.of("transpose.nothing_to_write", codes=codes)
        return self.record.columns()

    _columns = columns


def transpose_record(
    flows: Inputs = (),
    site: Site | None = None,
    donors: DonorChoice = _ANY_DONOR,
    *,
    area_km2: float | None = None,
    catchment: Input | None = None,
    mean_flow_m3s: float | None = None,
    runoff_mm: float | None = None,
    runoff_table: Input | None = None,
    atlas: Atlas | Path | str | None = None,
    read_options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> Transposition:
    """Suggest donor gauges, and scale one's daily record so that it averages a site's mean flow.

    Parameters
    ----------
    flows : path, Series or DataFrame, or a list of them, optional
        The donors' daily flows, in m³/s unless they state another unit. By default, the atlas's.
    site : Site, optional
        The site's position, with its area or catchment.
    donors : DonorChoice, optional
        The donors' table, the one to take and its years.
    area_km2 : float, optional
        Without ``site``, the basin's drainage area in km².
    catchment : path, GeoDataFrame or polygon, optional
        Without ``site``, the basin's outline.
    mean_flow_m3s : float, optional
        The site's mean flow, in m³/s. By default, the atlas's.
    runoff_mm : float, optional
        Or its mean runoff, in mm a year.
    runoff_table : path or DataFrame, optional
        Or its ``site_runoff_mm`` by year, which ``rain_to_runoff(...).to_frame()`` holds.
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers the site, else Brazil's.
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark or unit of flow.
    progress : callable, optional
        Called with the step's name, the units done and the total.

    Returns
    -------
    Transposition
        The site's daily flows, the donor and the ratio.

    Raises
    ------
    InputError
        If an input cannot be read, the site's mean flow is unknown or given twice, or no donor
        can be chosen.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> flows = DATA_DIR / "examples" / "flows.csv"
    >>> result = rt.transpose_record(flows, area_km2=48, runoff_mm=761)
    >>> round(float(result.to_frame()["flow_m3s"].mean()), 3)
    1.158
    """
    basin = ungauged_basin(site, area_km2, catchment, atlas)
    means = (mean_flow_m3s, runoff_mm, runoff_table)
    needs_atlas = not input_list(flows) or all(value is None for value in means)
    if atlas is None and not needs_atlas and basin.atlas and basin.atlas.name == BRAZIL:
        basin = replace(basin, atlas=None)  # its gauges' areas would replace those of the files
    site_m3s, doubts = _site_mean(basin, mean_flow_m3s, runoff_mm, runoff_table, read_options)
    area_km2 = basin.area_km2
    runoff_mm = None if area_km2 is None else depth_mm(site_m3s.value, area_km2)
    records, stations, notes = _records(
        input_list(flows), donors, basin.atlas, read_options, progress
    )
    warnings = tuple(dict.fromkeys([*basin.warnings, *doubts, *notes]))
    if basin.atlas is not None and not records:
        ranked = rank_donors(atlas_donors(basin.atlas, basin), area_km2, runoff_mm)
        warnings += (Message("transpose.no_records"),)
        best = tuple(ranked[:_SUGGESTIONS])
        return Transposition(
            area_km2, site_m3s, runoff_mm, None, None, best, None, warnings, **basin.identity
        )
    found = [recorded_donor(records[code], stations[code], basin) for code in records]
    ranked = rank_donors(filter(_can_lend, found), area_km2, runoff_mm)
    donor = _choose(donors, found, ranked)
    record = records[donor.code]
    if donors.gauge_area_km2 is not None:
        given = replace(stations[donor.code], area_km2=donors.gauge_area_km2)
        donor = recorded_donor(record, given, basin)
    ratio = site_m3s.value / donor.mean_flow_m3s
    warnings += (*_unlike_basins(donor, area_km2, runoff_mm), *_short_record(donor, record))
    best = tuple(each for each in ranked if each.distance_km >= 0)[:_SUGGESTIONS]
    scaled = _scaled(record, ratio, site_m3s)
    return Transposition(
        area_km2, site_m3s, runoff_mm, donor, ratio, best, scaled, warnings, **basin.identity
    )


def _site_mean(
    basin: UngaugedBasin,
    mean_flow_m3s: float | None,
    runoff_mm: float | None,
    runoff_table: Input | None,
    options: ReadOptions,
) -> tuple[Estimate, Sequence[str]]:
    require_positive({"mean_flow_m3s": mean_flow_m3s, "runoff_mm": runoff_mm})
    given = sum(value is not None for value in (mean_flow_m3s, runoff_mm, runoff_table))
    if given and basin.site and basin.site.parameters:
        raise InputError.of("transpose.idle_site_values")
    if given > 1:
        raise InputError.of("transpose.several_means")
    if mean_flow_m3s is not None:
        return Estimate(mean_flow_m3s), ()
    if basin.area_km2 is None:
        raise InputError.of("transpose.no_mean_flow")
    if runoff_mm is not None:
        return Estimate(flow_m3s(runoff_mm, basin.area_km2)), ()
    if runoff_table is not None:
        table = read_annual(runoff_table, options)
        depths = table.column(SITE_RUNOFF_COLUMN)
        if not np.nansum(depths) > 0:
            raise InputError.of("transpose.no_table_runoff", source=table.source)
        return Estimate(flow_m3s(float(np.nanmean(depths)), basin.area_km2)), table.warnings
    if basin.atlas is None or basin.site is None:
        raise InputError.of("transpose.no_runoff")
    local = basin.atlas.at(basin.site)
    return local.mean_flow(), local.warnings


def _records(
    flows: list[Input],
    donors: DonorChoice,
    atlas: Atlas | None,
    options: ReadOptions,
    progress: Progress,
) -> tuple[dict[str, TimeSeries], dict[str, Station], list[str]]:
    require_positive({"gauge_area_km2": donors.gauge_area_km2})
    if donors.crs is not None and donors.gauges is None:
        raise InputError.of("transpose.crs_needs_gauges")
    table = None if donors.gauges is None else read_points(donors.gauges, donors.crs, options)
    warnings: list[str] = [*table.warnings] if table else []
    if flows:
        found = read_records(flows, "flow", options, progress, _areas(flows[0], donors, table))
        records, own = found.records, found.stations
        warnings += found.warnings
    else:
        records, own = atlas.records() if atlas else {}, {}
    if not records and (atlas is None or any(v is not None for v in vars(donors).values())):
        raise InputError.of("transpose.no_donors")
    if table and not match_codes(records, table.codes):
        raise InputError.of(
            "transpose.records_not_listed", source=table.source, names=listing(records)
        )
    if donors.period is not None:
        period = Period.parse(donors.period)
        records = {code: record.within(period) for code, record in records.items()}
    return records, known_stations(records, own, atlas, table), warnings


def _areas(first: Input, donors: DonorChoice, table: Points | None) -> dict[str, float]:
    """The areas that turn records in mm a day into flows."""
    rows = zip(table.codes, table.area_km2.tolist(), strict=True) if table else ()
    areas = {code: area for code, area in rows if area > 0}
    if donors.gauge_area_km2 is not None:
        own_code = Path(first).stem if is_path(first) else FRAME_CODE
        areas[donors.gauge or own_code] = donors.gauge_area_km2
    return areas


def _can_lend(donor: DonorBasin) -> bool:
    return donor.years * DAYS_A_YEAR >= MIN_DAYS_A_YEAR and donor.mean_flow_m3s > 0


def _choose(
    donors: DonorChoice, found: Sequence[DonorBasin], ranked: Sequence[DonorBasin]
) -> DonorBasin:
    by_code = {donor.code: donor for donor in found}
    if donors.gauge is not None:
        if not (matched := match_codes([donors.gauge], by_code)):
            raise InputError.of(
                "transpose.unknown_gauge", code=donors.gauge, names=listing(by_code)
            )
        donor = by_code[matched[donors.gauge]]
    elif len(found) == 1 or not ranked:
        donor = found[0]
    elif math.isnan(ranked[0].distance_km) or donors.gauge_area_km2 is not None:
        raise InputError.of("transpose.choose_gauge", names=listing(by_code))
    else:
        donor = ranked[0]
    if not _can_lend(donor):
        within = f" in {donors.period}" if donors.period else ""
        raise InputError.of("transpose.short_donor", code=donor.code, within=within)
    return donor


def _scaled(record: TimeSeries, ratio: float, mean: Estimate) -> TimeSeries:
    """The record times the ratio, with the mean's interval as its bounds where there is one."""
    first, last = np.flatnonzero(np.isfinite(record.values))[[0, -1]]
    flows = TimeSeries("site", record.dates[first], record.values[first : last + 1] * ratio)
    if mean.low is None or mean.high is None:
        return flows
    low, high = (flows.values * end / mean.value for end in (mean.low, mean.high))
    source = stating_error(f"transposed from {record.code}", mean)
    return replace(flows, low=low, high=high, source=source)


def _unlike_basins(donor: DonorBasin, area_km2: float | None, runoff_mm: float | None) -> list[str]:
    """The method holds between near basins of like size and runoff depth."""
    warnings: list[str] = []
    if donor.distance_km > _FAR_KM:
        warnings.append(Message("transpose.far_donor", km=donor.distance_km))
    if area_km2 is None or runoff_mm is None or math.isnan(donor.area_km2):
        unchecked = Message("transpose.depths_not_compared")
        return [*warnings, unchecked]
    if not 1 / _DEPTH_FACTOR <= donor.runoff_mm / runoff_mm <= _DEPTH_FACTOR:
        warnings.append(Message("transpose.depths_differ", donor=donor.runoff_mm, site=runoff_mm))
    if not 1 / _AREA_FACTOR <= donor.area_km2 / area_km2 <= _AREA_FACTOR:
        warnings.append(Message("transpose.areas_differ", donor=donor.area_km2, site=area_km2))
    return warnings


def _short_record(donor: DonorBasin, record: TimeSeries) -> list[str]:
    warnings: list[str] = []
    if donor.years < SHORT_YEARS:
        warnings.append(Message("transpose.few_years", years=donor.years))
    if seasonal_balance(record) < 0.8:
        warnings.append(Message("transpose.seasonal_gaps"))
    return warnings
