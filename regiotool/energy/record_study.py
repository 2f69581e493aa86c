"""A plant's figures on a record, with the error that comes from having only so many years."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import stdtrit

from regiotool.base.arrays import Bools, Floats
from regiotool.base.estimate import CONFIDENCE, Estimate
from regiotool.base.results import Result, figure_columns
from regiotool.energy.figures import GWH_PER_MW_YEAR, LOW_FLOWS, firm_energy_warnings
from regiotool.energy.firm_energy import BICCA_SYSTEM, PowerSystem, check_correlation
from regiotool.energy.guarantee import GUARANTEE, guarantee_mw
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import SiteFlows
from regiotool.energy.plant_review import plant_doubts
from regiotool.energy.plant_run import MIN_YEARS_FOR_SD, CriticalPeriod, PlantRun
from regiotool.energy.tailrace.review import plant_warnings
from regiotool.errors import InputError
from regiotool.flows import statistics
from regiotool.flows.aggregate import span
from regiotool.flows.capping import default_system_correlation
from regiotool.flows.mean_error import mean_log_sd, with_mean_error
from regiotool.flows.network.columns import MIN_SYSTEM_YEARS
from regiotool.flows.record import Period, TimeSeries
from regiotool.messages import Message

MIN_YEARS_FOR_INTERVALS = 5
_LONG_RECORD_YEARS = 15
_MAX_LAG_ONE = 0.6
_MAX_JACKKNIFE_GROUPS = 100
_OVERSIZED = 10


@dataclass(frozen=True)
class RecordEnergy(Result):
    """A plant on a record. ``to_frame()`` has a row a figure, with its 90% interval.

    Attributes
    ----------
    estimates : dict of Estimate
        Keyed as in ``site``. A value is NaN where the record is too short for it.
    days : int
        Days with a flow.
    missing_days : int
        Days without one, between the first day and the last.
    annual_energy_mw : dict
        Average MW by year, for the years with 347 days or more.
    correlation_source : str
        "given", "system energy" or "default"; None on a monthly record.
    plant : Plant
        The plant, as it was sized on the record.
    step : str
        "daily" or "monthly". A monthly record gives no figure that needs daily flows.
    warnings, assumptions : tuple of str
        What is doubtful, and what the figures rest on.
    """

    _index = "figure"

    estimates: dict[str, Estimate]
    code: str
    period: Period
    days: int
    missing_days: int
    annual_energy_mw: dict[int, float]
    correlation_source: str | None
    warnings: tuple[str, ...]
    plant: Plant | None = None
    step: str = "daily"
    assumptions: tuple[str, ...] = ()

    def _columns(self) -> Mapping[str, Any]:
        return figure_columns(self.estimates)


def study_record(
    plant: Plant,
    record: TimeSeries,
    *,
    system: PowerSystem = BICCA_SYSTEM,
    correlation: float | None = None,
    system_energy: Mapping[int, float] | None = None,
    critical_period: CriticalPeriod | None = None,
    start_month: int = 1,
) -> RecordEnergy:
    """Run the plant on every day of a record in m³/s.

    The correlation with the system is ``correlation``; or that of the plant's years with
    ``system_energy`` (year: average MW); or else Bicca's published curve.
    """
    period = span(record, start_month)
    run = PlantRun(plant, record.within(period), start_month)
    rho = _system_correlation(run, correlation, system_energy)

    def figures(kept: Bools) -> dict[str, float]:
        return run.figures(rho.correlation(run, kept), system, kept)

    def figures_at_level(factor: float) -> dict[str, float]:
        flows = replace(record, values=factor * record.values).within(period)
        other, every = PlantRun(plant, flows, start_month), np.ones(len(run.years), dtype=bool)
        found = other.figures(rho.correlation(other, every), system, every)
        dry_mw = other.critical_period_mw(critical_period or CriticalPeriod())
        return found if dry_mw is None else found | {"critical_period_energy_mw": dry_mw}

    central = figures(np.ones(len(run.years), dtype=bool))
    estimates = {key: Estimate(value) for key, value in central.items()}
    if run.complete.sum() >= MIN_YEARS_FOR_INTERVALS:
        estimates = _jackknife(run, central, figures)
    critical_mw = run.critical_period_mw(critical_period or CriticalPeriod())
    if critical_mw is not None:
        estimates["critical_period_energy_mw"] = Estimate(critical_mw)
    elif critical_period is not None:
        raise InputError.of(
            "energy.critical_period_not_covered", code=record.code, critical_period=critical_period
        )
    if log_sd := mean_log_sd(record):
        estimates = with_mean_error(
            estimates, log_sd, figures_at_level, partial(_ceiling, plant=plant)
        )
    present = np.flatnonzero(np.isfinite(record.values))
    missing = int(present[-1] - present[0] + 1 - len(present))
    annual = zip(run.years[run.complete], run.annual_mw[run.complete], strict=True)
    return RecordEnergy(
        estimates,
        record.code,
        period,
        len(present),
        missing,
        {int(year): float(energy) for year, energy in annual},
        rho.source,
        (
            *plant_doubts(plant, central["mean_flow_m3s"]),
            *([Message("series.error_carried", share=log_sd)] if log_sd else []),
            *_review(run, missing),
            *rho.warnings,
            *firm_energy_warnings(plant, central, system),
            *plant_warnings(plant, record.values),
        ),
        plant,
    )


def record_flows(record: TimeSeries, start_month: int = 1) -> SiteFlows:
    """The flows that a plant may be described by, as ``study_record`` reports them."""
    run = PlantRun(Plant(1.0, 1.0), record.within(span(record, start_month)), start_month)
    figures = run.figures(0.0, BICCA_SYSTEM)
    low_flows = {key: figures[key] for key in (*LOW_FLOWS, "q7_10_m3s")}
    return SiteFlows(figures["mean_flow_m3s"], low_flows, Message("plant.record_with_q7_10"))


@dataclass(frozen=True, eq=False)
class _SystemCorrelation:
    """Where the correlation with the system comes from: one number, or the system's years."""

    source: str
    value: float | Floats
    warnings: tuple[str, ...] = ()

    def correlation(self, run: PlantRun, kept: Bools) -> float:
        if isinstance(self.value, np.ndarray):
            return run.system_correlation(np.where(kept, self.value, np.nan))
        return self.value


