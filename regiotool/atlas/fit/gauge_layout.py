"""Gauges, sites and cells in the one form that the interpolators take."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from regiotool.atlas.gauges import Gauges
from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.kriging.supports import PATCHES_PER_CATCHMENT, Supports, discretise
from regiotool.spatial.projection import Projection, choose_projection

# A catchment of unknown direction lies three times as far from its outlet, in mean square, as
# from its own centre: that is so of a disc with the outlet on its rim.
_OUTLET_SPREAD_RATIO = 3.0
_COVARIATE_MARGIN = 0.5  # how far a covariate is followed past the gauges' range, as a share of it


@dataclass(frozen=True, eq=False)
class Places:
    """Outlets, the land above them, and their drift in its own units. NaN is an unknown area."""

    xy: Floats
    supports: Supports
    area_km2: Floats
    drift: Mapping[str, Floats]
    regions: tuple[str, ...] | None = None

    def __len__(self) -> int:
        return len(self.xy)

    @classmethod
    def joined(cls, parts: Sequence["Places"]) -> "Places":
        """One after another. They have the same drift, and as many patches each."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.xy for part in parts]),
            Supports(np.concatenate([part.supports.patches for part in parts])),
            np.concatenate([part.area_km2 for part in parts]),
            {name: np.concatenate([part.drift[name] for part in parts]) for name in parts[0].drift},
            parts[0].regions and tuple(label for part in parts for label in part.regions or ()),
        )


def around_outlets(xy: Floats, area_km2: ArrayLike) -> Supports:
    """Catchments of which only the outlet and the area are known."""
    return Supports.discs(xy, _OUTLET_SPREAD_RATIO * 1e6 * np.fmax(area_km2, 0.0))


def map_projection(gauges: Gauges, boundary: Geometry | None, map_crs: str | None) -> Projection:
    """The projection for these gauges, and for the boundary if the user gave one."""
    return choose_projection(np.vstack([gauges.lonlat, shapely.get_coordinates(boundary)]), map_crs)


class Layout:
    """The gauges on the map."""

    def __init__(self, gauges: Gauges, projection: Projection) -> None:
        self.gauges, self.projection = gauges, projection
        self.xy = projection.to_xy(gauges.lonlat)

    def take(self, rows: Ints, gauges: Gauges) -> "Layout":
        """The layout of ``gauges``, which are these rows, without computing it again."""
        part = Layout(gauges, self.projection)
        if bool(gauges.catchments) == bool(self.gauges.catchments):
            part.supports = self.supports.take(rows)
        return part

    @cached_property
    def supports(self) -> Supports:
        """Each gauge's polygon where there is one, and else the land around it."""
        discs = around_outlets(self.xy, self.gauges.area_km2)
        if not self.gauges.catchments:
            return discs
        patches = np.repeat(discs.patches, PATCHES_PER_CATCHMENT, axis=1)
        for row, code in enumerate(self.gauges.codes):
            if code in self.gauges.catchments:
                polygon = self.projection.geometry_to_xy(self.gauges.catchments[code])
                patches[row] = discretise(polygon)
        return Supports(patches)

    @cached_property
    def area_range_km2(self) -> tuple[float, float, float]:
        """The smallest, the median and the largest area. NaN where no gauge has one."""
        known = self.gauges.area_km2[~np.isnan(self.gauges.area_km2)]
        if not len(known):
            return math.nan, math.nan, math.nan
        return float(known.min()), float(np.median(known)), float(known.max())

    @cached_property
    def reach_m(self) -> float:
        """The distance within which nine gauges in ten have another: what validation tests."""
        points = shapely.points(self.xy)
        gaps_m = shapely.STRtree(points).query_nearest(points, exclusive=True, return_distance=True)
        return float(np.quantile(gaps_m[1], 0.9)) if len(gaps_m[1]) else 0.0

    def held_area_km2(self, area_km2: ArrayLike) -> Floats:
        """Areas as the drift sees them: within the gauges' range, and the median if unknown."""
        smallest, median, largest = self.area_range_km2
        return np.asarray(
            np.clip(np.where(np.isnan(area_km2), median, area_km2), smallest, largest)
        )

    def in_logs(self, name: str) -> bool:
        """Whether a covariate enters the drift in logs."""
        return bool(np.nanmin(self.gauges.columns[name]) > 0)

    def term(self, name: str, values: Floats) -> Floats:
        """A covariate as a drift term: in logs if positive, and not far past the gauges' range."""
        at_gauges = self.gauges.columns[name]
        low, high = np.nanmin(at_gauges), np.nanmax(at_gauges)
        if self.in_logs(name):
            low, high, values = np.log(low), np.log(high), np.log(np.maximum(values, 1e-300))
        return np.clip(
            values, low - _COVARIATE_MARGIN * (high - low), high + _COVARIATE_MARGIN * (high - low)
        )
