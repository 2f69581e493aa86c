"""Gauges that could lend their daily record to a site, best first."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.flows.aggregate import DAYS_A_YEAR
from regiotool.flows.rain.runoff import MM_A_YEAR_PER_L_S_KM2, depth_mm
from regiotool.flows.record import TimeSeries
from regiotool.formats.points.reader import Points
from regiotool.formats.records.readings import Station
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.terrain.cells import distance_m
from regiotool.workflows.site.ungauged_basin import UngaugedBasin

SHORT_YEARS = 10
# How many kilometres of distance a factor of e in area, or in runoff depth, is worth.
_AREA_KM, _DEPTH_KM = 20, 50


@dataclass(frozen=True)
class DonorBasin:
    """A gauge beside the site. What is not known is NaN."""

    code: str
    name: str
    distance_km: float
    area_km2: float
    years: float
    mean_flow_m3s: float
    runoff_mm: float


def known_stations(
    codes: Iterable[str], own: Mapping[str, Station], atlas: Atlas | None, table: Points | None
) -> dict[str, Station]:
    """Each gauge's position and area: from the table, else the atlas, else its own file."""
    stations = {code: own.get(code, Station(code)) for code in codes}
    for source in (atlas.gauges if atlas else None, table):
        if source is None:
            continue
        for code, theirs in match_codes(stations, source.codes).items():
            row, before = source.codes.index(theirs), stations[code]
            lon, lat = source.lonlat[row].tolist()
            area_km2 = float(source.area_km2[row]) if source.area_km2[row] > 0 else before.area_km2
            name = source.names[row] or before.name
            stations[code] = replace(before, name=name, lon=lon, lat=lat, area_km2=area_km2)
    return stations


def recorded_donor(record: TimeSeries, station: Station, basin: UngaugedBasin) -> DonorBasin:
    """A gauge described by the days of its record."""
    flows = record.values[np.isfinite(record.values)]
    mean_m3s = float(flows.mean()) if len(flows) else math.nan
    area_km2 = station.area_km2 or math.nan
    return DonorBasin(
        code=station.code,
        name=station.name or record.name,
        distance_km=_distance_km(station.lon, station.lat, basin),
        area_km2=area_km2,
        years=len(flows) / DAYS_A_YEAR,
        mean_flow_m3s=mean_m3s,
        runoff_mm=depth_mm(mean_m3s, area_km2),
    )


def atlas_donors(atlas: Atlas, basin: UngaugedBasin) -> list[DonorBasin]:
    """The gauges of an atlas that holds no records, described by its table."""
    gauges = atlas.gauges
    unknown = np.full(len(gauges.codes), np.nan)
    mlt, years = (gauges.columns.get(name, unknown).tolist() for name in ("mlt", "years"))
    return [
        DonorBasin(
            code=code,
            name=gauges.names[row],
            distance_km=_distance_km(gauges.lonlat[row, 0], gauges.lonlat[row, 1], basin),
            area_km2=float(gauges.area_km2[row]),
            years=years[row],
            mean_flow_m3s=mlt[row] * float(gauges.area_km2[row]) / 1000,
            runoff_mm=mlt[row] * MM_A_YEAR_PER_L_S_KM2,
        )
        for row, code in enumerate(gauges.codes)
    ]


def rank_donors(
    donors: Iterable[DonorBasin], area_km2: float | None, runoff_mm: float | None
) -> list[DonorBasin]:
    """By distance, area and runoff depth together. Unplaced gauges and short records go last."""

    def unlikeness(donor: DonorBasin) -> tuple[bool, bool, float]:
        unplaced = math.isnan(donor.distance_km)
        kilometres = math.hypot(
            0 if unplaced else donor.distance_km,
            _AREA_KM * _log_ratio(donor.area_km2, area_km2),
            _DEPTH_KM * _log_ratio(donor.runoff_mm, runoff_mm),
        )
        return unplaced, donor.years < SHORT_YEARS, kilometres

    return sorted(donors, key=unlikeness)


def _log_ratio(donor: float, site: float | None) -> float:
    """A donor whose value is unknown counts as a factor of e away."""
    if site is None:
        return 0
    return math.log(donor / site) if donor > 0 else 1


def _distance_km(lon: float | None, lat: float | None, basin: UngaugedBasin) -> float:
    if lon is None or lat is None or basin.lonlat is None:
        return math.nan
    return float(distance_m((lon, lat), basin.lonlat)[0]) / 1000
