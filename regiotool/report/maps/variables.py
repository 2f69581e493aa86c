"""Printable maps: one of each variable of an atlas, and one of a site among its gauges."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress, silent
from regiotool.formats.gis.cog import read_overview
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.report.figures.style import BLUE, GREY, INK, SKY, VERMILION, format_number, png_bytes
from regiotool.report.maps.labels import Labeller
from regiotool.report.maps.sheet import MapSheet, map_sheet, outline, shortened
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.isolines import trace_isolines
from regiotool.spatial.projection import Projection
from regiotool.spatial.thiessen_polygons import thiessen_polygons

if TYPE_CHECKING:
    from regiotool.atlas.store.map_layers import MapContent

_PIXELS = 1200  # a finer raster is drawn from its overview
_MOST_SEGMENTS = 25_000  # more would blacken the page
_NAMED_GAUGES = 6
_LAND = "#f3f1ea"
_WORDS = {
    "gauges": {"en": "Gauges", "pt": "Estações"},
    "blank": {"en": "Gauges with no value", "pt": "Estações sem valor"},
    "isolines": {"en": "Isolines every {}", "pt": "Isolinhas a cada {}"},
    "cells": {"en": "Thiessen polygons", "pt": "Polígonos de Thiessen"},
    "constant": {"en": "Constant: {}", "pt": "Constante: {}"},
    "boundary": {"en": "Boundary", "pt": "Limite"},
    "location": {"en": "The site and its gauges", "pt": "O local e as estações"},
    "site": {"en": "Site", "pt": "Local"},
    "catchment": {"en": "Catchment", "pt": "Bacia"},
    "weightiest": {"en": "Gauges that weigh most", "pt": "Estações de maior peso"},
    "nearest": {"en": "Nearest gauges", "pt": "Estações mais próximas"},
    "others": {"en": "Other gauges", "pt": "Outras estações"},
}


def write_map_figures(
    folder: Path,
    content: "MapContent",
    mapped: Sequence[MappedVariable],
    lang: str = "en",
    progress: Progress = silent,
) -> None:
    """Write ``maps/<stem>.png`` for each variable, from the rasters in ``folder``."""
    for done, variable in enumerate(mapped, 1):
        path = folder / variable.figure
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(variable_map(folder, content, variable, lang))
        progress("Drawing maps", done, len(mapped))


def variable_map(
    folder: Path, content: "MapContent", variable: MappedVariable, lang: str = "en"
) -> bytes:
    """One variable's map, as a PNG file's content."""
    x, y, values = read_overview(folder / variable.raster, _PIXELS)
    title = f"{variable.title} ({variable.unit})" if variable.unit else variable.title
    column = content.gauge_columns.get(variable.name, np.zeros(len(content.gauge_xy)))
    valued = np.isfinite(np.asarray(column, dtype=float))
    bounds = content.boundary.bounds
    with map_sheet(content.projection, bounds, title, variable.method, lang) as sheet:
        region = content.boundary.simplify(sheet.metres_per_inch / 400)
        edge = outline(region, fill=False, ec=INK, lw=0.9, zorder=3, label=_WORDS["boundary"][lang])
        sheet.axes.add_artist(edge)
        keys = [_draw_gauges(sheet, content.gauge_xy[valued], _WORDS["gauges"][lang], INK)]
        if not valued.all():
            keys += [_draw_gauges(sheet, content.gauge_xy[~valued], _WORDS["blank"][lang], "white")]
        drawn = _draw_surface(sheet, content, variable, values, lang)
        if not variable.levels:
            text = _WORDS["constant"][lang].format(format_number(variable.low, lang))
            keys += [Patch(fc=variable.ramp[len(variable.ramp) // 2], label=text)]
        elif variable.stepped:
            cells = thiessen_polygons(content.gauge_xy[valued], region)
            rings = shapely.get_rings(shapely.get_parts(cells))
            keys += [_draw_lines(sheet, rings, _WORDS["cells"][lang], edge)]
        else:
            traced = trace_isolines(x, y, values, variable.levels, _MOST_SEGMENTS)
            step = format_number(variable.levels[1] - variable.levels[0], lang)
            text = _WORDS["isolines"][lang].format(step)
            texts = {level: format_number(level, lang, 9) for level in variable.levels}
            labeller = Labeller(sheet, region, content.gauge_xy)
            lines = labeller.label_lines((texts[level], line) for level, line in traced)
            keys += [_draw_lines(sheet, lines, text, edge)]
        drawn.set_clip_path(edge)
        sheet.legend([*keys, edge])
        return png_bytes(sheet.figure)


def _draw_surface(
    sheet: MapSheet, content: "MapContent", variable: MappedVariable, values: Floats, lang: str
) -> Artist:
    colours = LinearSegmentedColormap.from_list("ramp", variable.ramp)
    if variable.levels:
        scale = ScalarMappable(Normalize(variable.low, variable.high), colours)
        shares = (values - variable.low) / (variable.high - variable.low)
        bar_axes = sheet.side_axes(0.17, min(sheet.map_height_in - 1.1, 3.6))
        bar = sheet.figure.colorbar(scale, cax=bar_axes)
        labels = [format_number(level, lang, 9) for level in variable.levels]
        bar.set_ticks(variable.levels, labels=labels, size=8)
        heading = textwrap.fill(shortened(variable.unit or variable.name, 26), 13)
        bar_axes.set_title(heading, size=8.5, weight="normal")
    else:
        shares = values * 0 + 0.5
    west, south, east, north = content.grid.bounds
    image = colours(shares, bytes=True)
    extent = (west, east, south, north)
    return sheet.axes.imshow(image, extent=extent, aspect="auto", interpolation="nearest")


def _draw_lines(sheet: MapSheet, lines: Sequence[Geometry], label: str, clip: Patch) -> Artist:
    width = 0.55 if len(lines) < 300 else 0.25
    paths = [shapely.get_coordinates(line) for line in lines]
    collection = LineCollection(paths, colors=INK, linewidths=width, alpha=0.75, zorder=2)
    sheet.axes.add_collection(collection)
    collection.set_clip_path(clip)
    return Line2D([], [], color=INK, lw=0.55, label=label)


def _draw_gauges(sheet: MapSheet, xy: Floats, label: str, fill: str) -> Artist:
    size = float(np.clip(60 / np.sqrt(max(len(xy), 1)), 1.0, 5.0))
    style: dict[str, Any] = {"marker": "o", "ls": "", "mfc": fill}
    style["mec"] = INK if fill == "white" else "white"
    sheet.axes.plot(*xy.T, ms=size, mew=0.6 if size > 2.5 else 0, zorder=4, **style)
    return Line2D([], [], ms=5, mew=0.6, label=f"{label} ({len(xy)})", **style)


def location_map(
    projection: Projection,
    boundary_xy: Geometry,
    gauge_xy: ArrayLike,
    gauge_labels: Sequence[str],
    site_xy: ArrayLike,
    catchment_xy: Geometry | None = None,
    weights: ArrayLike | None = None,
    lang: str = "en",
) -> bytes:
    """A site with the gauges that weigh most (with no ``weights``, the nearest), as a PNG.

    Everything is in the map's CRS. An inset shows the place in the whole region.
    """
    gauges, site = np.asarray(gauge_xy, dtype=float), np.asarray(site_xy, dtype=float).ravel()
    named = _named_gauges(gauges, gauge_labels, site, weights)
    chosen = gauges[list(named)]
    shown = shapely.GeometryCollection([shapely.multipoints([site, *chosen]), catchment_xy])
    margin = max(0.06 * shown.envelope.length, 0.05 * boundary_xy.area**0.5)
    bounds = shown.envelope.buffer(margin).bounds
    with map_sheet(projection, bounds, _WORDS["location"][lang], "", lang) as sheet:
        axes = sheet.axes
        axes.add_artist(outline(boundary_xy, fc=_LAND, ec=GREY, lw=0.9))
        words = {name: texts[lang] for name, texts in _WORDS.items()}
        keys: list[Artist] = []
        keys += axes.plot(
            *site, "*", ms=14, mfc=VERMILION, mec="white", zorder=5, label=words["site"]
        )
        if catchment_xy is not None:
            basin = outline(catchment_xy, fc=(SKY, 0.4), ec=BLUE, lw=0.9, label=words["catchment"])
            keys += [axes.add_artist(basin)]
        label = words["nearest" if weights is None else "weightiest"]
        keys += axes.plot(*chosen.T, "o", ms=7, mfc=BLUE, mec="white", zorder=4.5, label=label)
        others = np.delete(gauges, list(named), axis=0)
        others = others[shapely.contains_xy(shapely.box(*sheet.view), others)]
        if len(others):
            keys += [_draw_gauges(sheet, others, words["others"], GREY)]
        labeller = Labeller(sheet, shapely.box(*sheet.view), others)
        labeller.reserve(site, 0.09)
        for xy in chosen:
            labeller.reserve(xy, 0.05)
        for index, text in named.items():
            labeller.label_point(text, gauges[index], 0.07)
        _draw_inset(sheet, boundary_xy, site)
        sheet.legend(keys)
        return png_bytes(sheet.figure)


def _named_gauges(
    gauges: Floats, labels: Sequence[str], site: Floats, weights: ArrayLike | None
) -> dict[int, str]:
    if weights is None:
        nearest = np.argsort(np.linalg.norm(gauges - site, axis=1))[:_NAMED_GAUGES]
        return {index: shortened(labels[index], 30) for index in nearest}
    shares = np.nan_to_num(np.asarray(weights, dtype=float))
    heaviest = np.argsort(-np.abs(shares), kind="stable")[:_NAMED_GAUGES]
    return {
        index: f"{shortened(labels[index], 30)} ({shares[index]:.0%})"
        for index in heaviest
        if abs(shares[index]) > 0.005
    }


def _draw_inset(sheet: MapSheet, boundary: Geometry, site: Floats) -> None:
    inset = sheet.side_axes(0.96, 1.3)
    frame = shapely.box(*sheet.view)
    inset.add_patch(outline(boundary, fc=_LAND, ec=GREY, lw=0.6))
    inset.add_patch(outline(frame, fill=False, ec=INK, lw=0.7))
    inset.plot(*site, "*", ms=6, mfc=VERMILION, mew=0)
    inset.set_aspect("equal", anchor="S")
    inset.set_axis_off()
