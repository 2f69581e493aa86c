"""Synthetic daily flows by shot noise, from a record, a site or given parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from regiotool.arrays import Floats
from regiotool.errors import InputError
from regiotool.flows.aggregate import DAYS_A_YEAR
from regiotool.flows.record import Period, TimeSeries
from regiotool.flows.statistics import mean, observed
from regiotool.formats.tables.writer import write_table
from regiotool.messages import Message
from regiotool.progress import Progress, silent
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.comparison import series_statistics
from regiotool.stochastic.daily_resampling import refit_daily
from regiotool.stochastic.shot_noise.fit import DEFAULT_FIT, ShotNoiseFit
from regiotool.stochastic.shot_noise.model import ShotNoise
from regiotool.stochastic.shot_noise.record_fit import fit_record
from regiotool.stochastic.shot_noise.simulation import generate, simulate

if TYPE_CHECKING:
    from regiotool.atlas.query.site_parameters import LocalParameters

# No record reaches this year, so a generated series is never paired with the system's years.
FIRST_YEAR = 2101
MOST_YEARS = 5000
MOST_YEARS_IN_ALL = 20_000

Draw = Callable[[int, int, Progress], tuple[Sequence[ShotNoise], Sequence[str]]]
"""Given a count, a seed and a ``Progress``: that many equally likely models, and warnings."""


@dataclass(frozen=True)
class FlowSource:
    """A model in m³/s. With ``draw``, each series gets parameters of its own."""

    name: str
    model: ShotNoise
    warnings: tuple[str, ...] = ()
    fit: ShotNoiseFit | None = None
    draw: Draw | None = None


@dataclass(frozen=True)
class Compared:
    """One statistic: the record's, and its mean and extremes over the generated series."""

    observed: float | None
    mean: float
    minimum: float
    maximum: float


@dataclass(frozen=True, eq=False)
class DailyFlows:
    """``flows_m3s`` by series and day, from ``start``."""

    flows_m3s: Floats
    start: np.datetime64
    statistics: dict[str, Compared]
    warnings: tuple[str, ...]

    def write(self, path: Path, overwrite: bool = False) -> None:
        """Write ``date,flow_m3s``, or for several ``date,flow_001_m3s,flow_002_m3s,...``."""
        count, days = self.flows_m3s.shape
        names = [f"flow_{i + 1:03}_m3s" for i in range(count)] if count > 1 else ["flow_m3s"]
        columns = dict(zip(names, self.flows_m3s.astype(np.float32), strict=True))
        write_table(path, {"date": self.start + np.arange(days), **columns}, overwrite)


def source_from_record(
    record: TimeSeries, method: str = DEFAULT_FIT, uncertainty: Uncertainty | None = None
) -> FlowSource:
    """The model fitted to a record; with ``uncertainty``, refitted to resamples of it."""
    fit = fit_record(record, method)
    if uncertainty is None:
        return FlowSource("record", fit.model, fit.warnings, fit)

    def refit(resampled: TimeSeries) -> ShotNoise:
        return fit_record(resampled, method, least_years=1).model

    def draw(count: int, seed: int, progress: Progress) -> tuple[list[ShotNoise], Sequence[str]]:
        return refit_daily(record, refit, simulate, uncertainty, count, seed, progress=progress)

    return FlowSource("record", fit.model, fit.warnings, fit, draw)


def source_from_site(local: "LocalParameters", uncertain: bool = False) -> FlowSource:
    """The atlas's model at a site; if ``uncertain``, with draws from the atlas's error."""

    def draw(count: int, seed: int, _: Progress) -> tuple[Sequence[ShotNoise], Sequence[str]]:
        return local.shot_noise_draws(count, seed), ()

    model = local.shot_noise()
    return FlowSource("atlas", model, tuple(local.warnings), draw=draw if uncertain else None)


def generate_daily(
    source: FlowSource,
    years: int = 30,
    series: int = 1,
    seed: int = 0,
    *,
    record: TimeSeries | None = None,
    first_year: int = FIRST_YEAR,
    progress: Progress = silent,
) -> DailyFlows:
    """Generate the series, and set their statistics beside those of ``record``."""
    _check_size(years, series, first_year)
    if source.draw and series == 1:
        raise InputError.of("shot_noise.uncertainty_needs_series")
    models, drawn = source.draw(series, seed, progress) if source.draw else (source.model, ())
    start, end = Period(first_year, first_year + years - 1).year_starts[[0, -1]]
    flows = generate(models, int((end - start).astype(int)), series, seed)
    rows = []
    for one in flows:
        rows.append(series_statistics(TimeSeries("generated", start, one)))
        progress("Describing the series", len(rows), series)
    own = {} if record is None else series_statistics(record)
    table = {key: _compare(own.get(key), np.array([row[key] for row in rows])) for key in rows[0]}
    return DailyFlows(flows, start, table, (*source.warnings, *drawn, *_unequal(record, years)))


def _compare(record: float | None, generated: Floats) -> Compared:
    known = observed(generated)
    low, high = (known.min(), known.max()) if len(known) else (np.nan, np.nan)
    return Compared(record, mean(known), float(low), float(high))


def _check_size(years: int, series: int, first_year: int) -> None:
    if not (1 <= years <= MOST_YEARS and 1 <= series <= MOST_YEARS_IN_ALL / years):
        raise InputError.of(
            "shot_noise.too_many_years",
            series=series,
            years=years,
            most_years=MOST_YEARS,
            most_years_in_all=MOST_YEARS_IN_ALL,
        )
    if not 1000 <= first_year <= 10_000 - years:
        raise InputError.of("shot_noise.bad_first_year", first_year=first_year, value=10000 - years)


def _unequal(record: TimeSeries | None, years: int) -> tuple[str, ...]:
    own = years if record is None else round(len(observed(record.values)) / DAYS_A_YEAR)
    if 0.8 * years <= own <= 1.25 * years:
        return ()
    notice = Message("shot_noise.lengths_differ", own=own, years=years)
    return (notice,)
