"""Carry a gauge's daily record to a site, by the ratio of their mean flows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regiotool.atlas.atlas import Atlas
from regiotool.errors import InputError, listing, require_positive
from regiotool.estimate import Estimate
from regiotool.flows.aggregate import DAYS_A_YEAR, MIN_DAYS_A_YEAR, seasonal_balance
from regiotool.flows.rain.runoff import depth_mm, flow_m3s
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.points.reader import Points
from regiotool.formats.records.annual import read_annual
from regiotool.formats.records.daily import read_records
from regiotool.formats.records.readings import Station
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.progress import Progress, silent
from regiotool.workflows.rain.runoff import SITE_RUNOFF_COLUMN
from regiotool.workflows.records import donors
from regiotool.workflows.records.donors import Donor
from regiotool.workflows.site.ungauged_basin import Target

_SUGGESTIONS = 5
_DEPTH_FACTOR, _AREA_FACTOR, _FAR_KM = 1.3, 10, 100


@dataclass(frozen=True)
class SiteMean:
    """At most one source of the site's mean flow. With none, it is the atlas's."""

    flow_m3s: float | None = None
    runoff_mm: float | None = None
    runoff_table: Path | None = None


@dataclass(frozen=True)
class DonorRecords:
    """Where donors come from: ``flows``, or else the atlas. ``code`` chooses one of them."""

    flows: Sequence[Path] = ()
    gauges: Points | None = None
    code: str | None = None
    area_km2: float | None = None
    period: str | None = None


@dataclass(frozen=True, eq=False)
class Transposition:
    """``record`` has the site's mean flow. It is None where only donors could be suggested."""

    area_km2: float | None
    mean_flow_m3s: Estimate
    runoff_mm: float | None
    donor: Donor | None
    ratio: float | None
    suggested_donors: tuple[Donor, ...]
    record: TimeSeries | None
    warnings: tuple[str, ...]

    def columns(self) -> dict[str, NDArray[Any]]:
        """The site's daily flows as a table."""
        if self.record is None:
            codes = listing(donor.code for donor in self.suggested_donors)
            raise InputError.of("transpose.nothing_to_write", codes=codes)
        return {"date": self.record.dates, "flow_m3s": self.record.values}


