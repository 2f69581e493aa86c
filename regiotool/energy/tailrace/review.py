"""What is wrong with a tailrace's polynomials, and where a use of them leaves their ranges."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from regiotool.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.tailrace.curves import Tailrace, TailraceCurve, TailraceSegment
from regiotool.errors import Notice

_ROUNDING_M3S = 0.01
_LEAST_FALL_M = 0.01
_LEAST_STEP_M = 0.05


def review_tailrace(tailrace: Tailrace) -> tuple[str, ...]:
    """Overlaps, gaps, steps between ranges, and levels that fall as the outflow grows."""
    notices = [notice for curve in tailrace.curves for notice in _joints(curve)]
    notices += [notice for segment in tailrace.segments for notice in _falls(segment)]
    return (*tailrace.remarks, *dict.fromkeys(notices))


def review_use(
    tailrace: Tailrace, outflow_m3s: float, downstream_level_m: float | None
) -> tuple[str, ...]:
    """Say when an outflow or a downstream level lies outside what the polynomials cover."""
    notices = list(_downstream(tailrace, downstream_level_m))
    first = min(curve.min_outflow_m3s for curve in tailrace.curves)
    if not first <= outflow_m3s <= tailrace.max_outflow_m3s:
        notices.append(
            Notice(
                "An outflow of {outflow:g} m³/s is outside the tailrace's ranges. The level is "
                "held at that of {end:g} m³/s.",
                outflow=outflow_m3s,
                end=first if outflow_m3s < first else tailrace.max_outflow_m3s,
            )
        )
    return tuple(notices)


def plant_warnings(plant: Plant, flows_m3s: Floats | None = None) -> tuple[str, ...]:
    """The faults of a plant's tailrace, and how many of the daily flows pass its last range."""
    tailrace = plant.tailrace
    if tailrace is None:
        return ()
    notices = [
        *review_tailrace(tailrace),
        *review_use(tailrace, plant.full_load_flow_m3s, plant.downstream_level_m),
    ]
    if flows_m3s is not None and (days := int(np.sum(flows_m3s > tailrace.max_outflow_m3s))):
        notices.append(
            Notice(
                "On {days} days the flow passes the tailrace's last range, {end:g} m³/s. The "
                "level is held there, so those days' head may be too high.",
                days=days,
                end=tailrace.max_outflow_m3s,
            )
        )
    return tuple(notices)


def _downstream(tailrace: Tailrace, level_m: float | None) -> Iterator[str]:
    if level_m is None:
        return
    levels = tailrace.reference_levels_m
    if not tailrace.has_backwater:
        yield Notice("This tailrace has one curve, so the downstream level does not change it.")
    elif not levels[0] - _LEAST_FALL_M <= level_m <= levels[-1] + _LEAST_FALL_M:
        yield Notice(
            "The downstream level, {level:g} m, is outside the tailrace's {low:g} to {high:g} m. "
            "The nearest curve is used.",
            level=level_m,
            low=levels[0],
            high=levels[-1],
        )


def _name(reference_level_m: float | None) -> str:
    return "" if reference_level_m is None else f" (RefJus {reference_level_m:g} m)"


def _joints(curve: TailraceCurve) -> Iterator[str]:
    last = curve.segments[0]
    for segment in curve.segments[1:]:
        end, start = last.max_outflow_m3s, segment.min_outflow_m3s
        name = _name(last.reference_level_m or segment.reference_level_m)
        step_m = float(segment.level_m(start) - last.level_m(start))
        if start < end - _ROUNDING_M3S:
            yield Notice(
                "Tailrace ranges overlap from {start:g} to {end:g} m³/s{curve}. The range that "
                "starts first is used there.",
                start=start,
                end=min(end, segment.max_outflow_m3s),
                curve=name,
            )
        elif start > end + _ROUNDING_M3S:
            yield Notice(
                "Tailrace ranges leave a gap from {start:g} to {end:g} m³/s{curve}. A straight "
                "line bridges it.",
                start=end,
                end=start,
                curve=name,
            )
        if start >= end - _ROUNDING_M3S and step_m < -_LEAST_FALL_M:
            yield Notice(
                "The tailrace level falls by {fall:.2f} m from one range to the next, at "
                "{outflow:g} m³/s{curve}. Check the coefficients.",
                fall=-step_m,
                outflow=start,
                curve=name,
            )
        elif abs(start - end) <= _ROUNDING_M3S and step_m > _LEAST_STEP_M:
            yield Notice(
                "The tailrace level jumps by {step:.2f} m at {outflow:g} m³/s{curve}, where two "
                "ranges meet.",
                step=step_m,
                outflow=start,
                curve=name,
            )
        if segment.max_outflow_m3s > end:
            last = segment


def _falls(segment: TailraceSegment) -> Iterator[str]:
    points = [segment.min_outflow_m3s, *segment.turning_points_m3s.tolist()]
    points.append(min(10 * points[-1] + 1e6, segment.max_outflow_m3s))
    for start, end in pairwise(points):
        if segment.polynomial_m(start) - segment.polynomial_m(end) > _LEAST_FALL_M:
            yield Notice(
                "The tailrace polynomial falls as the outflow grows past {outflow:.5g} "
                "m³/s{curve}. It is not followed down: the level is held at {level:.2f} m.",
                outflow=start,
                curve=_name(segment.reference_level_m),
                level=float(segment.level_m(start)),
            )
