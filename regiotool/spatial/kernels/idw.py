"""Inverse distance weighting of many points, compiled.

Along a stretch of a raster's row, the weights of far gauges are smooth. Their sums are taken at
24 Chebyshev nodes and interpolated, which errs by about 4^-24: no more than the rounding.
Numba notices changes to this file only: touch it after editing what it imports.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

from regiotool.arrays import Floats
from regiotool.spatial.kernels.compiled import Kernel
from regiotool.spatial.kernels.lanes import LANES, filled, gather, inlined, load, store

_SHORTEST, _LONGEST = 4 * LANES, 12 * LANES  # of a stretch, in points
_FAR = 2.125  # in half lengths from its middle; (4 + 1/4) / 2 gives the 4 above
_NODE_COUNT = 2 * LANES
_ANGLES = np.pi * (np.arange(_NODE_COUNT) + 0.5) / _NODE_COUNT
_NODES = np.cos(_ANGLES)
_TO_SERIES = np.cos(np.outer(_ANGLES, np.arange(_NODE_COUNT))) * 2 / _NODE_COUNT
_TO_SERIES[:, 0] /= 2


@inlined
def _distance_power(gauges: Floats, at: int, x: Any, y: Any, power: int) -> Any:
    across, second = gauges[np.uintp(at)] - x, gauges[np.uintp(at + 1)]
    squared = across * across + (filled(second) if y is None else (second - y) * (second - y))
    if power == 2:
        return squared
    if power == 4:
        return squared * squared
    return np.sqrt(squared) if power == 1 else squared * np.sqrt(squared)


@inlined
def _add_up(gauges: Floats, count: int, x: Any, y: Any, power: int) -> tuple[Any, Any]:
    total = weights = filled(0.0)
    for at in range(0, 3 * count, 12):  # four gauges share one division, the slowest step
        a = _distance_power(gauges, at, x, y, power)
        b = _distance_power(gauges, at + 3, x, y, power)
        c = _distance_power(gauges, at + 6, x, y, power)
        d = _distance_power(gauges, at + 9, x, y, power)
        ab, cd = a * b, c * d
        inverse = 1.0 / (ab * cd)
        first = gauges[np.uintp(at + 2)] * b + gauges[np.uintp(at + 5)] * a
        second = gauges[np.uintp(at + 8)] * d + gauges[np.uintp(at + 11)] * c
        total += (first * cd + second * ab) * inverse
        weights += ((a + b) * cd + (c + d) * ab) * inverse
    return total, weights


@register_jitable(error_model="numpy")  # type: ignore[untyped-decorator]
def _sums(gauges: Floats, count: int, x: Any, y: Any, power: int) -> Any:
    """The sums of the weighted values and of the weights, over ``count`` flat rows of three.

    A row is x, y and the value. If the points' ``y`` is None, it has the squared gap in y instead.
    """
    if power == 2:  # a constant takes the branches out of the loop
        return _add_up(gauges, count, x, y, 2)
    return _add_up(gauges, count, x, y, power)


@inlined
def _put(gauges: Floats, row: int, x: float, second: float, value: float) -> None:
    at = 3 * row
    gauges[np.uintp(at)], gauges[np.uintp(at + 1)], gauges[np.uintp(at + 2)] = x, second, value


@inlined
def _pad(gauges: Floats, count: int, power: int) -> None:
    """Fill up the last four with gauges too far away to count."""
    for row in range(count, count + 3):
        _put(gauges, row, 1e60 if power == 1 else 1e20, 0.0, 0.0)


@inlined
def _stretch(points: Floats, start: int) -> int:
    """How many points from ``start`` to take along one row. What is left is not too short."""
    length, most = 1, min(_LONGEST + _SHORTEST, len(points) - start)
    while length < most and points[start + length, 1] == points[start, 1]:
        length += 1
    return _LONGEST if length == _LONGEST + _SHORTEST else length


@inlined
def _series(far: Floats, count: int, half: float, power: int) -> Floats:
    """Chebyshev coefficients of the two sums, on -half to half."""
    at_nodes, series = np.empty((2, _NODE_COUNT)), np.zeros((2, _NODE_COUNT))
    for panel in range(2):
        total, weights = _sums(far, count, half * load(_NODES, panel), None, power)
        store(at_nodes, panel, total)
        store(at_nodes, 2 + panel, weights)
    for row in range(4):
        for node in range(_NODE_COUNT):
            term = at_nodes[row // 2, node] * load(_TO_SERIES, 2 * node + row % 2)
            store(series, row, load(series, row) + term)
    return series


@inlined
def _along_row(gauges: Floats, points: Floats, power: int, room: Floats, means: Floats) -> None:
    west = east = points[0, 0]
    for j in range(len(points)):
        west, east = min(west, points[j, 0]), max(east, points[j, 0])
    middle, half, north = (west + east) / 2, (east - west) / 2, points[0, 1]
    near, far, near_count = room[0], room[1], 0
    for i in range(len(gauges)):  # written to both lists and kept in one, which needs no branch
        across, up = gauges[i, 0] - middle, gauges[i, 1] - north
        _put(near, near_count, gauges[i, 0], up * up, gauges[i, 2])
        _put(far, i - near_count, across, up * up, gauges[i, 2])
        near_count += across * across + up * up <= _FAR * _FAR * half * half
    _pad(near, near_count, power)
    _pad(far, len(gauges) - near_count, power)
    series = _series(far, len(gauges) - near_count, half, power)
    for panel in range(-(-len(points) // LANES)):
        x = gather(points, panel, 0)
        total, weights = _sums(near, near_count, x, None, power)
        u = (x - middle) / half
        before, term = u, filled(1.0)
        for k in range(_NODE_COUNT):
            total += series[0, k] * term
            weights += series[1, k] * term
            before, term = term, (u + u) * term - before
        store(means, panel, total / weights)


@Kernel
def inverse_distance_means(gauges: Floats, points: Floats, power: int) -> Floats:
    """The mean at each point, or no finite number, as on a gauge. A gauge is x, y and a value."""
    means, room = np.empty(len(points) + LANES), np.empty((3, 3 * len(gauges) + 9))
    every, start = room[2], 0
    for i in range(len(gauges)):
        _put(every, i, gauges[i, 0], gauges[i, 1], gauges[i, 2])
    _pad(every, len(gauges), power)
    while start < len(points):
        length = _stretch(points, start)
        if length >= _SHORTEST:
            _along_row(gauges, points[start : start + length], power, room, means[start:])
            start += length
        else:
            x, y = gather(points[start:], 0, 0), gather(points[start:], 0, 1)
            total, weights = _sums(every, len(gauges), x, y, power)
            store(means[start:], 0, total / weights)
            start += LANES
    return means[: len(points)]
