"""A plant's revenue in every case of a grid, and the best design flow of each concession."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Protocol

import numpy as np

from regiotool.base.progress import Progress
from regiotool.base.results import Result
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription, SiteFlows
from regiotool.energy.plant_review import revenue_doubts
from regiotool.energy.revenue.case import Market, PlantYears, RevenueCase, revenue_case
from regiotool.energy.revenue.discounting import Concession
from regiotool.errors import InputError
from regiotool.formats.plants.revenue_tables import case_columns
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.workflows.risk.flow_history import RecordYears
from regiotool.workflows.risk.revenue_grid import RevenueGrid
from regiotool.workflows.risk.revenue_warnings import cost_warnings, window_warnings

EXCEEDANCE_NOTE = (
    "P90 is the value that 90% of concessions exceed, and one in ten falls short of. "
    "P99 is lower still; P50 is the median."
)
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
    def site_flows(self) -> SiteFlows: ...
    def mean_energy_mw(self, plant: Plant) -> float: ...
    def plant_years(self, plant: Plant, years: int) -> PlantYears: ...


@dataclass(frozen=True, eq=False)
class RevenueStudy(Result):
    """The revenue in every case of a grid. ``to_frame()`` has a row a case.

    Attributes
    ----------
    source : str
        Whose flows these are: a record's, a transposed record's or a site's.
    mean_flow_m3s : float
        Their mean in m³/s.
    risks : tuple of str
        What makes the synthetic concessions differ.
    cases : tuple of RevenueCase
        By length, rate and design flow.
    best : tuple of RevenueCase
        With costs, for each concession the case of highest ``npv`` on the cost curve, whether
        its design flow is in the grid or not.
    warnings : tuple of str
        What is doubtful in the flows, the windows or the costs.
    atlas, period : str or None
        The name of the atlas that took part, and the years that it stands for.
    notes : tuple of str
        What that atlas says of itself.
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
    atlas: str | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()

    def _columns(self) -> Mapping[str, Any]:
        return case_columns(self.cases, self.best)


def study_cases(
    source: EnergySource,
    plant: PlantDescription,
    grid: RevenueGrid,
    market: Market,
    progress: Progress,
) -> RevenueStudy:
    """Discount the plant's revenue in every case of the grid."""
    costs, concessions = market.costs, grid.concessions
    plant = plant.on_river(source.site_flows()) if plant.residual_share else plant
    plant = plant.on_river(SiteFlows(source.mean_flow_m3s))
    flows = grid.design_flows(plant, costs, source.mean_flow_m3s)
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
    doubts = tuple(revenue_doubts(plant, sized, source.mean_flow_m3s))
    return RevenueStudy(
        source=source.kind,
        record=source.record,
        mean_flow_m3s=source.mean_flow_m3s,
        seed=source.seed,
        uncertainty=source.uncertainty,
        risks=source.risks,
        tariff_per_mwh=market.tariff_per_mwh,
        exceedance_note=EXCEEDANCE_NOTE,
        cases=cases,
        best=best_cases,
        warnings=source.warnings
        + doubts
        + window_warnings(cases)
        + cost_warnings(costs, cases, best_cases),
    )


def _running_plant(source: EnergySource, described: PlantDescription, flow_m3s: float) -> Plant:
    plant = described.resized(flow_m3s)
    if not source.mean_energy_mw(plant) > 0:
        raise InputError.of(
            "revenue.never_runs",
            flow_m3s=flow_m3s,
            residual_flow_m3s=plant.withheld_flow_m3s + plant.start_flow_m3s,
            mean_flow_m3s=source.mean_flow_m3s,
        )
    return plant


def _best_flows(
    source: EnergySource, plant: PlantDescription, concessions: list[Concession], market: Market
) -> dict[Concession, float]:
    """Try the rows of the cost curve, where the optimum often sits, and 200 flows between them."""
    if market.costs is None:
        return {}
    rows = market.costs.design_flow_m3s
    flows = np.union1d(rows, np.geomspace(rows[0], rows[-1], _SEARCH_FLOWS))
    if "design_flow_m3s" not in plant:  # a fixed minimum flow rules out the smallest plants
        largest = plant.resized(float(rows[-1]))
        flows = flows[flows / largest.units >= largest.min_flow_m3s]
    means = {float(q): source.mean_energy_mw(plant.resized(float(q))) for q in flows}

    def best(concession: Concession) -> float:
        return max(means, key=lambda flow: market.npv(flow, means[flow], concession) or 0.0)

    return {concession: best(concession) for concession in concessions}
