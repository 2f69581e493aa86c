"""A region's gauges with a surface for each variable, fitted or restored when first asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from regiotool.atlas.fit.choice import catchment_methods, fit_surface
from regiotool.atlas.fit.gauge_layout import Layout, Places, around_outlets
from regiotool.atlas.fit.member import Sample
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS, Drift, Interpolation, RegionalDefaults
from regiotool.atlas.fit.surface import Surface
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.query.cap_curves import CapCurves
from regiotool.atlas.variables import Transform, is_specific_flow, rescaled
from regiotool.base.arrays import Floats
from regiotool.errors import AtlasError, InputError
from regiotool.flows.distributions.normal import normal_quantile
from regiotool.spatial.cross_validation import error_correlation
from regiotool.spatial.kriging.supports import Supports

MAP, WITH_ATTRIBUTES = "map", "with_attributes"


@dataclass(eq=False)
class RegionalModel:
    """Each variable has a surface for the map, and one more for sites that give the attributes.

    ``stored`` holds surfaces as JSON, by variable and then by ``MAP`` or ``WITH_ATTRIBUTES``.
    The surfaces of the ``relative`` variables are of their ratio to the mean flow.
    """

    layout: Layout
    names: tuple[str, ...]
    options: Interpolation = field(default_factory=Interpolation)
    drift: Drift = field(default_factory=Drift)
    stored: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    defaults: RegionalDefaults = field(default_factory=RegionalDefaults)
    relative: tuple[str, ...] = ()
    _surfaces: dict[tuple[str, str], Surface] = field(default_factory=dict, init=False)

    @property
    def gauges(self) -> Gauges:
        return self.layout.gauges

    @property
    def kinds(self) -> tuple[str, ...]:
        """The surfaces that each variable has."""
        return (MAP, WITH_ATTRIBUTES) if self.drift.asked_of_sites else (MAP,)

    @cached_property
    def cap_curves(self) -> CapCurves:
        return CapCurves.of(self.gauges.columns, self.defaults)

    def refitted(self, options: Interpolation) -> "RegionalModel":
        """The same gauges under other options."""
        return replace(self, options=options, stored={})

    def column(self, name: str) -> Floats:
        """What a variable's surface is fitted to."""
        return self.gauges.columns[f"{name}_relative" if name in self.relative else name]

    def surface(self, name: str, kind: str = MAP) -> Surface:
        """A variable's surface."""
        if name not in self.names:
            raise InputError.of("fit.unknown_variable", name=name, names=", ".join(self.names))
        if (name, kind) not in self._surfaces:
            error = self.defaults.inference_errors.get(name, 0.0)
            self._surfaces[name, kind] = replace(self._fit(name, kind), inference_error=error)
        return self._surfaces[name, kind]

    def error_scores(
        self, names: Iterable[str], kind: str, independent: int, count: int, seed: int
    ) -> Floats:
        """Draws of normal scores: a row for each variable's error, and some independent rows.

        The errors are correlated as they are at the gauges left out. Each row takes evenly spaced
        scores, so that a variable's own interval is exact.
        """
        errors = [self.surface(name, kind).standardised_errors for name in names]
        errors += [np.zeros(len(self.gauges))] * independent
        spectrum, vectors = np.linalg.eigh(error_correlation(np.array(errors)))
        root = vectors * np.sqrt(np.maximum(spectrum, 0.0)) @ vectors.T
        normal = root @ np.random.default_rng(seed).standard_normal((len(errors), count))
        ranks = normal.argsort(axis=1).argsort(axis=1)
        return np.asarray(normal_quantile((np.arange(count) + 0.5) / count)[ranks])

    def places(
        self,
        xy: Floats,
        area_km2: ArrayLike,
        known: Mapping[str, Any],
        kind: str = MAP,
        supports: Supports | None = None,
    ) -> Places:
        """Places to predict at. ``known`` holds the covariates and attributes, or one for all."""
        area = np.full(len(xy), self.layout.held_area_km2(area_km2))
        drift = {
            name: np.broadcast_to(self.layout.term(name, np.asarray(known[name], float)), len(xy))
            for name in self._drift_names(kind)
        }
        if "area_km2" in self.drift.attributes:
            drift["area_km2"] = np.log(area)
        regions = None
        if kind == WITH_ATTRIBUTES and self.drift.region is not None:
            regions = tuple(np.broadcast_to(known[self.drift.region], len(xy)).tolist())
        if supports is None:
            supports = around_outlets(xy, area)
        return Places(xy, supports, area, drift, regions)

    def values_and_errors(
        self, places: Places, names: Iterable[str]
    ) -> dict[str, tuple[Floats, Floats]]:
        """Each variable's map at these places, with its standard error, in its own unit."""
        names, result = tuple(names), {}
        relative = [name for name in names if name in self.relative]
        for name in dict.fromkeys((*names, "mlt") if relative else names):
            surface = self.surface(name)
            found = surface.predict(places)
            error = surface.transform.standard_error(found.value, found.variance)
            result[name] = surface.transform.back(found.value), error
        for name in relative:
            (shape, error), (mlt, mlt_error) = result[name], result["mlt"]
            value = rescaled(name, shape, mlt)
            from_mlt = mlt_error / mlt if name == "m" else mlt_error * shape
            result[name] = value, np.hypot(error if name == "m" else error * mlt, from_mlt)
        return {name: result[name] for name in names}

    def sample(self, name: str, kind: str, transform: Transform) -> Sample:
        """A variable at the gauges that have it and all its drift, on the scale of its map."""
        gauges = self.gauges
        known = {**gauges.columns, **gauges.labels}
        places = self.places(self.layout.xy, gauges.area_km2, known, kind, self.layout.supports)
        blank = np.isnan([self.column(name), *places.drift.values()]).any(axis=0)
        blank |= np.equal(places.regions or "-", "")
        if blank.all():
            raise InputError.of("fit.no_complete_gauge", name=name)
        values = np.where(blank, np.nan, transform.forward(self.column(name)))
        logged = frozenset(filter(self.layout.in_logs, self._drift_names(kind)))
        years = gauges.relative("years")
        return Sample(
            places, values, gauges.codes, gauges.error_ratio, years, transform.power, logged
        )

    def _drift_names(self, kind: str) -> list[str]:
        attributes = self.drift.attributes if kind == WITH_ATTRIBUTES else ()
        return [name for name in (*self.drift.covariates, *attributes) if name != "area_km2"]

    def _fit(self, name: str, kind: str) -> Surface:
        if name in self.stored:
            try:
                stored = self.stored[name][kind]
                sample = self.sample(name, kind, Transform(**stored["transform"]))
                return Surface.from_json(stored, sample, self.options)
            except (LookupError, TypeError, ValueError) as error:
                raise AtlasError.of("fit.damaged_surface", name=name, error=error) from error
        if np.isnan(self.column(name)).all():
            raise InputError.of("fit.no_values", name=name)
        transform = Transform.choose(name, self.column(name), self.options.log)
        robust = catchment_methods(name, self.gauges, self.column(name), self.options.method)
        is_flow = is_specific_flow(name) and name not in self.relative
        if is_flow and GAUSSIAN_PROCESS in robust:
            transform = transform.for_dry_and_wet(self.column(name))
        sample = self.sample(name, kind, transform)
        return fit_surface(name, sample, transform, self.options, robust)
