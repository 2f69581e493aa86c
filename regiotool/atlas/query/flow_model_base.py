"""The protocol of a model of daily flow: from the variables of sites to flows and energy."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np

from regiotool.atlas.query.cap_curves import CapCurves
from regiotool.atlas.query.given_points import giving_way, held_points
from regiotool.atlas.variables import CORRELATION, LOW_FLOWS, VARIANCE_RATIO
from regiotool.base.arrays import Floats
from regiotool.energy import figures
from regiotool.energy.flow_law import law_figures, power_moments
from regiotool.energy.guarantee import GUARANTEE, law_guarantee_mw
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import Plants
from regiotool.flows.capping import REFERENCE_F
from regiotool.flows.distributions.monthly_law import monthly_law, seasonal_share
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.flows.distributions.piecewise import FlowLaw
from regiotool.messages import Message

if TYPE_CHECKING:
    from regiotool.atlas.query.flow_models import Assumptions

_NEED_F = ("annual_energy_sd_mw", "system_correlation", "firm_energy_mw", "secondary_energy_mw")


@dataclass(eq=False)
class FlowModel:
    """The daily flow of sites whose ``values`` are arrays of (site, draw), as are its results.

    This class is the model of an atlas that has no other: it gives just the flows that are mapped.

    Attributes:
        note: The code of the message that describes the model.
        needs: The variables that it cannot do without.
        helps: Those that it reads where they are known.
        simulates: Whether it generates series. That is slow, and gives Fc/F by itself.
    """

    name: ClassVar[str | None] = None
    note: ClassVar[str | None] = None
    needs: ClassVar[tuple[str, ...]] = ()
    helps: ClassVar[tuple[str, ...]] = (
        "mlt",
        CORRELATION,
        "f",
        VARIANCE_RATIO,
        *LOW_FLOWS,
        "dry_share",
    )
    simulates: ClassVar[bool] = False
    draw_count: ClassVar[int] = 1000

    values: Mapping[str, Floats]
    area_km2: Floats | float
    curves: CapCurves
    assumptions: "Assumptions"
    given: Collection[str] = ()  # the values that are the user's own

    @classmethod
    def reads(cls, mapped: Collection[str], given: Collection[str] = ()) -> tuple[str, ...]:
        """The variables that it uses. A given m or d overrules the mapped low flows."""
        overruled = LOW_FLOWS if {"m", "d"} & set(given) else ()
        helps = (v for v in cls.helps if v in given or (v in mapped and v not in overruled))
        return tuple(dict.fromkeys((*helps, *cls.needs)))

    def take(self, rows: slice) -> Self:
        """Some of the sites."""
        values = {name: column[rows] for name, column in self.values.items()}
        return replace(self, values=values, area_km2=np.asarray(self.area_km2)[rows])

    @cached_property
    def mean_m3s(self) -> Floats:
        """The mean flow; NaN where the atlas has not mapped it."""
        return np.asarray(self.values.get("mlt", np.nan) * self.area_km2 / 1000)

    def quantile(self, exceedance: float) -> Floats | None:
        """The flow in m³/s that is reached on this share of the days; None if it is not known."""
        if (name := f"q{100 * exceedance:g}") not in self.values:
            return None
        most = self.mean_m3s / exceedance  # whatever the river
        return np.asarray(np.fmin(self.values[name] * self.area_km2 / 1000, most))

    def quantiles(self, exceedances: Mapping[str, float]) -> dict[str, Floats]:
        """The flows that are known, by key. None is less than one that is reached more often."""
        flows, drier = {}, np.zeros(())
        held = {
            e: q * self.area_km2 / 1000 for e, q in held_points(self.given, self.values).items()
        }
        for key in sorted(exceedances, key=lambda key: -exceedances[key]):
            if (flow := self.quantile(exceedances[key])) is not None:
                flows[key] = drier = giving_way(np.maximum(flow, drier), exceedances[key], held)
        return {key: flows[key] for key in exceedances if key in flows}

    def figures(self, plants: Plant | Plants | None) -> dict[str, Floats]:
        """The mean and low flows and the plants' figures, as far as the variables go."""
        mean = {} if np.isnan(self.mean_m3s).all() else {"mean_flow_m3s": self.mean_m3s}
        return mean | self.quantiles(figures.LOW_FLOWS)

    def monthly_figures(
        self, plants: Plants, months: Floats | None, daily_mw: Floats | None = None
    ) -> dict[str, Floats]:
        """What ``figures`` lacks of the energy on monthly flows: the physical guarantee.

        ``months`` are each month's share of the mean flow, as (month, site, 1), where they are
        known. The mean energy ``daily_mw`` adds the plant's own energy on monthly flows.
        """
        return {}

    def cautions(self) -> dict[int, Message]:
        """What is doubtful about the model, by the row of the site."""
        return {}

    def parameters_used(self) -> dict[str, Floats]:
        """Each site's value of any variable that the model does not take as it is mapped."""
        return {}

    def noise(self, name: str) -> Floats:
        """The normal scores of one of ``site_variables.NOISES``; zero without draws."""
        return self.values.get(name, np.zeros(()))

    def correlation(self, cap_ratio: Floats) -> Floats:
        """The correlation with the system at this cap."""
        if self.assumptions.correlation is not None:
            return np.full(cap_ratio.shape, self.assumptions.correlation)
        noise = self.noise("correlation_noise")
        return self.curves.system_correlation(cap_ratio, self.values, noise)


