"""Isolines at round levels."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import contourpy
import numpy as np
import shapely
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.grid import round_up

_MIN_RELATIVE_RANGE = 1e-5  # a relative range below this is the rounding of float32, not relief
_MIN_LENGTH_CELLS = 0.05


def round_levels(low: float, high: float, count: int = 10) -> tuple[float, ...]:
    """At most ``count`` evenly spaced round values strictly between ``low`` and ``high``.

    >>> round_levels(11.9, 35.2), round_levels(3, 3)
    ((12.5, 15.0, 17.5, 20.0, 22.5, 25.0, 27.5, 30.0, 32.5, 35.0), ())
    """
    if not high - low > _MIN_RELATIVE_RANGE * max(abs(low), abs(high)):
        return ()
    step = round_up((high - low) / count)
    multiples = range(math.floor(low / step), math.ceil(high / step) + 1)
    levels = (float(f"{multiple * step:.12g}") for multiple in multiples)
    margin = step * 1e-4
    return tuple(level for level in levels if low + margin < level < high - margin)


def trace_isolines(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    levels: Sequence[float],
    most_segments: int = 200_000,
) -> list[tuple[float, Geometry]]:
    """Each level with each of its lines, for ``values`` (len(y), len(x)). Lines stop at NaN.

    A surface so rough that its lines would have over ``most_segments`` is first averaged over
    larger cells.
    """
    eastings, northings, heights = (np.asarray(array, dtype=float) for array in (x, y, values))
    while min(heights.shape) >= 4 and _count_segments(heights, levels) > most_segments:
        eastings, northings = _halved(eastings), _halved(northings)
        heights = _halved(_halved(heights).T).T
    if min(heights.shape) < 2:
        return []
    cell = abs(eastings[1] - eastings[0])
    tracer = contourpy.contour_generator(
        eastings, northings, np.ma.masked_invalid(heights), line_type="ChunkCombinedOffset"
    )
    found = []
    for level in levels:
        traced: Any = tracer.lines(level)
        (vertices,), (starts,) = traced
        if vertices is not None:
            owner = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
            lines = shapely.linestrings(vertices, indices=owner)
            lines = shapely.simplify(lines, cell / 100, preserve_topology=False)
            lines = lines[shapely.length(lines) > _MIN_LENGTH_CELLS * cell]
            found += [(level, line) for line in lines]
    return found


def _count_segments(heights: Floats, levels: Sequence[float]) -> float:
    """How often a level passes between two neighbouring cells."""
    bands = np.searchsorted(np.sort(levels), heights).astype(np.float32)
    bands[np.isnan(heights)] = np.nan
    return float(sum(np.nansum(np.abs(np.diff(bands, axis=axis))) for axis in (0, 1)))


def _halved(array: Floats) -> Floats:
    """The mean of each pair of rows."""
    return (array[:-1:2] + array[1::2]) / 2


def clip_isolines(
    isolines: Iterable[tuple[float, Geometry]], boundary: Geometry
) -> list[tuple[float, Geometry]]:
    """The pieces of each line that lie inside the boundary."""
    shapely.prepare(boundary)
    found = []
    for level, line in isolines:
        if boundary.contains(line):
            found.append((level, line))
        else:
            pieces = shapely.get_parts(shapely.line_merge(line.intersection(boundary)))
            found += [(level, piece) for piece in pieces if piece.length > 0]
    return found
