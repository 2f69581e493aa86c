"""What every printed map has: a frame with a graticule, a title, a scale bar, north and notes."""

import io
import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import shapely
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from regiotool.formats.qgis.caption import HEMISPHERES
from regiotool.report.figures.style import DPI, GREY, INK, PNG_OPTIONS, format_number, styled_figure
from regiotool.report.language import Language
from regiotool.report.maps.frame import WIDTH_IN, MapFrame
from regiotool.report.maps.lettering import CAP_HEIGHT, Lettering, PlacedLabel
from regiotool.spatial.geometry import Geometry
from regiotool.spatial.grid import round_up

# The sheet is laid out in inches, from the lower left corner of the map's frame.
SIDE_IN, SIDE_WIDTH_IN = WIDTH_IN + 0.14, 1.2  # the column beside the map
_LEFT_IN, _PAGE_IN = 0.34, 7.4
_TEXT_WIDTH_IN = SIDE_IN + SIDE_WIDTH_IN
_KEY_ROW_IN, _KEY_HEIGHT_IN = 0.168, 2.6
_TITLE, _SUBTITLE = Lettering(12, weight="bold"), Lettering(8.5)
_ALERT = Lettering(8.5, "#b3261e", weight="bold")
_TICK, _NORTH = Lettering(7), Lettering(8, weight="bold")
_KEY, _NOTE, _CREDIT = Lettering(7.5), Lettering(7.5), Lettering(6.5, "#5f5f5f")
_BREAK = re.compile(" (?!km|L/s)")  # a number keeps its unit
_METADATA: dict[str, dict[str, Any]] = {
    "png": PNG_OPTIONS,
    "pdf": {"metadata": {"Creator": "regiotool", "CreationDate": None}},
    "svg": {"metadata": {"Creator": "regiotool", "Date": None}},
}
MAP_FORMATS = tuple(_METADATA)