class LawModel(FlowModel, ABC):
    """A model that is a distribution of daily flow. A subclass gives ``law`` and ``quantile``."""

    @cached_property
    @abstractmethod
    def law(self) -> FlowLaw:
        """The distribution, in m³/s."""

    @property
    def energy_law(self) -> FlowLaw:
        """The distribution that a plant runs on."""
        return self.law

    @cached_property
    def mean_m3s(self) -> Floats:
        return super().mean_m3s if "mlt" in self.values else self.law.mean

    def figures(self, plants: Plant | Plants | None) -> dict[str, Floats]:
        """Without F there is no annual s.d., and so no firm energy."""
        flows, system = super().figures(plants), self.assumptions.system
        if plants is None:
            return flows
        law, q95_m3s = self.energy_law, flows["q95_m3s"]
        if "f" not in self.values:
            energy = law_figures(plants, law, 1.0, 1.0, 0.0, q95_m3s, system)
            return flows | {key: value for key, value in energy.items() if key not in _NEED_F}
        cap_ratio = plants.full_load_flow_m3s / np.maximum(self.mean_m3s, 1e-12)
        ratio, rho = self._variance_ratio(cap_ratio), self.correlation(cap_ratio)
        energy = law_figures(plants, law, self.values["f"], ratio, rho, q95_m3s, system)
        return flows | energy | {"variance_ratio": ratio}

    def monthly_figures(
        self, plants: Plants, months: Floats | None, daily_mw: Floats | None = None
    ) -> dict[str, Floats]:
        daily = self.energy_law
        seasons = None if months is None else seasonal_share(daily, months)
        noise = _monthly_misfit(self.mean_m3s.shape[-1] - 1, self.assumptions.seed)
        law = monthly_law(daily, self.values.get("f", REFERENCE_F), seasons, noise)
        found = {GUARANTEE: law_guarantee_mw(plants, law)}
        if daily_mw is not None:
            found |= figures.monthly_capping_figures(daily_mw, power_moments(plants, law)[0])
        return found

    def _variance_ratio(self, cap_ratio: Floats) -> Floats:
        if self.assumptions.variance_ratio is not None:
            return np.full(cap_ratio.shape, self.assumptions.variance_ratio)
        noise = self.noise("variance_ratio_noise")
        return self.curves.variance_ratio(cap_ratio, self.values, noise)


@lru_cache(maxsize=4)
def _monthly_misfit(count: int, seed: int) -> Floats:
    """Zero, then evenly spaced normal scores from a stream that moves no other figure's draws."""
    scores = normal_quantile((np.arange(count) + 0.5) / max(count, 1))
    return np.append(0.0, np.random.default_rng([seed, 4]).permutation(scores))
