"""What every printed map has: a frame with a graticule, a title, a scale bar, north and notes."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch, Polygon, Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from regiotool.report.figures.style import GREY, INK, format_number, styled_figure
from regiotool.spatial.geometry import Geometry, unwrap_longitudes
from regiotool.spatial.grid import round_up
from regiotool.spatial.projection import Projection

Bounds = tuple[float, float, float, float]

# The sheet is laid out in inches, from its lower left corner.
_WIDTH, _LEFT, _MAP_WIDTH = 7.0, 0.62, 5.2
_MAP_HEIGHTS = (3.0, 6.2)
_FOOT, _TITLE_LINE = 1.0, 0.21
SIDE = _LEFT + _MAP_WIDTH + 0.14  # where the column beside the map begins
_DEGREE_STEPS = [step * 10.0**power for power in range(-5, 2) for step in (1, 2, 5)]
_HEMISPHERES = {"en": ("EW", "NS"), "pt": ("LO", "NS")}


@dataclass(frozen=True)
class MapSheet:
    """A figure and its map's axes, whose limits are ``view``."""

    figure: Figure
    axes: Axes
    view: Bounds

    @property
    def metres_per_inch(self) -> float:
        """The scale."""
        return (self.view[2] - self.view[0]) / _MAP_WIDTH

    @property
    def map_height_in(self) -> float:
        """How tall the frame is."""
        return (self.view[3] - self.view[1]) / self.metres_per_inch

    def side_axes(self, width_in: float, height_in: float) -> Axes:
        """New axes at the foot of the column beside the map."""
        width, height = self.figure.get_size_inches()
        box = (SIDE / width, _FOOT / height, width_in / width, height_in / height)
        return self.figure.add_axes(box)

    def legend(self, handles: Sequence[Artist]) -> None:
        """Explain the symbols in a row under the map."""
        self.figure.legend(
            handles=handles,
            loc="center left",
            bbox_to_anchor=(_LEFT, 0.55),
            bbox_transform=self.figure.dpi_scale_trans,
            ncols=len(handles),
            fontsize=8,
            borderpad=0,
            borderaxespad=0,
            handlelength=1.5,
            handletextpad=0.5,
            columnspacing=1.3,
        )

    def write(self, x_in: float, y_in: float, text: str, **style: Any) -> None:
        """Put text on the sheet."""
        self.figure.text(x_in, y_in, text, transform=self.figure.dpi_scale_trans, **style)


@contextmanager
def map_sheet(
    projection: Projection, bounds: Bounds, title: str, note: str, lang: str
) -> Iterator[MapSheet]:
    """A sheet that shows ``bounds``. Draw on it and save it inside the ``with`` block."""
    view = _view(bounds)
    map_height = _MAP_WIDTH * (view[3] - view[1]) / (view[2] - view[0])
    lines = textwrap.wrap(printable(title), 58, max_lines=3, placeholder="…")
    height = _FOOT + map_height + 0.2 + _TITLE_LINE * len(lines)
    with styled_figure(_WIDTH, height) as figure:
        figure.set_layout_engine(None)
        box = (_LEFT / _WIDTH, _FOOT / height, _MAP_WIDTH / _WIDTH, map_height / height)
        axes = figure.add_axes(box, xlim=view[::2], ylim=view[1::2], autoscale_on=False)
        axes.grid(False)
        axes.spines[:].set_visible(True)
        sheet = MapSheet(figure, axes, view)
        sheet.write(_LEFT, _FOOT + map_height + 0.12, "\n".join(lines), size=11.5, weight="bold")
        code = f" (EPSG:{projection.epsg})" if projection.epsg else ""
        notes = [shortened(text, 72) for text in (note, projection.name + code) if text]
        sheet.write(_LEFT, 0.1, "\n".join(notes), size=7.5, color="#555555", linespacing=1.4)
        _draw_graticule(sheet, projection, lang)
        _draw_scale_bar(sheet, lang)
        _draw_north(sheet, projection)
        yield sheet


def printable(text: str) -> str:
    """Text on one line, without control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def shortened(text: str, longest: int) -> str:
    """Printable text, cut with an ellipsis if it is too long."""
    text = printable(text)
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def outline(area: Geometry, **style: Any) -> PathPatch:
    """A polygon, with its parts and holes, for matplotlib."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area)))
    paths = [Path(shapely.get_coordinates(ring), closed=True) for ring in rings]
    return PathPatch(Path.make_compound_path(*paths), joinstyle="round", **style)


