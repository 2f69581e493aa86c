"""The land, water, borders and names of a frame, prepared once for all its maps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from regiotool.formats.gis.states import states
from regiotool.messages import Message
from regiotool.report.language import Language
from regiotool.report.maps.context import LAYERS, Landmark, MapContext, landmarks_in
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.labels import Labeller
from regiotool.report.maps.lettering import Lettering
from regiotool.report.maps.locator import LAND, SEA, Locator
from regiotool.report.maps.sheet import MapSheet, area_path, line_path, rectangle, shortened
from regiotool.spatial.geometry import Geometry, valid_polygon

RIVER, LAKE, WATER_INK = "#2b7bba", "#b9d9f0", "#14568c"
OWN_COLOURS = ("#8c2d6b", "#a6550f", "#2e6b30", "#4d4d4d")
LEAST_WIDTH_M = 40_000
"""On a narrower map, Natural Earth's lines would be visibly out of place, and are left out."""

_COUNTRY_LINE: dict[str, Any] = {"lw": 0.9, "ls": (0, (5, 1.5, 1, 1.5))}
_STATE_LINE: dict[str, Any] = {"lw": 0.6, "ls": (0, (3.5, 1.8))}
BORDER = "#5c5552"
_COUNTRY = Lettering(7.5, "#6b6460", weight="bold", spacing=0.12)
_STATE = Lettering(6.5, "#4f4946", spacing=0.1)
_WATER = Lettering(6.5, WATER_INK, "oblique")
_WIDE_M = 2_500_000
_GREAT_RANK, _LESSER_RANK = 5, 7
_HOME_SHARE = 0.25
_BRAZIL = ("Brazil", "Brasil")
_MOST_OWN_NAMES = 60

OwnLayers = Mapping[str, Sequence[Landmark]]
"""A user's layers by name."""


def context_on(frame: MapFrame, lang: str, margin: float = 0.0) -> MapContext:
    """The context in the frame's CRS, out to a ``margin`` that is a share of the frame's size."""
    if frame.view[2] - frame.view[0] < LEAST_WIDTH_M:
        return MapContext()
    low, high = np.reshape(frame.lonlat_bounds, (2, 2))
    reach = (0.03 + margin) * (high - low)
    (west, south), (east, north) = low - reach, high + reach
    bounds, tolerance = (west, south, east, north), (high - low)[1] / 2500
    context = MapContext(
        *(landmarks_on(frame, landmarks_in(name, bounds, lang, tolerance)) for name in LAYERS)
    )
    return _generalised(context, frame) if is_wide(frame) else context


def is_wide(frame: MapFrame) -> bool:
    """Whether it shows so much that lines must be thin, and only great rivers are named."""
    return frame.view[2] - frame.view[0] > _WIDE_M


def _generalised(context: MapContext, frame: MapFrame) -> MapContext:
    """With fewer rivers and names, and with the states of the middle country alone."""
    countries = [each.geometry for each in context.countries]
    home = min(countries, key=frame.box.centroid.distance, default=None)
    shapely.prepare(home)

    def at_home(layer: Sequence[Landmark]) -> tuple[Landmark, ...]:
        return tuple(e for e in layer if shapely.intersects(home, e.geometry.point_on_surface()))

    return replace(
        context,
        states=at_home(context.states),
        state_borders=at_home(context.state_borders),
        lakes=tuple(replace(lake, name="") for lake in context.lakes),
        rivers=tuple(
            river if river.rank <= _GREAT_RANK else replace(river, name="")
            for river in context.rivers
            if river.rank <= _LESSER_RANK
        ),
    )


def landmarks_on(frame: MapFrame, landmarks: Sequence[Landmark]) -> tuple[Landmark, ...]:
    """Landmarks in degrees, in the frame's CRS."""
    shapes = frame.projected(np.array([each.geometry for each in landmarks], dtype=object))
    pairs = zip(landmarks, shapes, strict=True)
    return tuple(replace(each, geometry=shape) for each, shape in pairs if shape is not None)


