"""From a site's variables to its flows and energy. The variables may be arrays of draws."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from regiotool.arrays import Floats
from regiotool.atlas import variables
from regiotool.atlas.query.cap_curves import CapCurves
from regiotool.energy.figures import LOW_FLOWS
from regiotool.energy.firm_energy import BICCA_SYSTEM, PowerSystem, check_correlation
from regiotool.energy.flow_law import law_figures
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.flows.distributions.mapped_curve import MappedCurve
from regiotool.flows.distributions.normal import normal_quantile

NEEDS = {
    "duration-curve": ("mlt", *variables.DURATION_CURVE),
    "lognormal": ("m", "d"),
    "lognormal3": ("mlt", "m", "d"),
    "shot-noise": ("mlt", *variables.SHOT_NOISE),
}
"""The models of daily flow, and the variables that each cannot do without."""

NOISES = ("misfit", "variance_ratio_noise", "correlation_noise")
"""Standard normal scores of the errors that are not the maps'; zero for the central value."""

# How far a gauge's flows lie from the lognormal of its own m and d, as a s.d. of the log: in
# scale, and for a quantile at the normal score z. See benchmarks/lognormal_misfit.py.
SCALE_MISFIT = 0.04
QUANTILE_MISFIT, QUANTILE_MISFIT_PER_Z2 = 0.06, 0.035
_NEED_F = ("annual_energy_sd_mw", "system_correlation", "firm_energy_mw", "secondary_energy_mw")


@dataclass(frozen=True)
class Assumptions:
    """What a user may set in place of the atlas's own.

    Attributes:
        model: "duration-curve", "lognormal", "lognormal3" or "shot-noise". By default the
            duration curve where the atlas has mapped it, and else the lognormal.
        system: The power system that the plant joins.
        correlation: Of the plant's annual energy with the system's.
        variance_ratio: Fc/F.
        seed: Of the draws behind the intervals, and of the shot noise.
    """

    model: str | None = None
    system: PowerSystem = BICCA_SYSTEM
    correlation: float | None = None
    variance_ratio: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.model is not None and self.model not in NEEDS:
            raise InputError.of("site.unknown_model", model=self.model, names=", ".join(NEEDS))
        if self.correlation is not None:
            check_correlation(self.correlation)
        if self.variance_ratio is not None and self.model == "shot-noise":
            raise InputError.of("site.variance_ratio_with_shot_noise")
        if self.variance_ratio is not None and not 0 < self.variance_ratio < np.inf:
            raise InputError.of("site.bad_variance_ratio", variance_ratio=self.variance_ratio)

    def check_plant(self, given: bool) -> None:
        """Refuse, where no plant is given, what would act on a plant alone."""
        own = (self.system, self.correlation, self.variance_ratio)
        if not given and own != (BICCA_SYSTEM, None, None):
            raise InputError.of("site.system_needs_plant")


DEFAULT_ASSUMPTIONS = Assumptions()


