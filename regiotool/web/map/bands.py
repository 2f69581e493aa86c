"""A surface as coloured bands between its isolines, which stay sharp at any zoom."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import contourpy
import numpy as np
import shapely
from matplotlib.colors import LinearSegmentedColormap, to_hex
from scipy import ndimage

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.variables import describe
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.spatial.geometry import Geometry, valid_polygon
from regiotool.spatial.isolines import clip_isolines, round_levels, trace_isolines
from regiotool.web.map.geojson import feature, label
from regiotool.web.map.surfaces import surface_grid
from regiotool.web.views.words import Words

_LABEL_EVERY_CELLS = 12
_RIM_CELLS = 2


def surface_layer(atlas: Atlas, name: str, say: Words, progress: Progress) -> dict[str, Any]:
    """The bands, the isolines, their labels and the legend."""
    x, y, inside = surface_grid(atlas, name, progress)
    cell_m = float(abs(x[1] - x[0])) if len(x) > 1 else 1.0
    levels = _levels(inside[np.isfinite(inside)])
    x, y, values = _with_rim(x, y, inside, cell_m)
    colours = _colours(name, len(levels) + 1)
    to_lonlat, region = atlas.projection.geometry_to_lonlat, atlas.boundary_xy
    bands = (band.intersection(region) for band in _bands(x, y, values, levels))
    lines = clip_isolines(trace_isolines(x, y, values, levels), region)
    return {
        "bands": [
            feature(to_lonlat(shape), colour=colour)
            for band, colour in zip(bands, colours, strict=True)
            if not (shape := valid_polygon(band)).is_empty
        ],
        "isolines": [feature(to_lonlat(line), level=level) for level, line in lines],
        "labels": [
            label(point, say.number(level, "g"), "isoline")
            for level, line in sorted(lines, key=lambda pair: -pair[1].length)
            for point in shapely.get_parts(to_lonlat(_along(line, _LABEL_EVERY_CELLS * cell_m)))
        ],
        "legend": {
            "unit": say.unit(describe(name)[1]),
            "colours": colours,
            "limits": [say.number(level, "g") for level in levels],
            "note": say("layer_note")
            if levels
            else say("layer_constant", value=say.number(float(np.nanmean(inside)))),
        },
    }


def _levels(values: Floats) -> tuple[float, ...]:
    low, high = np.percentile(values, [1, 99])
    return round_levels(low, high, 8)


def _colours(name: str, count: int) -> list[str]:
    ranges = dict.fromkeys(("low", "high", "error_low", "error_high"), 0.0)
    ramp = MappedVariable(name, name, stem=name, levels=(), **ranges).ramp
    return [
        to_hex(c) for c in LinearSegmentedColormap.from_list(name, ramp)(np.linspace(0, 1, count))
    ]


def _with_rim(x: Floats, y: Floats, values: Floats, cell_m: float) -> tuple[Floats, Floats, Floats]:
    """The grid with its nearest values carried a little outwards, so that bands reach the edge."""
    wider = np.pad(values, 1, constant_values=np.nan)
    distance, nearest = ndimage.distance_transform_edt(np.isnan(wider), return_indices=True)
    return (
        np.concatenate([x[:1] - cell_m, x, x[-1:] + cell_m]),
        np.concatenate([y[:1] + cell_m, y, y[-1:] - cell_m]),
        np.where(distance <= _RIM_CELLS, wider[tuple(nearest)], np.nan),
    )


def _bands(x: Floats, y: Floats, values: Floats, levels: Sequence[float]) -> Iterator[Geometry]:
    tracer = contourpy.contour_generator(
        x, y, np.ma.masked_invalid(values), fill_type="OuterOffset"
    )
    for low, high in pairwise([-np.inf, *levels, np.inf]):
        filled: Any = tracer.filled(low, high)
        rings = (np.split(points, starts[1:-1]) for points, starts in zip(*filled, strict=True))
        polygons = [shapely.Polygon(outer, holes) for outer, *holes in rings]
        yield valid_polygon(shapely.MultiPolygon(polygons))


def _along(line: Geometry, step_m: float) -> Geometry:
    distances_m = np.arange(step_m / 2, line.length, step_m)
    return shapely.MultiPoint(list(shapely.line_interpolate_point(line, distances_m)))
