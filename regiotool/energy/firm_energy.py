"""The firm energy that a plant adds to a power system (Fill 1989, as given by Bicca 2003, 2.1)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import Plants
from regiotool.errors import InputError

# Fill's fit of the system's margin to its storage: mu = alpha * exp(-beta * a).
_ALPHA = 1.793
_BETA = 0.533
_PHI = 0.183
_MW_YEARS_PER_HM3_PER_M = 0.311e-3


@dataclass(frozen=True)
class PowerSystem:
    """The hydropower system that a plant joins.

    Attributes
    ----------
    storage_ratio : float
        Fill's a, the system's equivalent storage over ``inflow_sd_mw``.
    inflow_sd_mw : float
        Standard deviation of the system's annual inflow energy, sigma_s, in MW.
    k1_k2 : pair of floats, optional
        Fill's K1 and K2 where a source states them, in place of those that a gives.
    """

    storage_ratio: float
    inflow_sd_mw: float
    k1_k2: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.storage_ratio <= 10:
            raise InputError.of("energy.bad_system_storage", storage_ratio=self.storage_ratio)
        if not 0 < self.inflow_sd_mw < math.inf:
            raise InputError.of("energy.bad_system_sd", inflow_sd_mw=self.inflow_sd_mw)

    @property
    def coefficients(self) -> tuple[float, float, float]:
        """Fill's K1, K2 and K3.

        mu = 1.793 exp(-0.533 a);  K1 = 1 / (1 + 0.533 * 0.183 mu);
        K2 = mu (1 + 0.533 a) K1;  K3 = 0.533 mu K1.
        """
        mu = _ALPHA * math.exp(-_BETA * self.storage_ratio)
        k1 = 1 / (1 + _BETA * _PHI * mu)
        k2, k3 = mu * (1 + _BETA * self.storage_ratio) * k1, _BETA * mu * k1
        return (*(self.k1_k2 or (k1, k2)), k3)


# Bicca reads K1 and K2 from Fill's table. The formula gives 0.9148 and 1.4237.
BICCA_SYSTEM = PowerSystem(storage_ratio=1.183, inflow_sd_mw=8081.0, k1_k2=(0.914, 1.424))
KERN_SYSTEM = PowerSystem(storage_ratio=1.20, inflow_sd_mw=5493.0)
SYSTEMS = {"bicca": BICCA_SYSTEM, "kern": KERN_SYSTEM}


def stored_energy_mw_years(plant: Plant | Plants) -> float | Floats:
    """A_u = 0.311e-3 * net head * efficiency * useful storage upstream in hm³."""
    per_hm3 = _MW_YEARS_PER_HM3_PER_M * plant.net_head_m * plant.full_load_efficiency
    return per_hm3 * plant.upstream_storage_hm3


def fill_energy_mw(
    mean_energy_mw: ArrayLike,
    annual_sd_mw: ArrayLike,
    correlation: ArrayLike,
    system: PowerSystem = BICCA_SYSTEM,
    stored_mw_years: float | Floats = 0.0,
) -> Floats:
    """Fill's formula as it stands, without bounds: K1 E - K2 sigma_s zeta + K3 A_u.

    zeta = sqrt(1 + s² + 2 rho s) - 1, where s is the plant's annual s.d. over the system's.
    """
    k1, k2, k3 = system.coefficients
    ratio = np.asarray(annual_sd_mw, dtype=np.float64) / system.inflow_sd_mw
    growth = ratio * (ratio + 2 * np.asarray(correlation))
    zeta = growth / (np.sqrt(1 + growth) + 1)  # the same, and exact for a tiny plant
    return np.asarray(
        k1 * np.asarray(mean_energy_mw) - k2 * system.inflow_sd_mw * zeta + k3 * stored_mw_years
    )


def firm_energy_mw(
    mean_energy_mw: ArrayLike,
    annual_sd_mw: ArrayLike,
    correlation: ArrayLike,
    system: PowerSystem = BICCA_SYSTEM,
    stored_mw_years: float | Floats = 0.0,
    isolated_mw: ArrayLike = 0.0,
) -> Floats:
    """Fill's firm energy, no less than the isolated firm energy and no more than the mean.

    >>> float(firm_energy_mw(10.0, 2.0, 0.4).round(2))
    8.0
    """
    formula = fill_energy_mw(mean_energy_mw, annual_sd_mw, correlation, system, stored_mw_years)
    return np.asarray(np.minimum(np.maximum(formula, isolated_mw), mean_energy_mw))


def check_correlation(correlation: float) -> None:
    """Refuse a correlation with the system that is not between -1 and 1."""
    if not -1 <= correlation <= 1:
        raise InputError.of("energy.bad_correlation", correlation=correlation)
