"""Cut a drainage network into reaches, and sum what the land above each one yields."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.errors import InputError
from regiotool.terrain.catchments import Terrain
from regiotool.terrain.cells import distance_m
from regiotool.terrain.flow_directions import OUTLET, blocks, downstream, fronts, inflows

MAX_RIVER_CELLS = 1_000_000
_STREAMS_A_MAP = 600  # a river is drawn if it drains the map's area over this
_MAP_SAMPLE_POINTS = 40_000  # enough to describe a smooth regional map over one raster


@dataclass(frozen=True, eq=False)
class Reaches:
    """Stretches of river without a confluence. Each comes after the one that it drains into.

    ``below`` is that reach's position, or -1. A reach's catchment and ``outlet_lonlat`` are those
    of its last cell, just above the next reach. ``own_land_km2`` is a sparse matrix: the land round
    each of ``sample_lonlat`` that drains straight into each reach.
    """

    lines: NDArray[np.object_]
    below: Ints
    outlet_lonlat: Floats
    length_km: Floats
    drop_m: Floats
    cut: Bools
    sample_lonlat: Floats
    own_land_km2: sparse.csr_array

    def accumulate(self, per_km2: Floats) -> Floats:
        """The integral over each reach's whole catchment of a value given at the samples."""
        return _sum_downstream(self.own_land_km2 @ per_km2, self.below)

    @property
    def area_km2(self) -> Floats:
        """The area of each reach's catchment."""
        return self.accumulate(np.ones(len(self.sample_lonlat)))


def trace_reaches(terrain: Terrain, min_area_km2: float, max_length_km: float) -> Reaches:
    """The rivers that drain ``min_area_km2`` or more. Long stretches are cut into equal parts."""
    cells, parent = _river_cells(terrain, min_area_km2)
    next_cells = downstream(terrain.directions, cells)
    here, there = terrain.layout.centres(cells), terrain.layout.centres(next_cells)
    step_km = distance_m(here, there) / 1000
    last = _last_cells(parent, step_km, max_length_km)
    reach = _label(parent, last)
    below = np.where(parent[last] < 0, -1, reach[parent[last]])
    land_of = _land_labels(terrain, cells[last])
    samples, own_land_km2 = _sample_land(terrain, land_of, len(below))
    exposed = land_of[terrain.exposed.ravel()]
    touches = np.bincount(exposed[exposed >= 0], minlength=len(below)).astype(float)
    # Each line runs downstream, from its first cell to the first cell of the reach below.
    points, owner = np.vstack([here[::-1], there[last]]), np.append(reach[::-1], reach[last])
    order = np.argsort(owner, kind="stable")
    return Reaches(
        lines=shapely.linestrings(points[order], indices=owner[order]),
        below=below,
        outlet_lonlat=here[last],
        length_km=np.bincount(reach, step_km).astype(float),
        drop_m=np.bincount(reach, _falls_m(terrain, cells, next_cells, parent)).astype(float),
        cut=_sum_downstream(touches, below) > 0,
        sample_lonlat=samples,
        own_land_km2=own_land_km2,
    )


def main_streams(terrain: Terrain, map_km2: float) -> NDArray[np.object_]:
    """The rivers that suit a map of this area, as lines in longitude and latitude."""
    largest_km2 = float(terrain.drained_km2.max())
    cell_km2 = float(terrain.layout.area_km2(np.zeros(1, dtype=np.intp))[0])
    least_km2 = max(map_km2 / _STREAMS_A_MAP, 20 * cell_km2, largest_km2 / (5 * _STREAMS_A_MAP))
    if not np.any((terrain.drained_km2 >= least_km2) & (terrain.directions != OUTLET)):
        return np.empty(0, dtype=object)
    cells, _ = _river_cells(terrain, least_km2)
    here = terrain.layout.centres(cells)
    there = terrain.layout.centres(downstream(terrain.directions, cells))
    steps = shapely.multilinestrings(np.stack([here, there], axis=1))
    return np.asarray(shapely.get_parts(shapely.line_merge(steps, directed=True)))