class MapSheet:
    """A figure that grows around its map. Draw the map, then ``finish``, then ``save``."""

    def __init__(self, figure: Figure, frame: MapFrame, lang: str) -> None:
        self.figure, self.frame, self.lang = figure, frame, lang
        self.texts: list[PlacedLabel] = []
        self._origin = Affine2D()
        self.inches = self._origin + figure.dpi_scale_trans
        view = frame.view
        self.axes = figure.add_axes((0, 0, 1, 1), xlim=view[::2], ylim=view[1::2])
        self.axes.set_autoscale_on(False)
        self.axes.set_axis_off()

    def add(self, path: Path, zorder: float, **style: Any) -> PathPatch:
        """Draw a path on the map, with a fill ``fc``, an edge ``ec`` or both."""
        patch = _patch(path, zorder=zorder, **style)
        self.axes.add_artist(patch)
        return patch

    def draw(self, path: Path, **style: Any) -> PathPatch:
        """Draw a path whose units are the sheet's inches."""
        patch = _patch(path, transform=self.inches, **style)
        self.figure.add_artist(patch)
        return patch

    def write(
        self,
        x_in: float,
        y_in: float,
        text: str,
        lettering: Lettering,
        align: float = 0.0,
        angle: float = 0.0,
    ) -> None:
        """Put a line of text centred on this height. ``align`` is 0 for left, 1 for right."""
        if text:
            centre = x_in + (0.5 - align) * lettering.width_in(text), y_in
            self.texts.append(PlacedLabel(text, lettering, np.array(centre), angle))

    def colour_key(self, heading: str, colours: Sequence[str], limits: Sequence[str]) -> None:
        """A column of classes, least at the foot. ``limits`` has one more than ``colours``."""
        lines = wrapped(heading, _SUBTITLE, SIDE_WIDTH_IN, 3)
        top = self.frame.size_in[1]
        self._write_lines(lines, _SUBTITLE, top, SIDE_IN)
        top -= _pitch_in(_SUBTITLE) * len(lines) + 0.08
        step = min(0.24, min(top - SIDE_WIDTH_IN - 0.2, _KEY_HEIGHT_IN) / len(colours))
        foot = top - step * len(colours)
        for row, colour in enumerate(colours):
            self.draw(rectangle(SIDE_IN, foot + row * step, 0.24, step), fc=colour, ec=GREY, lw=0.4)
        for row, limit in enumerate(limits):
            self.write(SIDE_IN + 0.3, foot + row * step, limit, _KEY)

    def finish(
        self,
        title: str,
        subtitle: str,
        keys: Sequence[Artist],
        notes: Sequence[str] = (),
        credit: str = "",
        alert: str = "",
    ) -> None:
        """Add all that surrounds the map, and size the page to hold it."""
        self._draw_graticule()
        self._draw_scale_bar()
        self._draw_north()
        width, height = self.frame.size_in
        top = height + 0.04
        for text, lettering, most in (
            (alert, _ALERT, 2),
            (subtitle, _SUBTITLE, 2),
            (title, _TITLE, 3),
        ):
            lines = wrapped(text, lettering, _TEXT_WIDTH_IN, most)
            top += len(lines) * _pitch_in(lettering)
            self._write_lines(lines, lettering, top)
        foot = min(self._draw_keys(keys, -0.24), -0.52) - 0.06
        projection = self.frame.projection
        crs = Language(self.lang).crs(projection.name)
        crs += f" (EPSG:{projection.epsg})" if projection.epsg else ""
        for text, lettering in ((" ".join(notes), _NOTE), (f"{credit} {crs}.", _CREDIT)):
            lines = wrapped(text, lettering, _TEXT_WIDTH_IN, 6)
            self._write_lines(lines, lettering, foot)
            foot -= len(lines) * _pitch_in(lettering) + 0.03 * bool(lines)
        below = 0.05 - foot
        page = below + top + 0.1
        self._origin.translate(_LEFT_IN, below)
        self.figure.set_size_inches(_PAGE_IN, page)
        self.axes.set_position((_LEFT_IN / _PAGE_IN, below / page, width / _PAGE_IN, height / page))

    def save(self, kind: str = "png") -> bytes:
        """The content of a "png", "pdf" or "svg" file.

        In a PNG the text is drawn as outlines, which is far quicker. The others keep it as text.
        """
        buffer, written = io.BytesIO(), self._outlined() if kind == "png" else self._typeset()
        self.figure.savefig(buffer, format=kind, dpi=DPI, **_METADATA[kind])
        for artist in written:
            artist.remove()
        return buffer.getvalue()

    def _outlined(self) -> list[Artist]:
        by_colour = defaultdict(list)
        for each in self.texts:
            by_colour[each.lettering.colour].append(each.outline())
        return [
            self.draw(Path.make_compound_path(*paths), fc=colour, snap=False, zorder=3)
            for colour, paths in by_colour.items()
        ]

    def _typeset(self) -> list[Artist]:
        written: list[Artist] = []
        for each in self.texts:
            font = each.lettering
            x, y = each.onto().transform(
                (-font.width_in(each.text) / 2, -CAP_HEIGHT * font.height_in / 2)
            )
            style: dict[str, Any] = {
                "size": font.size_pt,
                "color": font.colour,
                "weight": font.weight,
            }
            style |= {"rotation": each.angle, "rotation_mode": "anchor", "transform": self.inches}
            written.append(self.figure.text(x, y, each.text, **style))
        return written

    def _write_lines(
        self, lines: Sequence[str], lettering: Lettering, top_in: float, x_in: float = 0.0
    ) -> None:
        for row, line in enumerate(lines):
            self.write(x_in, top_in - (row + 0.5) * _pitch_in(lettering), line, lettering)

    def _draw_keys(self, keys: Sequence[Artist], top_in: float) -> float:
        """Explain the symbols in as many columns as fit under the map. Returns their foot."""
        labels = ["".join(wrapped(str(key.get_label()), _KEY, WIDTH_IN - 0.5, 1)) for key in keys]
        widths = np.array([_KEY.width_in(label) + 0.42 for label in labels])
        for rows in range(1, len(keys) + 1):
            columns = [max(widths[first : first + rows]) for first in range(0, len(keys), rows)]
            if sum(columns) < WIDTH_IN:
                break
        for index, (key, label) in enumerate(zip(keys, labels, strict=True)):
            x, y = sum(columns[: index // rows]), top_in - (index % rows + 0.5) * _KEY_ROW_IN
            if isinstance(key, Line2D):
                sample: Artist = Line2D([x, x + 0.11, x + 0.22], [y] * 3, markevery=[1])
            else:
                sample = PathPatch(rectangle(x, y - 0.042, 0.22, 0.084))
            sample.update_from(key)
            sample.set(transform=self.inches, clip_on=False)
            self.figure.add_artist(sample)
            self.write(x + 0.28, y, label, _KEY)
        return top_in - rows * _KEY_ROW_IN

    def _draw_graticule(self) -> None:
        frame = self.frame
        lines = line_path([each.line for each in frame.graticule])
        self.add(lines, 1.5, ec=(GREY, 0.3), lw=0.4)
        self.draw(rectangle(0, 0, *frame.size_in), ec=INK, lw=0.7, joinstyle="miter")
        ticks = []
        for each in frame.graticule:
            text = _degrees(each.degrees, each.axis, self.lang)
            for crossing in each.crossings:
                at = (crossing - frame.view[each.axis]) / frame.metres_per_inch
                if not 0.15 < at < frame.size_in[each.axis] - 0.15:
                    continue
                if each.axis:
                    self.write(-0.11, at, text, _TICK, 0.5, angle=90)
                else:
                    self.write(at, -0.11, text, _TICK, 0.5)
                ticks.append(shapely.LineString(np.roll([(at, 0), (at, -0.04)], each.axis, 1)))
        self.draw(line_path(ticks), ec=INK, lw=0.6)

    def _draw_scale_bar(self) -> None:
        metres = round_up(0.42 * self.frame.metres_per_inch)
        unit, size = ("km", 1000) if metres >= 1000 else ("m", 1)
        half = metres / self.frame.metres_per_inch / 2
        for step, colour in enumerate((INK, "white")):
            part = rectangle(SIDE_IN + step * half, -0.36, half, 0.05)
            self.draw(part, fc=colour, ec=INK, lw=0.6, joinstyle="miter")
        self.write(SIDE_IN, -0.46, "0", _TICK, 0.5)
        text = f"{format_number(metres / size, self.lang)} {unit}"
        self.write(SIDE_IN + 2 * half, -0.46, text, _TICK, 0.5)

    def _draw_north(self) -> None:
        """An arrow to true north as it lies at the map's centre."""
        projection = self.frame.projection
        lon, lat = projection.to_lonlat(np.reshape(self.frame.view, (2, 2)).mean(axis=0))[0]
        here, southward = projection.to_xy([(lon, lat), (lon, max(lat - 1e-3, -90))])
        turn = Affine2D().rotate(-math.atan2(*(here - southward)))
        place = turn.translate(SIDE_IN + SIDE_WIDTH_IN - 0.07, -0.36)
        for side, colour in ((-1, INK), (1, "white")):
            corners = place.transform([(0, 0.12), (side * 0.055, -0.14), (0, -0.08), (0, 0.12)])
            self.draw(Path(corners, closed=True), fc=colour, ec=INK, lw=0.6)
        x, y = place.transform((0, 0.19))
        self.write(x, y, "N", _NORTH, 0.5)


@contextmanager
def map_sheet(frame: MapFrame, lang: str) -> Iterator[MapSheet]:
    """A sheet for this frame. Draw on it and save it inside the ``with`` block."""
    with styled_figure(*frame.size_in) as figure, rc_context({"hatch.linewidth": 0.35}):
        figure.set_layout_engine(None)
        yield MapSheet(figure, frame, lang)


def printable(text: str) -> str:
    """Text on one line, without control characters."""
    text = unicodedata.normalize("NFC", text)
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def shortened(text: str, longest: int) -> str:
    """Printable text, cut with an ellipsis if it is too long."""
    text = printable(text)
    return text if len(text) <= longest else text[: longest - 1].rstrip() + "…"


def wrapped(text: str, lettering: Lettering, width_in: float, most: int) -> list[str]:
    """At most so many lines that fit a width, the last with an ellipsis if some text is lost."""
    rest = printable(text)
    lines: list[str] = []
    while rest and len(lines) < most:
        fits = int(np.sum(lettering.ends_in(rest[:300]) <= width_in))
        if fits < len(rest) and len(lines) == most - 1:
            return [*lines, shortened(rest, fits - 1)]
        if fits < len(rest):
            breaks = (gap.start() for gap in _BREAK.finditer(rest[: fits + 4]))
            fits = max((at for at in breaks if at <= fits), default=fits)
        lines.append(rest[:fits])
        rest = rest[fits:].lstrip()
    return lines


def area_path(areas: Geometry | Sequence[Geometry]) -> Path:
    """Polygons, with their parts and holes, as one path."""
    parts = shapely.get_parts(shapely.orient_polygons(np.array(areas, dtype=object)))
    return line_path(shapely.get_rings(parts), closed=True)


def line_path(lines: Sequence[Geometry], closed: bool = False) -> Path:
    """Lines as one path."""
    parts = shapely.get_parts(np.array(lines, dtype=object))
    xy, owner = shapely.get_coordinates(parts, return_index=True)
    codes = np.where(np.diff(owner, prepend=-1) > 0, Path.MOVETO, Path.LINETO)
    if closed:
        codes[np.diff(owner, append=len(parts)) > 0] = Path.CLOSEPOLY
    return Path(xy, codes)


def rectangle(x: float, y: float, width: float, height: float) -> Path:
    """From its lower left corner."""
    return Path.unit_rectangle().transformed(Affine2D().scale(width, height).translate(x, y))


def _patch(path: Path, **style: Any) -> PathPatch:
    usual = {"fc": "none", "ec": "none", "joinstyle": "round"}
    return PathPatch(path, **usual | style)


def _pitch_in(lettering: Lettering) -> float:
    return 1.35 * lettering.height_in


def _degrees(angle: float, axis: int, lang: str) -> str:
    angle = round((angle + 180) % 360 - 180, 6)
    letter = "" if abs(angle) in (0, 180) else HEMISPHERES[lang][axis][angle < 0]
    return f"{format_number(abs(angle), lang, digits=9)}°{letter}"
