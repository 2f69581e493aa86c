"""Synthetic daily flows by shot noise, from a record, a site or given parameters."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from regiotool.atlas.query.site import Site
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.flows.aggregate import DAYS_A_YEAR
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import mean, observed
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.writer import write_table
from regiotool.messages import Message, Term
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.comparison import series_statistics
from regiotool.stochastic.shot_noise.fit import DEFAULT_FIT, ShotNoiseFit
from regiotool.stochastic.shot_noise.kern_equations import KernBasin
from regiotool.stochastic.shot_noise.model import ShotNoise
from regiotool.stochastic.shot_noise.simulation import generate
from regiotool.workflows.plant.energy import read_flows
from regiotool.workflows.risk.generation_plan import as_uncertainty
from regiotool.workflows.risk.shot_noise_source import (
    ShotNoiseSource,
    fitted_to_record,
    from_kern,
    mapped_at_site,
)

if TYPE_CHECKING:
    from regiotool.atlas.atlas import Atlas

# No record reaches this year, so a generated series is never paired with the system's years.
FIRST_YEAR = 2101
MAX_YEARS = 5000
MAX_TOTAL_YEARS = 20_000


@dataclass(frozen=True)
class StatisticComparison:
    """One statistic: the record's, and its mean and extremes over the generated series."""

    observed: float | None
    mean: float
    minimum: float
    maximum: float


@dataclass(frozen=True, eq=False)
class DailyFlows(Result):
    """Synthetic flows. ``to_frame()`` has a row a date and a column a series.

    Attributes
    ----------
    flows_m3s : array
        The flows in m³/s, by series and day.
    start : numpy.datetime64
        The first day.
    source : str
        Where the model came from: "record", "atlas", "kern" or "parameters".
    model : ShotNoise
        The model, in m³/s.
    fit : ShotNoiseFit or None
        For a record, the method of the fit and what it misses.
    statistics : dict
        For each statistic the ``observed`` value, and the ``mean``, ``minimum`` and ``maximum``
        over the series.
    warnings : tuple of str
        What is doubtful in the record or the model.
    atlas, period : str or None
        The name of the atlas that took part, and the years that it stands for.
    notes : tuple of str
        What that atlas says of itself.
    monthly_factors : tuple of float or None
        For a river with marked seasons, each month's mean flow over the annual mean, from
        January. The model's flows were multiplied by them.
    """

    _index = "date"

    flows_m3s: Floats
    start: np.datetime64
    source: str
    model: ShotNoise
    fit: ShotNoiseFit | None
    statistics: dict[str, StatisticComparison]
    warnings: tuple[str, ...]
    atlas: str | None = None
    period: str | None = None
    notes: tuple[str, ...] = ()
    monthly_factors: tuple[float, ...] | None = None

    def write(self, path: Path | str, overwrite: bool = False) -> None:
        """Write ``date,flow_m3s``, or for several ``date,flow_001_m3s,flow_002_m3s,...``."""
        write_table(Path(path), self._columns(np.float32), overwrite)

    def _columns(self, precision: type[np.floating] = np.float64) -> dict[str, Any]:
        count, days = self.flows_m3s.shape
        names = [f"flow_{i + 1:03}_m3s" for i in range(count)] if count > 1 else ["flow_m3s"]
        columns = dict(zip(names, self.flows_m3s.astype(precision), strict=True))
        return {"date": self.start + np.arange(days), **columns}


