"""Where a site is unlike the gauges, so that the interval cannot be vouched for."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely

from regiotool.atlas.fit.gauge_layout import Layout
from regiotool.atlas.gauges import AREA_TOLERANCE, Gauges
from regiotool.atlas.query.site import Site
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate
from regiotool.flows.record import Period
from regiotool.messages import Message
from regiotool.spatial.geometry import geodesic_area_km2

_NEARBY_GAUGE_M = 3000.0
_MIN_RECORD_YEARS = 10
_SIMILAR_AREA_RATIO = 1.25
_OUTLET_TOLERANCE_M = 5000.0
_DRY_Q95_SHARE = 0.03


def site_cautions(
    layout: Layout, site: Site, xy: Floats, area_km2: float | None
) -> Iterator[Message]:
    """Cautions on the site's position, area and polygon."""
    distance_m = np.hypot(*(layout.xy - xy).T)
    if not layout.reach_m and distance_m.min() > _NEARBY_GAUGE_M:
        yield Message("site.one_gauged_place", distance=distance_m.min() / 1000)
    elif 0 < layout.reach_m < distance_m.min():
        yield Message(
            "site.far_from_gauges", distance=distance_m.min() / 1000, usual=layout.reach_m / 1000
        )
    if area_km2 is None:
        return
    smallest, _, largest = layout.area_range_km2
    if area_km2 < smallest or area_km2 > largest:
        yield Message(
            "site.area_extrapolated",
            area=round(area_km2, 2),
            low=round(smallest, 2),
            high=round(largest, 2),
        )
    alike = np.abs(np.log(layout.gauges.area_km2 / area_km2)) < math.log(_SIMILAR_AREA_RATIO)
    for row in np.flatnonzero(alike & (distance_m < _NEARBY_GAUGE_M)):
        yield Message(
            "site.gauge_nearby", code=layout.gauges.codes[row], distance=distance_m[row] / 1000
        )
    if site.catchment is not None:
        yield from _polygon_cautions(layout, site, xy, area_km2)


def _polygon_cautions(layout: Layout, site: Site, xy: Floats, area_km2: float) -> Iterator[Message]:
    drawn_km2 = geodesic_area_km2(site.catchment)
    if abs(drawn_km2 / area_km2 - 1) > AREA_TOLERANCE:
        yield Message("site.polygon_area_differs", drawn=drawn_km2, area=area_km2)
    gap_m = shapely.distance(layout.projection.geometry_to_xy(site.catchment), shapely.points(xy))
    if gap_m > _OUTLET_TOLERANCE_M:
        yield Message("site.outside_own_polygon", distance=gap_m / 1000)


def limit_cautions(
    layout: Layout, xy: Floats, area_km2: float | None, limits: Mapping[str, float]
) -> Iterator[Message]:
    """Cautions on a basin larger, or a place less gauged, than an atlas's own ``limits``."""
    if area_km2 is not None and area_km2 > limits["largest_area_km2"]:
        yield Message("brazil.large_basin", area=area_km2, largest=limits["largest_area_km2"])
    near = np.hypot(*(layout.xy - xy).T) < 1000 * limits["gauged_within_km"]
    count = int(np.sum(near & (layout.gauges.columns["mlt"] > 0)))
    if count < limits["least_gauges"]:
        yield Message("brazil.thinly_gauged", count=count, radius=limits["gauged_within_km"])


def dry_river_cautions(estimates: Mapping[str, Estimate]) -> Iterator[Message]:
    """A caution where Q95 is next to nothing beside the mean flow."""
    low, mean = estimates.get("q95_m3s"), estimates.get("mean_flow_m3s")
    if low and mean and low.value < _DRY_Q95_SHARE * mean.value:
        yield Message("brazil.runs_dry", share=low.value / mean.value)


def period_cautions(gauges: Gauges, period: Period | None) -> Iterator[Message]:
    """A caution where all the gauges share a few years, whose luck no validation can see."""
    known = gauges.columns.get("years", np.empty(0))
    years = len(period.years) if period else known[known > 0].max(initial=0.0)
    if 0 < years < _MIN_RECORD_YEARS:
        yield Message("site.short_atlas_records", years=years)


def covariate_cautions(gauges: Gauges, known: Mapping[str, Any]) -> Iterator[Message]:
    """A caution for each covariate, attribute or given variable outside the gauges' range."""
    for name in (name for name in known if name not in gauges.labels):
        value = float(np.mean(known[name]))
        low, high = np.nanmin(gauges.columns[name]), np.nanmax(gauges.columns[name])
        if not low <= value <= high:
            yield Message(
                "site.value_extrapolated", name=name, value=value, low=float(low), high=float(high)
            )
