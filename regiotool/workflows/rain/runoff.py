"""Mean runoff at an ungauged site from rain, with its cross-checks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from shapely.geometry.base import BaseGeometry

from regiotool.arrays import Floats, Ints
from regiotool.errors import InputError, listing, require_positive
from regiotool.estimate import Estimate
from regiotool.flows.rain import runoff
from regiotool.flows.rain.runoff import RunoffLine
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message, Term
from regiotool.progress import Progress, silent
from regiotool.workflows.rain import annual_rain as rain_series
from regiotool.workflows.rain.annual_rain import AnnualRain
from regiotool.workflows.rain.annual_runoff import read_annual_runoff
from regiotool.workflows.rain.basin_rain import BasinRain, rain_by_thiessen, rain_by_weights
from regiotool.workflows.rain.cross_checks import NO_CHECKS, CrossChecks, cross_check, disagreements
from regiotool.workflows.site.ungauged_basin import Target

SITE_RUNOFF_COLUMN = "site_runoff_mm"


@dataclass(frozen=True)
class GaugedBasin:
    """A daily record or a table of annual runoff, to whose years ``shift`` is added.

    The basin's rain comes from ``weights`` by rain gauge, or from Thiessen's on its catchment.
    """

    flows: Path
    code: str | None = None
    area_km2: float | None = None
    catchment: BaseGeometry | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    shift: int = 0


@dataclass(frozen=True)
class RainData:
    """The rain files and their gauges' positions.

    The site's rain is ``site_rain_mm``, or comes from ``site_weights`` or its Thiessen weights.
    """

    paths: Sequence[Path] = ()
    gauges: Points | None = None
    period: str | None = None
    year_start: int = 1
    site_weights: Mapping[str, float] = field(default_factory=dict)
    site_rain_mm: float | None = None


@dataclass(frozen=True, eq=False)
class RainRunoff:
    """``runoff_mm`` holds the site's mean by method; ``annual`` is a table with a row a year."""

    area_km2: float | None
    rain_mm: float | None
    runoff_mm: dict[str, Estimate]
    line: RunoffLine | None
    basins: dict[str, BasinRain]
    annual: dict[str, Floats | Ints]
    warnings: tuple[str, ...]

    @property
    def site_point_mm(self) -> tuple[float, float] | None:
        """The site's mean rain and the regression's runoff for it, where there are both."""
        if self.rain_mm is None or "regression" not in self.runoff_mm:
            return None
        return self.rain_mm, self.runoff_mm["regression"].value

    @property
    def mean_flow_m3s(self) -> dict[str, Estimate]:
        """The site's mean flow by method, which needs its area."""
        if self.area_km2 is None:
            return {}
        factor = runoff.flow_m3s(1, self.area_km2)
        return {method: depth.scaled(factor) for method, depth in self.runoff_mm.items()}