def _system_correlation(
    run: PlantRun, given: float | None, system_energy: Mapping[int, float] | None
) -> _SystemCorrelation:
    if given is not None:
        if system_energy is not None:
            raise InputError.of("energy.two_correlations")
        check_correlation(given)
        return _SystemCorrelation("given", given)
    if system_energy is None:
        mean_flow = run.mean_flow_m3s()
        cap_ratio = run.plant.full_load_flow_m3s / mean_flow if mean_flow else 1.0
        rho = float(default_system_correlation(cap_ratio))
        notice = Message("energy.assumed_correlation", rho=rho)
        return _SystemCorrelation("default", rho, (notice,))
    years = run.system_years(system_energy)
    common = statistics.observed(years)
    if len(common) < MIN_SYSTEM_YEARS or not statistics.varies(common):
        raise InputError.of(
            "energy.few_system_years", count=len(common), min_system_years=MIN_SYSTEM_YEARS
        )
    if len(common) >= _LONG_RECORD_YEARS:
        return _SystemCorrelation("system energy", years)
    notice = Message("energy.short_correlation", count=len(common))
    return _SystemCorrelation("system energy", years, (notice,))


def _without_each_year(run: PlantRun) -> Iterator[Bools]:
    """Leave out each year that has a flow; in a very long record, each of 100 runs of years."""
    years = np.flatnonzero(run.flow.counts.any(axis=1))
    for group in np.array_split(years, min(len(years), _MAX_JACKKNIFE_GROUPS)):
        yield ~np.isin(np.arange(len(run.years)), group)


