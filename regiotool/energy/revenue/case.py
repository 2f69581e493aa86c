"""The revenue of one plant over one concession, on a record and on synthetic years."""

from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.energy.figures import GWH_PER_MW_YEAR
from regiotool.energy.plant import Plant
from regiotool.energy.revenue.discounting import Concession, CostCurve
from regiotool.energy.revenue.distributions import Levels, SampleFit, fit_halves, sample_levels

MWH_PER_MW_YEAR = 1000 * GWH_PER_MW_YEAR


@dataclass(frozen=True, eq=False)
class PlantYears:
    """A plant's annual energy in average MW.

    Attributes:
        mean_mw: That of the mean year.
        synthetic_mw: A row of years for each independent concession.
        observed_mw: The years of a record from ``first_year``, with NaN in its gaps.
    """

    mean_mw: float
    synthetic_mw: Floats
    observed_mw: Floats | None = None
    first_year: int = 0


@dataclass(frozen=True, eq=False)
class Windows:
    """R/R* of every unbroken run of the record's years, and the laws fitted to them.

    Attributes:
        separate_count: The most windows that share no year.
        revenue: The levels of the whole sample's Pearson III law, in money.
    """

    count: int
    separate_count: int
    first_years: Ints
    ratios: Floats
    whole: SampleFit | None
    first_half: SampleFit | None
    second_half: SampleFit | None
    revenue: Levels | None


@dataclass(frozen=True)
class SyntheticConcessions:
    """Levels over independent concessions: R/R*, R and the net present value."""

    count: int
    ratio: Levels
    revenue: Levels | None
    npv: Levels | None
    loss_probability: float | None


@dataclass(frozen=True, eq=False)
class RevenueCase:
    """One design flow, length and rate. Money is None without a tariff, or without costs.

    Attributes:
        design_ratio: Design flow over mean flow.
        reference_revenue: R*, the discounted revenue if every year were the mean year.
        present_cost: The investment plus the discounted yearly costs.
        npv: R* less the present cost.
    """

    design_flow_m3s: float
    design_ratio: float
    years: int
    rate: float
    installed_power_mw: float
    mean_energy_mw: float
    reference_revenue: float | None
    present_cost: float | None
    npv: float | None
    windows: Windows | None
    synthetic: SyntheticConcessions


@dataclass(frozen=True, eq=False)
class Market:
    """The price of a MWh and the plant's costs, in one currency and at constant prices."""

    tariff_per_mwh: float | None = None
    costs: CostCurve | None = None

    def reference_revenue(self, mean_mw: float, concession: Concession) -> float | None:
        """R* (eq. 2.29)."""
        if self.tariff_per_mwh is None:
            return None
        return mean_mw * MWH_PER_MW_YEAR * self.tariff_per_mwh * concession.annuity

    def present_cost(self, design_flow_m3s: float, concession: Concession) -> float | None:
        """None where the cost of such a plant is unknown."""
        return self.costs.present_cost(design_flow_m3s, concession) if self.costs else None

    def npv(self, design_flow_m3s: float, mean_mw: float, concession: Concession) -> float | None:
        """The net present value if every year were the mean year."""
        revenue = self.reference_revenue(mean_mw, concession)
        cost = self.present_cost(design_flow_m3s, concession)
        return None if revenue is None or cost is None else revenue - cost


def revenue_case(
    plant: Plant, mean_flow_m3s: float, energy: PlantYears, concession: Concession, market: Market
) -> RevenueCase:
    """Discount the plant's observed and synthetic years."""
    reference = market.reference_revenue(energy.mean_mw, concession)
    cost = market.present_cost(plant.design_flow_m3s, concession)
    full_load_mw = plant.availability * plant.installed_power_mw
    ratios = np.clip(concession.levelised(energy.synthetic_mw), 0, full_load_mw) / energy.mean_mw
    return RevenueCase(
        design_flow_m3s=plant.design_flow_m3s,
        design_ratio=round(plant.design_flow_m3s / mean_flow_m3s, 12),
        years=concession.years,
        rate=concession.rate,
        installed_power_mw=plant.installed_power_mw,
        mean_energy_mw=energy.mean_mw,
        reference_revenue=reference,
        present_cost=cost,
        npv=market.npv(plant.design_flow_m3s, energy.mean_mw, concession),
        windows=_windows(energy, concession, reference),
        synthetic=_synthetic(ratios, reference, cost),
    )


def _windows(energy: PlantYears, concession: Concession, reference: float | None) -> Windows | None:
    if energy.observed_mw is None:
        return None
    starts, ratios = concession.windows(energy.observed_mw)
    whole, first, second = fit_halves(ratios)
    revenue = None
    if whole is not None and reference is not None:
        revenue = {level: reference * ratio for level, ratio in whole.pearson3.items()}
    counts = len(starts), concession.count_separate(starts)
    return Windows(*counts, energy.first_year + starts, ratios, whole, first, second, revenue)


def _synthetic(ratios: Floats, reference: float | None, cost: float | None) -> SyntheticConcessions:
    count, levels = len(ratios), sample_levels(ratios)
    if reference is None:
        return SyntheticConcessions(count, levels, None, None, None)
    revenues = reference * ratios
    if cost is None:
        return SyntheticConcessions(count, levels, sample_levels(revenues), None, None)
    loss = float((revenues < cost).mean())
    return SyntheticConcessions(
        count, levels, sample_levels(revenues), sample_levels(revenues - cost), loss
    )
