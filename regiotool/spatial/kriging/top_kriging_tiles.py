"""Top-kriging of any number of gauges, as overlapping tiles that fade into one another.

Time and memory grow only as the number of gauges. Each tile has its own variograms and drift.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.kriging.lattice import Lattice
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging import TopKriging
from regiotool.spatial.variogram.model import Variogram

_GAUGES_INSIDE, _GAUGES_A_TILE = 130, 260


@dataclass(frozen=True, eq=False)
class _Tile:
    """A rectangle, perhaps open to one side, with the rows of the gauges in it and around it."""

    bounds_m: Floats  # the lower left corner, and the upper right
    rows: Ints
    fade_m: float

    def share(self, xy: Floats) -> Floats:
        """One inside, and smoothly down to zero halfway to the farthest of its gauges."""
        return np.maximum(1 - (_outside_m(self.bounds_m, xy) / self.fade_m) ** 2, 0.0) ** 2


def _outside_m(bounds_m: Floats, xy: Floats) -> Floats:
    return np.asarray(np.hypot(*(xy - np.clip(xy, *bounds_m)).T))


def _rectangles(xy: Floats, bounds_m: Floats) -> Iterator[Floats]:
    """Halve the gauges across their longer side until few enough are inside."""
    axis = int(np.ptp(xy, axis=0).argmax())
    if len(xy) <= _GAUGES_INSIDE:
        yield bounds_m
        return
    lower, upper = np.array_split(xy[xy[:, axis].argsort(kind="stable")], 2)
    for corner, half in ((1, lower), (0, upper)):
        cut = bounds_m.copy()
        cut[corner, axis] = (lower[-1, axis] + upper[0, axis]) / 2
        yield from _rectangles(half, cut)


def _tiles(xy: Floats, rows: Ints) -> Iterator[_Tile]:
    for bounds_m in _rectangles(xy[rows], np.array([[-np.inf] * 2, [np.inf] * 2])):
        away_m = _outside_m(bounds_m, xy[rows])
        reach_m = max(float(np.sort(away_m)[:_GAUGES_A_TILE][-1]), 1.0)
        yield _Tile(bounds_m, rows[away_m <= reach_m], reach_m / 2)


class TiledTopKriging:
    """The methods of ``TopKriging``. A tile is solved when a place first needs it."""

    def __init__(self, robust: bool = True) -> None:
        self.robust = robust

    def fit(self, supports: Supports, values: Floats, drift: Floats, error_ratio: Floats) -> Self:
        """Where tiles overlap, a gauge's robust error ratio is the mean of theirs."""
        self._supports, self._values, self._drift = supports, values, drift
        self._tiles = list(_tiles(supports.centres, np.flatnonzero(~np.isnan(values))))
        self._solved: dict[_Tile, TopKriging] = {}
        self.error_ratio: Floats = np.where(np.isnan(values), np.nan, error_ratio)
        if self.robust:
            ratio = 0.0 * self.error_ratio
            for tile, share in self._shares_of_gauges():
                ratio[tile.rows] += share * self._fit_tile(tile, robust=True).error_ratio
            self.error_ratio = ratio
        return self

    @property
    def variogram(self) -> Variogram:
        """That of the tile whose sill is the median."""
        each = sorted((self._model(tile).variogram for tile in self._tiles), key=lambda v: v.sill)
        return each[len(each) // 2]

    def predict(self, targets: Supports, drift: Floats) -> Prediction:
        value, variance = np.zeros((2, len(targets)))
        for tile, near, share in self._shares(targets.centres):
            part = Supports(targets.patches[near])
            part = Lattice(part) if isinstance(targets, Lattice) else part
            found = self._model(tile).predict(part, drift[near])
            value[near] += share * found.value
            variance[near] += share * found.variance
        return Prediction(value, variance)

    def weights_each(self, targets: Supports, drift: Floats) -> Floats:
        weights = np.zeros((len(targets), len(self._values)))
        for tile, near, share in self._shares(targets.centres):
            each = self._model(tile).weights_each(Supports(targets.patches[near]), drift[near])
            weights[np.ix_(near, tile.rows)] += share[:, None] * each
        return weights

    def leave_one_out(self) -> Prediction:
        value, variance = 0.0 * self._values, 0.0 * self._values
        for tile, share in self._shares_of_gauges():
            found = self._model(tile).leave_one_out()
            value[tile.rows] += share * found.value
            variance[tile.rows] += share * found.variance
        return Prediction(value, variance)

    def _shares(self, xy: Floats) -> Iterator[tuple[_Tile, Bools, Floats]]:
        """Each tile that reaches some of these places, which those are, and its share of each."""
        total = sum(tile.share(xy) for tile in self._tiles)
        for tile in self._tiles:
            share = tile.share(xy) / total
            if (near := share > 0).any():
                yield tile, near, share[near]

    def _shares_of_gauges(self) -> Iterator[tuple[_Tile, Floats]]:
        xy = self._supports.centres
        total = sum((tile.share(xy) for tile in self._tiles), np.zeros(len(xy)))
        return ((tile, tile.share(xy[tile.rows]) / total[tile.rows]) for tile in self._tiles)

    def _model(self, tile: _Tile) -> TopKriging:
        if tile not in self._solved:
            self._solved[tile] = self._fit_tile(tile, robust=False)
        return self._solved[tile]

    def _fit_tile(self, tile: _Tile, robust: bool) -> TopKriging:
        rows = tile.rows
        columns = self._values[rows], self._drift[rows], self.error_ratio[rows]
        return TopKriging(robust).fit(self._supports.part(rows), *columns)
