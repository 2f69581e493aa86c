"""A printable map of each variable of an atlas."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.spatial import KDTree

from regiotool.base.arrays import Floats
from regiotool.base.processes import shared
from regiotool.base.progress import Progress, silent
from regiotool.formats.gis.cog import read_overview
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.formats.qgis.caption import Caption
from regiotool.formats.qgis.classes import CLASSED_SIDE, blend, surface_limits
from regiotool.messages import Message
from regiotool.report.figures.style import INK, format_number
from regiotool.report.language import Language
from regiotool.report.maps.backdrop import Backdrop, OwnLayers, is_wide
from regiotool.report.maps.far_land import FarLand
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.labels import Labeller
from regiotool.report.maps.lettering import Lettering
from regiotool.report.maps.sheet import MapSheet, area_path, line_path, map_sheet
from regiotool.report.maps.surface import draw_classes, padded
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.isolines import trace_isolines
from regiotool.spatial.thiessen_polygons import thiessen_polygons

if TYPE_CHECKING:
    from regiotool.atlas.store.map_layers import MapContent

_MOST_SEGMENTS = 25_000  # more would blacken the page
_FEW_GAUGES, _MOST_VALUES = 120, 150
_CROWD = 500  # more gauges are bare dots, and a name may cover some
_ROOM_IN = 0.13  # among many gauges, a value is written only where the next gauge is this far
_ISOLINE, _HATCH = "#5a4632", "#3c3c3c"
_LEVEL, _VALUE = Lettering(6.5, _ISOLINE, weight="bold"), Lettering(6, "black")


@dataclass(frozen=True)
class MapDressing:
    """What the maps show and say besides the surfaces. Shapes are in the map's CRS.

    ``region`` is where the colours stop, if that is short of the rasters' boundary.
    """

    region: Geometry = None
    captions: Mapping[str, Caption] = field(default_factory=dict)
    far: Mapping[str, FarLand] = field(default_factory=dict)
    own: OwnLayers = field(default_factory=dict)
    streams: Sequence[Geometry] = ()


def write_map_figures(
    folder: Path,
    content: "MapContent",
    mapped: Sequence[MappedVariable],
    lang: str = "en",
    progress: Progress = silent,
    dressing: MapDressing | None = None,
    map_format: str = "png",
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Write ``maps/<stem>.png`` for each variable, and the same in ``map_format``.

    ``meanwhile`` is other work for this process, done while the helpers begin to draw.
    """
    series = _MapSeries(content, dressing or MapDressing(), lang)
    work = partial(series.pictures, folder, tuple(dict.fromkeys(("png", map_format))))
    drawn = shared(work, mapped)
    meanwhile()
    for done, pictures in enumerate(drawn, 1):
        for path, picture in pictures.items():
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(picture)
        progress("Drawing maps", done, len(mapped))


