"""A raster in classes of colour, cut at the region's edge."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import contourpy
import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.colors import to_rgba_array
from matplotlib.path import Path

from regiotool.base.arrays import Floats
from regiotool.report.maps.sheet import MapSheet
from regiotool.spatial.geometry import Geometry

_MOST_EDGES = 25_000  # a rougher surface is drawn cell by cell


def padded(x: Floats, y: Floats, values: Floats, region: Geometry) -> tuple[Floats, Floats, Floats]:
    """Carry the values two cells past the region, so that colours and lines reach its edge.

    A gap inside the region stays a gap.
    """
    step = abs(x[1] - x[0]) if len(x) > 1 else abs(y[1] - y[0]) if len(y) > 1 else region.length
    x, y = x[0] + np.arange(-2, len(x) + 2) * step, y[0] - np.arange(-2, len(y) + 2) * step
    values = np.pad(values, 2, constant_values=np.nan)
    for _ in range(2):
        known = np.pad(np.isfinite(values), 1)
        rows = known[:-2] | known[1:-1] | known[2:]
        row, column = np.nonzero((rows[:, :-2] | rows[:, 1:-1] | rows[:, 2:]) & np.isnan(values))
        outside = ~shapely.contains_xy(region, x[column], y[row])
        row, column, wide = row[outside], column[outside], np.pad(values, 1, constant_values=np.nan)
        around = [wide[row + down, column + across] for down in range(3) for across in range(3)]
        values[row, column] = np.nanmean(around, axis=0)
    return x, y, values


def draw_classes(
    sheet: MapSheet,
    raster: tuple[Floats, Floats, Floats],
    limits: Sequence[float],
    colours: Sequence[str],
    smooth: bool,
) -> list[Artist]:
    """Fill between isolines or, where that would mislead or be slow, cell by cell."""
    x, y, values = raster
    classes = np.searchsorted(limits, values, side="right")
    if not smooth or np.count_nonzero(np.diff(classes)) > _MOST_EDGES:
        image = (to_rgba_array(colours) * 255).round().astype(np.uint8)[classes]
        image[np.isnan(values)] = 0
        half = (x[1] - x[0]) / 2
        extent = (x[0] - half, x[-1] + half, y[-1] - half, y[0] + half)
        return [
            sheet.axes.imshow(image, extent=extent, aspect="auto", interpolation="none", zorder=1)
        ]
    masked = np.ma.masked_invalid(values)
    tracer = contourpy.contour_generator(x, y, masked, fill_type="ChunkCombinedCode")
    drawn: list[Artist] = []
    for (low, high), colour in zip(pairwise([-np.inf, *limits, np.inf]), colours, strict=True):
        filled: Any = tracer.filled(low, high)
        (points,), (codes,) = filled
        if points is not None:
            drawn.append(sheet.add(Path(points, codes), 1, fc=colour, snap=False))
    return drawn
