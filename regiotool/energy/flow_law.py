"""A plant's energy from the distribution of daily flow, without a series (Bicca 2003, 4.4)."""

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.energy.figures import energy_figures
from regiotool.energy.firm_energy import BICCA_SYSTEM, PowerSystem
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import Plants, power_pieces
from regiotool.flows.distributions.piecewise import FlowLaw


def power_moments(plant: Plant | Plants, law: FlowLaw) -> tuple[Floats, Floats]:
    """The mean of the plant's daily power in MW, and its variance in MW².

    They are exact for a linear plant. Any other is followed by straight pieces, to 0.1%.
    """
    mean, square = np.maximum(law.moments_of(power_pieces(plant)), 0.0)
    return np.asarray(mean), np.asarray(np.maximum(square - mean**2, 0.0))


def law_figures(
    plant: Plant | Plants,
    law: FlowLaw,
    f: ArrayLike,
    variance_ratio: ArrayLike,
    correlation: ArrayLike,
    q95_m3s: ArrayLike,
    system: PowerSystem = BICCA_SYSTEM,
) -> dict[str, Floats]:
    """The figures of ``energy_figures``, with annual variance = F * (Fc/F) * daily variance.

    The product Fc is at most 1: a year cannot vary more than a day.
    """
    mean, variance = power_moments(plant, law)
    persistence = np.minimum(np.multiply(f, variance_ratio), 1.0)
    annual_sd = np.sqrt(persistence * variance)
    return energy_figures(plant, mean, annual_sd, correlation, q95_m3s, system)
