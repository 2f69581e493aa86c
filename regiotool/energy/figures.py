"""The figures that every route to a plant's energy reports, under the same keys."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.energy.firm_energy import (
    BICCA_SYSTEM,
    PowerSystem,
    fill_energy_mw,
    firm_energy_mw,
    stored_energy_mw_years,
)
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import Plants
from regiotool.messages import Message

GWH_PER_MW_YEAR = 8.76
LOW_FLOWS = {"q90_m3s": 0.90, "q95_m3s": 0.95, "q98_m3s": 0.98}


def energy_figures(
    plant: Plant | Plants,
    mean_energy_mw: ArrayLike,
    annual_sd_mw: ArrayLike,
    correlation: ArrayLike,
    q95_m3s: ArrayLike,
    system: PowerSystem = BICCA_SYSTEM,
) -> dict[str, Floats]:
    """A plant's figures from the mean and annual s.d. of its power. The arrays broadcast.

    The isolated firm energy is the power at Q95, or the mean energy if that is less.
    """
    mean, sd, rho, q95 = np.broadcast_arrays(
        *(np.asarray(x, np.float64) for x in (mean_energy_mw, annual_sd_mw, correlation, q95_m3s))
    )
    isolated = np.minimum(plant.power_mw(q95), mean)
    firm = firm_energy_mw(mean, sd, rho, system, stored_energy_mw_years(plant), isolated)
    return {
        "installed_power_mw": np.full(mean.shape, plant.installed_power_mw),
        "capacity_factor": mean / plant.installed_power_mw,
        "mean_energy_mw": mean,
        "annual_energy_gwh": mean * GWH_PER_MW_YEAR,
        "annual_energy_sd_mw": sd,
        "system_correlation": rho,
        "firm_energy_mw": firm,
        "secondary_energy_mw": mean - firm,
        "isolated_firm_energy_mw": isolated,
    }


def monthly_capping_figures(
    mean_energy_mw: ArrayLike, monthly_capped_mw: ArrayLike
) -> dict[str, Floats]:
    """The energy from monthly mean flows, and by how much it overstates that from daily flows."""
    daily, monthly = np.asarray(mean_energy_mw, np.float64), np.asarray(monthly_capped_mw)
    ratio = monthly / np.where(daily > 0, daily, np.nan)
    ratio = np.where(np.abs(ratio - 1) < 1e-6, 1.0, ratio)  # the integrals are no more exact
    return {
        "monthly_capped_energy_mw": monthly,
        "monthly_capping_overstatement_percent": 100 * (ratio - 1),
    }


def firm_energy_warnings(
    plant: Plant, figures: Mapping[str, ArrayLike], system: PowerSystem = BICCA_SYSTEM
) -> tuple[str, ...]:
    """Say when a bound, not Fill's formula, set the firm energy. ``figures`` are single values."""
    keys = ("mean_energy_mw", "annual_energy_sd_mw", "system_correlation", "firm_energy_mw")
    mean, sd, rho, firm = (np.asarray(figures[key]).item() for key in keys)
    formula = float(fill_energy_mw(mean, sd, rho, system, stored_energy_mw_years(plant)))
    if mean == 0:
        return (
            Message("energy.never_starts", flow=plant.withheld_flow_m3s + plant.start_flow_m3s),
        )
    if formula > firm:
        return (Message("energy.firm_over_mean", formula=formula),)
    if formula < firm:
        return (Message("energy.firm_under_isolated", formula=formula),)
    return ()
