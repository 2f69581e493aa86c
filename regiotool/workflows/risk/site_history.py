"""The monthly flows of a site, for the models that need a history."""

import math
from dataclasses import replace

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.default_atlas import AtlasOrName, atlas_for
from regiotool.atlas.variables import SHOT_NOISE
from regiotool.errors import InputError
from regiotool.flows.aggregate import Months
from regiotool.flows.mean_error import log_sd
from regiotool.flows.record import Period, TimeSeries
from regiotool.messages import Message
from regiotool.stochastic.shot_noise.simulation import generate
from regiotool.workflows.risk.flow_history import FlowHistory, RecordYears, history_of
from regiotool.workflows.risk.shot_noise_source import mapped_at_site
from regiotool.workflows.site.series import estimate_series

_GENERATED = 2101, 2500


def site_history(
    site: Site, atlas: AtlasOrName | None, period: str | None, year_start: int, seed: int
) -> FlowHistory:
    """The site's monthly series; or, from an atlas without records, years of shot noise."""
    atlas = atlas_for(atlas, [site.lon, site.lat])
    if atlas.records():
        found = estimate_series(site, atlas, step="monthly", period=period)
        history = history_of(found.record, atlas.name, None, year_start, found.warnings)
        return replace(history, identity=atlas.identity)
    if period is not None:
        raise InputError.of("storage.period_needs_records", name=atlas.name)
    if not {"mlt", *SHOT_NOISE} <= {*atlas.names, *site.parameters}:
        raise InputError.of("storage.no_site_years", name=atlas.name)
    history = _generated(site, atlas, Period(*_GENERATED, year_start), seed)
    return replace(history, identity=atlas.identity)


def _generated(site: Site, atlas: Atlas, years: Period, seed: int) -> FlowHistory:
    """Shot noise understates how much years differ, so they are spread as the atlas maps them."""
    source, local = mapped_at_site(site, atlas, uncertain=False), atlas.at(site)
    start, end = years.year_starts[[0, -1]]
    days = source.seasonal(generate(source.model, int((end - start).astype(int)), 1, seed), start)
    months = Months.of(TimeSeries("site", start, days[0]), years).monthly("none")
    if {"cv", "f"} <= set(local.names):
        annual = months.mean(axis=1, keepdims=True)
        variance = local.estimate("cv").value ** 2 * local.estimate("f").value
        months *= annual ** (math.sqrt(math.log1p(variance)) / np.log(annual).std() - 1)
    mean = local.mean_flow()
    record = RecordYears(years.first_year, years.last_year, len(months), (), ())
    warnings = (*source.warnings, Message("storage.generated_years"))
    months *= mean.value / months.mean()
    return FlowHistory(atlas.name, record, months, years.start_month, warnings, log_sd(mean), True)


def moved_history(
    history: FlowHistory, site: Site | None, atlas: AtlasOrName | None
) -> FlowHistory:
    """A record scaled to the atlas's mean flow at a site, with the error of that mean."""
    if site is None:
        if atlas is not None:
            raise InputError.of("revenue.atlas_needs_site")
        return history
    atlas = atlas_for(atlas, [site.lon, site.lat])
    local = atlas.at(site)
    mean = local.mean_flow()
    return replace(
        history,
        flows_m3s=history.flows_m3s * (mean.value / history.mean_flow_m3s),
        mean_log_sd=log_sd(mean),
        warnings=(*history.warnings, *local.warnings, Message("revenue.record_regime")),
        identity=atlas.identity,
    )
