"""Place labels on a map so that they hide neither each other nor the gauges."""

import copy
import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import Self

import numpy as np
import shapely
from matplotlib.path import Path

from regiotool.base.arrays import Floats, Ints
from regiotool.report.maps.frame import MapFrame
from regiotool.report.maps.lettering import Lettering, PlacedLabel
from regiotool.report.maps.sheet import MapSheet, line_path
from regiotool.spatial.geometry import Geometry

_CELL_IN = 0.02
_PAD_IN = 0.022
_MOST_LINES = 60
_CLEARLY = 1.25
_WAYS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


class Labeller:
    """Keeps a fine grid of the places on the frame that are taken."""

    def __init__(self, frame: MapFrame) -> None:
        self.frame, self.inch = frame, frame.metres_per_inch
        self.labels: list[PlacedLabel] = []
        self._leaders: list[Geometry] = []
        self._paths: dict[str, list[Path]] = defaultdict(list)
        self._taken = np.ones([math.ceil(side / _CELL_IN) for side in frame.size_in], dtype=bool)
        self._taken[2:-2, 2:-2] = False

    def copy(self) -> Self:
        """One that starts from these labels, for each of several maps of a region."""
        other = copy.copy(self)
        other.labels, other._leaders = list(self.labels), list(self._leaders)
        other._paths = defaultdict(list, {key: list(paths) for key, paths in self._paths.items()})
        other._taken = self._taken.copy()
        return other

    def reserve(self, xy: Floats, radius_in: float) -> None:
        """Keep labels off the symbols at these points."""
        square = _lattice(2 * radius_in, 2 * radius_in) * self.inch
        self._taken[self._cells(np.reshape(xy, (-1, 1, 2)) + square)] = True

    def reserve_line(self, line: Geometry) -> None:
        """Keep labels off a line."""
        self.reserve(shapely.get_coordinates(shapely.segmentize(line, _CELL_IN * self.inch)), 0.0)

    def label_area(self, text: str, lettering: Lettering, area: Geometry) -> bool:
        """Write a name inside an area, as far from its edge as is free."""
        west, south, east, north = area.bounds
        mesh = np.meshgrid(np.linspace(west, east, 24), np.linspace(south, north, 24))
        places = np.stack(mesh, axis=-1).reshape(-1, 2)
        shapely.prepare(area)
        half = lettering.width_in(text) * self.inch / 2
        for shift in (0, -half, half):
            places = places[shapely.contains_xy(area, places[:, 0] + shift, places[:, 1])]
        edge = area.boundary.simplify(0.03 * self.inch)
        depth = shapely.distance(edge, shapely.points(places))
        order = [i for i in np.argsort(-depth)[:80] if depth[i] > lettering.height_in * self.inch]
        return self._first_free(PlacedLabel(text, lettering, places[i]) for i in order)

    def label_along(
        self,
        text: str,
        lettering: Lettering,
        line: Geometry,
        offset_in: float = 0.0,
        within: Geometry | None = None,
    ) -> bool:
        """Use the free place that is straightest and nearest to the middle of a line."""
        half = (lettering.width_in(text) / 2 + _PAD_IN) * self.inch
        if line.length < 4 * half:
            return False
        shares = np.linspace(0.03, 0.97, 25)
        distances = half + shares[:, None] * (line.length - 2 * half) + np.linspace(-half, half, 7)
        points = shapely.get_coordinates(line.interpolate(distances.ravel())).reshape(-1, 7, 2)
        chords = points[:, -1] - points[:, 0]
        bend = 1 - np.linalg.norm(chords, axis=1) / (2 * half)
        angles = (np.arctan2(chords[:, 1], chords[:, 0]) + np.pi / 2) % np.pi - np.pi / 2
        above = np.column_stack([-np.sin(angles), np.cos(angles)]) * offset_in * self.inch
        if within is not None:
            bend[~shapely.contains_xy(within, points[..., 0], points[..., 1]).all(axis=1)] = np.inf
        return self._first_free(
            PlacedLabel(text, lettering, points[i].mean(0) + side * above[i], np.degrees(angles[i]))
            for i in np.argsort(bend + 0.3 * np.abs(shares - 0.5))
            for side in ((1, -1) if offset_in else (0,))
            if bend[i] < 0.2
        )

    def label_isolines(
        self, lines: Iterable[tuple[str, Geometry]], lettering: Lettering, within: Geometry
    ) -> list[Geometry]:
        """Write each text on its line, the longest line of each text first.

        Returns the lines to draw, broken under the labels, where a line could pass for a sign.
        """
        ranked = sorted(lines, key=lambda pair: -pair[1].length)
        longest, first = dict(reversed(ranked)), len(self.labels)
        others = [pair for pair in ranked[:_MOST_LINES] if pair[1] is not longest[pair[0]]]
        for text, line in [*longest.items(), *others]:
            if line.length > (0.5 if line is longest[text] else 1.6) * self.inch:
                self.label_along(text, lettering, line, within=within)
        boxes = [shapely.multipoints(self._cover(label)) for label in self.labels[first:]]
        gaps = shapely.union_all(shapely.convex_hull(boxes))
        shapely.prepare(gaps)
        return [line - gaps if gaps.intersects(line) else line for _, line in ranked]

    def label_point(
        self,
        text: str,
        lettering: Lettering,
        xy: Floats,
        clearance_in: float,
        rivals: Floats | None = None,
    ) -> bool:
        """Write a text beside a point, and clearly nearer to it than to any other of ``rivals``."""
        half, places = self._around(text, lettering, xy, clearance_in)
        if rivals is not None:
            others = rivals[(rivals != xy).any(axis=1)]
            gaps = np.abs(np.vstack([xy, others]) - places[:, None]) - half * self.inch
            gaps = np.linalg.norm(np.maximum(gaps, 0), axis=2)
            places = places[gaps[:, 1:].min(axis=1, initial=np.inf) > _CLEARLY * gaps[:, 0]]
        return self._first_free(PlacedLabel(text, lettering, place) for place in places)

    def lead_to_point(
        self, text: str, lettering: Lettering, xy: Floats, clearance_in: float
    ) -> None:
        """Write a text beside a point or, failing that, further off with a leader line."""
        for further in (0.0, 0.12, 0.25, 0.4, 0.6, 0.9):
            if self.label_point(text, lettering, xy, clearance_in + further):
                if further:
                    box = shapely.multipoints(self._cover(self.labels[-1])).convex_hull
                    self._leaders.append(leader := shapely.shortest_line(shapely.Point(xy), box))
                    self.reserve_line(leader)
                return

    def draw(self, sheet: MapSheet) -> None:
        """Write the labels on a sheet, each with a pale halo."""
        sheet.add(line_path(self._leaders), 3.9, ec="black", lw=0.5)
        for colour, paths in self._paths.items():
            letters = Path.make_compound_path(*paths)
            sheet.add(letters, 6, ec=("white", 0.8), lw=1.7, snap=False)
            sheet.add(letters, 7, fc=colour, snap=False)

    def _around(
        self, text: str, lettering: Lettering, xy: Floats, clearance_in: float
    ) -> tuple[Floats, Floats]:
        """Half of a text's size in inches, and the eight places for its centre round a point."""
        half = np.array([lettering.width_in(text), lettering.height_in]) / 2
        reach = half + np.array([1, 0.5]) * _PAD_IN + _CELL_IN + clearance_in
        return half, xy + _WAYS * reach * self.inch

    def _first_free(self, candidates: Iterable[PlacedLabel]) -> bool:
        for label in candidates:
            cells = self._cells(self._cover(label))
            if not self._taken[cells].any():
                self._taken[cells] = True
                self.labels.append(label)
                self._paths[label.lettering.colour].append(label.outline(self.inch))
                return True
        return False

    def _cover(self, label: PlacedLabel) -> Floats:
        """Close points all over a label and its margin."""
        width, height = label.lettering.width_in(label.text), label.lettering.height_in
        points = _lattice(width + 2 * _PAD_IN, height + _PAD_IN)
        return (
            label.onto(self.inch).transform(points)
            if label.angle
            else label.xy + points * self.inch
        )

    def _cells(self, xy: Floats) -> tuple[Ints, Ints]:
        """What is off the frame falls on its rim, which is taken."""
        cells = (xy.reshape(-1, 2) - self.frame.view[:2]) / (self.inch * _CELL_IN)
        column, row = np.clip(cells, 0, np.subtract(self._taken.shape, 1)).astype(np.intp).T
        return column, row


@lru_cache(maxsize=256)
def _lattice(width_in: float, height_in: float) -> Floats:
    """Points of a centred rectangle, close enough to meet every cell at any angle."""
    x, y = (
        np.linspace(-side / 2, side / 2, math.ceil(1.5 * side / _CELL_IN) + 1)
        for side in (width_in, height_in)
    )
    return np.column_stack([np.repeat(x, len(y)), np.tile(y, len(x))])
