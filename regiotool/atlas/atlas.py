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

from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.query.extrapolation import limit_cautions, period_cautions
from regiotool.atlas.query.flow_model_base import FlowModel
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, choose_model
from regiotool.atlas.query.map_values import MapSurfaces
from regiotool.atlas.query.other_periods import change_cautions, other_periods
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_catchment import place
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.base.arrays import Bools, Floats
from regiotool.base.results import Result
from regiotool.energy.plant import DEFAULT_EFFICIENCY, Plant
from regiotool.errors import InputError
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.points.coordinates import Bounds, likely_mend
from regiotool.messages import Message
from regiotool.spatial.geometry import ELLIPSOID, Geometry
from regiotool.spatial.projection import Projection

if TYPE_CHECKING:
    from regiotool.flows.network.network import Network

_TOLERANCE_M = 1.0
_EDGE_POINTS = 20_000


def _no_network() -> None:
    return None


@dataclass(eq=False)
class Atlas(Result):
    """Regional surfaces fitted to gauges. ``open_atlas`` and ``build_atlas`` give one.

    ``to_frame()`` has a row a gauge.

    Attributes
    ----------
    model : RegionalModel
        The gauges, the fitted surfaces and the regional defaults.
    boundary : shapely geometry
        The region, in longitude and latitude.
    description : dict
        The content of atlas.json.
    folder : Path or None
        Where its rasters are. The bundled atlas and one in memory have none.
    rasters : dict of Path
        The covariates' files, by name.
    load_network : callable
        Reads the daily records behind ``network``.
    warnings, notes : tuple of str
        What its answers must say of how it was chosen: as warnings, and among their assumptions.
    """

    model: RegionalModel
    boundary: Geometry
    description: dict[str, Any] = field(default_factory=dict)
    folder: Path | None = None
    rasters: Mapping[str, Path] = field(default_factory=dict)
    load_network: Callable[[], "Network | None"] = _no_network
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    _index = "code"

    def __repr__(self) -> str:
        period, names = self.period or "period unknown", " ".join(self.names)
        return f"<{type(self).__name__} {self.name}, {period}: {len(self.gauges)} gauges; {names}>"

    def __getstate__(self) -> dict[str, Any]:
        """Another process gets the records themselves, and not the way to load them."""
        return {**vars(self), "network": self.network, "load_network": _no_network}

    def _columns(self) -> dict[str, Any]:
        gauges, (lon, lat) = self.gauges, self.gauges.lonlat.T
        own = {"code": gauges.codes, "name": gauges.names, "lat": lat, "lon": lon}
        return own | {"area_km2": gauges.area_km2, **gauges.columns, **gauges.labels} | own

    @property
    def name(self) -> str:
        """What answers call it: "brazil", "bicca", or the folder that it was built in."""
        return str(self.description.get("name", "unnamed"))

    @property
    def is_national(self) -> bool:
        """Whether it is Brazil's bundled atlas, or a region cut from it."""
        return bool(self.description.get("inputs", {}).get("bundled") == "brazil")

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
        return None if period is None else Period(**period)

    @property
    def identity(self) -> dict[str, Any]:
        """The fields ``atlas``, ``period`` and ``notes`` of a result that rests on it."""
        return {"atlas": self.name, "period": self.period and str(self.period), "notes": self.notes}

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """What holds for every one of its sites."""
        return (*self.warnings, *period_cautions(self.gauges, self.period))

    def records(self) -> dict[str, TimeSeries]:
        """The gauges' daily flows as observed, by code. Empty for an atlas built from a table."""
        records = () if self.network is None else self.network.records
        return {record.code: record for record in records if record.code in self.gauges.codes}

    def at(self, site: Site) -> LocalParameters:
        """The variables at a site, which must be inside the region."""
        if reason := self.outside(site.lon, site.lat):
            raise InputError(reason)
        site = replace(site, warnings=(*site.warnings, *self.cautions))
        local = place(self.model, self.rasters, site)
        if (limits := self.description.get("limits")) is None:
            return local
        layout, xy = self.model.layout, local.places.xy[0]
        own = (
            *limit_cautions(layout, xy, local.area_km2, limits),
            *change_cautions(other_periods(layout, xy), self.period),
        )
        return replace(local, warnings=(*local.warnings, *own))

    def covers(self, lonlat: ArrayLike) -> Bools:
        """Which of these longitudes and latitudes it serves."""
        xy = self.projection.to_xy(lonlat)
        placed = np.isfinite(xy.sum(axis=1))
        points = shapely.points(np.where(placed[:, None], xy, 0.0))
        return np.asarray(placed & shapely.dwithin(self.boundary_xy, points, _TOLERANCE_M))

    def outside(self, lon: float, lat: float) -> str | None:
        """Why a point cannot be served, with its distance from the region; None if it can."""
        point = shapely.points(self.projection.to_xy([lon, lat])[0])
        if shapely.dwithin(self.boundary_xy, point, _TOLERANCE_M):
            return None
        edge, edge_xyz, squares = self._edge
        nearest = edge[np.argmin(squares - 2 * _geocentric(np.array([lon, lat])) @ edge_xyz)]
        return Message(
            "site.outside",
            lat=lat,
            lon=lon,
            distance=ELLIPSOID.inv(nearest[0], nearest[1], lon, lat)[2] / 1000,
            region=self.description.get("region_name") or Message("site.atlas_region"),
            mend=likely_mend(lon, lat, self.bounds) or Message("site.check_position"),
        )

    @cached_property
    def _edge(self) -> tuple[Floats, Floats, Floats]:
        """Close points of the boundary: in degrees, geocentric, and that vector's square."""
        dense = shapely.segmentize(self.boundary, self.boundary.length / _EDGE_POINTS)
        xyz = _geocentric((edge := shapely.get_coordinates(dense)).T)
        return edge, xyz, np.sum(xyz**2, axis=0)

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

    @property
    def flow_model(self) -> type[FlowModel]:
        """The model of daily flow that its sites use by default."""
        return choose_model(self.names)

    @property
    def flow_names(self) -> tuple[str, ...]:
        """The variables that ``flow_model`` reads."""
        return self.flow_model.reads(self.names)

    def flows(self, values: Mapping[str, Floats], area_km2: Floats | float) -> FlowModel:
        """``flow_model`` for variables that are already known, such as sums along a river."""
        return self.flow_model(values, area_km2, self.model.cap_curves, DEFAULT_ASSUMPTIONS)

    def low_flow(self, values: Mapping[str, Floats], exceedance: float = 0.95) -> Floats:
        """The specific flow at this exceedance, in L/s/km². NaN where the atlas cannot tell."""
        found = self.flows(values, 1000.0).quantile(exceedance)
        return values["mlt"] * math.nan if found is None else found

    def energy_per_metre(
        self,
        values: Mapping[str, Floats],
        area_km2: Floats,
        cap_ratio: float = 1.0,
        efficiency: float = DEFAULT_EFFICIENCY,
    ) -> dict[str, Floats]:
        """Mean and firm energy for a metre of head, at cap_ratio times the mean flow."""
        found = self.flows(values, 1000 / values["mlt"]).figures(Plant(1.0, cap_ratio, efficiency))
        keys = [key for key in ("mean_energy_mw", "firm_energy_mw") if key in found]
        return {key: found[key] * values["mlt"] * area_km2 / 1000 for key in keys}


def _geocentric(lonlat: Floats) -> Floats:
    """X, Y and Z on the ellipsoid, in equatorial radii, of longitudes and latitudes."""
    lon, lat = np.radians(lonlat)
    xyz = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - ELLIPSOID.es) * np.sin(lat)]
    return np.asarray(np.array(xyz) / np.sqrt(1 - ELLIPSOID.es * np.sin(lat) ** 2))