def _river_cells(terrain: Terrain, min_area_km2: float) -> tuple[Ints, Ints]:
    """River cells, each after the one that it drains into, and that one's position or -1."""
    is_river = (terrain.drained_km2 >= min_area_km2) & (terrain.directions != OUTLET)
    count = np.count_nonzero(is_river)
    if count == 0:
        raise InputError.of(
            "terrain.no_rivers", min_area_km2=min_area_km2, max=terrain.drained_km2.max()
        )
    if count > MAX_RIVER_CELLS:
        raise InputError.of(
            "terrain.too_many_river_cells",
            count=count,
            min_area_km2=min_area_km2,
            max_river_cells=MAX_RIVER_CELLS,
        )
    rivers = np.where(is_river, terrain.directions, np.uint8(OUTLET))
    mouths = inflows(rivers, np.flatnonzero(terrain.directions == OUTLET))
    cells = np.concatenate(list(fronts(rivers, mouths)))
    order = np.argsort(cells)
    above_mouths = downstream(rivers, cells[len(mouths) :])
    parent = order[np.searchsorted(cells, above_mouths, sorter=order)]
    return cells, np.append(np.full(len(mouths), -1), parent)


def _last_cells(parent: Ints, step_km: Floats, max_length_km: float) -> Bools:
    """The cells at which a reach ends: above a mouth, a confluence or a cut for length."""
    branches = np.bincount(parent[parent >= 0], minlength=len(parent))
    ends_link = (parent < 0) | (branches[parent] > 1)
    link = _label(parent, ends_link)
    link_km = np.bincount(link, step_km)
    order = np.argsort(link, kind="stable")
    middle_km = np.empty(len(link))
    middle_km[order] = np.cumsum(step_km[order]) - step_km[order] / 2
    middle_km -= (np.cumsum(link_km) - link_km)[link]
    part = np.floor(middle_km * (np.ceil(link_km / max_length_km) / link_km)[link])
    return np.asarray(ends_link | (part != part[parent]))


def _label(parent: Ints, last: Bools) -> Ints:
    """For each cell, the number of the first ``last`` cell at or below it."""
    target = np.where(last, np.arange(len(parent)), parent)
    while not last[target].all():
        target = target[target]
    return np.asarray(np.cumsum(last) - 1)[target]


def _falls_m(terrain: Terrain, cells: Ints, next_cells: Ints, parent: Ints) -> Floats:
    """The fall from each cell to the next, on a bed that never rises.

    The bed is half-way between the one with every hollow filled and the one with every hump cut.
    """
    if terrain.elevation_m is None:
        return np.full(len(cells), np.nan)
    is_mouth = parent < 0
    next_node = np.where(is_mouth, len(cells) + np.cumsum(is_mouth) - 1, parent)
    filled = terrain.elevation_m.take(np.append(cells, next_cells[is_mouth])).tolist()
    carved = filled.copy()
    steps = list(enumerate(next_node.tolist()))
    for node, below in steps:
        filled[node] = max(filled[node], filled[below])
    for node, below in reversed(steps):
        carved[below] = min(carved[below], carved[node])
    bed_m = np.add(filled, carved) / 2
    return np.asarray(bed_m[: len(cells)] - bed_m[next_node])


def _land_labels(terrain: Terrain, last_cells: Ints) -> NDArray[np.int32]:
    """For every cell, the first reach that its water meets, or -1."""
    label = np.full(terrain.directions.size, -1, dtype=np.int32)
    label[last_cells] = np.arange(len(last_cells))
    apart = terrain.directions.copy()
    apart.put(last_cells, OUTLET)
    for front in fronts(apart, last_cells):
        label[front] = label[downstream(apart, front)]
    return label


def _sample_land(
    terrain: Terrain, land_of: NDArray[np.int32], reaches: int
) -> tuple[Floats, sparse.csr_array]:
    """The centres of square patches of land, and each reach's own area in each patch."""
    rows, columns = terrain.layout.shape
    side = math.ceil(math.sqrt(rows * columns / _MAP_SAMPLE_POINTS))
    across = math.ceil(columns / side)
    shape = (reaches, across * math.ceil(rows / side))
    area_km2 = sparse.csr_array(shape)
    for cells in blocks(np.flatnonzero(land_of >= 0)):
        patch = cells // columns // side * across + cells % columns // side
        area_km2 += sparse.csr_array(
            (terrain.layout.area_km2(cells), (land_of[cells], patch)), shape
        )
    used = np.unique(area_km2.indices)
    corner = side * np.column_stack([used % across, used // across])
    centres = (corner + np.minimum(corner + side, [columns, rows])) / 2
    return terrain.layout.lonlat(centres), area_km2[:, used]


def _sum_downstream(own: Floats, below: Ints) -> Floats:
    total = own.tolist()
    for reach, receiver in reversed(list(enumerate(below.tolist()))):
        if receiver >= 0:
            total[receiver] += total[reach]
    return np.array(total)
