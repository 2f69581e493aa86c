"""Hydrological risk in a plant's revenue, over design flows, concession lengths and rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, Protocol

import numpy as np

from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription
from regiotool.energy.revenue.case import Market, PlantYears, RevenueCase, revenue_case
from regiotool.energy.revenue.discounting import Concession, CostCurve
from regiotool.errors import InputError, require_positive
from regiotool.progress import Progress, silent
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.workflows.risk.flow_history import RecordYears
from regiotool.workflows.risk.revenue_warnings import cost_warnings, window_warnings

COSTA_DESIGN_RATIOS = (1.6, 1.8, 2.0, 2.2, 2.4)
EXCEEDANCE_NOTE = (
    "P90 is the value that 90% of concessions exceed, and one in ten falls short of. "
    "P99 is lower still; P50 is the median."
)
MAX_CASES = 1000
_SEARCH_FLOWS = 200


class EnergySource(Protocol):
    """Where a plant's years come from: a record, or an atlas at a site."""

    @property
    def kind(self) -> str: ...
    @property
    def record(self) -> RecordYears | None: ...
    @property
    def mean_flow_m3s(self) -> float: ...
    @property
    def seed(self) -> int: ...
    @property
    def uncertainty(self) -> Uncertainty | None: ...
    @property
    def risks(self) -> tuple[str, ...]: ...
    @property
    def warnings(self) -> tuple[str, ...]: ...
    def mean_energy_mw(self, plant: Plant) -> float: ...
    def plant_years(self, plant: Plant, years: int) -> PlantYears: ...


@dataclass(frozen=True)
class RevenueGrid:
    """Every combination of these is a case. Design ratios are multiples of the mean flow.

    Without design flows or ratios: the plant's own design flow, else those of the cost curve,
    else Costa's ratios of 1.6 to 2.4.
    """

    design_flows_m3s: Sequence[float] = ()
    design_ratios: Sequence[float] = ()
    years: Sequence[int] = (15, 25)
    rates: Sequence[float] = (0.04, 0.10)

    def __post_init__(self) -> None:
        sizes = {"design_flows_m3s": self.design_flows_m3s, "design_ratios": self.design_ratios}
        for term, values in sizes.items():
            for value in values:
                require_positive({term: value}, "numbers with a decimal point,")
        designs = max(1, len(self.design_flows_m3s) + len(self.design_ratios))
        if not 0 < designs * len(self.concessions) <= MAX_CASES:
            raise InputError.of(
                "revenue.too_many_cases",
                designs=designs * len(self.concessions),
                max_cases=MAX_CASES,
            )

    @property
    def concessions(self) -> list[Concession]:
        """Each length at each rate."""
        pairs = product(sorted(set(self.years)), sorted(set(self.rates)))
        return [Concession(years, rate) for years, rate in pairs]


@dataclass(frozen=True, eq=False)
class RevenueStudy:
    """The cases by length, rate and design flow, and with costs the best of each concession.

    A best case has the highest ``npv`` of any design flow on the cost curve, in the grid or not.
    ``risks`` names what makes the synthetic concessions differ.
    """

    source: str
    record: RecordYears | None
    mean_flow_m3s: float
    seed: int
    uncertainty: Uncertainty | None
    risks: tuple[str, ...]
    tariff_per_mwh: float | None
    exceedance_note: str
    cases: tuple[RevenueCase, ...]
    best: tuple[RevenueCase, ...]
    warnings: tuple[str, ...]


