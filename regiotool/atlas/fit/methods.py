"""Each method of interpolation, fitted to one variable at ``Places`` or restored from JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from regiotool import spatial
from regiotool.atlas.fit.gauge_layout import Places, around_outlets
from regiotool.atlas.fit.member import Member, Sample, mean_by_site
from regiotool.atlas.fit.process_member import ProcessMember
from regiotool.atlas.fit.settings import GAUSSIAN_PROCESS, Interpolation
from regiotool.base.arrays import Floats
from regiotool.spatial.interpolator import Interpolator, Prediction, check_gauges
from regiotool.spatial.kriging.lattice import Lattice
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging import TopKriging
from regiotool.spatial.kriging.top_kriging_tiles import TiledTopKriging
from regiotool.spatial.variogram.model import Variogram

CONSTANT = "constant"
TILED = "tiled"
BY_CATCHMENT = ("top-kriging", "disc-kriging")
# Past so many gauges, they are kriged in tiles: when `auto` tries the method, and when it is named.
MOST_GAUGES_UNTILED, _MOST_GAUGES_UNTILED_IF_NAMED = 1000, 3000
_MOST_GAUGES_FOR_IDW, _IDW_NEIGHBOURS = 2000, 32


def fit_member(
    method: str, sample: Sample, options: Interpolation, stored: Mapping[str, Any] | None = None
) -> Member:
    """Fit a method, or with ``stored`` restore it."""
    if method == GAUSSIAN_PROCESS:
        return ProcessMember(sample, stored)
    if method in BY_CATCHMENT:
        return _ByCatchment(method, sample, options, stored)
    return _ByOutlet(method, sample, options, stored or {})


def catchment_drift(sample: Sample, places: Places) -> Floats:
    """The covariates, the regions, and two terms that let flow bend with the area."""
    levels = sorted(set(sample.places.regions or ()) - {""})
    columns = [np.empty((len(places), 0))]
    columns += [column for name, column in places.drift.items() if name != "area_km2"]
    columns += [np.equal(places.regions or (), level) * 1.0 for level in levels]
    if not np.isnan(sample.places.area_km2).any():
        columns += [np.log(places.area_km2), places.area_km2**-0.5]
    return np.column_stack(columns)


class _ByCatchment(Member):
    def __init__(
        self, method: str, sample: Sample, options: Interpolation, stored: Mapping[str, Any] | None
    ) -> None:
        self.method = method
        self._drift = partial(catchment_drift, sample)
        self._skips_polygons = (
            method == "disc-kriging" and sample.places.supports.patches.shape[1] > 1
        )
        ratio = sample.error_ratio if stored is None else np.array(stored["error_ratio"], float)
        most = MOST_GAUGES_UNTILED if options.method == "auto" else _MOST_GAUGES_UNTILED_IF_NAMED
        tiled = np.isfinite(sample.values).sum() > most if stored is None else TILED in stored
        self._model = (TiledTopKriging if tiled else TopKriging)(robust=stored is None).fit(
            self._supports(sample.places), sample.values, self._drift(sample.places), ratio
        )
        self._prior = sample.error_ratio

    def _supports(self, places: Places) -> Supports:
        if self._skips_polygons and not isinstance(places.supports, Lattice):
            return around_outlets(places.xy, places.area_km2)
        return places.supports

    @property
    def parameters(self) -> dict[str, Any]:
        ratio = self._model.error_ratio
        return {
            "variogram": asdict(self._model.variogram),
            "error_ratio": ratio.tolist(),
            "distrust": (ratio / self._prior).tolist(),
        } | ({TILED: True} if isinstance(self._model, TiledTopKriging) else {})

    def predict(self, places: Places) -> Prediction:
        return self._model.predict(self._supports(places), self._drift(places))

    def weights(self, sites: Sequence[Places]) -> Floats:
        places = Places.joined(sites)
        each = self._model.weights_each(self._supports(places), self._drift(places))
        return mean_by_site(each, sites)

    def leave_one_out(self) -> Prediction:
        return self._model.leave_one_out()


class _ByOutlet(Member):
    def __init__(
        self, method: str, sample: Sample, options: Interpolation, stored: Mapping[str, Any]
    ) -> None:
        self.method = method
        self._has_area = not np.isnan(sample.places.area_km2).any()
        self._model = _interpolator(method, sample, options, stored)
        weighted = method == "regression" and options.weighted
        self._model.fit(
            sample.places.xy,
            sample.values,
            self._drift(sample.places),
            weight=sample.years if weighted else None,
            names=sample.codes,
            warn=False,
        )
        # The atlas tells of blanks and of shared points once, not for each method and variable.
        told = check_gauges(sample.places.xy, sample.values, names=sample.codes)[1]
        self.warnings = tuple(notice for notice in self._model.warnings if notice not in told)

    @property
    def parameters(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        if self.method != CONSTANT and (variogram := getattr(self._model, "variogram", None)):
            found["variogram"] = asdict(variogram)
        if self.method == "regression" and isinstance(self._model, spatial.Regression):
            found["equation"] = self._model.equation.to_json()
            found["r2"] = self._model.equation.r2_all
            found["weak"] = self._model.equation.weak
        return found

    def predict(self, places: Places) -> Prediction:
        found = self._model.predict(places.xy, self._drift(places))
        if isinstance(self._model, spatial.Kriging) and self._model.exact:
            # A site at a gauge's very position is no surer than one a step away.
            return Prediction(found.value, np.maximum(found.variance, self._model.variogram.nugget))
        return found

    def weights(self, sites: Sequence[Places]) -> Floats:
        places, firsts = Places.joined(sites), np.cumsum([0, *map(len, sites[:-1])])
        drift = {name: column[firsts] for name, column in (self._drift(places) or {}).items()}
        return self._model.weights_each(places.xy[firsts], drift or None)

    def leave_one_out(self) -> Prediction:
        return self._model.leave_one_out()

    def _drift(self, places: Places) -> dict[str, Any] | None:
        if self.method not in ("kriging", "regression"):
            return None
        drift: dict[str, Any] = dict(places.drift)
        if places.regions is not None:
            drift["region"] = np.array(places.regions)
        if drift and self.method == "regression" and self._has_area:
            drift = {"area_km2": np.log(places.area_km2), **drift}
        return drift or None


def _interpolator(
    method: str, sample: Sample, options: Interpolation, stored: Mapping[str, Any]
) -> Interpolator:
    variogram = Variogram(**stored["variogram"]) if "variogram" in stored else options.variogram
    if method == "thiessen":
        return spatial.Thiessen()
    if method == "idw":
        many = len(sample.values) > _MOST_GAUGES_FOR_IDW
        return spatial.IDW(options.power, options.neighbours or (_IDW_NEIGHBOURS if many else None))
    if method == "kriging":
        asked = options.method == "kriging"
        return spatial.Kriging(variogram, options.neighbours or "auto", options.engine, exact=asked)
    if method == "regression":
        return spatial.Regression(
            krige_residuals=(variogram or True) if options.krige_residuals else False,
            equation=spatial.Equation.from_json(stored["equation"]) if stored else None,
        )
    noise = float(np.nanvar(sample.values, ddof=1))
    return spatial.Kriging(Variogram("exponential", 0.0, 1.0, noise), None, exact=False)
