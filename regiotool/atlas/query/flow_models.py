"""The models of daily flow. To add one: a class, its place in the list, and flow_model.toml."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from regiotool.atlas import variables
from regiotool.atlas.query.flow_model_base import FlowModel, LawModel
from regiotool.atlas.query.given_points import held_points
from regiotool.base.arrays import Floats
from regiotool.energy.firm_energy import BICCA_SYSTEM, PowerSystem, check_correlation
from regiotool.energy.plant import Plant
from regiotool.energy.power_curve import Plants
from regiotool.errors import InputError
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.flows.distributions.mapped_curve import MappedCurve
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.messages import Message
from regiotool.stochastic.shot_noise.model import ShotNoise

_MAX_MEAN_MISMATCH = 0.2


class DurationCurveModel(LawModel):
    """Flow passes through the mapped points of the duration curve, and has the mapped mean."""

    name, note = "duration-curve", "flow_model.duration-curve"
    needs = ("mlt", *variables.DURATION_CURVE)
    helps = tuple(name for name in LawModel.helps if name != "dry_share")

    @cached_property
    def law(self) -> MappedCurve:
        values, to_m3s = self.values, self.area_km2 / 1000
        points = {int(q[1:]) / 100: values[q] * to_m3s for q in variables.DURATION_CURVE}
        mean = np.maximum(values["mlt"], 1e-9) * to_m3s
        return MappedCurve.through(points, mean, held_points(self.given, values))

    def quantile(self, exceedance: float) -> Floats:
        return self.law.quantile(exceedance)


class LognormalModel(LawModel):
    """Flow is lognormal with the mapped m and d (Bicca 2003). Draws carry that law's misfit."""

    name, note = "lognormal", "flow_model.lognormal"
    needs: ClassVar[tuple[str, ...]] = ("m", "d")

    @cached_property
    def law(self) -> Lognormal:
        m, d = self.values["m"], np.maximum(self.values["d"], 1e-6)
        return self._specific(m, d, self.values.get("dry_share", 0.0)).scaled(self.area_km2 / 1000)

    def _specific(self, m: Floats, d: Floats, dry_share: Floats | float) -> Lognormal:
        return Lognormal(m, d, 0.0, dry_share)

    @property
    def energy_law(self) -> Lognormal:
        return self.law.scaled(np.exp(self.curves.defaults.scale_misfit * self.noise("misfit")))

    def quantile(self, exceedance: float) -> Floats:
        if (mapped := super().quantile(exceedance)) is not None:
            return mapped
        regional, z = self.curves.defaults, normal_quantile(exceedance)
        misfit = regional.quantile_misfit + regional.quantile_misfit_per_z2 * z**2
        return self.law.quantile(exceedance) * np.exp(misfit * self.noise("misfit"))

    def cautions(self) -> dict[int, Message]:
        return {
            row: Message("site.lognormal_mean_differs", ratio=ratio)
            for row, ratio in enumerate((self.law.mean / self.mean_m3s)[:, 0].tolist())
            if abs(ratio - 1) > _MAX_MEAN_MISMATCH
        }


class Lognormal3Model(LognormalModel):
    """Flow is lognormal above a lower bound, with the mapped mean, m and d."""

    name, note = "lognormal3", "flow_model.lognormal3"
    needs = ("mlt", "m", "d")

    def _specific(self, m: Floats, d: Floats, dry_share: Floats | float) -> Lognormal:
        return Lognormal.three_parameter(self.values["mlt"], m, d, dry_share)


