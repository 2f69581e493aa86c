"""Tailwater level as polynomials in outflow, with ranges and backwater (Cicogna 2020)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import InputError


@dataclass(frozen=True)
class TailraceSegment:
    """Level in m = a0 + a1 u + a2 u² + ..., for an outflow u in m³/s within a range.

    ``reference_level_m`` is the level downstream for which it holds; None means any level.
    """

    coefficients: tuple[float, ...]
    reference_level_m: float | None = None
    min_outflow_m3s: float = 0.0
    max_outflow_m3s: float = math.inf

    def __post_init__(self) -> None:
        numbers = (*self.coefficients, self.reference_level_m or 0.0)
        if not self.coefficients or not all(map(math.isfinite, numbers)):
            raise InputError.of("tailrace.not_finite")
        if not 0 <= self.min_outflow_m3s <= self.max_outflow_m3s:
            raise InputError.of(
                "tailrace.bad_range",
                min_outflow_m3s=self.min_outflow_m3s,
                max_outflow_m3s=self.max_outflow_m3s,
            )

    @cached_property
    def turning_points_m3s(self) -> Floats:
        """Outflows inside the range at which the polynomial's slope is zero, in order."""
        roots = np.roots(np.polyder(np.array(self.coefficients[::-1], dtype=np.float64)))
        real = np.sort(roots[np.abs(roots.imag) <= 1e-9 * np.abs(roots)].real)
        return np.asarray(real[(real > self.min_outflow_m3s) & (real < self.max_outflow_m3s)])

    def polynomial_m(self, outflow_m3s: ArrayLike) -> Floats:
        """The bare polynomial, whatever the range."""
        return np.asarray(np.polyval(self.coefficients[::-1], np.asarray(outflow_m3s, np.float64)))

    def level_m(self, outflow_m3s: ArrayLike) -> Floats:
        """The level, held at the ends of the range and wherever the polynomial turns down."""
        outflow = np.clip(outflow_m3s, self.min_outflow_m3s, self.max_outflow_m3s)
        level = self.polynomial_m(outflow)
        for point in (self.min_outflow_m3s, *self.turning_points_m3s):
            level = np.where(outflow > point, np.fmax(level, self.polynomial_m(point)), level)
        return level


@dataclass(frozen=True)
class TailraceCurve:
    """The segments that hold for one downstream level, in order of outflow."""

    reference_level_m: float | None
    segments: tuple[TailraceSegment, ...]

    @property
    def min_outflow_m3s(self) -> float:
        """Where the first range starts."""
        return self.segments[0].min_outflow_m3s

    @property
    def max_outflow_m3s(self) -> float:
        """Where the last range ends."""
        return max(segment.max_outflow_m3s for segment in self.segments)

    def level_m(self, outflow_m3s: Floats) -> Floats:
        """The level. The earlier range wins an overlap, and a straight line bridges a gap."""
        last = self.segments[0]
        level = last.level_m(outflow_m3s)
        for segment in self.segments[1:]:
            end, start = last.max_outflow_m3s, segment.min_outflow_m3s
            if segment.max_outflow_m3s <= end:
                continue
            beyond = segment.level_m(outflow_m3s)
            if start > end:
                ends_m = [float(last.level_m(end)), float(segment.level_m(start))]
                bridge = np.interp(outflow_m3s, [end, start], ends_m)
                beyond = np.where(outflow_m3s < start, bridge, beyond)
            level = np.where(outflow_m3s > end, beyond, level)
            last = segment
        return level

    def covers(self, outflow_m3s: Floats) -> Bools:
        """Which outflows lie between the start of the first range and the end of the last."""
        return (outflow_m3s >= self.min_outflow_m3s) & (outflow_m3s <= self.max_outflow_m3s)