def _view(bounds: Bounds) -> Bounds:
    """The bounds with a margin, widened or heightened to a frame that fits a page."""
    west, south, east, north = bounds
    margin = 0.08 * max(east - west, north - south)
    width, height = east - west + margin, north - south + margin
    shortest, tallest = (inches / _MAP_WIDTH for inches in _MAP_HEIGHTS)
    width, height = max(width, height / tallest), max(height, width * shortest)
    x, y = (west + east) / 2, (south + north) / 2
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


def _draw_graticule(sheet: MapSheet, projection: Projection, lang: str) -> None:
    west, south, east, north = sheet.view
    mesh = np.meshgrid(np.linspace(west, east, 15), np.linspace(south, north, 15))
    lonlat = projection.to_lonlat(np.stack(mesh, axis=-1))
    lonlat = unwrap_longitudes(lonlat[np.isfinite(lonlat).all(axis=1)])
    low, high = lonlat.min(axis=0), lonlat.max(axis=0)
    edges = [[(west, south), (east, south)], [(west, south), (west, north)]]
    lines = []
    for which, axis in enumerate((sheet.axes.xaxis, sheet.axes.yaxis)):
        step = next(s for s in _DEGREE_STEPS if (high - low)[which] / s <= 7.5)
        ticks = {}
        for multiple in range(math.ceil(low[which] / step), math.floor(high[which] / step) + 1):
            along = np.linspace(low - 0.02 * (high - low), high + 0.02 * (high - low), 60)
            along[:, which] = multiple * step
            xy = projection.to_xy(along)
            xy = xy[np.isfinite(xy).all(axis=1)]
            if len(xy) > 1:
                lines.append(xy)
                crossing = shapely.LineString(xy).intersection(shapely.LineString(edges[which]))
                for point in shapely.get_coordinates(crossing):
                    ticks[point[which]] = _degrees(multiple * step, which, lang)
        axis.set_ticks(list(ticks), list(ticks.values()), size=7.5)
    for label in sheet.axes.get_yticklabels():
        label.set(rotation=90, verticalalignment="center")
    grid = LineCollection(lines, colors=GREY, linewidths=0.4, alpha=0.35, zorder=1.5)
    sheet.axes.add_collection(grid)


def _degrees(angle: float, which: int, lang: str) -> str:
    angle = round((angle + 180) % 360 - 180, 6)
    letter = "" if abs(angle) in (0, 180) else _HEMISPHERES[lang][which][angle < 0]
    return f"{format_number(abs(angle), lang, digits=9)}°{letter}"


def _draw_scale_bar(sheet: MapSheet, lang: str) -> None:
    metres = round_up(0.7 * sheet.metres_per_inch)
    unit, size = ("km", 1000) if metres >= 1000 else ("m", 1)
    half = metres / sheet.metres_per_inch / 2
    left = _WIDTH - 0.45 - 2 * half
    for step, colour in enumerate((INK, "white")):
        part = Rectangle((left + step * half, 0.26), half, 0.05, fc=colour, ec=INK, lw=0.6)
        part.set_transform(sheet.figure.dpi_scale_trans)
        sheet.figure.add_artist(part)
    for step in range(3):
        text = format_number(step * metres / 2 / size, lang)
        sheet.write(left + step * half, 0.12, text, size=7.5, ha="center")
    sheet.write(left + 2 * half + 0.07, 0.25, unit, size=7.5)


def _draw_north(sheet: MapSheet, projection: Projection) -> None:
    """An arrow to true north as it lies at the map's centre."""
    lon, lat = projection.to_lonlat(np.reshape(sheet.view, (2, 2)).mean(axis=0))[0]
    here, southward = projection.to_xy([(lon, lat), (lon, max(lat - 1e-3, -90))])
    turn = Affine2D().rotate(-math.atan2(*(here - southward)))
    place = turn.translate(SIDE + 0.12, _FOOT + sheet.map_height_in - 0.32)
    for side, colour in ((-1, INK), (1, "white")):
        corners = place.transform([(0, 0.15), (side * 0.075, -0.2), (0, -0.12)])
        half = Polygon(corners, fc=colour, ec=INK, lw=0.6, transform=sheet.figure.dpi_scale_trans)
        sheet.figure.add_artist(half)
    x, y = place.transform((0, 0.24))
    sheet.write(x, y, "N", size=9, weight="bold", ha="center", va="center")
