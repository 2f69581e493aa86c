"""Put a site on an atlas: its catchment or the likely ones, and its covariates and attributes."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from regiotool.atlas.fit.covariates import WELL_COVERED, covariate_values, discs
from regiotool.atlas.fit.regional_model import MAP, WITH_ATTRIBUTES, RegionalModel
from regiotool.atlas.query.extrapolation import covariate_cautions, site_cautions
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.atlas.variables import SHOT_NOISE
from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry, geodesic_area_km2
from regiotool.spatial.kriging.supports import Supports

_DIRECTIONS = 8


def place(model: RegionalModel, rasters: Mapping[str, Path], site: Site) -> LocalParameters:
    """The model at a site, wherever it is. ``rasters`` are the covariates' files."""
    lonlat = np.array([[site.lon, site.lat]])
    xy = model.layout.projection.to_xy(lonlat)
    area_km2 = site.area_km2
    if area_km2 is None and site.catchment is not None:
        area_km2 = geodesic_area_km2(site.catchment)
    supports, polygons, approximations = _land(model, site, xy, area_km2)
    kind, known, lacking = _attributes(model, site)
    area = math.nan if area_km2 is None else area_km2
    gaps = []
    for name in (name for name in model.drift.covariates if name not in known):
        values, coverage = covariate_values(
            rasters[name],
            lonlat.repeat(len(polygons), 0),
            polygons,
            model.layout.held_area_km2(area),
        )
        if np.isnan(values).all():
            raise InputError.of("site.covariate_without_data", name=name)
        known[name] = np.where(np.isnan(values), np.nanmean(values), values)
        if (share := float(coverage.mean())) < WELL_COVERED:
            gaps.append(Message("site.covariate_partial", name=name, share=share))
    places = model.places(xy.repeat(len(polygons), 0), area, known, kind, supports)
    given = {n: v for n, v in site.parameters.items() if n in model.names and n not in SHOT_NOISE}
    warnings = (
        *site.warnings,
        *site_cautions(model.layout, site, xy[0], area_km2),
        *covariate_cautions(model.gauges, known | given),
        *approximations,
        *lacking,
        *gaps,
    )
    narrowed = site.measured.narrowed if site.measured else {}
    return LocalParameters(model, kind, places, area_km2, site.parameters, warnings, narrowed)


def _land(
    model: RegionalModel, site: Site, xy: Floats, area_km2: float | None
) -> tuple[Supports | None, list[Geometry | None], list[Message]]:
    """The site's supports (None for the land around it), their outlines, and what was assumed."""
    layout = model.layout
    if not model.gauges.catchments or (model.options.by_outlet and not model.drift.covariates):
        unused = Message("site.catchment_unused")
        return None, [None], [] if site.catchment is None else [unused]
    if site.catchment is not None:
        return Supports.of([layout.projection.geometry_to_xy(site.catchment)]), [site.catchment], []
    held_km2 = float(layout.held_area_km2(math.nan if area_km2 is None else area_km2))
    size_km2 = min(held_km2, area_km2 or held_km2)
    centres = _likely_centres(model, site, xy[0], size_km2)
    notice = Message("site.no_catchment")
    outlines = discs(layout.projection, centres, np.full(len(centres), size_km2))
    return Supports.discs(centres, size_km2 * 1e6), list(outlines), [notice]


def _likely_centres(model: RegionalModel, site: Site, xy: Floats, area_km2: float) -> Floats:
    """The centres of discs that have the outlet on their rim.

    Water that passes a gauge further down comes from within that gauge's catchment.
    """
    angles = 2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
    radius_m = math.sqrt(area_km2 * 1e6 / math.pi)
    centres = xy + radius_m * np.column_stack([np.cos(angles), np.sin(angles)])
    lonlat = model.layout.projection.to_lonlat(centres)
    likely = np.ones(_DIRECTIONS, dtype=bool)
    for polygon in _catchments_around(model, site, area_km2):
        inside = likely & shapely.contains_xy(polygon, lonlat)
        likely = inside if inside.any() else likely
    return np.asarray(centres[likely])


def _catchments_around(model: RegionalModel, site: Site, area_km2: float) -> Iterator[Geometry]:
    gauges = model.gauges
    for row in np.argsort(gauges.area_km2):
        polygon = gauges.catchments.get(gauges.codes[row])
        if gauges.area_km2[row] > area_km2 and shapely.contains_xy(polygon, site.lon, site.lat):
            yield polygon


def _attributes(model: RegionalModel, site: Site) -> tuple[str, dict[str, Any], list[Message]]:
    """Which surfaces serve, the site's values for them, and what it lacks."""
    drift = model.drift
    wanted = (*drift.asked_of_sites, *drift.covariates)
    known = {name: site.attributes[name] for name in wanted if name in site.attributes}
    for name, value in known.items():
        if name == drift.region:
            known[name] = _label(name, value, model.gauges.labels[name])
        elif isinstance(value, str) or not math.isfinite(value):
            raise InputError.of("site.bad_attribute", name=name, value=value)
    missing = [name for name in drift.asked_of_sites if name not in known]
    if not missing:
        return WITH_ATTRIBUTES if drift.asked_of_sites else MAP, known, []
    notice = Message("site.missing_attributes", names=", ".join(missing))
    return MAP, {name: known[name] for name in drift.covariates if name in known}, [notice]


def _label(name: str, value: float | str, labels: tuple[str, ...]) -> str:
    text = value if isinstance(value, str) else f"{value:g}"
    levels = sorted(set(labels) - {""})
    for level in levels:
        if level.casefold() == text.strip().casefold():
            return level
    raise InputError.of("site.unknown_region", name=name, text=text, names=", ".join(levels))