def generate_daily(
    source: "Input | Site | KernBasin | ShotNoise",
    series: int = 1,
    years: int = 30,
    *,
    seed: int = 0,
    first_year: int = FIRST_YEAR,
    uncertainty: Uncertainty | bool | None = None,
    fit: str | None = None,
    atlas: "Atlas | Path | str | None" = None,
    b2: float | None = None,
    site: Site | None = None,
    compare: Input | None = None,
    gauge: str | None = None,
    period: str | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
    progress: Progress = silent,
) -> DailyFlows:
    """Generate daily flows by second-order shot noise.

    Parameters
    ----------
    source : path, Series, DataFrame, Site, KernBasin or ShotNoise
        Where the model comes from: daily flows in m³/s to fit it to, a site on an atlas, a basin
        for Kern's equations, or its own parameters.
    series, years : int
        How many series to generate, and the years in each.
    seed : int
        The seed of the random numbers.
    first_year : int
        The year of the first date. The default is one that no record reaches.
    uncertainty : bool or Uncertainty, optional
        Give each series its own parameters: refitted to a resampled record, or at a site drawn
        from the atlas's error.
    fit : {"capped", "moments", "kern"}, optional
        How to fit a record. By default capped.
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers the site, else Brazil's.
    b2 : float, optional
        For a ``KernBasin``, the decay of the slow flow per day, which has no equation.
    site : Site, optional
        For a ``KernBasin``, its place on the atlas. That gives its seasons, and the area and b2
        where they are not given.
    compare : path, Series or DataFrame, optional
        Daily flows in m³/s to set beside a source that is not a record.
    gauge : str, optional
        The code or column to use, where the record holds several gauges.
    period : str, optional
        The years to use, as "1977-2006". By default, all.
    options : ReadOptions
        What a file leaves open, such as its decimal mark or its unit of flow.
    area_km2 : float, optional
        The gauge's drainage area in km², for flows in mm/day or L/s/km².
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    DailyFlows
        The flows in m³/s, the model, and the statistics of the series beside the record's.

    Raises
    ------
    InputError
        The record cannot be fitted, the site is outside the atlas, an argument does not suit
        the source, or too many years are asked for.

    Examples
    --------
    >>> import regiotool as rt
    >>> model = rt.ShotNoise(b1=0.31, b2=0.021, theta1=93.86, theta2=8.40, nu=0.050)
    >>> rt.generate_daily(model, series=2, years=3).to_frame().shape
    (1095, 2)
    """
    _check_size(years, series, first_year)
    is_record = not isinstance(source, Site | KernBasin | ShotNoise)
    _check_arguments(source, is_record, compare=compare, fit=fit, atlas=atlas, b2=b2, site=site)
    chosen = as_uncertainty(uncertainty, is_record)
    observations = compare if isinstance(source, Site | KernBasin | ShotNoise) else source
    record, doubts = _read(observations, gauge, period, options, area_km2)
    if record is not None and is_record:
        found = fitted_to_record(record, fit or DEFAULT_FIT, chosen)
    elif isinstance(source, Site):
        found = mapped_at_site(source, atlas, chosen is not None)
    elif chosen:
        raise InputError.of("shot_noise.uncertainty_needs_source")
    elif isinstance(source, KernBasin):
        found = from_kern(source, b2, site, atlas)
    elif isinstance(source, ShotNoise):
        found = ShotNoiseSource("parameters", source)
    else:
        raise InputError.of("shot_noise.source_is_none")
    if found.draw and series == 1:
        raise InputError.of("shot_noise.uncertainty_needs_series")
    models, drawn = found.draw(series, seed, progress) if found.draw else (found.model, ())
    start, end = Period(first_year, first_year + years - 1).year_starts[[0, -1]]
    flows = found.seasonal(generate(models, int((end - start).astype(int)), series, seed), start)
    rows = []
    for one in flows:
        rows.append(series_statistics(TimeSeries("generated", start, one)))
        progress("Describing the series", len(rows), series)
    own = {} if record is None else series_statistics(record)
    table = {key: _compare(own.get(key), np.array([row[key] for row in rows])) for key in rows[0]}
    warnings = (*doubts, *found.warnings, *drawn, *_length_warnings(record, years))
    result = DailyFlows(flows, start, found.name, found.model, found.fit, table, warnings)
    months = tuple(found.seasons.factors.tolist()) if found.seasons else None
    return replace(result, monthly_factors=months, **found.identity)


def _check_arguments(source: object, is_record: bool, **given: object) -> None:
    """Refuse an argument that only another kind of source would use."""
    if is_record and given["compare"] is not None:
        raise InputError.of("shot_noise.already_compared")
    if not is_record and given["fit"] is not None:
        raise InputError.of("shot_noise.fit_needs_record")
    placed = Site if given["site"] is None else KernBasin
    for name, kind in (("site", KernBasin), ("atlas", placed), ("b2", KernBasin)):
        if given[name] is not None and not isinstance(source, kind):
            raise InputError.of(
                "shot_noise.needs_other_source", term=Term(name), kind=kind.__name__
            )


def _read(
    flows: Input | None,
    gauge: str | None,
    period: str | None,
    options: ReadOptions,
    area_km2: float | None,
) -> tuple[TimeSeries | None, tuple[str, ...]]:
    if flows is not None:
        years = None if period is None else Period.parse(period)
        return read_flows(flows, gauge, years, options, area_km2)
    if gauge or period or area_km2 or options != AUTO:
        raise InputError.of("shot_noise.options_need_record")
    return None, ()


def _compare(record: float | None, generated: Floats) -> StatisticComparison:
    known = observed(generated)
    low, high = (known.min(), known.max()) if len(known) else (np.nan, np.nan)
    return StatisticComparison(record, mean(known), float(low), float(high))


def _check_size(years: int, series: int, first_year: int) -> None:
    if not (1 <= years <= MAX_YEARS and 1 <= series <= MAX_TOTAL_YEARS / years):
        raise InputError.of(
            "shot_noise.too_many_years",
            series=series,
            years=years,
            most_years=MAX_YEARS,
            most_years_in_all=MAX_TOTAL_YEARS,
        )
    if not 1000 <= first_year <= 10_000 - years:
        raise InputError.of("shot_noise.bad_first_year", first_year=first_year, value=10000 - years)


def _length_warnings(record: TimeSeries | None, years: int) -> tuple[str, ...]:
    own = years if record is None else round(len(observed(record.values)) / DAYS_A_YEAR)
    if 0.8 * years <= own <= 1.25 * years:
        return ()
    notice = Message("shot_noise.lengths_differ", own=own, years=years)
    return (notice,)
