"""A plant's power against river flow, as straight pieces."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.flows.distributions.piecewise import Piecewise

_TOLERANCE = 3e-4  # of the power, by which a straight piece may miss the plant's curve
_SAMPLES = 1500
_LARGEST_FLOOD = 1e4  # in full-load flows
_STEP_WIDTH = 1e-6  # as a share of the flow at which another unit starts


@dataclass(frozen=True)
class Plants:
    """A plant for each row of an array of (site, draw). ``Plant``'s numbers are columns here."""

    rows: Sequence[Plant]

    def __getattr__(self, name: str) -> Floats:
        return np.array([[getattr(plant, name)] for plant in self.rows])

    def power_mw(self, river_flow_m3s: Floats) -> Floats:
        """Each plant's power on its own row of flows."""
        return np.array([p.power_mw(q) for p, q in zip(self.rows, river_flow_m3s, strict=True)])


def quick_power_mw(plant: Plant, river_flow_m3s: Floats) -> Floats:
    """``plant.power_mw`` to 0.03%, at a cost that does not grow with its units or tailrace."""
    if plant.is_linear:
        return plant.power_mw(river_flow_m3s)
    lows, intercepts, slopes = np.insert(np.array(power_pieces(plant)), 0, [-np.inf, 0, 0], axis=1)
    piece = np.searchsorted(lows, river_flow_m3s, side="right") - 1
    return np.asarray(intercepts[piece] + slopes[piece] * river_flow_m3s)


def power_pieces(plant: Plant | Plants) -> Piecewise:
    """Power in MW against river flow in m³/s. Plants that differ in size alone share the work."""
    if isinstance(plant, Plants):
        return Piecewise.stacked([power_pieces(each) for each in plant.rows])
    design, residual = plant.design_flow_m3s, plant.residual_flow_m3s
    if plant.is_linear:
        slope = plant.availability * plant.installed_power_mw / design
        lows = [residual + plant.start_flow_m3s, residual + design]
        return Piecewise(*np.array([lows, [-slope * residual, slope * design], [slope, 0.0]]))
    if plant.tailrace is not None:
        return _traced(plant)
    low, intercept, slopes = _traced(_of_unit_size(plant))
    intercept = plant.head_m * (design * intercept - residual * slopes)
    return Piecewise(residual + design * low, intercept, plant.head_m * slopes)


def _of_unit_size(plant: Plant) -> Plant:
    """The plant with 1 m of head and 1 m³/s of design flow, and no residual flow."""
    minimum = plant.min_flow_m3s if plant.min_flow_m3s == plant.start_flow_m3s else 0.0
    return replace(
        plant,
        head_m=1.0,
        design_flow_m3s=1.0,
        min_flow_m3s=min(round(minimum / plant.design_flow_m3s, 13), 1 / plant.units),
        residual_flow_m3s=0.0,
        head_loss_m=round(plant.head_loss_m / plant.head_m, 13),
        upstream_storage_hm3=0.0,
    )


@lru_cache(maxsize=32)
def _traced(plant: Plant) -> Piecewise:
    flows = _sampled_flows(plant)
    power = plant.power_mw(flows)
    return Piecewise(*np.transpose([*_chords(flows, power), (flows[-1], power[-1], 0.0)]))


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
    flows = np.sort(np.concatenate([plant.residual_flow_m3s + usable, floods]))
    return flows[np.diff(flows, prepend=-1.0) > 1e-9 * flows]


def _chords(flows: Floats, power: Floats) -> Iterator[tuple[float, float, float]]:
    """Douglas and Peucker's simplification: split each chord where it is furthest off."""
    allowed = _TOLERANCE * np.maximum(power, 0.01 * power.max())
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
