"""What is wrong with a tailrace's polynomials, and where a use of them leaves their ranges."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.tailrace.curves import Tailrace, TailraceCurve, TailraceSegment
from regiotool.messages import Message

_ROUNDING_M3S = 0.01
_MIN_REPORTED_FALL_M = 0.01
_MIN_REPORTED_STEP_M = 0.05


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
            Message(
                "tailrace.outflow_outside",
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
        notices.append(Message("tailrace.days_past_range", days=days, end=tailrace.max_outflow_m3s))
    return tuple(notices)


def _downstream(tailrace: Tailrace, level_m: float | None) -> Iterator[str]:
    if level_m is None:
        return
    levels = tailrace.reference_levels_m
    if not tailrace.has_backwater:
        yield Message("tailrace.one_curve")
    elif not levels[0] - _MIN_REPORTED_FALL_M <= level_m <= levels[-1] + _MIN_REPORTED_FALL_M:
        yield Message("tailrace.level_outside", level=level_m, low=levels[0], high=levels[-1])


def _name(reference_level_m: float | None) -> str:
    return "" if reference_level_m is None else f" (RefJus {reference_level_m:g} m)"


def _joints(curve: TailraceCurve) -> Iterator[str]:
    last = curve.segments[0]
    for segment in curve.segments[1:]:
        end, start = last.max_outflow_m3s, segment.min_outflow_m3s
        name = _name(last.reference_level_m or segment.reference_level_m)
        step_m = float(segment.level_m(start) - last.level_m(start))
        if start < end - _ROUNDING_M3S:
            yield Message(
                "tailrace.overlap", start=start, end=min(end, segment.max_outflow_m3s), curve=name
            )
        elif start > end + _ROUNDING_M3S:
            yield Message("tailrace.gap", start=end, end=start, curve=name)
        if start >= end - _ROUNDING_M3S and step_m < -_MIN_REPORTED_FALL_M:
            yield Message("tailrace.falls_between_ranges", fall=-step_m, outflow=start, curve=name)
        elif abs(start - end) <= _ROUNDING_M3S and step_m > _MIN_REPORTED_STEP_M:
            yield Message("tailrace.jump", step=step_m, outflow=start, curve=name)
        if segment.max_outflow_m3s > end:
            last = segment


def _falls(segment: TailraceSegment) -> Iterator[str]:
    points = [segment.min_outflow_m3s, *segment.turning_points_m3s.tolist()]
    points.append(min(10 * points[-1] + 1e6, segment.max_outflow_m3s))
    for start, end in pairwise(points):
        if segment.polynomial_m(start) - segment.polynomial_m(end) > _MIN_REPORTED_FALL_M:
            yield Message(
                "tailrace.polynomial_falls",
                outflow=start,
                curve=_name(segment.reference_level_m),
                level=float(segment.level_m(start)),
            )
