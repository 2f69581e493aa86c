"""The design flows, lengths of concession and discount rates that a revenue study tries."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from regiotool.energy.plant_description import SIZES, PlantDescription
from regiotool.energy.revenue.discounting import Concession, CostCurve
from regiotool.errors import InputError, require_positive

COSTA_DESIGN_RATIOS = (1.6, 1.8, 2.0, 2.2, 2.4)
MAX_CASES = 1000


@dataclass(frozen=True)
class RevenueGrid:
    """Every combination of these is a case.

    Without design flows or ratios: the plant's own design flow, else those of the cost curve,
    else Costa's ratios of 1.6 to 2.4.

    Attributes
    ----------
    design_flows_m3s : sequence of float
        Design flows in m³/s.
    design_ratios : sequence of float
        Design flows over the mean flow.
    years : sequence of int
        Lengths of concession in years.
    rates : sequence of float
        Yearly discount rates, as fractions.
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

    def design_flows(
        self, plant: PlantDescription, costs: CostCurve | None, mean_flow_m3s: float
    ) -> list[float]:
        """The design flows to try on a river with this mean flow, in m³/s and rising."""
        flows = [*self.design_flows_m3s, *(ratio * mean_flow_m3s for ratio in self.design_ratios)]
        if flows:
            return sorted(set(map(float, flows)))
        if "design_flow_m3s" in plant:
            return [float(plant.resolve().design_flow_m3s)]
        if costs is not None:
            return list(costs.design_flow_m3s.tolist())
        return [ratio * mean_flow_m3s for ratio in COSTA_DESIGN_RATIOS]

    def case_count(self, plant: PlantDescription, costs: CostCurve | None) -> int:
        """How many cases there are at most, which is known before the flows are."""
        listed = len(set(self.design_flows_m3s)) + len(set(self.design_ratios))
        listed = listed or plant.sized_by in SIZES
        return len(self.concessions) * (listed or len(self.design_flows(plant, costs, 1.0)))


DEFAULT_GRID = RevenueGrid()
