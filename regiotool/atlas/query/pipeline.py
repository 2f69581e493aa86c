"""The one path from placed sites to estimates: predict, draw, flow law, plant, intervals.

Every array is (site, draw). Its first column is the best estimate, and the others are draws.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from regiotool.atlas.query.answer import SweepRow
from regiotool.atlas.query.flow_model_base import FlowModel
from regiotool.atlas.query.flow_models import Assumptions, choose_model
from regiotool.atlas.query.site_variables import SiteVariables
from regiotool.atlas.variables import MONTHS, Q7_10, reported
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate
from regiotool.energy.figures import LOW_FLOWS
from regiotool.energy.guarantee import in_reading_order
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription, SiteFlows
from regiotool.energy.power_curve import Plants
from regiotool.messages import Message

if TYPE_CHECKING:
    from regiotool.atlas.query.site_parameters import LocalParameters

EXCEEDANCE_PERCENTS = (2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98)
SWEEP_RATIOS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
SITES_A_BLOCK = 64  # so that the arrays of their draws stay in the processor's cache

_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

Rows = list[dict[str, Estimate]]


@dataclass(frozen=True, eq=False)
class Query:
    """Sites of one ``LocalParameters.group``, their variables and their model of daily flow.

    A method that returns a list has an item for each site.
    """

    sites: Sequence["LocalParameters"]
    assumptions: Assumptions
    model: type[FlowModel]
    reads: tuple[str, ...]

    @classmethod
    def of(cls, sites: Sequence["LocalParameters"], assumptions: Assumptions) -> Self:
        """Choose the model of daily flow that serves these sites."""
        mapped, given = sites[0].model.names, sites[0].given
        model = choose_model(mapped, assumptions, given)
        return cls(sites, assumptions, model, model.reads(mapped, given))

    @cached_property
    def variables(self) -> SiteVariables:
        """The prediction of what the model reads, with its standard error at each site."""
        return SiteVariables.predict(self.sites, self.reads or self.sites[0].names)

    @property
    def knows_error(self) -> bool:
        """Whether enough gauges have each variable that the model reads."""
        sds = (self.variables.sd[name] for name in self.variables.mapped(self.reads))
        return not any(np.isnan(sd).any() for sd in sds)

    def flows(self, count: int, area_km2: float | None = None) -> FlowModel:
        """The daily flow, for the best estimate and ``count`` draws of the variables."""
        values = self.variables.draw(self.reads, count, self.assumptions.seed)
        areas = np.array([[area_km2 or site.required_area_km2] for site in self.sites])
        curves, given = self.variables.model.cap_curves, tuple(self.variables.given)
        return self.model(values, areas, curves, self.assumptions, given=given)

    @cached_property
    def central(self) -> FlowModel:
        """The daily flow at the best estimate alone."""
        return self.flows(0)

    @cached_property
    def drawn(self) -> FlowModel:
        """The daily flow with the draws behind the intervals, where there are any."""
        exact = self.model.simulates and set(self.model.needs) <= set(self.variables.given)
        return self.flows(self.model.draw_count) if self.knows_error and not exact else self.central

    def site_flows(self, low_flows: bool) -> list[SiteFlows]:
        """The flows that a plant may be described by, at the best estimate."""
        means = np.broadcast_to(self.central.mean_m3s, (len(self.sites), 1))[:, 0].tolist()
        if not low_flows:
            return [SiteFlows(mean) for mean in means]
        rows = _intervals(self.central.quantiles(LOW_FLOWS), len(means))
        lacking = Message("plant.atlas_with_flows")
        return [
            SiteFlows(mean, {key: flow.value for key, flow in row.items()}, lacking)
            for mean, row in zip(means, self._with_q7_10(rows), strict=True)
        ]

    def estimates(self, plants: Sequence[Plant | None], detailed: bool = False) -> Rows:
        """The mean and low flows, and the plants' figures. All the sites have a plant, or none.

        ``detailed`` adds the plants' energy on monthly flows.
        """
        rows: Rows = []
        for first in range(0, len(plants), SITES_A_BLOCK):
            block = slice(first, first + SITES_A_BLOCK)
            own = [plant for plant in plants[block] if plant is not None]
            figures = self._figures(self.drawn.take(block), own, block, detailed)
            rows += _intervals(figures, len(plants[block]))
        return self._with_q7_10(self._with_mapped_mean(rows))

    def daily_estimates(self, plant: Plant | None) -> Rows:
        """``estimates`` without the guarantee and Q7,10, so that their 13 maps are not read."""
        figures = self.drawn.figures(plant and Plants([plant] * len(self.sites)))
        return self._with_mapped_mean(_intervals(figures, len(self.sites)))

    def _with_mapped_mean(self, rows: Rows) -> Rows:
        """The mean flow's own interval, where the draws give it too coarsely or not at all."""
        if "mlt" in self.reads and (self.model.simulates or not self.knows_error):
            for row, site, mlt in zip(
                rows, self.sites, self.variables.estimates("mlt"), strict=True
            ):
                row["mean_flow_m3s"] = mlt.scaled(site.required_area_km2 / 1000)
        return rows

    def monthly_flows(self) -> list[dict[int, Estimate]]:
        """The mean flow in m³/s by calendar month; empty where the seasons are not mapped.

        The errors of the months' shares are drawn apart from that of the mean flow.
        """
        mean_m3s = self.drawn.mean_m3s
        if self._seasons is None or np.isnan(mean_m3s).all():
            return [{} for _ in self.sites]
        flows = mean_m3s * self._month_shares(self._seasons, mean_m3s.shape[1] - 1)
        rows = _intervals(dict(zip(MONTHS, flows, strict=True)), len(self.sites))
        return [dict(enumerate(row.values(), 1)) for row in rows]

    def parameters(self) -> Rows:
        """The variables that an answer lists, as the model takes them."""
        names = reported(self.sites[0].names, self.model.needs)
        found = {
            n: (self.variables if n in self.reads else self._listed).estimates(n) for n in names
        }
        for name, used in self.flows(0, area_km2=1000.0).parameters_used().items():
            pairs = zip(found[name], used.tolist(), strict=True)
            found[name] = [mapped.scaled(value / mapped.value) for mapped, value in pairs]
        return _by_site(found, len(self.sites))

    def duration_curves(self) -> list[dict[int, Estimate]]:
        """The flow in m³/s by the percent of days on which it is equalled or exceeded."""
        flows = self.drawn.quantiles({str(p): p / 100 for p in EXCEEDANCE_PERCENTS})
        rows = _intervals(flows, len(self.sites))
        return [{int(p): flow for p, flow in row.items()} for row in rows]

    def sweeps(self, plants: Sequence[Plant]) -> list[tuple[SweepRow, ...]]:
        """The plants' figures at other design flows. A model that simulates gives no intervals."""
        flows, by_ratio = self.central if self.model.simulates else self.drawn, []
        for ratio in SWEEP_RATIOS:
            designs = (ratio * self.central.mean_m3s[:, 0]).tolist()
            sized = [PlantDescription(p).resized(q) for p, q in zip(plants, designs, strict=True)]
            figures = self._figures(flows, sized, slice(None))
            for key in () if self.model.simulates else ("mean_flow_m3s", *LOW_FLOWS):
                del figures[key]
            rows = zip(designs, _intervals(figures, len(plants)), strict=True)
            by_ratio.append([SweepRow(ratio, *row) for row in rows])
        return list(zip(*by_ratio, strict=True))

    def _figures(
        self, flows: FlowModel, own: Sequence[Plant], block: slice, detailed: bool = False
    ) -> dict[str, Floats]:
        if not own:
            return flows.figures(None)
        plants, months = Plants(own), None if self._months is None else self._months[:, block]
        figures = flows.figures(plants)
        daily_mw = figures.get("mean_energy_mw") if detailed else None
        return in_reading_order(figures | flows.monthly_figures(plants, months, daily_mw))

    @cached_property
    def _listed(self) -> SiteVariables:
        """The variables that an answer lists, and the model does not read."""
        names = reported(self.sites[0].names, self.model.needs)
        return SiteVariables.predict(self.sites, [n for n in names if n not in self.reads])

    @cached_property
    def _seasons(self) -> SiteVariables | None:
        known = set(MONTHS) <= set(self.sites[0].names)
        return SiteVariables.predict(self.sites, MONTHS) if known else None

    @cached_property
    def _months(self) -> Floats | None:
        return None if self._seasons is None else self._month_shares(self._seasons, 0)

    def _month_shares(self, seasons: SiteVariables, count: int) -> Floats:
        """(month, site, draw), scaled so that the days of a year average one."""
        drawn = seasons.draw(MONTHS, count, self.assumptions.seed + 1)
        shares = np.array([drawn[name] for name in MONTHS])
        return np.asarray(shares / np.maximum(np.average(shares, 0, _MONTH_DAYS), 1e-12))

    def _with_q7_10(self, rows: Rows) -> Rows:
        """The mapped Q7,10 in m³/s, unless a given m or d overrules the mapped low flows.

        It is kept to Q90, since flow is under it for only part of one year in ten.
        """
        first = self.sites[0]
        if Q7_10 not in first.given and (Q7_10 not in first.names or {"m", "d"} & set(first.given)):
            return rows
        for row, site, mapped in zip(rows, self.sites, self._listed.estimates(Q7_10), strict=True):
            flow = mapped.scaled(site.required_area_km2 / 1000)
            if Q7_10 not in first.given and (q90 := row.get("q90_m3s")):
                flow = _at_most(flow, q90)
            row["q7_10_m3s"] = flow
        return [in_reading_order(row) for row in rows]


def _at_most(flow: Estimate, ceiling: Estimate) -> Estimate:
    value = min(flow.value, ceiling.value)
    if flow.low is None or flow.high is None:
        return Estimate(value)
    low = min(flow.low, value if ceiling.low is None else ceiling.low)
    return Estimate(value, low, min(flow.high, flow.high if ceiling.high is None else ceiling.high))


def _intervals(figures: Mapping[str, Floats], count: int) -> Rows:
    return _by_site({key: Estimate.of_rows(draws) for key, draws in figures.items()}, count)


def _by_site(columns: Mapping[str, Sequence[Estimate]], count: int) -> Rows:
    return [{key: columns[key][row] for key in columns} for row in range(count)]
