"""The whole answer for a site: its figures, the gauges behind them, and what they assume."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from regiotool.atlas import variables
from regiotool.atlas.fit.regional_model import WITH_ATTRIBUTES
from regiotool.atlas.query.estimates import Estimator
from regiotool.atlas.query.flow_models import Assumptions, FlowModel
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.energy.figures import firm_energy_warnings
from regiotool.energy.plant import Plant
from regiotool.energy.tailrace.review import plant_warnings
from regiotool.estimate import Estimate
from regiotool.flows.record import Period
from regiotool.formats.files.json_text import plain
from regiotool.messages import Message

_GAUGES_SHOWN = 5
_MEANS_AGREE = 0.2
_ODD_CAP_RATIOS = (0.02, 10.0)
_MODEL_NOTES = {
    "duration-curve": Message("site.duration_curve_model"),
    "lognormal": Message("site.lognormal_model"),
    "lognormal3": Message("site.lognormal3_model"),
    "shot-noise": Message("site.shot_noise_model"),
}


@dataclass(frozen=True)
class GaugeShare:
    """A gauge as seen from a site. ``weight`` is its share in the mean flow's estimate."""

    code: str
    name: str
    distance_km: float
    area_km2: float
    weight: float


@dataclass(frozen=True)
class SweepRow:
    """The plant's figures at another design flow. ``design_ratio`` is that over mean flow."""

    design_ratio: float
    design_flow_m3s: float
    estimates: dict[str, Estimate]


@dataclass(frozen=True)
class SiteAnswer:
    """What an atlas says of a site.

    Attributes:
        model: The model of daily flow; None if the atlas gives the mean flow at most.
        estimates: Flows and energies, under keys that end in their unit.
        parameters: The atlas's variables at the site.
        duration_curve: Flow in m³/s, by the percent of days on which it is reached.
        gauges: Those that weigh most.
    """

    site: Site
    plant: Plant | None
    model: str | None
    estimates: dict[str, Estimate]
    warnings: tuple[str, ...]
    parameters: dict[str, Estimate] = field(default_factory=dict)
    duration_curve: dict[int, Estimate] = field(default_factory=dict)
    sweep: tuple[SweepRow, ...] = ()
    gauges: tuple[GaugeShare, ...] = ()
    nearest_gauges: tuple[GaugeShare, ...] = ()
    assumptions: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """What ``site --json`` prints."""
        found = self.site.delineation
        terrain = found and {
            k: v for k, v in vars(found).items() if k not in ("polygon", "warnings")
        }
        curve = [{"exceedance_percent": p, "flow_m3s": q} for p, q in self.duration_curve.items()]
        sweep = [
            {
                "design_ratio": row.design_ratio,
                "design_flow_m3s": row.design_flow_m3s,
                **row.estimates,
            }
            for row in self.sweep
        ]
        content = {
            "lat": self.site.lat,
            "lon": self.site.lon,
            "model": self.model,
            **self.estimates,
            "parameters": self.parameters,
            "duration_curve": curve,
            "sweep": sweep,
            "gauges": self.gauges,
            "nearest_gauges": self.nearest_gauges,
            "delineation": terrain,
            "assumptions": self.assumptions,
            "warnings": self.warnings,
        }
        return dict(plain(content))


def brief_answer(
    local: LocalParameters, site: Site, plant: Plant | None, assumptions: Assumptions
) -> SiteAnswer:
    """The figures, the gauges and the warnings alone: a row of a batch."""
    flow, estimates = local.flow_model(assumptions), {}
    if local.area_km2 is not None or plant is not None:
        estimates["area_km2"] = Estimate(float(local.required_area_km2))
        estimates |= Estimator(local, assumptions).estimates(plant)
    shares = _shares(local)
    return SiteAnswer(
        site,
        plant,
        flow.name,
        estimates,
        (*local.warnings, *_warnings(local, flow, plant, estimates)),
        gauges=tuple(
            s for s in sorted(shares, key=lambda s: -s.weight)[:_GAUGES_SHOWN] if s.weight
        ),
        nearest_gauges=tuple(sorted(shares, key=lambda s: s.distance_km)[:_GAUGES_SHOWN]),
    )


def answer(
    local: LocalParameters,
    site: Site,
    plant: Plant | None,
    assumptions: Assumptions,
    period: Period | None = None,
) -> SiteAnswer:
    """The brief answer, with the parameters, the duration curve and the sweep over design flow."""
    brief = brief_answer(local, site, plant, assumptions)
    notes = (*_assumptions(local, local.flow_model(assumptions), brief), _period_note(period))
    brief = replace(brief, parameters=parameters(local, brief.model), assumptions=notes)
    if local.area_km2 is None:
        return brief
    estimator = Estimator(local, assumptions)
    sweep = {} if plant is None else estimator.sweep(plant)
    rows = tuple(SweepRow(ratio, *row) for ratio, row in sweep.items())
    return replace(brief, duration_curve=estimator.duration_curve(), sweep=rows)


