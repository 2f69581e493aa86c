"""Index floods at a site: the mapped mean annual flood, times the growth curve of the region."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.atlas.variables import MEAN_ANNUAL_FLOOD
from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.floods import study
from regiotool.flows.floods.annual_maxima import annual_maxima
from regiotool.flows.floods.l_moments import GEV, LMoments
from regiotool.flows.floods.region import Heterogeneity, growth_curves, regional_ratios
from regiotool.flows.floods.study import FloodStudy
from regiotool.flows.statistics import mean
from regiotool.messages import Message

MOST_GAUGES = 60
"""The nearest that are pooled. In Santa Catarina, smaller groups foretell a gauge's L-CV worse."""

_FEW_GAUGES = 5


def site_floods(atlas: Atlas, site: Site) -> FloodStudy | None:
    """A site's floods at the usual return periods; None without records or an area."""
    try:
        return index_floods(atlas, site)
    except InputError:
        return None


def index_floods(
    atlas: Atlas, site: Site, return_periods_years: Iterable[float] = (), seed: int = 0
) -> FloodStudy:
    """A site's floods, or the error that says what is lacking."""
    periods, records = study.check_return_periods(return_periods_years), atlas.records()
    if not records or atlas.period is None:
        raise InputError.of("floods.needs_records", name=atlas.name, lat=site.lat, lon=site.lon)
    maxima = np.array([annual_maxima(records[code], atlas.period) for code in atlas.gauges.codes])
    local = atlas.at(site)
    area_km2, rows = local.required_area_km2, _pooled(atlas, local, maxima)
    local, pooled = replace(local, model=_with_flood_map(local.model, maxima)), maxima[rows]
    test = Heterogeneity.of(np.array(LMoments.of(pooled)[1:]), np.isfinite(pooled).sum(1), seed)
    growth = growth_curves(pooled, test, study.DRAWS, seed + 1)
    index = local.estimate(MEAN_ANNUAL_FLOOD).scaled(area_km2 / 1000)
    drawn = local.draws([MEAN_ANNUAL_FLOOD], study.DRAWS, seed + 2)[MEAN_ANNUAL_FLOOD]
    factors = np.append(index.value, drawn * area_km2 / 1000)
    if index.low is None and MEAN_ANNUAL_FLOOD not in local.given:
        factors[1:] = np.nan  # an interval without the larger of its two errors would mislead
    laws = GEV(growth.location * factors, growth.scale * factors, growth.shape)
    l_cv, l_skewness, _ = regional_ratios(pooled).tolist()
    warnings = [*study.limits(periods, int(np.isfinite(pooled).any(axis=0).sum()), area_km2)]
    if len(rows) < _FEW_GAUGES:
        warnings.append(Message("floods.few_gauges", count=len(rows)))
    if test.h >= 2:
        warnings.append(Message("floods.heterogeneous", h=test.h))
    if unused := [name for name in local.given if name not in (MEAN_ANNUAL_FLOOD, "mlt")]:
        warnings.append(Message("floods.unused_parameter", names=", ".join(unused)))
    return FloodStudy(
        study.floods_of(laws, periods, area_km2),
        index,
        l_cv,
        l_skewness,
        area_km2,
        atlas.period,
        {atlas.gauges.codes[row]: study.by_year(maxima[row], atlas.period) for row in rows},
        laws,
        test,
        atlas.name,
        (*warnings, *local.warnings),
    )


def _pooled(atlas: Atlas, local: LocalParameters, maxima: Floats) -> Ints:
    """The rows of the nearest gauges that have enough complete years."""
    usable = np.isfinite(maxima).sum(axis=1) >= study.MIN_YEARS
    usable &= np.isfinite(LMoments.of(maxima).l_skewness)
    if not usable.any():
        raise InputError.of("floods.no_long_gauge", name=atlas.name, least=study.MIN_YEARS)
    nearest = np.argsort(np.hypot(*(atlas.model.layout.xy - local.places.xy[0]).T))
    return np.sort(nearest[usable[nearest]][:MOST_GAUGES])


def _with_flood_map(model: RegionalModel, maxima: Floats) -> RegionalModel:
    """The model, with the mean annual flood fitted now if it was built without."""
    if MEAN_ANNUAL_FLOOD in model.names:
        return model
    column = np.array([mean(years) for years in maxima]) * 1000 / model.gauges.area_km2
    gauges = replace(model.gauges, columns=model.gauges.columns | {MEAN_ANNUAL_FLOOD: column})
    layout = model.layout.take(np.arange(len(gauges)), gauges)
    return replace(model, layout=layout, names=(*model.names, MEAN_ANNUAL_FLOOD))