def _jackknife(
    run: PlantRun, central: Mapping[str, float], figures: Callable[[Bools], dict[str, float]]
) -> dict[str, Estimate]:
    """Student's intervals on the jackknife's standard error, widened for persistence."""
    subsets = list(_without_each_year(run))
    annual, years = run.annual_mw, int(run.complete.sum())
    lag_one = float(np.nan_to_num(statistics.correlation(annual[:-1], annual[1:])))
    lag_one = min(max(lag_one + (1 + 3 * lag_one) / years, 0.0), _MAX_LAG_ONE)  # less its bias
    inflation = (1 + lag_one) / (1 - lag_one) if years <= _MAX_JACKKNIFE_GROUPS else 1.0
    quantile = float(stdtrit(max(years / inflation - 1, 2), (1 + CONFIDENCE) / 2))
    reach = quantile * math.sqrt(inflation * (len(subsets) - 1))
    samples = [figures(kept) for kept in subsets]
    estimates = {
        key: _interval(key, value, np.array([s[key] for s in samples]), reach, run.plant)
        for key, value in central.items()
    }
    for key, exceedance in LOW_FLOWS.items():
        estimates[key] = Estimate(central[key], *run.low_flow_range(exceedance, subsets, reach))
    isolated, q95 = central["isolated_firm_energy_mw"], estimates["q95_m3s"]
    ends = np.minimum(run.plant.power_mw(np.array([q95.low, q95.high])), central["mean_energy_mw"])
    estimates["isolated_firm_energy_mw"] = Estimate(
        isolated, min(float(ends[0]), isolated), max(float(ends[1]), isolated)
    )
    return {key: Estimate(e.value) if e.low == e.high else e for key, e in estimates.items()}


def _interval(key: str, value: float, samples: Floats, reach: float, plant: Plant) -> Estimate:
    """``reach`` times the spread of the samples either side, on a scale that suits the figure."""
    every = np.append(samples, value)
    if not np.isfinite(every).all() or not statistics.varies(every):
        return Estimate(value)
    sides = np.array([-reach, reach])
    if key == "system_correlation":
        scores = np.arctanh(np.clip(every, -0.999999, 0.999999))
        ends = np.tanh(scores[-1] + sides * scores[:-1].std())
    elif key.endswith("_percent"):
        ends = value + sides * samples.std()
    elif key.endswith(("_m3s", "_sd_mw")) and every.min() > 0:
        ends = value * np.exp(sides * np.log(samples).std())
    else:
        ends = np.clip(value + sides * samples.std(), 0.0, _ceiling(key, plant))
    return Estimate(value, min(float(ends[0]), value), max(float(ends[1]), value))


def _ceiling(key: str, plant: Plant) -> float:
    if key == GUARANTEE:
        return float(guarantee_mw(plant, plant.installed_power_mw))
    most_mw = plant.availability * plant.installed_power_mw
    by_ending = {"mw": most_mw, "gwh": most_mw * GWH_PER_MW_YEAR, "factor": plant.availability}
    return by_ending.get(key.rpartition("_")[2], math.inf)


def _review(run: PlantRun, missing_days: int) -> Iterator[str]:
    years = int(run.complete.sum())
    if unseen := int(np.sum(run.flow.counts.sum(axis=0) == 0)):
        yield Message("energy.missing_months", count=unseen)
    if missing_days:
        yield Message("energy.missing_days", days=missing_days, years=years)
    if 0 < _OVERSIZED * (mean_m3s := run.mean_flow_m3s()) < run.plant.design_flow_m3s:
        yield Message("energy.huge_design_flow", times=run.plant.design_flow_m3s / mean_m3s)
    if years < MIN_YEARS_FOR_SD:
        yield Message("energy.too_few_years", years=years, needed=MIN_YEARS_FOR_SD)
    elif years < _LONG_RECORD_YEARS:
        yield Message("energy.short_record", years=years)