def parameters(local: LocalParameters, model: str | None) -> dict[str, Estimate]:
    """The variables at the site. Those of shot noise keep b1 > b2 and the mean flow."""
    found = {name: local.estimate(name) for name in variables.reported(local.names, model)}
    if {"mlt", *variables.SHOT_NOISE} <= set(found):
        specific = replace(local, area_km2=1000.0).shot_noise()
        for name, value in specific.parameters.items():
            found[name] = found[name].scaled(value / found[name].value)
    return found


def _shares(local: LocalParameters) -> list[GaugeShare]:
    """The gauges that are among the nearest or the weightiest."""
    layout, names = local.model.layout, local.model.names
    name = "mlt" if "mlt" in names else names[0]
    weights = np.zeros(len(layout.xy)) if name in local.given else local.gauge_weights(name)
    distance_km = np.hypot(*(layout.xy - local.places.xy[0]).T) / 1000
    rows = {*np.argsort(-weights)[:_GAUGES_SHOWN], *np.argsort(distance_km)[:_GAUGES_SHOWN]}
    gauges = layout.gauges
    numbers = np.column_stack([distance_km, gauges.area_km2, weights])
    return [
        GaugeShare(gauges.codes[r], gauges.names[r], *numbers[r].tolist()) for r in sorted(rows)
    ]


def _parameter_warnings(local: LocalParameters, flow: FlowModel) -> Iterator[Message]:
    used = flow.reads or local.names
    if names := ", ".join(local.of_unknown_error(used)):
        yield Message("site.unknown_error", names=names)
    if names := ", ".join(local.of_no_error(used)):
        yield Message("site.no_error", names=names)
    if names := ", ".join(name for name in local.given if name not in flow.reads):
        yield Message("site.unused_parameter", names=names, used=", ".join(flow.reads) or "mlt")


def _warnings(
    local: LocalParameters, flow: FlowModel, plant: Plant | None, estimates: dict[str, Estimate]
) -> Iterator[str]:
    yield from _parameter_warnings(local, flow)
    if not estimates:
        yield Message("site.no_area")
        return
    if flow.name == "lognormal" and "mlt" in flow.reads:
        values = local.central(flow.reads)
        ratio = float(flow.law(values, np.asarray(1000.0)).mean / values["mlt"])
        if abs(ratio - 1) > _MEANS_AGREE:
            yield Message("site.lognormal_mean_differs", ratio=ratio)
    if plant is None:
        return
    yield from plant_warnings(plant)
    if flow.name is None:
        yield Message("site.no_energy")
        return
    if "firm_energy_mw" not in estimates:
        yield Message("site.no_firm_energy")
        return
    central = {key: estimate.value for key, estimate in estimates.items()}
    yield from firm_energy_warnings(plant, central, flow.assumptions.system)
    ratio = plant.design_flow_m3s / central["mean_flow_m3s"]
    if not _ODD_CAP_RATIOS[0] < ratio < _ODD_CAP_RATIOS[1]:
        yield Message("site.odd_design_flow", ratio=ratio)


def _period_note(period: Period | None) -> Message:
    return Message("site.period", period=str(period) if period else Message("site.gauges_years"))


def _assumptions(local: LocalParameters, flow: FlowModel, brief: SiteAnswer) -> Iterator[str]:
    yield Message("site.medians")
    if local.given:
        yield Message("site.given_exact", names=", ".join(local.given))
    if local.kind == WITH_ATTRIBUTES:
        names = ", ".join(local.model.drift.asked_of_sites)
        yield Message("site.own_attributes", names=names)
    if flow.name is not None:
        yield _MODEL_NOTES[flow.name]
    if flow.name is not None and "q95" not in flow.reads:
        yield Message("site.model_low_flows")
    if "firm_energy_mw" not in brief.estimates:
        return
    given = flow.assumptions
    if flow.name != "shot-noise" and given.variance_ratio is None:
        own = flow.curves.log_variance_ratio and variables.VARIANCE_RATIO in flow.reads
        yield (
            Message("site.own_variance_ratio") if own else Message("site.default_variance_ratio")
        )
    if given.correlation is None:
        yield (
            Message("site.own_correlation")
            if flow.curves.correlation and variables.CORRELATION in flow.reads
            else Message("site.assumed_correlation")
        )
    yield Message(
        "site.power_system", ratio=given.system.storage_ratio, sd=given.system.inflow_sd_mw
    )