@dataclass(frozen=True)
class Tailrace:
    """A plant's tailwater polynomials: any of the five kinds in the HydroExpert manual.

    >>> low = TailraceSegment((100.0, 0.002), reference_level_m=98.0)
    >>> high = TailraceSegment((102.0, 0.001), reference_level_m=102.0)
    >>> float(Tailrace((low, high)).level_m(1000, downstream_level_m=100))
    102.5
    """

    segments: tuple[TailraceSegment, ...]
    remarks: tuple[str, ...] = ()  # what was doubtful in the file that it came from

    def __post_init__(self) -> None:
        if not self.segments:
            raise InputError.of("tailrace.no_polynomial")

    @cached_property
    def curves(self) -> tuple[TailraceCurve, ...]:
        """One curve for each reference level, lowest first. Each has the unreferenced segments."""
        ordered = sorted(self.segments, key=lambda segment: segment.min_outflow_m3s)
        levels = sorted({s.reference_level_m for s in ordered if s.reference_level_m is not None})
        return tuple(
            TailraceCurve(level, tuple(s for s in ordered if s.reference_level_m in (level, None)))
            for level in levels or (None,)
        )

    @property
    def reference_levels_m(self) -> tuple[float, ...]:
        """The downstream levels that have a curve, lowest first."""
        return tuple(c.reference_level_m for c in self.curves if c.reference_level_m is not None)

    @property
    def has_backwater(self) -> bool:
        """Whether the level depends on the level downstream."""
        return len(self.curves) > 1

    @property
    def max_outflow_m3s(self) -> float:
        """Where the last range of any curve ends."""
        return max(segment.max_outflow_m3s for segment in self.segments)

    @property
    def kind(self) -> int:
        """The manual's kind: no ranges (1), with backwater (2); one range (3); several (4); and
        ranges with backwater (5).
        """
        if all((s.min_outflow_m3s, s.max_outflow_m3s) == (0, math.inf) for s in self.segments):
            return 2 if self.has_backwater else 1
        return 5 if self.has_backwater else 3 if len(self.segments) == 1 else 4

    def check_downstream_level(self, downstream_level_m: float | None) -> None:
        """Refuse a downstream level that is missing where it matters, or is not a number."""
        if downstream_level_m is None and self.has_backwater:
            levels = self.reference_levels_m
            raise InputError.of("tailrace.needs_downstream_level", low=levels[0], high=levels[-1])
        if downstream_level_m is not None and not math.isfinite(downstream_level_m):
            raise InputError.of(
                "tailrace.bad_downstream_level", downstream_level_m=downstream_level_m
            )

    def level_m(self, outflow_m3s: ArrayLike, downstream_level_m: float | None = None) -> Floats:
        """Tailwater level, linear between the reference levels whose ranges hold the outflow.

        Outside every range the level at the nearest end is kept, and outside the reference
        levels the nearest curve is used. The downstream level may be left out where the
        curves agree.
        """
        outflow = np.asarray(outflow_m3s, dtype=np.float64)
        if not self.has_backwater:
            return self.curves[0].level_m(outflow)
        first = min(curve.min_outflow_m3s for curve in self.curves)
        outflow = np.clip(outflow, first, self.max_outflow_m3s)
        levels = np.array([curve.level_m(outflow) for curve in self.curves])
        usable = np.array([curve.covers(outflow) for curve in self.curves])
        usable |= ~usable.any(axis=0)
        if downstream_level_m is None:
            lowest = np.where(usable, levels, np.inf).min(axis=0)
            if not np.any(usable & (levels > lowest)):
                return np.asarray(lowest)
        self.check_downstream_level(downstream_level_m)
        return _between_curves(self.reference_levels_m, levels, usable, downstream_level_m or 0.0)


def _between_curves(
    references_m: tuple[float, ...], levels_m: Floats, usable: Bools, downstream_level_m: float
) -> Floats:
    """Interpolate between the nearest usable curve below the downstream level and that above."""
    offsets = np.subtract(references_m, downstream_level_m).reshape(-1, *[1] * (usable.ndim - 1))
    below = np.where(usable & (offsets <= 0), -offsets, np.inf)
    above = np.where(usable & (offsets > 0), offsets, np.inf)
    total, weights = np.zeros(usable.shape[1:]), np.zeros(usable.shape[1:])
    for distance in (below, above):
        # Between two points, weighting by inverse distance is linear interpolation.
        weight = 1 / np.maximum(distance.min(axis=0), 1e-100)
        nearest = np.asarray(distance.argmin(axis=0))[np.newaxis]
        total = total + weight * np.take_along_axis(levels_m, nearest, axis=0)[0]
        weights = weights + weight
    return np.asarray(total / weights)
