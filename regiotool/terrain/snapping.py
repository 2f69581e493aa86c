"""Move a point to the river that it stands for."""

import math
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.terrain.cells import CellLayout, distance_m
from regiotool.terrain.flow_directions import Singles, beside

AREA_TOLERANCE = 0.10
"""A drainage area is trusted to about this share."""

_RIVER_KM2, _RIVER_CELLS = 1.0, 40  # a cell that drains less than either is hillslope
_MAX_SEARCH_CELLS = 500
_WATER_M = 2000
_WATER_KM2, _WATER_CELLS = 0.25, 40  # a smaller flat may be rounding to whole metres


@dataclass(frozen=True)
class Outlet:
    """The cell chosen for a point, and its distance from the point."""

    cell: int
    moved_m: float
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class _Candidates:
    cells: Ints
    distance_m: Floats
    area_km2: Floats
    radius_m: float


def least_river_km2(cell_km2: float) -> float:
    """The least area that a river drains, on cells of a size."""
    return max(_RIVER_KM2, _RIVER_CELLS * cell_km2)


def snap(
    layout: CellLayout,
    drained_km2: Singles,
    lonlat: tuple[float, float],
    area_km2: float | None = None,
    max_distance_m: float | None = None,
    elevation_m: Singles | None = None,
) -> Outlet:
    """The nearest river cell or, given an area, the cell that best fits both area and position.

    The search reaches 500 m or 3 cells, whichever is more; with an area, 2 km or 5 cells. From a
    point on level water it reaches 2 km across that water, to the main river.
    """
    position = _position_on_raster(layout, lonlat)
    sides_m = layout.sides_m(position)
    if area_km2 is None and elevation_m is not None:
        water = _level_water(elevation_m, position, sides_m)
        if len(water) and drained_km2.take(water).max() >= _RIVER_KM2:
            return _across_water(layout, drained_km2, lonlat, water, max_distance_m or _WATER_M)
    if max_distance_m is None:
        metres, cells = (500, 3) if area_km2 is None else (2000, 5)
        max_distance_m = min(max(metres, cells * max(sides_m)), _MAX_SEARCH_CELLS * min(sides_m))
    near = _candidates(layout, drained_km2, lonlat, position, max_distance_m)
    if area_km2 is None:
        best, warnings = _nearest_river(near, sides_m)
    else:
        best, warnings = _best_fit(near, area_km2)
    return Outlet(int(near.cells[best]), float(near.distance_m[best]), tuple(warnings))


def _position_on_raster(layout: CellLayout, lonlat: tuple[float, float]) -> Floats:
    size = np.array(layout.shape[::-1])
    position = layout.position(*lonlat)
    if np.all((position >= 0) & (position <= size)):
        return position
    nearest = layout.lonlat(np.clip(np.nan_to_num(position), 0, size)[None])
    corners = layout.lonlat(size * np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]]))
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    raise InputError.of(
        "terrain.off_the_raster",
        lat=lonlat[1],
        lon=lonlat[0],
        distance_km=distance_m(lonlat, nearest)[0] / 1000,
        south=south,
        north=north,
        west=west,
        east=east,
    )


def _level_water(elevation_m: Singles, position: Floats, sides_m: tuple[float, float]) -> Ints:
    """The nearby cells of the lake on which a point lies, or none."""
    column, row = np.minimum(position.astype(int), np.array(elevation_m.shape[::-1]) - 1)
    reach = min(math.ceil(_WATER_M / min(sides_m)), _MAX_SEARCH_CELLS)
    top, left = max(row - reach, 0), max(column - reach, 0)
    around_m = elevation_m[top : row + reach + 1, left : column + reach + 1]
    level = around_m == elevation_m[row, column]
    least = max(_WATER_CELLS, _WATER_KM2 * 1e6 / math.prod(sides_m))
    if np.count_nonzero(level) >= least:
        from scipy import ndimage

        patch = ndimage.label(level)[0]
        level = patch == patch[row - top, column - left]
        rim_m = around_m[beside(level, edge=False) & ~level]
        is_lake = np.count_nonzero(rim_m < elevation_m[row, column]) <= len(rim_m) / 3
        if is_lake and np.count_nonzero(level) >= least:
            rows, columns = np.nonzero(level)
            return np.asarray((rows + top) * elevation_m.shape[1] + columns + left)
    return np.array([], dtype=np.intp)


