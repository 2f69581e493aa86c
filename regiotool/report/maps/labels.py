"""Place labels on a map so that they hide neither each other nor the gauges."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.patheffects import withStroke

from regiotool.base.arrays import Floats
from regiotool.report.maps.sheet import MapSheet
from regiotool.spatial.geometry import Geometry

_FONT_PT = 7.0
_LETTER_IN = 0.64 * _FONT_PT / 72  # the width of a digit
_HEIGHT_IN = 1.3 * _FONT_PT / 72
_LINE_PER_LABEL_IN = 3.5
_MOST_LINES = 60
_MOST_OBSTACLES = 400  # among more gauges than this, a label must cover some


class Labeller:
    """Keeps the places that are taken, in map units."""

    def __init__(self, sheet: MapSheet, room: Geometry, obstacles_xy: Floats) -> None:
        self.sheet, self.room, self.inch = sheet, room, sheet.metres_per_inch
        shapely.prepare(room)
        self.written: list[Geometry] = []
        avoided = obstacles_xy if len(obstacles_xy) <= _MOST_OBSTACLES else obstacles_xy[:0]
        self.taken = list(shapely.buffer(shapely.points(avoided), 0.05 * self.inch, quad_segs=2))

    def label_lines(self, lines: Iterable[tuple[str, Geometry]]) -> list[Geometry]:
        """Write each text along its line, the longest line of each text first.

        Returns the lines to draw, broken under the labels, where a line could pass for a sign.
        """
        ranked = sorted(lines, key=lambda pair: -pair[1].length)
        longest = dict(reversed(ranked))
        others = [pair for pair in ranked[:_MOST_LINES] if pair[1] is not longest[pair[0]]]
        for text, line in [*longest.items(), *others]:
            if line.length > 3 * len(text) * _LETTER_IN * self.inch:
                count = min(math.ceil(line.length / self.inch / _LINE_PER_LABEL_IN), 3)
                for part in range(count):
                    self._label_stretch(text, line, part / count, (part + 1) / count)
        gaps = shapely.union_all(self.written)
        shapely.prepare(gaps)
        broken = [line - gaps if gaps.intersects(line) else line for _, line in ranked]
        return [part for part in shapely.get_parts(np.array(broken, dtype=object)) if part]

    def _label_stretch(self, text: str, line: Geometry, start: float, end: float) -> None:
        """Use the free place that is straightest and nearest to the middle of the stretch."""
        half = (len(text) + 1) * _LETTER_IN * self.inch / 2
        shares = np.linspace(0.12, 0.88, 17)
        distances = (start + shares * (end - start)) * line.length
        before, middle, after = (
            shapely.get_coordinates(line.interpolate(np.maximum(distances + shift, 0)))
            for shift in (-half, 0, half)
        )
        bend = 1 - np.linalg.norm(after - before, axis=1) / (2 * half)
        for best in np.argsort(bend + 0.1 * np.abs(shares - 0.5)):
            east, north = after[best] - before[best]
            angle = (math.degrees(math.atan2(north, east)) + 90) % 180 - 90
            box = self._box(text, middle[best], angle)
            if self.room.contains(box) and not shapely.intersects(self.taken, box).any():
                self._write(text, middle[best], box, rotation=angle, ha="center")
                return

    def label_point(self, text: str, xy: Floats, clearance_in: float) -> None:
        """Write a text beside a point, where it covers least; further off, with a leader line."""
        reach = np.array([len(text) * _LETTER_IN, _HEIGHT_IN]) / 2
        ways = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
        gaps = (clearance_in, clearance_in + 0.15, clearance_in + 0.35)
        places = [xy + way * (reach + gap) * self.inch for gap in gaps for way in ways]
        boxes = [self._box(text, place, 0) for place in places]
        best = min(
            range(len(boxes)),
            key=lambda i: (
                not self.room.contains(boxes[i]),
                shapely.intersects(self.taken, boxes[i]).sum(),
            ),
        )
        side = ways[best % len(ways), 0]
        anchor = places[best] - (side * reach[0] * self.inch, 0)
        self._write(text, anchor, boxes[best], ha=("center", "left", "right")[side])
        if best >= 4:
            leader = shapely.shortest_line(shapely.Point(xy), boxes[best])
            self.sheet.axes.plot(*leader.xy, color="black", lw=0.5, zorder=3)

    def reserve(self, xy: Floats, radius_in: float) -> None:
        """Keep labels off a symbol."""
        self.taken.append(shapely.Point(xy).buffer(radius_in * self.inch))

    def _box(self, text: str, centre: Floats, angle: float) -> Geometry:
        half = np.array([len(text) * _LETTER_IN, _HEIGHT_IN]) * self.inch / 2
        return shapely.affinity.rotate(shapely.box(*(centre - half), *(centre + half)), angle)

    def _write(self, text: str, xy: Floats, box: Geometry, **style: Any) -> None:
        self.written.append(box)
        self.taken.append(box.buffer(0.025 * self.inch))
        self.sheet.axes.text(
            xy[0],
            xy[1],
            text,
            size=_FONT_PT,
            va="center_baseline",
            rotation_mode="anchor",
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
            zorder=6,
            **style,
        )
