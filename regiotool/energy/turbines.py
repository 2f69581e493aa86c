"""Turbine and generator efficiency, by CANMET's formulas (RETScreen's textbook, 2004).

Heads are net, in m. A flow is one unit's design flow in m³/s, and a load is a share of it.
"""

import math
import re

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError

HEADS_M = {
    "francis": (25.0, 350.0),
    "kaplan": (2.0, 40.0),
    "propeller": (2.0, 40.0),
    "pelton": (50.0, 1300.0),
    "cross-flow": (5.0, 200.0),
}
"""The usual net heads of each turbine (ESHA 2004). It is refused outside them."""

AUTO = "auto"
TURBINES = (AUTO, *HEADS_M)

_OTHER_NAMES = {"crossflow": "cross-flow", "banki": "cross-flow", "hélice": "propeller"}
_MAKER = 0.005 * 4.5 - 0.0305  # with CANMET's default coefficient of manufacture, Rm = 4.5
_PELTON_JETS = 2
_FIXED_PEAKS = {"pelton": 0.89, "cross-flow": 0.79}  # sources disagree on the Pelton's


def turbine_for(name: str, head_m: float, flow_m3s: float) -> str:
    """The turbine that a name asks for, once it is known to suit this head.

    >>> [turbine_for("auto", *duty) for duty in ((45, 12), (15, 12), (200, 0.6), (20, 0.2))]
    ['francis', 'kaplan', 'pelton', 'cross-flow']
    """
    asked = re.sub("[ _]", "-", str(name).strip().lower())
    kind = _usual(head_m, flow_m3s) if asked == AUTO else _OTHER_NAMES.get(asked, asked)
    if kind not in HEADS_M:
        raise InputError.of("plant.unknown_turbine", name=name, names=TURBINES)
    if kind in (suited := tuple(k for k, (low, high) in HEADS_M.items() if low <= head_m <= high)):
        return kind
    if not suited:
        raise InputError.of("plant.no_turbine", head_m=head_m)
    low, high = HEADS_M[kind]
    raise InputError.of(
        "plant.turbine_heads", name=kind, low=low, high=high, head_m=head_m, names=suited
    )


def _usual(head_m: float, flow_m3s: float) -> str:
    """A rule of thumb inside ``HEADS_M``: impulse turbines for small flows and high heads."""
    if head_m > 350 or (head_m >= 50 and flow_m3s <= head_m / 200):
        return "pelton"
    if head_m >= 5 and flow_m3s <= 0.25:
        return "cross-flow"
    return "francis" if head_m >= 30 else "kaplan"


def specific_speed(kind: str, head_m: float) -> float:
    """CANMET's nq of a reaction turbine."""
    return (600 if kind == "francis" else 800) / math.sqrt(head_m)


def peak_efficiency(kind: str, head_m: float, flow_m3s: float) -> float:
    """The turbine's efficiency at its best load. A larger runner does better."""
    if kind in _FIXED_PEAKS:
        return _FIXED_PEAKS[kind]
    diameter_m = 0.46 * flow_m3s**0.473
    if diameter_m >= 1.8:
        diameter_m = 0.41 * flow_m3s**0.473
    base, gain, best_nq, width = (
        (0.919, 0.081, 56, 256) if kind == "francis" else (0.905, 0.095, 170, 700)
    )
    off_speed = ((specific_speed(kind, head_m) - best_nq) / width) ** 2
    size = 1 - 0.789 * diameter_m**-0.2
    return float(max(base - off_speed + (gain + off_speed) * size + _MAKER, 0.01))


def part_load(kind: str, head_m: float, load: ArrayLike) -> Floats:
    """Efficiency over ``peak_efficiency``, at loads from 0 to 1. Only a Francis needs the head."""
    load = np.asarray(load, dtype=float)
    idle = np.maximum(1 - load, 0.0)
    if kind == "francis":
        nq = specific_speed(kind, head_m)
        best = 0.65 * nq**0.05
        under, over = np.maximum(1 - load / best, 0.0), np.maximum(load - best, 0.0) / (1 - best)
        loss = 1.25 * under ** (3.94 - 0.0195 * nq) + 0.0072 * nq**0.4 * over**2
    elif kind == "kaplan":
        loss = 3.5 * np.abs(1 - load / 0.75) ** 6
    elif kind == "propeller":
        loss = 1.25 * idle**1.13
    elif kind == "pelton":
        off_best = np.abs(1 - load / (0.662 + 0.001 * _PELTON_JETS))
        loss = (1.31 + 0.025 * _PELTON_JETS) * off_best ** (5.6 + 0.4 * _PELTON_JETS)
    else:
        loss = (0.15 * idle + 1.37 * idle**14) / _FIXED_PEAKS[kind]
    return np.asarray(np.maximum(1 - loss, 0.0))


def generator_efficiency(shaft_power_mw: float) -> float:
    """0.95 up to 100 kW and 0.97 from 1 MW, and linear in the logarithm of power between them."""
    return 0.97 + 0.02 * math.log10(min(max(shaft_power_mw, 0.1), 1.0))
