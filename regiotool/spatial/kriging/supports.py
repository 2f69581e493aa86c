"""The land that a value stands for, as patches of equal area, and correlations between such.

A patch has a centre and a spread, the mean squared distance of its land from that centre. Two
patches are taken to lie at their root-mean-square distance, sqrt(d² + spread1 + spread2). This
keeps every exponential correlation matrix positive definite, and is exact for points.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.spatial.variogram.exponential import exponential_covariance

PATCHES_PER_CATCHMENT = 32
_LATTICE_POINTS = 64 * PATCHES_PER_CATCHMENT
_MAX_LATTICE = 1_000_000
_PAIRS_AT_ONCE = 120_000  # stays in the processor's cache


def discretise(polygon: BaseGeometry) -> Floats:
    """Rows of x, y and spread for 32 compact patches, found by halving the polygon five times."""
    parts = _lattice(polygon)[None]
    while len(parts) < PATCHES_PER_CATCHMENT:
        longer_axis = parts.var(axis=1).argmax(axis=1)
        along = np.take_along_axis(parts, longer_axis[:, None, None], axis=2)
        order = along.argsort(axis=1, kind="stable")
        parts = np.take_along_axis(parts, order, axis=1).reshape(2 * len(parts), -1, 2)
    return np.column_stack([parts.mean(axis=1), parts.var(axis=1).sum(axis=1)])


def _lattice(polygon: BaseGeometry) -> Floats:
    """A fixed number of points spread evenly over the polygon."""
    if polygon.is_empty:
        raise InputError.of("spatial.empty_catchment")
    west, south, east, north = polygon.bounds
    box_area = (east - west) * (north - south)
    step = math.sqrt(max(polygon.area / (2 * _LATTICE_POINTS), box_area / _MAX_LATTICE))
    points = np.empty((0, 2))
    if step > 0:
        x, y = np.meshgrid(
            np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
        )
        inside = shapely.contains_xy(polygon, x, y)
        points = np.column_stack([x[inside], y[inside]])
    if not len(points):
        points = shapely.get_coordinates(polygon.representative_point())
    return points.take(
        (2 * np.arange(_LATTICE_POINTS) + 1) * len(points) // (2 * _LATTICE_POINTS), axis=0
    )


class Supports:
    """Catchments as an array of shape (n, patches, 3): x, y and spread, in metres.

    Correlations are remembered, so that variables and validation folds share them.
    """

    def __init__(self, patches: ArrayLike) -> None:
        self.patches: Floats = np.asarray(patches, dtype=float)
        if self.patches.shape[2:] != (3,) or not np.isfinite(self.patches).all():
            raise InputError.of("spatial.bad_supports")
        self._among: dict[float, Floats] = {}
        self._within: dict[float, Floats] = {}
        self._other: Supports | None = None
        self._across: dict[float, Floats] = {}
        self._parts: dict[bytes, Supports] = {}

    @classmethod
    def discs(cls, xy: ArrayLike, area_m2: ArrayLike = 0.0) -> Self:
        """Discs of these areas, each as one patch."""
        centres = np.asarray(xy, dtype=float)
        spread = np.full(len(centres), np.divide(area_m2, 2 * math.pi))
        return cls(np.column_stack([centres, spread])[:, None])

    @classmethod
    def of(cls, where: "Supports | ArrayLike | Iterable[BaseGeometry]") -> "Supports":
        """Supports from coordinates of shape (n, 2), or from shapely polygons."""
        if isinstance(where, Supports):
            return where
        array = np.asarray(where)
        if array.dtype == object and array.ndim == 1:
            return cls([discretise(polygon) for polygon in array])
        return cls.discs(array)

    def __len__(self) -> int:
        return len(self.patches)

    @property
    def centres(self) -> Floats:
        """The easting and northing of each."""
        return np.asarray(self.patches[..., :2].mean(axis=1))

    def take(self, rows: Ints) -> Self:
        """Some of the supports, with what is known of their correlations."""
        part = type(self)(self.patches[rows])
        part._among = {scale: known[np.ix_(rows, rows)] for scale, known in self._among.items()}
        return part

    def part(self, rows: Ints) -> "Supports":
        """``take``, remembered so that variables share the part's correlations too."""
        if rows.tobytes() not in self._parts:
            self._parts[rows.tobytes()] = self.take(rows)
        return self._parts[rows.tobytes()]

    def correlation(self, other: "Supports", scales: Sequence[float]) -> list[Floats]:
        """For each scale, the mean of exp(-distance / scale) between these and ``other``."""
        if other is not self and other is not self._other:
            self._other, self._across = other, {}
        memory = self._among if other is self else self._across
        if not set(scales) <= set(memory):
            falling = sorted(scales, reverse=True)
            found = _mean_correlation(self.patches, other.patches, falling)
            memory.update(zip(falling, found, strict=True))
        return [memory[scale] for scale in scales]

    def variance(self, scale: float) -> Floats:
        """The variance of the mean over each support, as a share of that at a point."""
        if scale not in self._within:
            distance = _distance(self.patches[:, :, None], self.patches[:, None])
            self._within[scale] = np.exp(-distance / scale).mean(axis=(1, 2))
        return self._within[scale]


def _distance(a: Floats, b: Floats) -> Floats:
    squared = (a[..., 0] - b[..., 0]) ** 2 + (a[..., 1] - b[..., 1]) ** 2 + a[..., 2] + b[..., 2]
    return np.sqrt(squared)


def _mean_correlation(first: Floats, second: Floats, falling_scales: Sequence[float]) -> Floats:
    """Shape (scales, first, second). Halving a scale only squares the correlation."""
    result = np.empty((len(falling_scales), len(first), len(second)))
    pairs = first.shape[1] * second.shape[1]
    flat, share = second.reshape(-1, 3).copy(order="F"), np.full(second.shape[1], 1 / pairs)
    rows = max(1, _PAIRS_AT_ONCE // (pairs * len(second)))
    for row in range(0, len(first), rows):
        patches = first[row : row + rows].reshape(-1, 3)
        for index, scale in enumerate(falling_scales):
            if index == 0 or falling_scales[index - 1] != 2 * scale:
                correlation = exponential_covariance(patches, flat, scale)
            else:
                correlation *= correlation
            means = correlation.reshape(-1, len(share)) @ share if len(share) > 1 else correlation
            by_patch = means.reshape(-1, first.shape[1], len(second))
            np.sum(by_patch, axis=1, out=result[index, row : row + rows])
    if len(share) == 1:
        result *= share
    return result