def rain_to_runoff(
    data: RainData,
    target: Target,
    gauged: GaugedBasin | None = None,
    checks: CrossChecks = NO_CHECKS,
    options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> RainRunoff:
    """Regress runoff on rain at a gauged basin, apply it to the site, and check it otherwise."""
    _check_request(data, gauged)
    study = _study(data, target, gauged, options, progress) if data.paths else _Study()
    site_mm, warnings = _site_rain(data, study)
    rain_mm = None if site_mm is None else float(site_mm.mean())
    depths, doubts = cross_check(checks, rain_mm, target)
    if study.line is not None and site_mm is not None:
        depths = {"regression": study.line.mean_mm(site_mm), **depths}
        warnings += study.line.doubts_at(site_mm)
    if not depths and not study.basins:
        raise InputError.of("rain.no_method")
    if target.area_km2 is not None and not depths:
        warnings.append(Message("rain.no_runoff"))
    warnings = [*target.warnings, *study.warnings, *warnings, *doubts]
    warnings += disagreements(depths, rain_mm)
    return RainRunoff(
        area_km2=target.area_km2,
        rain_mm=rain_mm,
        runoff_mm=depths,
        line=study.line,
        basins=study.basins,
        annual=study.annual,
        warnings=tuple(dict.fromkeys(warnings)),
    )


@dataclass
class _Study:
    basins: dict[str, BasinRain] = field(default_factory=dict)
    annual: dict[str, Floats | Ints] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    line: RunoffLine | None = None


def _study(
    data: RainData,
    target: Target,
    gauged: GaugedBasin | None,
    options: ReadOptions,
    progress: Progress,
) -> _Study:
    """The rain of both basins, year by year, and the regression if there is a gauge."""
    rain = rain_series.read_annual_rain(data.paths, data.period, data.year_start, options, progress)
    study = _Study(_basins(rain, data, target, gauged), {"year": rain.years}, [*rain.warnings])
    study.warnings += data.gauges.warnings if data.gauges else ()
    for key, basin in study.basins.items():
        study.annual[f"{key}_rain_mm"] = basin.annual_mm
        study.warnings += basin.warnings
    if gauged is None:
        rain_series.check_kinds_of_year(rain.water_years, rain.has_daily, data.year_start)
        study.warnings += rain_series.mixed_years_warning(rain.water_years)
    else:
        study.line, doubts = _regress(rain, study.basins["gauge"], gauged, data.year_start, options)
        study.annual |= _runoff_columns(study.line, rain.years, study.basins.get("site"))
        study.warnings += doubts
    return study


def _site_rain(data: RainData, study: _Study) -> tuple[Floats | None, list[str]]:
    """The site's rain in the years that have it; a given mean counts as one year."""
    if "site" not in study.basins:
        return None if data.site_rain_mm is None else np.array([data.site_rain_mm]), []
    annual_mm = study.basins["site"].annual_mm
    known_mm = annual_mm[np.isfinite(annual_mm)]
    if len(known_mm) >= runoff.FEW_YEARS:
        return known_mm, []
    return known_mm, [Message("rain.short_site_rain", count=len(known_mm))]


def _check_request(data: RainData, gauged: GaugedBasin | None) -> None:
    require_positive({"site_rain_mm": data.site_rain_mm})
    if data.site_rain_mm is not None and data.site_weights:
        raise InputError.of("rain.two_site_rains")
    if gauged is not None:
        require_positive({"gauge_area_km2": gauged.area_km2})
        if gauged.weights and gauged.catchment:
            raise InputError.of("rain.two_gauge_weights")
    if not data.paths and (gauged or data != RainData(data.paths, site_rain_mm=data.site_rain_mm)):
        raise InputError.of("rain.options_need_files")


def _basins(
    rain: AnnualRain, data: RainData, target: Target, gauged: GaugedBasin | None
) -> dict[str, BasinRain]:
    """The rain of the basins that are described, under the keys "gauge" and "site"."""
    wanted = {"gauge": (gauged.weights, gauged.catchment)} if gauged else {}
    if data.site_rain_mm is None and (data.site_weights or target.catchment or not gauged):
        wanted["site"] = (data.site_weights, target.catchment)
    if not wanted:
        raise InputError.of("rain.idle_files")
    if data.gauges and all(weights or not catchment for weights, catchment in wanted.values()):
        raise InputError.of("rain.idle_rain_gauges")
    return {key: _basin_rain(rain, data.gauges, *basin, key) for key, basin in wanted.items()}


def _basin_rain(
    rain: AnnualRain,
    gauges: Points | None,
    weights: Mapping[str, float],
    catchment: BaseGeometry | None,
    key: str,
) -> BasinRain:
    name = f"{key}'s basin"
    if weights:
        return rain_by_weights(rain, weights, name)
    if gauges and catchment:
        return rain_by_thiessen(rain, gauges, catchment, name)
    if len(rain.gauges) == 1:
        return rain_by_weights(rain, {rain.gauges[0]: 1}, name)
    polygon = Term("catchment" if key == "site" else "gauge_catchment")
    raise InputError.of(
        "rain.needs_weights",
        name=name,
        names=listing(rain.gauges),
        weights=Term(f"{key}_weight"),
        polygon=polygon,
    )


def _regress(
    rain: AnnualRain, basin: BasinRain, gauged: GaugedBasin, year_start: int, options: ReadOptions
) -> tuple[RunoffLine, list[str]]:
    observed = read_annual_runoff(
        gauged.flows, gauged.code, gauged.area_km2, gauged.catchment, year_start, options
    )
    kinds = rain.water_years | {observed.water_years}
    rain_series.check_kinds_of_year(kinds, rain.has_daily or observed.from_daily, year_start)
    line, doubts = runoff.fit_runoff(
        rain.years, basin.annual_mm, observed.years, observed.runoff_mm, gauged.shift
    )
    return line, [*observed.warnings, *rain_series.mixed_years_warning(kinds), *doubts]


def _runoff_columns(line: RunoffLine, years: Ints, site: BasinRain | None) -> dict[str, Floats]:
    observed = np.full(len(years), np.nan)
    observed[np.isin(years, line.years)] = line.runoff_mm
    at_site = {} if site is None else {SITE_RUNOFF_COLUMN: line.annual_mm(site.annual_mm)}
    return {"gauge_runoff_mm": observed, **at_site}
