"""A basin's rain, by Thiessen weights or by weights that the user gives."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.errors import InputError, listing
from regiotool.flows.rain.areal import ArealRain, Weigh, areal_rain
from regiotool.flows.record import year_ranges
from regiotool.formats.points.coordinates import likely_mend
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.messages import Message
from regiotool.spatial.projection import choose_projection
from regiotool.spatial.thiessen_polygons import thiessen_weights
from regiotool.workflows.rain.annual_rain import AnnualRain

_FAR_KM, _TOO_FAR_KM = 25, 300


@dataclass(frozen=True, eq=False)
class BasinRain:
    """A value for each of the rain's years, and the weights of the whole network."""

    annual_mm: Floats
    weights: dict[str, float]
    reweighted_years: Ints
    warnings: tuple[str, ...]

    @property
    def mean_mm(self) -> float:
        """The mean of the years that have a value."""
        return float(np.nanmean(self.annual_mm))


def rain_by_weights(rain: AnnualRain, weights: Mapping[str, float], basin: str) -> BasinRain:
    """With given weights, those of the gauges present are scaled to sum to one."""
    matched = match_codes(weights, rain.gauges)
    full = np.zeros(len(rain.gauges))
    for name, weight in weights.items():
        if name not in matched:
            raise InputError.of(
                "rain.unknown_weighted_gauge", basin=basin, name=name, names=listing(rain.gauges)
            )
        column = rain.gauges.index(matched[name])
        if np.isnan(rain.rain_mm[:, column]).all():
            raise InputError.of(
                "rain.gauge_without_years",
                name=name,
                first=rain.years[0],
                last=rain.years[-1],
                basin=basin,
            )
        full[column] += weight
    return _basin_rain(rain, lambda present: full * present, basin, [])


def rain_by_thiessen(
    rain: AnnualRain, gauges: Points, catchment: BaseGeometry, basin: str
) -> BasinRain:
    """Thiessen's polygons are drawn anew for each set of gauges present."""
    lonlat = _positions(rain, gauges)
    placed = np.isfinite(lonlat[:, 0])
    projection = choose_projection(shapely.get_coordinates(catchment))
    outline = projection.geometry_to_xy(catchment)
    xy = np.full_like(lonlat, np.nan)
    xy[placed] = projection.to_xy(lonlat[placed])
    distance_km = np.full(len(xy), np.inf)
    distance_km[placed] = shapely.distance(outline, shapely.points(xy[placed])) / 1000
    usable = (distance_km < _TOO_FAR_KM) & np.isfinite(rain.rain_mm).any(axis=0)
    if not usable.any():
        lon, lat = lonlat[placed][0]
        mend = likely_mend(lon, lat, catchment.bounds)
        raise InputError.of(
            "rain.no_gauge_near",
            source=gauges.source,
            too_far_km=_TOO_FAR_KM,
            basin=basin,
            text=mend or "Check the coordinates of both.",
        )

    def weigh(present: Bools) -> Floats:
        weights = np.zeros(len(xy))
        if (taken := present & usable).any():
            weights[taken] = thiessen_weights(xy[taken], outline)
        return weights

    warnings: list[str] = []
    if not placed.all():
        unplaced = ", ".join(np.array(rain.gauges)[~placed])
        warnings.append(Message("rain.no_position", names=unplaced))
    if (nearest_km := distance_km[usable].min()) > _FAR_KM:
        warnings.append(Message("rain.far_gauge", distance=nearest_km, basin=basin))
    return _basin_rain(rain, weigh, basin, warnings)


def _positions(rain: AnnualRain, gauges: Points) -> Floats:
    """Each series' position, found by code or else by name; NaN where it is not listed."""
    lonlat = np.full((len(rain.gauges), 2), np.nan)
    for labels in (gauges.names, gauges.codes):
        unique = [label for label in labels if label and labels.count(label) == 1]
        for name, label in match_codes(rain.gauges, unique).items():
            lonlat[rain.gauges.index(name)] = gauges.lonlat[labels.index(label)]
    if np.isnan(lonlat).all():
        raise InputError.of("rain.gauges_not_listed", source=gauges.source, gauge=rain.gauges[0])
    return lonlat


def _basin_rain(rain: AnnualRain, weigh: Weigh, basin: str, warnings: list[str]) -> BasinRain:
    areal = areal_rain(rain.rain_mm, weigh)
    return BasinRain(
        annual_mm=areal.rain_mm,
        weights={g: float(w) for g, w in zip(rain.gauges, areal.weights, strict=True) if w > 0},
        reweighted_years=rain.years[np.isfinite(areal.rain_mm) & (areal.missing_weight > 0)],
        warnings=(*warnings, *_gap_warnings(areal, rain.years, basin)),
    )


def _gap_warnings(areal: ArealRain, years: Ints, basin: str) -> list[str]:
    warnings: list[str] = []
    if (thin := np.isfinite(areal.rain_mm) & (areal.missing_weight > 0.5)).any():
        warnings.append(
            Message("rain.main_gauges_missing", years=year_ranges(years[thin]), basin=basin)
        )
    if areal.uncorrected.any():
        warnings.append(
            Message("rain.reweighted", years=year_ranges(years[areal.uncorrected]), basin=basin)
        )
    return warnings