def _across_water(
    layout: CellLayout,
    drained_km2: Singles,
    lonlat: tuple[float, float],
    water: Ints,
    radius_m: float,
) -> Outlet:
    """The nearest cell of the main river, whose line across level water is arbitrary."""
    distances = distance_m(lonlat, layout.centres(water))
    areas = np.where(distances <= max(radius_m, distances.min()), drained_km2.take(water), 0)
    best = np.where(areas >= areas.max() / 2, distances, np.inf).argmin()
    warning = Message("terrain.level_water", area=float(areas[best]), moved=distances[best])
    return Outlet(int(water[best]), float(distances[best]), (warning,))


def _candidates(
    layout: CellLayout,
    drained_km2: Singles,
    lonlat: tuple[float, float],
    position: Floats,
    radius_m: float,
) -> _Candidates:
    """The cells with data within the radius. The point's own cell is always within it."""
    reach = math.ceil(radius_m / min(layout.sides_m(position))) + 1
    own = np.minimum(position[::-1].astype(int), np.array(layout.shape) - 1)
    rows, columns = (
        np.arange(max(middle - reach, 0), min(middle + reach + 1, size))
        for middle, size in zip(own, layout.shape, strict=True)
    )
    cells = (rows[:, None] * layout.shape[1] + columns).ravel()
    distances = distance_m(lonlat, layout.centres(cells))
    areas = drained_km2.take(cells).astype(float)
    keep = (areas > 0) & ((distances <= radius_m) | (cells == own[0] * layout.shape[1] + own[1]))
    if not keep.any():
        raise InputError.of("terrain.no_data_near", radius_m=radius_m, lat=lonlat[1], lon=lonlat[0])
    return _Candidates(cells[keep], distances[keep], areas[keep], radius_m)


def _nearest_river(near: _Candidates, sides_m: tuple[float, float]) -> tuple[int, list[str]]:
    river_km2 = least_river_km2(sides_m[0] * sides_m[1] / 1e6)
    is_river = near.area_km2 >= river_km2
    if not is_river.any():
        sizeable = near.area_km2 >= near.area_km2.max() / 2
        best = int(np.where(sizeable, near.distance_m, np.inf).argmin())
        return best, [
            Message(
                "terrain.small_stream",
                river=river_km2,
                radius=near.radius_m,
                area=near.area_km2[best],
            )
        ]
    best = int(np.where(is_river, near.distance_m, np.inf).argmin())
    ratio = near.area_km2 / near.area_km2[best]
    about_as_near = near.distance_m <= near.distance_m[best] + max(100, 1.5 * max(sides_m))
    differs = np.abs(np.log(ratio)) > 2 * AREA_TOLERANCE
    rivals = is_river & differs & (about_as_near | (ratio > 5))
    if not rivals.any():
        return best, []
    largest = rivals & (near.area_km2 > 0.9 * near.area_km2[rivals].max())
    rival = np.where(largest, near.distance_m, np.inf).argmin()
    return best, [
        Message(
            "terrain.ambiguous_outlet",
            area=near.area_km2[best],
            distance=near.distance_m[best],
            other=near.area_km2[rival],
            other_distance=near.distance_m[rival],
        )
    ]


def _best_fit(near: _Candidates, area_km2: float) -> tuple[int, list[str]]:
    """The likeliest cell if ln(area) and position both have normal errors."""
    area_misfit = np.log(near.area_km2 / area_km2) / AREA_TOLERANCE
    best = int(np.hypot(area_misfit, near.distance_m / (near.radius_m / 4)).argmin())
    found_km2, moved_m = near.area_km2[best], near.distance_m[best]
    warnings: list[str] = []
    if abs(found_km2 / area_km2 - 1) > AREA_TOLERANCE:
        warnings.append(
            Message(
                "terrain.area_mismatch",
                found=found_km2,
                mismatch=found_km2 / area_km2 - 1,
                declared=area_km2,
            )
        )
    if moved_m > near.radius_m / 2:
        warnings.append(Message("terrain.outlet_moved", moved=moved_m))
    return best, warnings