class _MapSeries:
    """What the maps of one atlas share."""

    def __init__(self, content: "MapContent", dressing: MapDressing, lang: str) -> None:
        self.content, self.dressing, self.say = content, dressing, Language(lang)
        region = content.boundary if dressing.region is None else dressing.region
        self.frame = MapFrame.around(content.projection, region.bounds)
        self.region = region.simplify(self.frame.metres_per_inch / 400)
        shapely.prepare(self.region)
        shapely.prepare(content.boundary)
        self.backdrop = Backdrop(self.frame, lang, dressing.own, dressing.streams)
        self.in_view = shapely.contains_xy(self.frame.box, content.gauge_xy)
        self.xy = content.gauge_xy[self.in_view]
        self.dot_pt = float(np.clip(48 / np.sqrt(max(len(self.xy), 1)), 1.3, 4.5))
        self.crowded = len(self.xy) > _CROWD
        self.roomy = [] if self.crowded else self._roomy_gauges()
        self._names: Labeller | None = None

    def pictures(
        self, folder: Path, formats: Sequence[str], variable: MappedVariable
    ) -> dict[Path, bytes]:
        """One variable's map in each format, by the path that it belongs at."""
        path = folder / variable.figure
        with map_sheet(self.frame, self.say.code) as sheet:
            self.draw(sheet, variable, read_overview(folder / variable.raster, CLASSED_SIDE))
            return {path.with_suffix(f".{kind}"): sheet.save(kind) for kind in formats}

    def draw(
        self, sheet: MapSheet, variable: MappedVariable, raster: tuple[Floats, Floats, Floats]
    ) -> None:
        """One variable's map, finished."""
        say, labeller = self.say, self._named_places().copy()
        limits = surface_limits(raster[2], variable.levels)
        colours = blend(variable.ramp, len(limits) + 1)
        raster = padded(*raster, self.content.boundary)
        column = self.content.gauge_columns.get(variable.name, np.full(len(self.in_view), np.nan))
        values = np.asarray(column, dtype=float)
        edge = sheet.add(area_path(self.region), 3, ec=INK, lw=0.45 if is_wide(self.frame) else 0.8)
        inside = draw_classes(sheet, raster, limits, colours, smooth=not variable.stepped)
        keys = self._draw_gauges(sheet, labeller, values[self.in_view], limits, colours)
        if limits:
            texts = [format_number(limit, say.code, 9) for limit in limits]
            sheet.colour_key(variable.unit or variable.name, colours, ["", *texts, ""])
            if variable.stepped:
                cells = thiessen_polygons(self.content.gauge_xy[np.isfinite(values)], self.region)
                lines, text = (
                    list(shapely.get_rings(shapely.get_parts(cells))),
                    Message("maps.thiessen"),
                )
            else:
                traced = trace_isolines(*raster, limits, _MOST_SEGMENTS)
                named = ((texts[limits.index(level)], line) for level, line in traced)
                lines = labeller.label_isolines(named, _LEVEL, self.region)
                text = Message("maps.isolines")
            width = 0.45 if len(lines) < 150 else 0.25
            inside.append(sheet.add(line_path(lines), 2, ec=(_ISOLINE, 0.8), lw=width))
            keys.append(Line2D([], [], color=_ISOLINE, lw=0.45, label=say(text)))
        else:
            text = Message("maps.constant", value=format_number(variable.low, say.code))
            keys.append(Patch(fc=colours[0], label=say(text)))
        for artist in inside:
            artist.set_clip_path(edge)
        if (far := self.dressing.far.get(variable.name)) and not far.polygon.is_empty:
            style: dict[str, Any] = {"hatch": "////", "ec": (_HATCH, 0.55), "lw": 0}
            sheet.add(area_path(far.polygon), 1.2, **style)
            keys.append(Patch(fc="none", label=say(far.label), **style))
        keys.append(Patch(fc="none", ec=INK, lw=0.8, label=say(Message("maps.boundary"))))
        keys += self.backdrop.draw(sheet)
        labeller.draw(sheet)
        caption = self.dressing.captions.get(
            variable.name, Caption(variable.unit, (variable.method,))
        )
        credit = f"{caption.credit} {self.backdrop.credit}"
        sheet.finish(variable.title, caption.subtitle, keys, caption.notes, credit, caption.alert)

    def _named_places(self) -> Labeller:
        if self._names is None:
            self._names = Labeller(self.frame)
            if not self.crowded:
                self._names.reserve(self.xy, self.dot_pt / 144)
            self.backdrop.name_places(self._names, self.region)
        return self._names

    def _roomy_gauges(self) -> list[int]:
        """The gauges whose value could not be taken for a neighbour's, the most crowded first."""
        if len(self.xy) < 2:
            return list(range(len(self.xy)))
        gaps_in = KDTree(self.xy).query(self.xy, [2])[0][:, 0] / self.frame.metres_per_inch
        order = np.argsort(gaps_in, kind="stable")
        if len(order) > _FEW_GAUGES:
            order = order[gaps_in[order] > _ROOM_IN][-_MOST_VALUES:]
        return list(order)

    def _draw_gauges(
        self,
        sheet: MapSheet,
        labeller: Labeller,
        values: Floats,
        limits: Sequence[float],
        colours: Sequence[str],
    ) -> list[Artist]:
        """A dot that is large enough has the colour of its own value."""
        valued, size, say = np.isfinite(values), self.dot_pt, self.say
        fills = np.array(colours)[np.searchsorted(limits, values[valued], side="right")]
        coloured = size > 2.5 and bool(limits)
        style: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.5 * coloured, "zorder": 4}
        x, y = self.xy[valued].T
        sheet.axes.scatter(x, y, s=size**2, c=fills if coloured else INK, **style)
        written = [
            labeller.label_point(
                _brief(values[row], say.code), _VALUE, self.xy[row], size / 144, self.xy
            )
            for row in self.roomy
            if valued[row]
        ]
        count = int(valued.sum())
        text = (
            Message("maps.valued", count=count)
            if any(written)
            else Message("maps.gauges", count=count)
        )
        fill = colours[len(colours) // 2] if coloured else INK
        style = {"marker": "o", "ls": "", "ms": max(size, 2.5), "mfc": fill, "mec": INK, "mew": 0.5}
        keys: list[Artist] = [Line2D([], [], label=say(text), **style)]
        if not valued.all() and not self.crowded:
            text = Message("maps.blank", count=len(valued) - count)
            style = {"ms": max(size * 0.8, 1.8), "mec": INK, "mew": 0.5, "zorder": 4}
            keys += sheet.axes.plot(*self.xy[~valued].T, "x", label=say(text), **style)
        return keys


def _brief(value: float, lang: str) -> str:
    """Three figures, and two for what is under one."""
    return format_number(value, lang, 2 if abs(value) < 1 else 3)
