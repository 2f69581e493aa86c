"""An open atlas: its fitted model, the region that it serves, and what it was built from."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from regiotool.arrays import Floats
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.query.extrapolation import period_cautions
from regiotool.atlas.query.flow_models import FlowModel
from regiotool.atlas.query.map_values import MapSurfaces
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_catchment import place
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.energy.plant import DEFAULT_EFFICIENCY, Plant
from regiotool.errors import InputError
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.points.coordinates import Bounds, likely_mend
from regiotool.spatial.geometry import ELLIPSOID, Geometry
from regiotool.spatial.projection import Projection

if TYPE_CHECKING:
    from regiotool.flows.network.network import Network

_TOLERANCE_M = 1.0
_BUNDLED_PERIOD = Period(1941, 1998)


def _no_network() -> None:
    return None


@dataclass(eq=False)
class Atlas:
    """Regional surfaces fitted to gauges. ``open_atlas`` and ``build_atlas`` give one.

    Attributes:
        boundary: The region, in longitude and latitude.
        description: The content of atlas.json.
        folder: Where it is stored. None for the bundled atlas, which has no rasters.
        rasters: The covariates' files, by name.
    """

    model: RegionalModel
    boundary: Geometry
    description: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    rasters: Mapping[str, Path] = field(default_factory=dict)
    load_network: Callable[[], "Network | None"] = _no_network

    @property
    def names(self) -> tuple[str, ...]:
        """Every variable that the atlas can give at a site."""
        return self.model.names

    @property
    def gauges(self) -> Gauges:
        """The gauges behind it."""
        return self.model.gauges

    @property
    def projection(self) -> Projection:
        """The CRS of its maps."""
        return self.model.layout.projection

    @property
    def bounds(self) -> Bounds:
        """West, south, east and north of the region, in degrees."""
        west, south, east, north = self.boundary.bounds
        return west, south, east, north

    @cached_property
    def boundary_xy(self) -> Geometry:
        """The region on the map."""
        outline = self.projection.geometry_to_xy(self.boundary)
        shapely.prepare(outline)
        return outline

    @cached_property
    def network(self) -> "Network | None":
        """The daily records, if it was built from them."""
        return self.load_network()

    @property
    def period(self) -> Period | None:
        """The years that its statistics stand for, where that is known."""
        period = self.description.get("period")
        if period is None and self.description["inputs"]["gauges"] == "bundled":
            return _BUNDLED_PERIOD
        return None if period is None else Period(**period)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """What holds for every one of its sites."""
        return tuple(period_cautions(self.gauges, self.period))

    def records(self) -> dict[str, TimeSeries]:
        """The gauges' daily flows as observed, by code. Empty for an atlas built from a table."""
        records = () if self.network is None else self.network.records
        return {record.code: record for record in records if record.code in self.gauges.codes}

    def at(self, site: Site) -> LocalParameters:
        """The variables at a site, which must be inside the region."""
        if reason := self.outside(site.lon, site.lat):
            raise InputError(reason)
        site = replace(site, warnings=(*site.warnings, *self.cautions))
        return place(self.model, self.rasters, site)

    def outside(self, lon: float, lat: float) -> str | None:
        """Why a point cannot be served, with its distance from the region; None if it can."""
        point = shapely.points(self.projection.to_xy([lon, lat])[0])
        if shapely.dwithin(self.boundary_xy, point, _TOLERANCE_M):
            return None
        edge = shapely.get_coordinates(
            shapely.segmentize(self.boundary, self.boundary.length / 2e4)
        )
        lons, lats = np.full(len(edge), lon), np.full(len(edge), lat)
        distance_m = ELLIPSOID.inv(edge[:, 0], edge[:, 1], lons, lats)[2]
        region = "the atlas's region" if self.folder else "Paraná and Santa Catarina"
        mend = likely_mend(lon, lat, self.bounds) or (
            "Check the coordinates, or build an atlas that covers the place."
        )
        return (
            f"Latitude {lat:g}, longitude {lon:g} is {distance_m.min() / 1000:.1f} km outside "
            f"{region}. {mend}"
        )

    def local_values(
        self, lonlat: ArrayLike, names: Iterable[str], area_km2: ArrayLike | None = None
    ) -> dict[str, Floats]:
        """Variables at many points at once; NaN outside the region.

        Without ``area_km2`` they are the rasters' values. With it they are those of the land at
        each point, as part of a catchment of that area.
        """
        xy, names = self.projection.to_xy(lonlat), tuple(names)
        inside = shapely.intersects_xy(self.boundary_xy, xy)
        areas = None if area_km2 is None else np.broadcast_to(area_km2, len(xy))[inside]
        found = MapSurfaces(self.model, names, self.rasters)(xy[inside], areas)
        values = {name: np.full(len(xy), math.nan) for name in names}
        for name in names:
            values[name][inside] = found[name][0]
        return values

    @cached_property
    def flow_model(self) -> FlowModel:
        """The model of daily flow that its sites use by default."""
        return FlowModel.choose(self.names, self.model.cap_curves)

    @property
    def flow_names(self) -> tuple[str, ...]:
        """The variables that ``flow_model`` reads."""
        return self.flow_model.reads

    def low_flow(self, values: Mapping[str, Floats], exceedance: float = 0.95) -> Floats:
        """The specific flow at this exceedance, in L/s/km². NaN where the atlas cannot tell."""
        flows = self.flow_model.flows(values, np.asarray(1000.0), {"low": exceedance})
        return flows.get("low", values["mlt"] * math.nan)

    def energy_per_metre(
        self,
        values: Mapping[str, Floats],
        area_km2: Floats,
        cap_ratio: float = 1.0,
        efficiency: float = DEFAULT_EFFICIENCY,
    ) -> dict[str, Floats]:
        """Mean and firm energy for a metre of head, at cap_ratio times the mean flow."""
        of_unit_flow = 1000 / values["mlt"]
        figures = self.flow_model.energy(values, of_unit_flow, Plant(1.0, cap_ratio, efficiency))
        keys = [key for key in ("mean_energy_mw", "firm_energy_mw") if key in figures]
        return {key: figures[key] * area_km2 / of_unit_flow for key in keys}