def study_revenue(
    source: EnergySource,
    plant: Mapping[str, Any],
    grid: RevenueGrid,
    tariff_per_mwh: float | None = None,
    costs: CostCurve | None = None,
    progress: Progress = silent,
) -> RevenueStudy:
    """Discount the plant's revenue in every case of the grid.

    ``plant`` holds values named as in a plant file, such as ``{"head_m": 30}``.
    """
    market, concessions = _market(tariff_per_mwh, costs), grid.concessions
    flows = _design_flows(grid, source.mean_flow_m3s, plant, costs)
    best = _best_flows(source, plant, concessions, market)
    longest = max(concession.years for concession in concessions)
    wanted = sorted({*flows, *best.values()})
    found: dict[tuple[Concession, float], RevenueCase] = {}
    for done, flow in enumerate(wanted, 1):
        sized = _running_plant(source, plant, flow)
        energy = source.plant_years(sized, longest)
        for concession in concessions:
            case = revenue_case(sized, source.mean_flow_m3s, energy, concession, market)
            found[concession, flow] = case
        progress("Design flows", done, len(wanted))
    cases = tuple(found[pair] for pair in product(concessions, flows))
    best_cases = tuple(found[pair] for pair in best.items())
    return RevenueStudy(
        source=source.kind,
        record=source.record,
        mean_flow_m3s=source.mean_flow_m3s,
        seed=source.seed,
        uncertainty=source.uncertainty,
        risks=source.risks,
        tariff_per_mwh=tariff_per_mwh,
        exceedance_note=EXCEEDANCE_NOTE,
        cases=cases,
        best=best_cases,
        warnings=source.warnings + window_warnings(cases) + cost_warnings(costs, cases, best_cases),
    )


def count_cases(
    source: EnergySource, plant: Mapping[str, Any], grid: RevenueGrid, costs: CostCurve | None
) -> int:
    """How many cases ``study_revenue`` would give, without working them out."""
    return len(grid.concessions) * len(_design_flows(grid, source.mean_flow_m3s, plant, costs))


def _market(tariff_per_mwh: float | None, costs: CostCurve | None) -> Market:
    if tariff_per_mwh is None and costs is not None:
        raise InputError.of("revenue.costs_need_tariff")
    require_positive({"tariff_per_mwh": tariff_per_mwh}, "money per MWh")
    return Market(tariff_per_mwh, costs)


def _running_plant(source: EnergySource, values: Mapping[str, Any], flow_m3s: float) -> Plant:
    plant = PlantDescription(values).resized(flow_m3s)
    if not source.mean_energy_mw(plant) > 0:
        raise InputError.of(
            "revenue.never_runs",
            flow_m3s=flow_m3s,
            residual_flow_m3s=plant.residual_flow_m3s + plant.start_flow_m3s,
            mean_flow_m3s=source.mean_flow_m3s,
        )
    return plant


def _design_flows(
    grid: RevenueGrid, mean_flow_m3s: float, plant: Mapping[str, Any], costs: CostCurve | None
) -> list[float]:
    flows = [*grid.design_flows_m3s, *(ratio * mean_flow_m3s for ratio in grid.design_ratios)]
    if flows:
        return sorted(set(map(float, flows)))
    if "design_flow_m3s" in plant:
        return [float(plant["design_flow_m3s"])]
    if costs is not None:
        return list(costs.design_flow_m3s.tolist())
    return [ratio * mean_flow_m3s for ratio in COSTA_DESIGN_RATIOS]


def _best_flows(
    source: EnergySource, plant: Mapping[str, Any], concessions: list[Concession], market: Market
) -> dict[Concession, float]:
    """Try the rows of the cost curve, where the optimum often sits, and 200 flows between them."""
    if market.costs is None:
        return {}
    rows = market.costs.design_flow_m3s
    flows = np.union1d(rows, np.geomspace(rows[0], rows[-1], _SEARCH_FLOWS))
    if "design_flow_m3s" not in plant:  # a fixed minimum flow rules out the smallest plants
        largest = PlantDescription(plant).resized(float(rows[-1]))
        flows = flows[flows / largest.units >= largest.min_flow_m3s]
    means = {
        float(q): source.mean_energy_mw(PlantDescription(plant).resized(float(q))) for q in flows
    }

    def best(concession: Concession) -> float:
        return max(means, key=lambda flow: market.npv(flow, means[flow], concession) or 0.0)

    return {concession: best(concession) for concession in concessions}
