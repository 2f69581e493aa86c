"""Mean runoff at an ungauged site from rain, with its cross-checks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from shapely.geometry.base import BaseGeometry

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.base.arrays import Floats, Ints
from regiotool.base.estimate import Estimate
from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError, listing, require_positive
from regiotool.flows.rain import runoff
from regiotool.flows.rain.runoff import RunoffLine
from regiotool.formats.gis.polygons import read_catchment
from regiotool.formats.points.reader import Points, read_points
from regiotool.formats.records.daily import Inputs, input_list
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message, Term
from regiotool.workflows.rain import annual_rain as rain_series
from regiotool.workflows.rain.annual_rain import AnnualRain
from regiotool.workflows.rain.annual_runoff import read_annual_runoff
from regiotool.workflows.rain.basin_rain import BasinRain, rain_by_thiessen, rain_by_weights
from regiotool.workflows.rain.cross_checks import cross_check, disagreements
from regiotool.workflows.site.ungauged_basin import UngaugedBasin, ungauged_basin

SITE_RUNOFF_COLUMN = "site_runoff_mm"


@dataclass(frozen=True, eq=False)
class GaugedBasin:
    """The basin at which runoff is regressed on rain.

    Attributes
    ----------
    flows : path, Series or DataFrame
        Daily flows, or an annual table of ``runoff_mm``, ``volume_hm3`` or ``flow_m3s``.
    gauge : str, optional
        The code or column to take, where ``flows`` has several.
    gauge_area_km2 : float, optional
        The drainage area in km², which turns flows and volumes into depths.
    gauge_catchment : path, GeoDataFrame or polygon, optional
        The outline, which gives the area and Thiessen's weights.
    gauge_weights : dict, optional
        Or each rain gauge's share or area of the basin, by its name.
    shift : int
        Years to add to those of the runoff.
    """

    flows: Inputs
    gauge: str | None = None
    gauge_area_km2: float | None = None
    gauge_catchment: Input | None = None
    gauge_weights: Mapping[str, float] = field(default_factory=dict)
    shift: int = 0


@dataclass(frozen=True, eq=False)
class RainData:
    """The rain records, and how they make up the site's rain.

    Attributes
    ----------
    rain : path, Series or DataFrame, or a list of them, optional
        Rain in mm: annual tables with a column a gauge, or daily records.
    rain_gauges : path, DataFrame or GeoDataFrame, optional
        The gauges' positions, for Thiessen's weights on a catchment.
    period : str, optional
        The years to use, such as "1977-2006". By default, all.
    year_start : int
        The month, from 1 to 12, in which the years of daily records start.
    site_weights : dict, optional
        Each rain gauge's share or area of the site's basin, by its name.
    site_rain_mm : float, optional
        Or the site's mean rain, in mm a year.
    crs : str, optional
        The coordinate system of ``rain_gauges``, where that table states none.
    """

    rain: Inputs = ()
    rain_gauges: Input | None = None
    period: str | None = None
    year_start: int = 1
    site_weights: Mapping[str, float] = field(default_factory=dict)
    site_rain_mm: float | None = None
    crs: str | None = None


_NO_RAIN = RainData()


@dataclass(frozen=True, eq=False)
class RainRunoff(Result):
    """A site's mean runoff by each method. ``to_frame()`` gives rain and runoff by year.

    Attributes
    ----------
    area_km2 : float or None
        The site's drainage area, in km².
    rain_mm : float or None
        Its mean rain, in mm a year.
    runoff_mm : dict of Estimate
        Its mean runoff in mm a year, by "regression", "turc", "atlas" and "map" where each applies.
    line : RunoffLine or None
        The regression at the gauged basin.
    basins : dict of BasinRain
        The rain and weights of the basins "gauge" and "site".
    annual : dict
        The columns of the table by year, in mm. It is empty without rain records.
    warnings : tuple of str
        What needs a second look.
    atlas, period : str or None
        The name of the atlas that took part, and the years that it stands for.
    notes : tuple of str
        What that atlas says of itself.
    """

    area_km2: float | None
    rain_mm: float | None
    runoff_mm: dict[str, Estimate]
    line: RunoffLine | None
    basins: dict[str, BasinRain]
    annual: dict[str, Floats | Ints]
    warnings: tuple[str, ...]
    atlas: str | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()

    _index = "year"

    def _columns(self) -> dict[str, Floats | Ints]:
        return self.annual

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
    rain: RainData = _NO_RAIN,
    gauged: GaugedBasin | None = None,
    site: Site | None = None,
    *,
    area_km2: float | None = None,
    catchment: Input | None = None,
    temperature_c: float | None = None,
    runoff_map: Path | str | None = None,
    atlas: Atlas | Path | str | None = None,
    read_options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> RainRunoff:
    """A site's mean runoff from rain: a gauge's regression beside Turc, an atlas and a map.

    Each method that has its inputs is used.

    Parameters
    ----------
    rain : RainData, optional
        The rain records, and how they make up the site's rain.
    gauged : GaugedBasin, optional
        The basin at which runoff is regressed on rain.
    site : Site, optional
        The site's position, with its area or catchment.
    area_km2 : float, optional
        Without ``site``, the basin's drainage area in km².
    catchment : path, GeoDataFrame or polygon, optional
        Without ``site``, the basin's outline.
    temperature_c : float, optional
        The basin's mean air temperature in °C, for Turc's formula.
    runoff_map : path, optional
        A raster of mean runoff, in mm a year or in L/s/km².
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers the site, else Brazil's.
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark or unit of flow.
    progress : callable, optional
        Called with the step's name, the units done and the total.

    Returns
    -------
    RainRunoff
        The site's ``runoff_mm`` and ``mean_flow_m3s`` by method, and the regression.

    Raises
    ------
    InputError
        If an input cannot be read, no method has its inputs, or an argument would go unused.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> examples = DATA_DIR / "examples"
    >>> rain = rt.RainData(examples / "sordo_gauge_basin_rain.csv", site_rain_mm=1361)
    >>> weights = {"printed_weighted_mean": 1}
    >>> gauged = rt.GaugedBasin(examples / "sordo_gauge_runoff.csv", gauge_weights=weights, shift=1)
    >>> result = rt.rain_to_runoff(rain, gauged, area_km2=48, temperature_c=13.75)
    >>> {method: round(depth.value) for method, depth in result.runoff_mm.items()}
    {'regression': 761, 'turc': 680}
    """
    basin = ungauged_basin(site, area_km2, catchment, atlas)
    data = replace(rain, rain=input_list(rain.rain), site_weights=dict(rain.site_weights))
    gauged = gauged and replace(gauged, gauge_weights=dict(gauged.gauge_weights))
    _check_request(data, gauged)
    study = (
        _annual_study(data, basin, gauged, read_options, progress)
        if input_list(data.rain)
        else _AnnualStudy()
    )
    site_mm, warnings = _site_rain(data, study)
    rain_mm = None if site_mm is None else float(site_mm.mean())
    depths, doubts = cross_check(basin, rain_mm, temperature_c, runoff_map)
    if study.line is not None and site_mm is not None:
        depths = {"regression": study.line.mean_mm(site_mm), **depths}
        warnings += study.line.doubts_at(site_mm)
    if not depths and not study.basins:
        raise InputError.of("rain.no_method")
    if basin.area_km2 is not None and not depths:
        warnings.append(Message("rain.no_runoff"))
    warnings = [*basin.warnings, *study.warnings, *warnings, *doubts]
    warnings += disagreements(depths, rain_mm)
    once = tuple(dict.fromkeys(warnings))
    return RainRunoff(
        basin.area_km2,
        rain_mm,
        depths,
        study.line,
        study.basins,
        study.annual,
        once,
        **basin.identity,
    )


@dataclass
class _AnnualStudy:
    basins: dict[str, BasinRain] = field(default_factory=dict)
    annual: dict[str, Floats | Ints] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    line: RunoffLine | None = None


def _annual_study(
    data: RainData,
    basin: UngaugedBasin,
    gauged: GaugedBasin | None,
    options: ReadOptions,
    progress: Progress,
) -> _AnnualStudy:
    """The rain of both basins, year by year, and the regression if there is a gauge."""
    table = None if data.rain_gauges is None else read_points(data.rain_gauges, data.crs, options)
    outline = None
    notices: list[Message] = []
    if gauged is not None and gauged.gauge_catchment is not None:
        outline = read_catchment(gauged.gauge_catchment, notices)
    rain = rain_series.read_annual_rain(data.rain, data.period, data.year_start, options, progress)
    wanted = {"gauge": (gauged.gauge_weights, outline)} if gauged else {}
    if data.site_rain_mm is None and (data.site_weights or basin.catchment or not gauged):
        wanted["site"] = (data.site_weights, basin.catchment)
    if not wanted:
        raise InputError.of("rain.idle_files")
    if table and all(weights or not catchment for weights, catchment in wanted.values()):
        raise InputError.of("rain.idle_rain_gauges")
    basins = {key: _basin_rain(rain, table, *wanted[key], key) for key in wanted}
    study = _AnnualStudy(
        basins, {"year": rain.years}, [*notices, *rain.warnings, *(table.warnings if table else ())]
    )
    for key, basin_rain in basins.items():
        study.annual[f"{key}_rain_mm"] = basin_rain.annual_mm
        study.warnings += basin_rain.warnings
    if gauged is None:
        rain_series.check_kinds_of_year(rain.water_years, rain.has_daily, data.year_start)
        study.warnings += rain_series.mixed_years_warning(rain.water_years)
    else:
        observed = read_annual_runoff(
            gauged.flows, gauged.gauge, gauged.gauge_area_km2, outline, data.year_start, options
        )
        kinds = rain.water_years | {observed.water_years}
        rain_series.check_kinds_of_year(
            kinds, rain.has_daily or observed.from_daily, data.year_start
        )
        years = observed.series.period().years
        study.line, doubts = runoff.fit_runoff(
            rain.years, basins["gauge"].annual_mm, years, observed.series.values, gauged.shift
        )
        study.annual |= _runoff_columns(study.line, rain.years, study.basins.get("site"))
        study.warnings += [*observed.warnings, *rain_series.mixed_years_warning(kinds), *doubts]
    return study


def _site_rain(data: RainData, study: _AnnualStudy) -> tuple[Floats | None, list[str]]:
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
    if data.crs is not None and data.rain_gauges is None:
        raise InputError.of("rain.crs_needs_rain_gauges")
    if gauged is not None:
        require_positive({"gauge_area_km2": gauged.gauge_area_km2})
        if gauged.gauge_weights and gauged.gauge_catchment is not None:
            raise InputError.of("rain.two_gauge_weights")
    needs_rain = gauged or data.site_weights or data.period is not None or data.year_start != 1
    if not input_list(data.rain) and (needs_rain or data.rain_gauges is not None):
        raise InputError.of("rain.options_need_files")


def _basin_rain(
    rain: AnnualRain,
    gauges: Points | None,
    weights: Mapping[str, float],
    catchment: BaseGeometry | None,
    key: str,
) -> BasinRain:
    name = f"{key}'s basin"
    for gauge, weight in weights.items():
        if not 0 < weight < math.inf:
            raise InputError.of(
                "rain.bad_weight", term=Term(f"{key}_weights"), item=f"{gauge}={weight}"
            )
    if weights:
        return rain_by_weights(rain, {str(gauge): w for gauge, w in weights.items()}, name)
    if gauges and catchment:
        return rain_by_thiessen(rain, gauges, catchment, name)
    if len(rain.gauges) == 1:
        return rain_by_weights(rain, {rain.gauges[0]: 1}, name)
    polygon = Term("catchment" if key == "site" else "gauge_catchment")
    raise InputError.of(
        "rain.needs_weights",
        name=name,
        names=listing(rain.gauges),
        weights=Term(f"{key}_weights"),
        polygon=polygon,
    )


def _runoff_columns(line: RunoffLine, years: Ints, site: BasinRain | None) -> dict[str, Floats]:
    observed = np.full(len(years), np.nan)
    observed[np.isin(years, line.years)] = line.runoff_mm
    at_site = {} if site is None else {SITE_RUNOFF_COLUMN: line.annual_mm(site.annual_mm)}
    return {"gauge_runoff_mm": observed, **at_site}
