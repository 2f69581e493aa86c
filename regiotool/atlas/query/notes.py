"""The warnings and the assumptions that go with a site's figures."""

import math
from collections.abc import Iterator, Mapping

from regiotool.atlas.fit.regional_model import WITH_ATTRIBUTES
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.variables import CORRELATION, DURATION_CURVE, LOW_FLOWS, VARIANCE_RATIO
from regiotool.base.estimate import Estimate
from regiotool.energy.figures import firm_energy_warnings
from regiotool.energy.plant import Plant
from regiotool.energy.tailrace.review import plant_warnings
from regiotool.flows.record import Period
from regiotool.messages import Message

_USUAL_DESIGN_RATIOS = (0.02, 10.0)


def site_warnings(
    query: Query,
    row: int,
    plant: Plant | None,
    estimates: Mapping[str, Estimate],
    model_caution: Message | None,
) -> Iterator[str]:
    """What is doubtful or missing in the figures of one row of a query."""
    variables, reads = query.variables, query.reads
    sds = {n: variables.sd[n][row, 0] for n in variables.mapped(reads or query.sites[row].names)}
    if names := ", ".join(name for name in sds if math.isnan(sds[name])):
        yield Message("site.unknown_error", names=names)
    if names := ", ".join(name for name in sds if sds[name] == 0):
        yield Message("site.no_error", names=names)
    if names := ", ".join(name for name in variables.given if name not in reads):
        yield Message("site.unused_parameter", names=names, used=", ".join(reads) or "mlt")
    yield from _given_point_warnings(query, row, estimates)
    if not estimates:
        yield Message("site.no_area")
    if model_caution:
        yield model_caution
    if plant is None:
        return
    yield from plant_warnings(plant)
    if "firm_energy_mw" not in estimates:
        yield Message("site.no_firm_energy") if query.model.name else Message("site.no_energy")
        return
    central = {key: estimate.value for key, estimate in estimates.items()}
    yield from firm_energy_warnings(plant, central, query.assumptions.system)
    ratio = plant.design_flow_m3s / central["mean_flow_m3s"]
    if not _USUAL_DESIGN_RATIOS[0] < ratio < _USUAL_DESIGN_RATIOS[1]:
        yield Message("site.odd_design_flow", ratio=ratio)


def _given_point_warnings(
    query: Query, row: int, estimates: Mapping[str, Estimate]
) -> Iterator[Message]:
    """Where a given point of the duration curve is at odds with the maps."""
    given = query.sites[row].given
    for name in (n for n in DURATION_CURVE if n in given and n in query.reads and estimates):
        flow_m3s = given[name] * estimates["area_km2"].value / 1000
        levelled = [
            other
            for other in LOW_FLOWS
            if other not in given
            and f"{other}_m3s" in estimates
            and math.isclose(estimates[f"{other}_m3s"].value, flow_m3s)
        ]
        if levelled and flow_m3s > 0:
            yield Message("site.curve_gave_way", name=name, others=", ".join(levelled))
        mean = estimates.get("mean_flow_m3s")
        if mean and flow_m3s * int(name[1:]) / 100 > mean.value:
            yield Message("site.point_above_mean", name=name, flow=flow_m3s, mean=mean.value)


def assumption_notes(
    query: Query, estimates: Mapping[str, Estimate], period: Period | None
) -> Iterator[Message]:
    """What the figures of a query's sites rest on."""
    variables = query.variables
    yield Message("site.medians")
    if variables.given:
        yield Message("site.given_exact", names=", ".join(variables.given))
    if variables.kind == WITH_ATTRIBUTES:
        yield Message("site.own_attributes", names=", ".join(variables.model.drift.asked_of_sites))
    if query.model.note:
        yield Message(query.model.note)
        if "q95" not in query.reads:
            yield Message("site.model_low_flows")
    if "firm_energy_mw" in estimates:
        yield from _firm_energy_notes(query)
    yield Message("site.period", period=str(period) if period else Message("site.gauges_years"))


def _firm_energy_notes(query: Query) -> Iterator[Message]:
    given, curves = query.assumptions, query.variables.model.cap_curves
    if not query.model.simulates and given.variance_ratio is None:
        own = curves.log_variance_ratio and VARIANCE_RATIO in query.reads
        yield Message("site.own_variance_ratio") if own else Message("site.default_variance_ratio")
    if given.correlation is None:
        own = curves.correlation and CORRELATION in query.reads
        yield Message("site.own_correlation") if own else Message("site.assumed_correlation")
    system = given.system
    yield Message("site.power_system", ratio=system.storage_ratio, sd=system.inflow_sd_mw)
