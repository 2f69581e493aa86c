"""A site's flows and a plant's energy, each with its 90% interval."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from regiotool.arrays import Floats
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, NEEDS, Assumptions
from regiotool.atlas.query.site_parameters import DRAWS, LocalParameters
from regiotool.energy.plant import Plant
from regiotool.estimate import Estimate
from regiotool.flows.capping import default_variance_ratio_log_sd

Figures = Callable[[Mapping[str, Floats]], dict[str, Floats]]

EXCEEDANCE_PERCENTS = (2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98)
SWEEP_RATIOS = (0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
_SHOT_NOISE_DRAWS = 200


class Estimator:
    """The figures of one site, which must have an area, under one model of daily flow."""

    def __init__(
        self, local: LocalParameters, assumptions: Assumptions = DEFAULT_ASSUMPTIONS
    ) -> None:
        self.local, self.flow = local, local.flow_model(assumptions)
        self._area_km2, self._seed = local.required_area_km2, assumptions.seed
        self._simulates = self.flow.name == "shot-noise"
        self._central = local.central(self.flow.reads)
        self._draws = None
        all_given = self._simulates and set(NEEDS["shot-noise"]) <= set(local.given)
        if not (all_given or local.of_unknown_error(self.flow.reads)):
            count = _SHOT_NOISE_DRAWS if self._simulates else DRAWS
            self._draws = local.draws(self.flow.reads, count, self._seed)

    def estimates(self, plant: Plant | None = None) -> dict[str, Estimate]:
        """The mean and low flows and the plant's figures, as far as the atlas's variables go."""
        if self._simulates:
            return self._simulated(plant, self._draws) | {"mean_flow_m3s": self.local.mean_flow()}

        def figures(values: Mapping[str, Floats]) -> dict[str, Floats]:
            flows, energy = self.flow.flows_and_energy(values, self._area_km2, plant)
            return flows | energy

        found = self._with_intervals(figures)
        if self._draws is None and "mlt" in self.flow.reads:
            found["mean_flow_m3s"] = self.local.mean_flow()
        return found

    def duration_curve(self) -> dict[int, Estimate]:
        """The flow in m³/s by the percent of days on which it is equalled or exceeded."""
        shares = {str(percent): percent / 100 for percent in EXCEEDANCE_PERCENTS}
        if self._simulates:
            found = self._with_intervals(lambda values: self._simulated_curve(values, shares))
        else:
            found = self._with_intervals(lambda v: self.flow.flows(v, self._area_km2, shares))
        return {int(key): found[key] for key in shares if key in found}

    def sweep(self, plant: Plant) -> dict[float, tuple[float, dict[str, Estimate]]]:
        """The design flow and the figures, by design flow over mean flow.

        The minimum flow keeps its share of the design flow. Shot noise gives no intervals here.
        """
        if self.flow.name is None:
            return {}
        rows = {}
        for ratio in SWEEP_RATIOS:
            design_m3s = ratio * float(self._mean_m3s(self._central))
            minimum_m3s = plant.min_flow_m3s / plant.design_flow_m3s * design_m3s
            minimum_m3s = min(minimum_m3s, design_m3s / plant.units)
            sized = replace(plant, design_flow_m3s=design_m3s, min_flow_m3s=minimum_m3s)
            figures = self._simulated(sized, None) if self._simulates else self._energy(sized)
            rows[ratio] = design_m3s, figures
        return rows

    def _mean_m3s(self, values: Mapping[str, Floats]) -> Floats:
        if "mlt" in values:
            return values["mlt"] * self._area_km2 / 1000
        return self.flow.law(values, self._area_km2).mean

    def _energy(self, plant: Plant) -> dict[str, Estimate]:
        return self._with_intervals(lambda values: self.flow.energy(values, self._area_km2, plant))

    def _with_intervals(self, figures: Figures) -> dict[str, Estimate]:
        central = figures(self._central)
        drawn = central if self._draws is None else figures(self._draws)
        return {key: Estimate.from_draws(float(central[key]), drawn[key]) for key in central}

    def _simulated(
        self, plant: Plant | None, draws: Mapping[str, Floats] | None
    ) -> dict[str, Estimate]:
        from regiotool.energy.shot_noise_energy import shot_noise_estimates

        def correlation(values: Mapping[str, Floats]) -> Floats:
            cap_m3s = 1.0 if plant is None else plant.full_load_flow_m3s
            return self.flow.correlation(values, cap_m3s / self._mean_m3s(values))

        return shot_noise_estimates(
            self.local.shot_noise_of(self._central)[0],
            [] if draws is None else self.local.shot_noise_of(draws),
            plant,
            float(correlation(self._central)),
            self.flow.assumptions.system,
            self._seed,
            None if draws is None else correlation(draws),
            1.0 if draws is None or plant is None else self._persistence_doubt(plant, draws),
        )

    def _persistence_doubt(self, plant: Plant, draws: Mapping[str, Floats]) -> Floats | float:
        """Factors on the annual s.d., where every gauge's shot noise assumes the default Fc/F."""
        if self.flow.curves.log_variance_ratio is not None:
            return 1.0
        scatter = default_variance_ratio_log_sd(plant.full_load_flow_m3s / self._mean_m3s(draws))
        return np.exp(draws["variance_ratio_noise"] * scatter / 2)

    def _simulated_curve(
        self, values: Mapping[str, Floats], shares: Mapping[str, float]
    ) -> dict[str, Floats]:
        from regiotool.energy.shot_noise_energy import duration_curves_m3s

        models = self.local.shot_noise_of(values)
        curves = duration_curves_m3s(models, list(shares.values()), self._seed)
        return dict(zip(shares, np.squeeze(curves).T, strict=True))