def is_home(country: Geometry, context: MapContext, frame: MapFrame) -> bool:
    """Whether a country fills so much of the frame that it is known by its states."""
    seen = valid_polygon(shapely.clip_by_rect(country, *frame.view))
    divided = (seen.intersects(state.geometry.point_on_surface()) for state in context.states)
    return bool(seen.area > _HOME_SHARE * frame.box.area and any(divided))


def state_code(name: str) -> str | None:
    """The two letters of a state of Brazil."""
    return next((state.code for state in states() if state.name == name), None)


def beyond(rivers: Sequence[Landmark], streams: Sequence[Geometry]) -> list[Landmark]:
    """The stretches of rivers that lie outside the land of a terrain's streams."""
    surveyed = shapely.GeometryCollection(list(streams)).convex_hull
    cut = (replace(river, geometry=river.geometry - surveyed) for river in rivers)
    return [river for river in cut if river.geometry]


class Backdrop:
    """``own`` layers and ``streams`` are in the frame's CRS.

    Streams are a terrain's rivers. Where there are any, Natural Earth's give only their names.
    """

    def __init__(
        self,
        frame: MapFrame,
        lang: str,
        own: OwnLayers | None = None,
        streams: Sequence[Geometry] = (),
    ) -> None:
        self.frame, self._say = frame, Language(lang)
        self.context = context_on(frame, lang)
        self._own = {name: self._shown(layer) for name, layer in (own or {}).items()}
        self._locator = Locator(frame)
        self._land, self._lakes = (area_path(self._shapes(name)) for name in ("countries", "lakes"))
        lines = {name: self._shapes(name) for name in ("state_borders", "country_borders")}
        rivers = self._shown(beyond(self.context.rivers, streams))
        lines |= {"rivers": [river.geometry for river in rivers], "streams": list(streams)}
        self._lines = {name: line_path(shapes) for name, shapes in lines.items() if shapes}

    @property
    def credit(self) -> str:
        """Whose the context is."""
        return self._say(Message("maps.context_credit"))

    def draw(self, sheet: MapSheet, streams: bool = True) -> list[Artist]:
        """Land goes under a surface, whose ``zorder`` is 1, and the rest over it. Returns keys."""
        west, south, east, north = self.frame.view
        whole = rectangle(west, south, east - west, north - south)
        sheet.add(whole, 0, fc=SEA if self.context.countries else LAND)
        sheet.add(self._land, 0.1, fc=LAND)
        sheet.add(self._land, 1.6, ec=("#5f8aa8", 0.6), lw=0.35)
        sheet.add(self._lakes, 2.3, fc=LAKE, ec=RIVER, lw=0.3)
        keys: list[Artist] = []
        for name, text, colour, style, zorder in (
            ("rivers", Message("maps.main_rivers"), RIVER, {"lw": 0.7}, 2.2),
            ("streams", Message("maps.streams"), RIVER, {"lw": 0.45}, 2.2),
            ("state_borders", Message("maps.state_borders"), BORDER, _STATE_LINE, 2.4),
            ("country_borders", Message("maps.country_borders"), BORDER, _COUNTRY_LINE, 2.5),
        ):
            if name in self._lines and (streams or name != "streams"):
                style = style | {"lw": style["lw"] * (0.65 if is_wide(self.frame) else 1)}
                sheet.add(self._lines[name], 2.1, ec=("white", 0.5), lw=style["lw"] + 0.7)
                sheet.add(self._lines[name], zorder, ec=colour, **style)
                keys.append(Line2D([], [], color=colour, label=self._say(text), **style))
        for index, (name, layer) in enumerate(self._own.items()):
            if layer:
                keys.append(_draw_own(sheet, name, layer, OWN_COLOURS[index % len(OWN_COLOURS)]))
        self._locator.draw(sheet)
        return keys

    def name_places(self, labeller: Labeller, region: Geometry = None) -> None:
        """Write each name once, where there is room: the user's first.

        A state's name keeps to one side of the ``region``'s edge if it can.
        """
        for index, layer in enumerate(self._own.values()):
            lettering = Lettering(6.5, OWN_COLOURS[index % len(OWN_COLOURS)])
            points = [each.geometry for each in layer if each.geometry.geom_type == "Point"]
            labeller.reserve(shapely.get_coordinates(points), 0.025)
            for name, shape in self._named(layer)[:_MOST_OWN_NAMES]:
                if text := shortened(name, 30):
                    _name(labeller, text, lettering, shape)
        for name, shape in self._named(self.context.countries):
            if not is_home(shape, self.context, self.frame):
                _name_area(labeller, [name.upper()], _COUNTRY, shape, region)
        wide = is_wide(self.frame)
        for name, shape in self._named(self.context.states):
            texts = [] if wide else [name.upper()]
            if (code := state_code(name)) and shapely.intersects(
                self._brazil, shape.point_on_surface()
            ):
                texts.append(code)
            _name_area(labeller, texts, _STATE, shape, region)
        for name, shape in self._named(self.context.rivers):
            _name(labeller, name, _WATER, shape)
        for name, shape in self._named(self.context.lakes):
            labeller.label_point(name, _WATER, shapely.get_coordinates(shape.centroid)[0], 0.04)

    @cached_property
    def _brazil(self) -> Geometry:
        """Its neighbours have states of the same names, such as Amazonas."""
        parts = [each.geometry for each in self.context.countries if each.name in _BRAZIL]
        return max(parts, key=_size, default=None)

    def _shapes(self, layer: str) -> list[Geometry]:
        return [each.geometry for each in self._shown(getattr(self.context, layer))]

    def _shown(self, layer: Sequence[Landmark]) -> list[Landmark]:
        seen = shapely.intersects(self.frame.box, [each.geometry for each in layer])
        return [each for each, shown in zip(layer, seen, strict=True) if shown]

    def _named(self, layer: Sequence[Landmark]) -> list[tuple[str, Geometry]]:
        """The largest piece in view of each name, and the largest of those first."""
        pieces: dict[str, list[Geometry]] = defaultdict(list)
        for each in (each for each in layer if each.name):
            cut = shapely.clip_by_rect(each.geometry, *self.frame.view)
            pieces[each.name] += [part for part in shapely.get_parts(cut) if not part.is_empty]
        largest = [(name, max(parts, key=_size)) for name, parts in pieces.items() if parts]
        return sorted(largest, key=lambda pair: _size(pair[1]), reverse=True)