class ShotNoiseModel(FlowModel):
    """Flow is generated day by day, for each site and draw (Kern and Fill 2014)."""

    name, note = "shot-noise", "flow_model.shot-noise"
    needs = ("mlt", *variables.SHOT_NOISE)
    helps = ("mlt", variables.CORRELATION)
    simulates, draw_count = True, 200

    @cached_property
    def generators(self) -> list[list[ShotNoise]]:
        """The shot noise in m³/s, with b1 > b2 and the mapped mean, by site and draw."""
        columns = [*(self.values[name] for name in variables.SHOT_NOISE), self.mean_m3s]
        sites = np.stack(columns, axis=-1).tolist()
        return [[ShotNoise.from_mapped(*draw) for draw in site] for site in sites]

    def quantiles(self, exceedances: Mapping[str, float]) -> dict[str, Floats]:
        from regiotool.energy.shot_noise_energy import duration_curves_m3s

        shares, seed = list(exceedances.values()), self.assumptions.seed
        curves = np.array([duration_curves_m3s(site, shares, seed) for site in self.generators])
        return dict(zip(exceedances, np.moveaxis(curves, -1, 0), strict=True))

    def figures(self, plants: Plant | Plants | None) -> dict[str, Floats]:
        from regiotool.energy.shot_noise_energy import simulated_figures

        cap_ratio = (1.0 if plants is None else plants.full_load_flow_m3s) / self.mean_m3s
        sd_factors = np.ones_like(cap_ratio)
        if self.curves.log_variance_ratio is None:  # the gauges' fits assumed the default Fc/F
            scatter = self.curves.defaults.variance_ratio_log_sd(cap_ratio)
            sd_factors = np.exp(self.noise("variance_ratio_noise") * scatter / 2)
        own = plants.rows if isinstance(plants, Plants) else [plants] * len(cap_ratio)
        rows = zip(self.generators, own, self.correlation(cap_ratio), sd_factors, strict=True)
        found = [
            simulated_figures(site, plant, rho, self.assumptions.system, self.assumptions.seed, sd)
            for site, plant, rho, sd in rows
        ]
        return {key: np.array([site[key] for site in found]) for key in found[0]}

    def parameters_used(self) -> dict[str, Floats]:
        own = [site[0].parameters for site in self.generators]
        return {name: np.array([site[name] for site in own]) for name in own[0]}


FLOW_MODELS: dict[str, type[FlowModel]] = {
    str(model.name): model
    for model in (DurationCurveModel, LognormalModel, Lognormal3Model, ShotNoiseModel)
}


@dataclass(frozen=True)
class Assumptions:
    """What a user may set in place of the atlas's own.

    Attributes
    ----------
    model : str, optional
        The model of daily flow, such as "lognormal" or "shot-noise". By default the duration
        curve where the atlas has mapped it, and else the lognormal.
    system : PowerSystem
        The power system that the plant joins.
    correlation : float, optional
        Of the plant's annual energy with the system's.
    variance_ratio : float, optional
        Fc/F.
    seed : int
        Of the draws behind the intervals, and of the shot noise.
    """

    model: str | None = None
    system: PowerSystem = BICCA_SYSTEM
    correlation: float | None = None
    variance_ratio: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.model is not None and self.model not in FLOW_MODELS:
            raise InputError.of(
                "site.unknown_model", model=self.model, names=", ".join(FLOW_MODELS)
            )
        if self.correlation is not None:
            check_correlation(self.correlation)
        if self.variance_ratio is not None and self.model and FLOW_MODELS[self.model].simulates:
            raise InputError.of("site.variance_ratio_with_shot_noise")
        if self.variance_ratio is not None and not 0 < self.variance_ratio < np.inf:
            raise InputError.of("site.bad_variance_ratio", variance_ratio=self.variance_ratio)

    def check_plant(self, given: bool) -> None:
        """Refuse, where no plant is given, what would act on a plant alone."""
        own = (self.system, self.correlation, self.variance_ratio)
        if not given and own != (BICCA_SYSTEM, None, None):
            raise InputError.of("site.system_needs_plant")


DEFAULT_ASSUMPTIONS = Assumptions()


def choose_model(
    mapped: Collection[str],
    assumptions: Assumptions = DEFAULT_ASSUMPTIONS,
    given: Collection[str] = (),
) -> type[FlowModel]:
    """The model asked for, or the best that the mapped and the given variables allow."""
    known = {*mapped, *given}
    if assumptions.model is None:
        best = () if {"m", "d"} & set(given) else (DurationCurveModel,)
        return next(m for m in (*best, LognormalModel, FlowModel) if known >= set(m.needs))
    model = FLOW_MODELS[assumptions.model]
    if missing := [name for name in model.needs if name not in known]:
        raise InputError.of("site.model_not_mapped", name=model.name, names=", ".join(missing))
    return model
