"""From values to what a legend shows: the stops of a colour ramp, or a few round classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.formats.qgis.classes import blend
from regiotool.formats.qgis.templates import Style, rgba, style
from regiotool.messages import Front, Message
from regiotool.spatial.isolines import round_levels

_CLASSES = 5
_GEOMETRIC_RATIO = 30  # ratio of the ends from which classes grow geometrically


@dataclass(frozen=True)
class Stop:
    """A value of a raster and its colour."""

    value: float
    colour: str
    label: str


@dataclass(frozen=True)
class ValueClass:
    """The features that meet a QGIS expression. ``share`` runs from 0 (least) to 1 (most)."""

    condition: str
    label: str
    colour: str
    share: float


def classed_style(variable: MappedVariable, limits: Sequence[float], say: Front) -> Style:
    """The classes of the variable's printed map."""
    if not limits:
        return raster_style(variable.low, variable.high, variable.ramp, variable.unit, say)
    colours, labels = (
        blend(variable.ramp, len(limits) + 1),
        _class_labels(limits, variable.unit, say),
    )
    stops = list(map(Stop, [*limits, math.inf], colours, labels))
    ends = {"low": variable.low, "high": variable.high}
    return style("classes.xml", stops=stops, smooth=not variable.stepped, **ends)


def raster_style(low: float, high: float, ramp: Sequence[str], unit: str, say: Front) -> Style:
    """A linear ramp between two values; one colour if they are equal, or NaN (no data at all)."""
    suffix = f" {unit}" if unit else ""
    if not low < high:
        label = (
            say.word(Message("maps.no_estimate"))
            if math.isnan(low)
            else say.format_field(low, ".6g") + suffix
        )
        only = Stop(0.0 if math.isnan(low) else low, ramp[len(ramp) // 2], label)
        return style("raster.xml", stops=[only], gradient="", suffix=suffix, digits=6)
    # Three figures, and more where the range is narrow beside the values.
    digits = 3 + max(0, math.floor(math.log10(max(abs(low), abs(high)) / (high - low))))
    values = np.linspace(low, high, len(ramp)).tolist()
    stops = [
        Stop(value, colour, say.format_field(float(f"{value:.{digits}g}"), ".12g") + suffix)
        for value, colour in zip(values, ramp, strict=True)
    ]
    inner = (f"{i / (len(ramp) - 1):.6f};{rgba(ramp[i])}" for i in range(1, len(ramp) - 1))
    return style("raster.xml", stops=stops, gradient=":".join(inner), suffix=suffix, digits=digits)


def class_breaks(values: Floats) -> list[float]:
    """Round limits between a few classes, geometric where the values span orders of magnitude."""
    if values.size == 0:
        return []
    low, high = float(values.min()), float(values.max())
    positive = values[values > 0]
    small = float(np.quantile(positive, 0.1)) if positive.size else math.inf
    if low < 0 or high < _GEOMETRIC_RATIO * small:
        return list(round_levels(low, high, _CLASSES))
    steps = np.geomspace(small, high, _CLASSES + 1)[1:-1]
    return sorted({float(f"{step:.1g}") for step in steps})


def value_classes(
    values: Floats, expression: str, unit: str, ramp: Sequence[str], say: Front
) -> list[ValueClass]:
    """Classes of the finite ``values``. The two ends are open, so edited rows are still drawn."""
    suffix = f" {unit}" if unit else ""
    breaks = [f"{limit:.12g}" for limit in class_breaks(values)]
    if not breaks:
        label = (
            say.format_field(values[0], ".4g") + suffix
            if values.size
            else say.word(Message("maps.estimate"))
        )
        return [ValueClass(f"{expression} IS NOT NULL", label, ramp[len(ramp) // 2], 0.5)]
    rules = [
        f"{expression} < {breaks[0]}",
        *(f"{expression} >= {low} AND {expression} < {high}" for low, high in pairwise(breaks)),
        f"{expression} >= {breaks[-1]}",
    ]
    labels = _class_labels(list(map(float, breaks)), unit, say)
    shares = np.linspace(0, 1, len(rules)).tolist()
    return list(map(ValueClass, rules, labels, blend(ramp, len(rules)), shares))


def _class_labels(limits: Sequence[float], unit: str, say: Front) -> list[str]:
    unit = f" {unit}" if unit else ""
    labels = [
        Message("maps.under", high=limits[0], unit=unit),
        *(Message("maps.between", low=low, high=high, unit=unit) for low, high in pairwise(limits)),
        Message("maps.or_more", low=limits[-1], unit=unit),
    ]
    return list(map(say.word, labels))