@dataclass(frozen=True)
class FlowModel:
    """A model of daily flow and the variables that it reads. With no name, only the mean."""

    name: str | None
    reads: tuple[str, ...]
    curves: CapCurves
    assumptions: Assumptions = field(default=DEFAULT_ASSUMPTIONS)

    @classmethod
    def choose(
        cls,
        mapped: Collection[str],
        curves: CapCurves,
        assumptions: Assumptions = DEFAULT_ASSUMPTIONS,
        given: Collection[str] = (),
    ) -> "FlowModel":
        """The model asked for, or the best that the mapped and the given variables allow."""
        known, own_shape = {*mapped, *given}, bool({"m", "d"} & set(given))
        choices = ("lognormal",) if own_shape else ("duration-curve", "lognormal")
        name = assumptions.model or next((m for m in choices if known >= set(NEEDS[m])), None)
        needs = NEEDS[name] if name else ()
        if missing := [variable for variable in needs if variable not in known]:
            raise InputError.of("site.model_not_mapped", name=name, names=", ".join(missing))
        helps = ["mlt", variables.CORRELATION]
        if name != "shot-noise":
            helps += ["f", variables.VARIANCE_RATIO]
            helps += [q for q in variables.LOW_FLOWS if q in given or not own_shape]
            helps += [] if name == "duration-curve" else ["dry_share"]
        reads = tuple(dict.fromkeys(v for v in (*helps, *needs) if v in known))
        return cls(name, reads, curves, assumptions)

    def law(self, values: Mapping[str, Floats], area_km2: Floats) -> Lognormal | MappedCurve:
        """The distribution of daily flow in m³/s."""
        to_m3s = area_km2 / 1000
        if self.name == "duration-curve":
            points = {int(q[1:]) / 100: values[q] * to_m3s for q in variables.DURATION_CURVE}
            return MappedCurve.through(points, np.maximum(values["mlt"], 1e-9) * to_m3s)
        m, d, dry_share = values["m"], np.maximum(values["d"], 1e-6), values.get("dry_share", 0.0)
        if self.name == "lognormal3":
            return Lognormal.three_parameter(values["mlt"], m, d, dry_share).scaled(to_m3s)
        return Lognormal(m, d, 0.0, dry_share).scaled(to_m3s)

    def flows(
        self, values: Mapping[str, Floats], area_km2: Floats, exceedances: Mapping[str, float]
    ) -> dict[str, Floats]:
        """The mean flow, and the flow at each exceedance, as far as the variables go."""
        law = self.law(values, area_km2) if self.name else None
        return self._flows(law, values, area_km2, exceedances)

    def _flows(
        self,
        law: Lognormal | MappedCurve | None,
        values: Mapping[str, Floats],
        area_km2: Floats,
        exceedances: Mapping[str, float],
    ) -> dict[str, Floats]:
        flows = {}
        if "mlt" in values:
            flows["mean_flow_m3s"] = values["mlt"] * area_km2 / 1000
        elif law is not None:
            flows["mean_flow_m3s"] = law.mean
        wetter: Floats | float = 0.0
        for key in sorted(exceedances, key=lambda key: -exceedances[key]):
            share = exceedances[key]
            name = f"q{100 * share:g}"
            if isinstance(law, MappedCurve):
                flow = law.quantile(share)
            elif name in values:
                most = flows.get("mean_flow_m3s", np.inf) / share  # whatever the river
                flow = np.minimum(values[name] * area_km2 / 1000, most)
            elif law is not None:
                misfit = QUANTILE_MISFIT + QUANTILE_MISFIT_PER_Z2 * normal_quantile(share) ** 2
                flow = law.quantile(share) * np.exp(misfit * values.get("misfit", 0.0))
            else:
                continue
            flows[key] = wetter = np.maximum(flow, wetter)
        return {key: flows[key] for key in ("mean_flow_m3s", *exceedances) if key in flows}

    def energy(
        self, values: Mapping[str, Floats], area_km2: Floats, plant: Plant
    ) -> dict[str, Floats]:
        """The plant's figures. Without F there is no annual s.d., and so no firm energy."""
        return self.flows_and_energy(values, area_km2, plant)[1]

    def flows_and_energy(
        self, values: Mapping[str, Floats], area_km2: Floats, plant: Plant | None
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The mean and the low flows, and the plant's figures."""
        law = self.law(values, area_km2) if self.name else None
        flows = self._flows(law, values, area_km2, LOW_FLOWS)
        if law is None or plant is None:
            return flows, {}
        if isinstance(law, Lognormal):
            law = law.scaled(np.exp(SCALE_MISFIT * values.get("misfit", 0.0)))
        system, q95_m3s = self.assumptions.system, flows["q95_m3s"]
        if "f" not in values:
            figures = law_figures(plant, law, 1.0, 1.0, 0.0, q95_m3s, system)
            return flows, {key: value for key, value in figures.items() if key not in _NEED_F}
        cap_ratio = plant.full_load_flow_m3s / np.maximum(flows["mean_flow_m3s"], 1e-12)
        ratio = self.variance_ratio(values, cap_ratio)
        rho = self.correlation(values, cap_ratio)
        figures = law_figures(plant, law, values["f"], ratio, rho, q95_m3s, system)
        return flows, figures | {"variance_ratio": ratio}

    def variance_ratio(self, values: Mapping[str, Floats], cap_ratio: Floats) -> Floats:
        """Fc/F at this cap."""
        if self.assumptions.variance_ratio is not None:
            return np.full(np.shape(cap_ratio), self.assumptions.variance_ratio)
        noise = np.asarray(values.get("variance_ratio_noise", 0.0))
        return self.curves.variance_ratio(cap_ratio, values, noise)

    def correlation(self, values: Mapping[str, Floats], cap_ratio: Floats) -> Floats:
        """The correlation with the system at this cap."""
        if self.assumptions.correlation is not None:
            return np.full(np.shape(cap_ratio), self.assumptions.correlation)
        noise = np.asarray(values.get("correlation_noise", 0.0))
        return self.curves.system_correlation(cap_ratio, values, noise)
