"""What places a site on the map: the land, borders, rivers and the atlas's gauges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from regiotool.atlas.atlas import Atlas
from regiotool.report.maps.context import MapContext, context_in
from regiotool.web.map.geojson import feature, label
from regiotool.web.views.words import Words

_LEAST_MARGIN_DEGREES = 12
_TOLERANCE_DEGREES = 0.004
_RIVER_LABEL_EVERY_DEGREES = 1.0
_DRAWN = ("countries", "country_borders", "state_borders", "lakes", "rivers")


def places(atlas: Atlas, say: Words) -> dict[str, Any]:
    """Natural Earth's features around the atlas, their names, its boundary and its gauges."""
    west, south, east, north = atlas.bounds
    margin = max(east - west, north - south, _LEAST_MARGIN_DEGREES)
    frame = west - margin, max(south - margin, -85), east + margin, min(north + margin, 85)
    context = context_in(frame, say.code, _TOLERANCE_DEGREES)
    drawn = {
        name: [feature(mark.geometry, 3, rank=mark.rank) for mark in getattr(context, name)]
        for name in _DRAWN
    }
    return drawn | {
        "frame": frame,
        "boundary": feature(atlas.boundary),
        "labels": list(_names(context)),
        "gauges": list(_gauges(atlas, say)),
    }


def _names(context: MapContext) -> Iterator[dict[str, Any]]:
    """The largest part of each country and state, and points along each river."""
    for kind, marks in (("country", context.countries), ("state", context.states)):
        largest = {m.name: m.geometry for m in sorted(marks, key=lambda m: m.geometry.area)}
        for name, shape in reversed(largest.items()):
            if name and shape.area > 0:
                zoom = max(7.5 - np.log2(shape.area) / 2, 5 if kind == "state" else 0)
                yield label(shape.representative_point(), name, kind, round(float(zoom), 1))
    for river in sorted(context.rivers, key=lambda mark: mark.rank):
        steps = np.arange(0.5, river.geometry.length, _RIVER_LABEL_EVERY_DEGREES)
        for point in shapely.line_interpolate_point(river.geometry, steps) if river.name else ():
            yield label(point, river.name, "river", 6 if river.rank <= 6 else 7)


def _gauges(atlas: Atlas, say: Words) -> Iterator[dict[str, Any]]:
    gauges = atlas.gauges
    for row, (lon, lat) in enumerate(gauges.lonlat.tolist()):
        area_km2 = float(gauges.area_km2[row])
        yield {
            "code": gauges.codes[row],
            "at": [lat, lon],
            "title": f"{gauges.codes[row]} {gauges.names[row]}".strip(),
            "area": f"{say.area(area_km2)} km²" if area_km2 > 0 else "",
        }