def _size(shape: Geometry) -> tuple[float, float]:
    return shape.area, shape.length


def _name(labeller: Labeller, name: str, lettering: Lettering, shape: Geometry) -> None:
    if shape.area:
        labeller.label_area(name, lettering, shape)
    elif shape.length:
        smooth = shape.simplify(0.03 * labeller.inch)
        labeller.label_along(name, lettering, smooth, offset_in=0.075)
    else:
        labeller.label_point(name, lettering, shapely.get_coordinates(shape)[0], 0.025)


def _name_area(
    labeller: Labeller, texts: Sequence[str], lettering: Lettering, area: Geometry, region: Geometry
) -> None:
    """The first text that fits."""
    area = valid_polygon(area)
    sides = [] if region is None else [valid_polygon(area - region), valid_polygon(area & region)]
    for text, part in product(texts, [*(s for s in sides if s.area > 0.2 * area.area), area]):
        if part.area and labeller.label_area(text, lettering, part):
            return


def _draw_own(sheet: MapSheet, name: str, layer: Sequence[Landmark], colour: str) -> Artist:
    """Polygons are outlined, so that they hide nothing."""
    shapes = np.array([each.geometry for each in layer], dtype=object)
    dimensions = shapely.get_dimensions(shapes)
    lines = [*shapes[dimensions == 1], *shapely.boundary(shapes[dimensions == 2])]
    sheet.add(line_path(lines), 2.6, ec=colour, lw=0.6)
    points = shapely.get_coordinates(shapes[dimensions == 0])
    sheet.axes.plot(*points.T, "s", ms=3.2, mfc=colour, mec="white", mew=0.4, zorder=3.5)
    marker, line = "s" if len(points) else "", "-" if lines else ""
    label = shortened(name, 40)
    return Line2D([], [], color=colour, lw=0.6, ls=line, marker=marker, ms=3.2, label=label)
