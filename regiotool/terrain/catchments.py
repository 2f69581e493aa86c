"""A drainage network on a raster, and the catchment above a point of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from rasterio import features
from shapely.geometry.base import BaseGeometry

from regiotool.base.arrays import Bools, Ints
from regiotool.errors import InputError, require_positive
from regiotool.messages import Message
from regiotool.terrain.cells import CellLayout, distance_m
from regiotool.terrain.flow_directions import (
    NODATA,
    OUTLET,
    Directions,
    Singles,
    beside,
    blocks,
    fronts,
    inflows,
)
from regiotool.terrain.gaps import cut_by_zeros
from regiotool.terrain.snapping import least_river_km2, snap


@dataclass(frozen=True)
class Catchment:
    """The land that drains to an outlet, with ``polygon`` in longitude and latitude.

    ``area_mismatch`` is the area found over the declared one, less one. A ``cut`` catchment
    reaches the edge of the data, so its area is a lower bound. Elevation and slope are None for a
    raster of flow directions.
    """

    polygon: BaseGeometry
    area_km2: float
    outlet_lon: float
    outlet_lat: float
    moved_m: float
    area_mismatch: float | None
    cut: bool
    mean_elevation_m: float | None
    channel_slope_m_km: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Terrain:
    """Flow directions and drained areas, with the elevations that they came from, if any.

    ``zeros`` are the cells of 0 m that were taken as the sea or as a collar, and not as land.
    """

    layout: CellLayout
    directions: Directions
    drained_km2: Singles
    elevation_m: Singles | None = None
    warnings: tuple[str, ...] = ()
    zeros: Bools | None = None

    @cached_property
    def exposed(self) -> Bools:
        """The cells into which land beyond the data may drain."""
        missing = self.directions == NODATA
        if self.zeros is not None:
            return beside(missing & ~self.zeros) | self._cut_by_zeros
        rim = beside(missing)
        # Directions masked to one basin end at its divide. A cut would leave many more outlets.
        masked = self.elevation_m is None and missing.any()
        if masked and np.count_nonzero(rim & (self.directions == OUTLET)) <= 1:
            return np.zeros_like(rim)
        return rim

    @cached_property
    def _cut_by_zeros(self) -> Bools:
        if self.zeros is None or self.elevation_m is None:
            return np.zeros(self.layout.shape, dtype=bool)
        return cut_by_zeros(self.elevation_m, self.zeros & (self.directions == NODATA))

    def delineate(
        self,
        lat: float,
        lon: float,
        area_km2: float | None = None,
        max_distance_m: float | None = None,
    ) -> Catchment:
        """The catchment of the river at a point. A declared area chooses among nearby rivers."""
        _check_point(lon, lat, area_km2, max_distance_m)
        outlet = snap(
            self.layout, self.drained_km2, (lon, lat), area_km2, max_distance_m, self.elevation_m
        )
        cells = np.concatenate(list(fronts(self.directions, np.array([outlet.cell]))))
        found_km2 = float(self.drained_km2.take(outlet.cell))
        outlet_lon, outlet_lat = self.layout.centres(cells[:1])[0]
        exposed = int(np.count_nonzero(self.exposed.take(cells)))
        return Catchment(
            polygon=self._outline(cells),
            area_km2=found_km2,
            outlet_lon=float(outlet_lon),
            outlet_lat=float(outlet_lat),
            moved_m=outlet.moved_m,
            area_mismatch=None if area_km2 is None else found_km2 / area_km2 - 1,
            cut=exposed > 0,
            mean_elevation_m=self._mean_elevation_m(cells),
            channel_slope_m_km=self._channel_slope_m_km(outlet.cell),
            warnings=(*self.warnings, *outlet.warnings, *self._cut_warning(cells, exposed)),
        )

    def _cut_warning(self, cells: Ints, exposed: int) -> list[str]:
        area_km2 = float(self.drained_km2.take(cells[0]))
        if exposed and self._cut_by_zeros.take(cells).any():
            return [Message("terrain.catchment_cut_by_zeros", area=area_km2)]
        return [Message("terrain.catchment_cut", count=exposed, area=area_km2)] if exposed else []

    def _outline(self, cells: Ints) -> BaseGeometry:
        mask = np.zeros(self.layout.shape, dtype=bool)
        mask.put(cells, True)
        rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
        window = np.ascontiguousarray(mask[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1])
        pieces = features.shapes(window.view(np.uint8), mask=window)
        outline = shapely.union_all([shapely.geometry.shape(piece) for piece, _ in pieces])
        corner = np.array([columns[0], rows[0]])
        return shapely.transform(outline, lambda points: self.layout.lonlat(points + corner))

    def _mean_elevation_m(self, cells: Ints) -> float | None:
        if self.elevation_m is None:
            return None
        volume = sum(self.layout.area_km2(b) @ self.elevation_m.take(b) for b in blocks(cells))
        return float(volume / self.drained_km2.take(cells[0]))

    def _channel_slope_m_km(self, outlet: int) -> float | None:
        """The slope between 10% and 85% of the main stem's length, counted from the outlet."""
        if self.elevation_m is None:
            return None
        stem = self._main_stem(outlet)
        if len(stem) < 2:
            return None
        points = self.layout.centres(stem)
        along_km = np.append(0, distance_m(points[:-1], points[1:]).cumsum()) / 1000
        # A running median drops a stray pit, which would otherwise lower all the bed below it.
        windows = sliding_window_view(np.pad(self.elevation_m.take(stem[::-1]), 2, "edge"), 5)
        bed_m = np.minimum.accumulate(np.median(windows, axis=1))[::-1]
        low_m, high_m = np.interp(np.array([0.10, 0.85]) * along_km[-1], along_km, bed_m)
        return float((high_m - low_m) / (0.75 * along_km[-1]))

    def _main_stem(self, outlet: int) -> Ints:
        """The cells from the outlet to the divide, by the larger branch at every fork.

        Above the river's head it keeps its heading, and does not turn up the valley's side.
        """
        cell_km2 = float(self.layout.area_km2(np.array([outlet]))[0])
        river_km2 = min(least_river_km2(cell_km2), 0.05 * self.drained_km2.take(outlet))
        stem = [outlet]
        while len(branches := inflows(self.directions, np.array(stem[-1:]))):
            if len(stem) > 1 and self.drained_km2.take(branches).max() < river_km2:
                eighths = np.log2(self.directions.take(branches) / self.directions.take(stem[-1]))
                branches = branches[np.isin(eighths.round() % 8, (0, 1, 7))]
                if not len(branches):
                    break
            stem.append(branches[self.drained_km2.take(branches).argmax()])
        return np.array(stem)


def _check_point(lon: float, lat: float, area_km2: float | None, radius_m: float | None) -> None:
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise InputError.of("terrain.bad_position", lat=lat, lon=lon)
    require_positive({"area_km2": area_km2, "radius_m": radius_m})
