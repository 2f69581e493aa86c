"""A plant's power against river flow, as straight pieces."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.turbines import part_load
from regiotool.flows.distributions.piecewise import Piecewise

# By what share of the power a straight piece may miss the plant's curve, and the load under which
# that allowance stops shrinking. A turbine's formula is itself far rougher than either.
_CURVE_FIT, _TURBINE_FIT = (3e-4, 0.01), (1e-3, 0.5)
_SAMPLES = 1500
_LARGEST_FLOOD = 1e4  # in full-load flows
_STEP_WIDTH = 1e-6  # as a share of the flow at which another unit starts
_HEAD_STEP = 0.02  # in ln(head): Francis turbines this close share one shape of curve
_LOADS = np.linspace(0, 1, 201)

Curve = tuple[tuple[float, float], ...] | tuple[str, float]
"""An efficiency curve, or a turbine and its head."""


@dataclass(frozen=True)
class Plants:
    """A plant for each row of an array of (site, draw). ``Plant``'s numbers are columns here."""

    rows: Sequence[Plant]

    def __getattr__(self, name: str) -> Floats:
        column = vars(self)[name] = np.array([getattr(plant, name) for plant in self.rows])[:, None]
        return column

    def power_mw(self, river_flow_m3s: Floats) -> Floats:
        """Each plant's power on its own row of flows."""
        if self.is_linear.all():
            usable = np.clip(river_flow_m3s - self.withheld_flow_m3s, 0.0, self.design_flow_m3s)
            per_m3s = self.availability * self.installed_power_mw / self.design_flow_m3s
            return np.where(usable < self.start_flow_m3s * (1 - 1e-12), 0.0, per_m3s * usable)
        return np.array([p.power_mw(q) for p, q in zip(self.rows, river_flow_m3s, strict=True)])


def quick_power_mw(plant: Plant, river_flow_m3s: Floats) -> Floats:
    """``plant.power_mw`` to 0.1%, at a cost that does not grow with its units or tailrace."""
    if plant.is_linear:
        return plant.power_mw(river_flow_m3s)
    lows, intercepts, slopes = np.insert(np.array(power_pieces(plant)), 0, [-np.inf, 0, 0], axis=1)
    piece = np.searchsorted(lows, river_flow_m3s, side="right") - 1
    return np.asarray(intercepts[piece] + slopes[piece] * river_flow_m3s)


def power_pieces(plant: Plant | Plants) -> Piecewise:
    """Power in MW against river flow in m³/s. Plants that differ in size alone share the work."""
    if isinstance(plant, Plants) and not plant.is_linear.all():
        return Piecewise.stacked([power_pieces(each) for each in plant.rows])
    design, withheld = plant.design_flow_m3s, plant.withheld_flow_m3s
    if isinstance(plant, Plants) or plant.is_linear:
        slope = plant.availability * plant.installed_power_mw / design
        lows = [withheld + plant.start_flow_m3s, withheld + design]
        return Piecewise(*np.array([lows, [-slope * withheld, slope * design], [slope, 0 * slope]]))
    if plant.tailrace is not None:
        return _traced(plant)
    low, intercept, slopes = _of_unit_size(*_shape(plant))
    scale = plant.availability * plant.installed_power_mw / (design * intercept[-1])
    intercept = scale * (design * intercept - withheld * slopes)
    return Piecewise(withheld + design * low, intercept, scale * slopes)


def _shape(plant: Plant) -> tuple[Curve, int, float, float]:
    """What the curve depends on beside its scale: the arguments of ``_of_unit_size``."""
    curve: Curve = plant.efficiency_curve
    if plant.turbine == "francis":  # the one whose curve changes with the head
        curve = plant.turbine, math.exp(round(math.log(plant.net_head_m) / _HEAD_STEP) * _HEAD_STEP)
    elif plant.turbine:
        curve = plant.turbine, 1.0
    minimum = plant.min_flow_m3s if plant.min_flow_m3s == plant.start_flow_m3s else 0.0
    minimum = min(round(minimum / plant.design_flow_m3s, 13), 1 / plant.units)
    return curve, plant.units, minimum, round(plant.head_loss_m / plant.head_m, 13)


@lru_cache(maxsize=512)
def _of_unit_size(curve: Curve, units: int, min_flow: float, head_loss: float) -> Piecewise:
    """The pieces of a plant with 1 m of head and 1 m³/s of design flow, and no residual flow."""
    efficiency: dict[str, Any] = {"efficiency_curve": curve} if curve else {"efficiency": 1.0}
    if is_turbine := bool(curve) and isinstance(curve[0], str):
        efficiency["efficiency_curve"] = np.c_[_LOADS, part_load(*curve, _LOADS)].tolist()
    size = Plant(1.0, 1.0, min_flow_m3s=min_flow, units=units, head_loss_m=head_loss, **efficiency)
    return _traced(size, is_turbine)


@lru_cache(maxsize=32)
def _traced(plant: Plant, is_turbine: bool = False) -> Piecewise:
    flows = _sampled_flows(plant)
    power = plant.power_mw(flows)
    tolerance, low_load = _TURBINE_FIT if is_turbine else _CURVE_FIT
    allowed = tolerance * np.maximum(power, low_load * power.max())
    return Piecewise(*np.transpose([*_chords(flows, power, allowed), (flows[-1], power[-1], 0.0)]))


def _sampled_flows(plant: Plant) -> Floats:
    """River flows close enough to draw the plant's curve, and either side of each of its steps."""
    start, design = plant.start_flow_m3s, plant.design_flow_m3s
    running = np.arange(1, plant.units + 1)
    usable = np.concatenate(
        [
            np.linspace(start, design, _SAMPLES),
            np.geomspace(max(start, 1e-4 * design), design, _SAMPLES),
            running * start,
            running[1:] * start * (1 - _STEP_WIDTH),
            running * plant.unit_flow_m3s,
        ]
    )
    floods = plant.full_load_flow_m3s * np.geomspace(1, _LARGEST_FLOOD, _SAMPLES)
    flows = np.sort(np.concatenate([plant.withheld_flow_m3s + usable, floods]))
    return flows[np.diff(flows, prepend=-1.0) > 1e-9 * flows]


def _chords(flows: Floats, power: Floats, allowed: Floats) -> Iterator[tuple[float, float, float]]:
    """Douglas and Peucker's simplification: split each chord where it is furthest off."""
    spans = [(0, len(flows) - 1)]
    while spans:
        first, last = spans.pop()
        slope = (power[last] - power[first]) / (flows[last] - flows[first])
        intercept = power[first] - slope * flows[first]
        inside = slice(first + 1, last)
        miss = np.abs(intercept + slope * flows[inside] - power[inside])
        if flows[last] - flows[first] < 2 * _STEP_WIDTH * flows[last]:
            yield flows[first], power[first], 0.0  # a step, whose slope would drown the sums
        elif np.all(miss <= allowed[inside]):
            yield flows[first], intercept, slope
        else:
            split = first + 1 + int(np.argmax(miss - allowed[inside]))
            spans += [(split, last), (first, split)]