def transpose(
    source: DonorRecords,
    target: Target,
    mean: SiteMean,
    atlas: Atlas | None = None,
    options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> Transposition:
    """Scale the chosen donor, or the likeliest, so that its days average the site's mean flow."""
    site_m3s, warnings = _site_mean(mean, target, atlas, options)
    area_km2 = target.area_km2
    runoff_mm = None if area_km2 is None else depth_mm(site_m3s.value, area_km2)
    records, stations, notes = _records(source, atlas, options, progress)
    warnings = list(dict.fromkeys([*target.warnings, *warnings, *notes]))
    if atlas is not None and not records:
        ranked = donors.rank_donors(donors.listed_donors(atlas, target), area_km2, runoff_mm)
        warnings.append(Message("transpose.no_records"))
        best = tuple(ranked[:_SUGGESTIONS])
        return Transposition(area_km2, site_m3s, runoff_mm, None, None, best, None, tuple(warnings))
    found = [donors.recorded_donor(records[code], stations[code], target) for code in records]
    ranked = donors.rank_donors(filter(_can_lend, found), area_km2, runoff_mm)
    donor = _choose(source, found, ranked)
    if source.area_km2 is not None:
        given = replace(stations[donor.code], area_km2=source.area_km2)
        donor = donors.recorded_donor(records[donor.code], given, target)
    ratio = site_m3s.value / donor.mean_flow_m3s
    warnings += [*_unlike(donor, area_km2, runoff_mm), *_thin(donor, records[donor.code])]
    return Transposition(
        area_km2=area_km2,
        mean_flow_m3s=site_m3s,
        runoff_mm=runoff_mm,
        donor=donor,
        ratio=ratio,
        suggested_donors=tuple(d for d in ranked if d.distance_km >= 0)[:_SUGGESTIONS],
        record=_scaled(records[donor.code], ratio),
        warnings=tuple(warnings),
    )


def _site_mean(
    mean: SiteMean, target: Target, atlas: Atlas | None, options: ReadOptions
) -> tuple[Estimate, list[str]]:
    require_positive({"mean_flow_m3s": mean.flow_m3s, "runoff_mm": mean.runoff_mm})
    if sum(value is not None for value in vars(mean).values()) > 1:
        raise InputError.of("transpose.several_means")
    if mean.flow_m3s is not None:
        return Estimate(mean.flow_m3s), []
    if target.area_km2 is None:
        raise InputError.of("transpose.no_mean_flow")
    if mean.runoff_mm is not None:
        return Estimate(flow_m3s(mean.runoff_mm, target.area_km2)), []
    if mean.runoff_table is not None:
        table = read_annual(mean.runoff_table, options)
        depths = table.column(SITE_RUNOFF_COLUMN)
        if not np.nansum(depths) > 0:
            raise InputError.of("transpose.no_table_runoff", source=table.source)
        return Estimate(flow_m3s(float(np.nanmean(depths)), target.area_km2)), [*table.warnings]
    if atlas is None or target.site is None:
        raise InputError.of("transpose.no_runoff")
    local = atlas.at(target.site)
    return local.mean_flow(), [*local.warnings]


def _records(
    source: DonorRecords, atlas: Atlas | None, options: ReadOptions, progress: Progress
) -> tuple[dict[str, TimeSeries], dict[str, Station], list[str]]:
    require_positive({"gauge_area_km2": source.area_km2})
    warnings: list[str] = [*source.gauges.warnings] if source.gauges else []
    if source.flows:
        found = read_records(source.flows, "flow", options, progress, _areas(source))
        records, own = dict(found.records), found.stations
        warnings += found.warnings
    else:
        records, own = dict(atlas.records()) if atlas else {}, {}
    if not records and (atlas is None or source != DonorRecords(source.flows)):
        raise InputError.of("transpose.no_donors")
    if source.gauges and not match_codes(records, source.gauges.codes):
        raise InputError.of(
            "transpose.records_not_listed", source=source.gauges.source, names=listing(records)
        )
    if source.period is not None:
        period = Period.parse(source.period)
        records = {code: record.within(period) for code, record in records.items()}
    return records, donors.known_stations(records, own, atlas, source.gauges), warnings


def _areas(source: DonorRecords) -> dict[str, float]:
    """The areas that turn records in mm a day into flows."""
    table = source.gauges
    listed = zip(table.codes, table.area_km2.tolist(), strict=True) if table else ()
    areas = {code: area for code, area in listed if area > 0}
    if source.area_km2 is not None:
        areas[source.code or source.flows[0].stem] = source.area_km2
    return areas


def _can_lend(donor: Donor) -> bool:
    return donor.years * DAYS_A_YEAR >= MIN_DAYS_A_YEAR and donor.mean_flow_m3s > 0


def _choose(source: DonorRecords, found: Sequence[Donor], ranked: Sequence[Donor]) -> Donor:
    by_code = {donor.code: donor for donor in found}
    if source.code is not None:
        if not (matched := match_codes([source.code], by_code)):
            raise InputError.of("transpose.unknown_gauge", code=source.code, names=listing(by_code))
        donor = by_code[matched[source.code]]
    elif len(found) == 1 or not ranked:
        donor = found[0]
    elif math.isnan(ranked[0].distance_km) or source.area_km2 is not None:
        raise InputError.of("transpose.choose_gauge", names=listing(by_code))
    else:
        donor = ranked[0]
    if not _can_lend(donor):
        within = f" in {source.period}" if source.period else ""
        raise InputError.of("transpose.short_donor", code=donor.code, within=within)
    return donor


def _scaled(record: TimeSeries, ratio: float) -> TimeSeries:
    first, last = np.flatnonzero(np.isfinite(record.values))[[0, -1]]
    return TimeSeries("site", record.dates[first], record.values[first : last + 1] * ratio)


def _unlike(donor: Donor, area_km2: float | None, runoff_mm: float | None) -> list[str]:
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


def _thin(donor: Donor, record: TimeSeries) -> list[str]:
    warnings: list[str] = []
    if donor.years < donors.SHORT_YEARS:
        warnings.append(Message("transpose.few_years", years=donor.years))
    if seasonal_balance(record) < 0.8:
        warnings.append(Message("transpose.seasonal_gaps"))
    return warnings
