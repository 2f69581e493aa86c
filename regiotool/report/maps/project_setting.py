"""The context and the words of an atlas's maps, as its QGIS project takes them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from regiotool.formats.qgis.layers import ContextTable
from regiotool.formats.qgis.print_layout import ProjectSetting, fitted
from regiotool.messages import Message
from regiotool.report.figures.style import GREY, INK
from regiotool.report.language import Language
from regiotool.report.maps import backdrop
from regiotool.report.maps.context import Landmark, landmarks_in
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.locator import LAND, SEA, locator_bounds
from regiotool.report.maps.variables import MapDressing
from regiotool.spatial.geometry import Geometry, valid_polygon
from regiotool.spatial.projection import Projection

_MARGIN = 0.25  # of the frame on each side: the layout's map and the canvas are wider
_WATER = {"colour": backdrop.RIVER, "ink": backdrop.WATER_INK, "italic": True}


def project_setting(
    projection: Projection, boundary: Geometry, dressing: MapDressing, lang: str
) -> ProjectSetting:
    """``boundary`` is that of the rasters."""
    say, frame = Language(lang), MapFrame.around(projection, dressing.region.bounds)
    printed = MapFrame(projection, fitted(frame.view))
    credit = f"{say(Message('maps.context_credit'))} {say.crs(projection.name)}."
    look = {"colour": INK, "width": 0.2 if backdrop.is_wide(frame) else 0.3}
    outline = ContextTable("outline", say(Message("maps.outline")), [dressing.region], [""], look)
    tables = [*_own(dressing.own), *_natural(printed, dressing, say)]
    return ProjectSetting(
        frame.view,
        max(printed.grid_steps),
        {n: replace(c, credit=f"{c.credit} {credit}") for n, c in dressing.captions.items()},
        [table for table in tables if table.shapes],
        None if dressing.region is boundary else outline,
        _far(dressing, say),
        *_locator(frame, say),
    )


def _table(
    name: str, title: str, layer: Sequence[Landmark], in_legend: bool = True, **look: Any
) -> ContextTable:
    shapes, names = [each.geometry for each in layer], [each.name for each in layer]
    return ContextTable(name, title, shapes, names, look, in_legend)


def _own(layers: backdrop.OwnLayers) -> Iterator[ContextTable]:
    for index, (title, layer) in enumerate(layers.items()):
        colour = backdrop.OWN_COLOURS[index % len(backdrop.OWN_COLOURS)]
        dimensions = shapely.get_dimensions([each.geometry for each in layer])
        for dimension, kind in enumerate(("points", "lines", "polygons")):
            alike = [layer[row] for row in np.flatnonzero(dimensions == dimension).tolist()]
            look = {"colour": colour, "width": 0.25, "ink": colour}
            yield _table(f"own_{index + 1}_{kind}", title, alike, True, **look)


def _natural(frame: MapFrame, dressing: MapDressing, say: Language) -> Iterator[ContextTable]:
    """Land and sea have a hole for the region, and so lie over the rasters and trim them."""
    context = backdrop.context_on(frame, say.code, _MARGIN)
    width = 0.65 if backdrop.is_wide(frame) else 1
    foreign = [e for e in context.countries if not backdrop.is_home(e.geometry, context, frame)]
    for name, title, layer, size in (
        ("countries", Message("maps.country_names"), foreign, 8.5),
        ("states", Message("maps.state_names"), context.states, 7),
    ):
        named = [replace(each, name=each.name.upper()) for each in layer]
        if name == "states" and backdrop.is_wide(frame):
            named = [replace(e, name=backdrop.state_code(e.name) or "") for e in layer]
        yield _table(name, say(title), named, False, ink=backdrop.BORDER, size=size)
    for name, title, line_mm, dashes in (
        ("country_borders", Message("maps.country_borders"), 0.32, "dash dot"),
        ("state_borders", Message("maps.state_borders"), 0.2, "dash"),
    ):
        look = {"colour": backdrop.BORDER, "width": line_mm * width, "dashes": dashes}
        yield _table(name, say(title), getattr(context, name), True, **look)
    look = _WATER | {"fill": backdrop.LAKE, "width": 0.1}
    yield _table("lakes", say(Message("maps.lakes")), context.lakes, False, **look)
    streams = [Landmark("", line) for line in dressing.streams]
    yield _table(
        "streams", say(Message("maps.streams")), streams, colour=backdrop.RIVER, width=0.16
    )
    rivers = backdrop.beyond(context.rivers, dressing.streams)
    look = _WATER | {"width": 0.25 * width}
    yield _table("rivers", say(Message("maps.main_rivers")), rivers, True, **look)
    reach = _MARGIN * min(frame.size_in) * frame.metres_per_inch
    around = frame.box.buffer(reach, join_style="mitre") - dressing.region
    countries = shapely.union_all([valid_polygon(each.geometry) for each in context.countries])
    land = valid_polygon(around & countries) if context.countries else around
    for name, title, shape, fill in (
        ("land", Message("maps.land"), land, LAND),
        ("sea", Message("maps.sea"), valid_polygon(around - land), SEA),
    ):
        yield _table(name, say(title), [Landmark("", shape)] if shape else [], False, fill=fill)


def _far(dressing: MapDressing, say: Language) -> dict[str, ContextTable]:
    """Variables with the same gauges share a table."""
    tables: dict[int, ContextTable] = {}
    for far in (far for far in dressing.far.values() if far.polygon):
        name, look = f"far_from_gauges_{len(tables) + 1}", {"hatch": "#3c3c3c90"}
        tables.setdefault(id(far), ContextTable(name, say(far.label), [far.polygon], [""], look))
    return {name: tables[id(far)] for name, far in dressing.far.items() if far.polygon}


def _locator(
    frame: MapFrame, say: Language
) -> tuple[ContextTable | None, str, tuple[float, float, float, float]]:
    """Its countries, its CRS and its extent."""
    west, south, east, north = bounds = locator_bounds(frame)
    lon, lat = (west + east) / 2, (south + north) / 2
    plain = Projection(f"+proj=eqc +lon_0={lon:.2f} +lat_ts={lat:.2f} +datum=WGS84 +type=crs")
    half = 111_320 * (north - south) / 2
    y = math.radians(lat) * 6_378_137
    view = (-half, y - half, half, y + half)
    countries = landmarks_in("countries", bounds, say.code, (north - south) / 400)
    placed = backdrop.landmarks_on(MapFrame(plain, view), countries)
    look = {"fill": LAND, "colour": GREY, "width": 0.12}
    table = _table("locator", say(Message("maps.locator")), placed, False, **look)
    return table if placed else None, plain.wkt, view
