"""An estimate of the physical guarantee of a plant that is not centrally dispatched.

Portaria MME 463/2009 sets the rule. This is its implementation by Siervi (X CBPE, 2016), with the
consumptive use also taken from the flow:

    mean over months of min(9.81e-3 * efficiency * net head * usable flow, installed power)
        * (1 - electrical losses) * (1 - TEIF) * (1 - IP) - internal use

Efficiency and head are those at full load. The minimum flow and ``availability`` play no part.
"""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import Plants
from regiotool.flows.distributions.piecewise import FlowLaw, Piecewise

GUARANTEE = "physical_guarantee_mw"
EXPECTED_YEARS = 30

_Figure = TypeVar("_Figure")
_COMES_AFTER = {GUARANTEE: "firm_energy_mw", "q7_10_m3s": "q98_m3s"}


def capped_power_mw(plant: Plant, monthly_flow_m3s: ArrayLike) -> Floats:
    """The rule's power in months with these mean flows, before its losses."""
    usable_m3s = np.subtract(monthly_flow_m3s, plant.withheld_flow_m3s)
    return np.asarray(plant.installed_power_mw * np.clip(usable_m3s / plant.design_flow_m3s, 0, 1))


def guarantee_mw(plant: Plant | Plants, mean_capped_power_mw: ArrayLike) -> Floats:
    """The guarantee in average MW, from the mean of ``capped_power_mw``.

    >>> float(guarantee_mw(Plant(45, 12, teif=0.02, ip=0.01, internal_use_mw=0.1), 3.0).round(3))
    2.811
    """
    kept = (1 - plant.electrical_losses) * (1 - plant.teif) * (1 - plant.ip)
    net_mw = np.multiply(mean_capped_power_mw, kept) - plant.internal_use_mw
    return np.asarray(np.maximum(net_mw, 0.0))


def law_guarantee_mw(plants: Plants, monthly_law: FlowLaw) -> Floats:
    """The guarantee where the months' mean flows follow this law."""
    withheld, power = plants.withheld_flow_m3s, plants.installed_power_mw
    slope = power / plants.design_flow_m3s
    capped = Piecewise(
        np.array([withheld, plants.full_load_flow_m3s]),
        np.array([-slope * withheld, power]),
        np.array([slope, 0 * slope]),
    )
    return guarantee_mw(plants, monthly_law.mean_of(capped))


def in_reading_order(figures: Mapping[str, _Figure]) -> dict[str, _Figure]:
    """The guarantee beside the firm energy, and Q7,10 beside the other low flows."""
    places: dict[str, float] = {key: place for place, key in enumerate(figures)}
    places |= {key: places[other] + 0.5 for key, other in _COMES_AFTER.items() if other in places}
    return {key: figures[key] for key in sorted(figures, key=places.__getitem__)}
