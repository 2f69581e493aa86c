"""A surface as coloured bands between its isolines, which stay sharp at any zoom."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import contourpy
import numpy as np
import shapely

from regiotool.atlas.atlas import Atlas
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.formats.qgis.classes import blend, surface_limits
from regiotool.report.maps.captions import map_caption
from regiotool.report.maps.far_land import far_lands
from regiotool.report.maps.surface import padded
from regiotool.spatial.geometry import Geometry, valid_polygon
from regiotool.spatial.isolines import clip_isolines, round_levels, trace_isolines
from regiotool.web.map.geojson import feature, label
from regiotool.web.map.surfaces import surface_grid
from regiotool.web.views.words import Words

_LABEL_EVERY_CELLS = 12


def surface_layer(atlas: Atlas, name: str, say: Words, progress: Progress) -> dict[str, Any]:
    """The bands, the isolines, their labels, the land that is far from gauges, and the legend."""
    to_lonlat, region = atlas.projection.geometry_to_lonlat, atlas.boundary_xy
    x, y, inside = surface_grid(atlas, name, progress)
    levels = surface_limits(inside, round_levels(np.nanmin(inside), np.nanmax(inside)))
    x, y, values = padded(x, y, inside, region)
    colours = blend(_ramp(name), len(levels) + 1)
    bands = (valid_polygon(band & region) for band in _bands(x, y, values, levels))
    lines = clip_isolines(trace_isolines(x, y, values, levels), region)
    step_m = _LABEL_EVERY_CELLS * (x[1] - x[0])
    caption, far = map_caption(atlas, name, say.code), far_lands(atlas, (name,), region)[name]
    title, unit = say.variable(name)
    constant = "" if levels else say("layer_constant", value=say.number(float(np.nanmean(inside))))
    return {
        "bands": [
            feature(to_lonlat(band), colour=colour)
            for band, colour in zip(bands, colours, strict=True)
            if not band.is_empty
        ],
        "isolines": [feature(to_lonlat(line), level=level) for level, line in lines],
        "labels": [
            label(point, say.number(level, "g"), "isoline")
            for level, line in sorted(lines, key=lambda pair: -pair[1].length)
            for point in shapely.get_parts(to_lonlat(_along(line, step_m)))
        ],
        "far": [] if far.polygon.is_empty else [feature(to_lonlat(far.polygon))],
        "at_gauges": {
            code: f"{say.number(value)} {unit}".strip()
            for code, value in zip(atlas.gauges.codes, atlas.gauges.columns[name], strict=True)
            if np.isfinite(value)
        },
        "legend": {
            "title": title,
            "unit": unit,
            "colours": colours,
            "limits": [say.number(level, "g") for level in levels],
            "far": "" if far.polygon.is_empty else say.message(far.label),
            "alert": f"{constant} {caption.alert}".strip(),
            "notes": " ".join([say("layer_note"), *caption.notes, caption.credit]),
        },
    }


def _ramp(name: str) -> tuple[str, ...]:
    """The colours of the variable's printed map."""
    ranges: dict[str, Any] = dict.fromkeys(("low", "high", "error_low", "error_high"), 0.0)
    return MappedVariable(name, name, stem=name, levels=(), **ranges).ramp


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
