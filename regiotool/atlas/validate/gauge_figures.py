"""What validation predicts at a gauge, and what the gauge itself says.

The plant has the gauge's mean flow as its design flow. Its firm flow is its firm energy over the
power of one m³/s, for a plant that is small beside the system.
"""

import math
from dataclasses import replace

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, Assumptions, choose_model
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_catchment import place
from regiotool.base.estimate import Estimate
from regiotool.energy.firm_energy import fill_energy_mw
from regiotool.energy.plant import MW_PER_M3S_PER_M, Plant
from regiotool.flows.network.base_period import Observed

MEAN, FIRM, LOW = "mean_flow_m3s", "firm_flow_m3s", "q95_m3s"


class Chain:
    """From gauges to flows; or, in an atlas without mlt and areas, to its mapped variables."""

    def __init__(self, atlas: Atlas, assumptions: Assumptions) -> None:
        self._atlas, self._assumptions = atlas, assumptions
        self.has_flows = "mlt" in atlas.names and atlas.model.layout.area_range_km2[1] > 0
        flow = choose_model(atlas.names, assumptions)
        self.model = flow.name if self.has_flows else None
        self.names = flow.reads(atlas.names) if self.has_flows else atlas.names
        self.observed = [self._observed(row) for row in range(len(atlas.gauges))]

    def predict(self, model: RegionalModel, row: int, polygon: bool = True) -> dict[str, Estimate]:
        """What ``sites`` gives for a gauge's site, from a model that may not have it."""
        rasters = {name: self._atlas.rasters[name] for name in model.drift.covariates}
        local = place(model, rasters, self._site(row, polygon))
        if not self.has_flows:
            return {name: local.estimate(name) for name in self.names}
        if local.area_km2 is None:
            return {}
        found = Query.of([local], self._assumptions).daily_estimates(self._plant(row))[0]
        if "firm_energy_mw" in found:
            found[FIRM] = found["firm_energy_mw"].scaled(1 / MW_PER_M3S_PER_M)
        return {key: found[key] for key in (MEAN, FIRM, LOW) if key in found}

    def from_nearest(self, model: RegionalModel, row: int) -> dict[str, Estimate]:
        """The nearest gauge's own flows, scaled by area: what is done by hand."""
        gauges, network = self._atlas.gauges, self._atlas.network
        xy = model.layout.projection.to_xy(gauges.lonlat[row])
        order = np.argsort(np.hypot(*(model.layout.xy - xy).T), kind="stable")
        donors = (gauges.codes.index(model.gauges.codes[other]) for other in order)
        donor = next((d for d in donors if self.observed[d].get(MEAN, 0.0) > 0), None)
        if donor is None or (plant := self._plant(row)) is None:
            return {}
        if network is None:
            found = self._from_columns(donor, float(gauges.area_km2[row]), plant)
        else:
            scale = float(gauges.area_km2[row] / gauges.area_km2[donor])
            measured = network.observed(gauges.codes[donor], plant.design_flow_m3s / scale)
            found = {key: scale * flow for key, flow in self._from_record(measured).items()}
        return {key: Estimate(value) for key, value in found.items()}

    def years(self, row: int) -> float:
        """How many years stand behind the gauge's own figures; NaN if that is not known."""
        gauges, network = self._atlas.gauges, self._atlas.network
        if network is not None:
            return network.observed(gauges.codes[row]).years
        return float(gauges.columns["years"][row]) if "years" in gauges.columns else math.nan

    def _site(self, row: int, polygon: bool) -> Site:
        gauges, drift = self._atlas.gauges, self._atlas.model.drift
        known: dict[str, float | str] = {
            name: float(gauges.columns[name][row])
            for name in drift.attributes
            if not np.isnan(gauges.columns[name][row])
        }
        if drift.region is not None and gauges.labels[drift.region][row]:
            known[drift.region] = gauges.labels[drift.region][row]
        (lon, lat), area_km2 = gauges.lonlat[row].tolist(), float(gauges.area_km2[row])
        site = Site(lat, lon, area_km2 if area_km2 > 0 else None, attributes=known)
        return (
            replace(site, catchment=gauges.catchments.get(gauges.codes[row])) if polygon else site
        )

    def _plant(self, row: int) -> Plant | None:
        return _plant(self.observed[row].get(MEAN, math.nan))

    def _observed(self, row: int) -> dict[str, float]:
        gauges, network = self._atlas.gauges, self._atlas.network
        if not self.has_flows:
            return {name: float(gauges.columns[name][row]) for name in self.names}
        if network is not None:
            return self._from_record(network.observed(gauges.codes[row]))
        area_km2 = float(gauges.area_km2[row])
        plant = _plant(float(gauges.columns["mlt"][row]) * area_km2 / 1000)
        return {} if plant is None else self._from_columns(row, area_km2, plant)

    def _from_columns(self, row: int, area_km2: float, plant: Plant) -> dict[str, float]:
        """The figures of a gauge's own parameters. A Q95 counts only if it was measured."""
        columns, model = self._atlas.gauges.columns, self._atlas.model
        values = {
            name: np.asarray(columns[name][row])
            for name in model.names
            if not np.isnan(columns[name][row])
        }
        flow = choose_model(values)(values, area_km2, model.cap_curves, DEFAULT_ASSUMPTIONS)
        found = {MEAN: flow.mean_m3s, **flow.quantiles({LOW: 0.95} if "q95" in values else {})}
        if "firm_energy_mw" in (energy := flow.figures(plant)):
            found[FIRM] = energy["firm_energy_mw"] / MW_PER_M3S_PER_M
        return {key: float(value) for key, value in found.items()}

    def _from_record(self, observed: Observed) -> dict[str, float]:
        rho = observed.system_correlation
        rho = float(self._atlas.model.defaults.system_correlation(1.0)) if math.isnan(rho) else rho
        mean_mw, sd_mw = MW_PER_M3S_PER_M * np.array(
            [observed.capped_mean_m3s, observed.capped_annual_sd_m3s]
        )
        firm_m3s = float(fill_energy_mw(mean_mw, sd_mw, rho)) / MW_PER_M3S_PER_M
        return {MEAN: observed.mean_flow_m3s, FIRM: firm_m3s, LOW: observed.q95_m3s}


def _plant(mean_flow_m3s: float) -> Plant | None:
    return Plant(1.0, mean_flow_m3s, 1.0) if mean_flow_m3s > 0 else None
