"""Flow directions from elevations: steepest descent, and the lowest way out of hollows and flats.

Cells are visited from the outlets inwards, always the lowest one next: a least-cost search (Metz,
Mitasova and Harmon 2011). Each drains down the steepest slope to a visited cell, so no loop can
form. One with no such slope lies in a hollow or on a flat, and drains to the cell that it was
reached from. Elevations are not changed, so a river keeps to its bed through a hollow.
"""

import heapq

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Floats, Ints
from regiotool.base.compiling import compiled
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import (
    CODES,
    COLUMN_STEPS,
    NODATA,
    OUTLET,
    ROW_STEPS,
    Directions,
    Singles,
    beside,
)

_SIDES_FIRST = [0, 2, 4, 6, 1, 3, 5, 7]  # then the corners, 7/5 as far
_UNSEEN, _ON_RIM, _QUEUED, _VISITED = range(4)
_SIDE_BIT, _WAY_BIT, _SHORE_BIT = 27, 30, 54  # 27 bits number 134 million cells
_FARTHEST, _LONGEST_WAY, _LEAVES = 255, 2**24 - 1, 2**62
_MAX_SPILLING_SHARE = 0.25  # of a lake's shore; about half of a hillside terrace's rim is lower


def directions_from_elevation(elevation_m: Singles, layout: CellLayout) -> Directions:
    """Water leaves at the raster's edge and beside NaN, from cells with no lower way inwards."""
    padded = np.pad(elevation_m.astype(np.float32, copy=False), 1, constant_values=np.nan)
    missing = np.isnan(padded)
    steps = (ROW_STEPS * padded.shape[1] + COLUMN_STEPS)[_SIDES_FIRST]
    directions = np.where(missing, np.uint8(NODATA), np.uint8(OUTLET))
    _search(
        padded.ravel(),
        np.flatnonzero(beside(missing) & ~missing),
        _cells_from_shore(padded.ravel(), steps),
        steps,
        _step_lengths_m(layout)[:, _SIDES_FIRST].copy(),
        CODES[_SIDES_FIRST],
        np.roll(CODES, 4)[_SIDES_FIRST],
        directions.ravel(),
    )
    return directions[1:-1, 1:-1].copy()


def _step_lengths_m(layout: CellLayout) -> Floats:
    """The distance to each neighbour, for each row of the padded raster."""
    rows, columns = layout.shape
    some = np.linspace(0, rows - 1, 17)
    sides_m = np.array([layout.sides_m(np.array([columns / 2, row])) for row in some])
    width_m, height_m = (np.interp(np.arange(-1, rows + 1), some, side) for side in sides_m.T)
    lengths_m: Floats = np.hypot(np.outer(width_m, COLUMN_STEPS), np.outer(height_m, ROW_STEPS))
    return lengths_m.clip(min=1e-6)  # a cell at a pole has no width


@compiled
def _cells_from_shore(elevation_m: Singles, steps: Ints) -> NDArray[np.uint8]:
    """How far each cell of a lake is from its rim, and 0 elsewhere.

    A lake is a flat with higher ground nearly all round. The search takes its middle first, so its
    water gathers into one river. Any other flat drains to the nearest lower ground.
    """
    distance = np.zeros(elevation_m.size, np.uint8)
    seen = np.zeros(elevation_m.size, np.bool_)
    flat = np.empty(elevation_m.size, np.int32)
    queue = np.empty(elevation_m.size, np.int32)
    for start in range(elevation_m.size):
        level = elevation_m[start]
        if seen[start] or np.isnan(level):
            continue
        flat[0], seen[start] = start, True
        done, size, rim, spilling = 0, 1, 0, 0
        while done < size:
            cell = flat[done]
            done += 1
            is_rim = spills = False
            for step in steps:
                other = elevation_m[cell + step]
                is_rim |= other != level
                spills |= other < level
                if other == level and not seen[cell + step]:
                    flat[size], seen[cell + step] = cell + step, True
                    size += 1
            if is_rim:
                queue[rim] = cell
                rim += 1
                spilling += spills
        if rim == size or spilling > _MAX_SPILLING_SHARE * rim:
            continue
        for place in range(rim):
            distance[queue[place]] = 1
        for place in range(size):
            cell = queue[place]
            for step in steps:
                if elevation_m[cell + step] == level and distance[cell + step] == 0:
                    distance[cell + step] = min(distance[cell] + 1, _FARTHEST)
                    queue[rim] = cell + step
                    rim += 1
    return distance


@compiled
def _search(
    elevation_m: Singles,
    rim: Ints,
    from_shore: NDArray[np.uint8],
    steps: Ints,
    lengths_m: Floats,
    codes: Directions,
    opposite_codes: Directions,
    directions: Directions,
) -> None:
    """Fill in ``directions``.

    Cells of one height are ranked by an integer that packs, from its highest bits down: nearness
    to a lake's shore, the way travelled across the flat, the side entered from, and the cell.
    """
    state = np.zeros(elevation_m.size, np.uint8)
    columns = elevation_m.size // len(lengths_m)
    heap = [(elevation_m[cell], _LEAVES | cell) for cell in rim]  # last, so a flat drains inwards
    heapq.heapify(heap)
    for cell in rim:
        state[cell] = _ON_RIM
    while heap:
        level, rank = heapq.heappop(heap)
        cell = rank & ((1 << _SIDE_BIT) - 1)
        if state[cell] == _VISITED:
            continue
        state[cell] = _VISITED
        if rank < _LEAVES:
            directions[cell] = opposite_codes[(rank >> _SIDE_BIT) & 7]
        travelled, steepest = (rank >> _WAY_BIT) & _LONGEST_WAY, 0.0
        for side in range(8):
            other = cell + steps[side]
            height = elevation_m[other]
            if state[other] == _VISITED:
                slope = (level - height) / lengths_m[cell // columns, side]
                if slope > steepest:
                    steepest, directions[cell] = slope, codes[side]
                continue
            # Outside lakes, a cell of a flat is queued again in case this way to it is shorter.
            again = height == level and (from_shore[other] == 0 or state[other] == _ON_RIM)
            if again or (state[other] == _UNSEEN and not np.isnan(height)):
                state[other] = _QUEUED
                way = min(travelled + (5 if side < 4 else 7), _LONGEST_WAY) * (height == level)
                nearness = _FARTHEST - np.int64(from_shore[other])
                turn = nearness << _SHORE_BIT | way << _WAY_BIT | side << _SIDE_BIT
                heapq.heappush(heap, (height, turn | other))
