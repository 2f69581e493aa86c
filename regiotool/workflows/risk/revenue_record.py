"""A plant's observed and synthetic years from a daily record, as it is or transposed."""

from dataclasses import dataclass, replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.energy.daily_energy import annual_energy_mw
from regiotool.energy.monthly_study import as_days
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import SiteFlows
from regiotool.energy.record_study import record_flows
from regiotool.energy.revenue.case import PlantYears
from regiotool.errors import InputError, require_positive
from regiotool.flows.aggregate import Months, span
from regiotool.flows.mean_error import level_factors, mean_log_sd
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import Generation, annual_futures
from regiotool.workflows.plant.energy import read_flows
from regiotool.workflows.risk.flow_history import RecordYears, break_warnings

CONCESSIONS = 20_000
_PSEUDO_RECORDS = 1000  # each serves an equal share of the concessions
_FLOW_FACTOR_STEPS = 25


@dataclass(frozen=True, eq=False)
class RecordSource:
    """Daily flows from the first complete year to the last, and how to generate more years.

    ``flow_factors`` are equally likely errors of a transposed mean flow, as multiples of it.
    """

    flows: TimeSeries
    record: RecordYears
    mean_flow_m3s: float
    year_start: int = 1
    uncertainty: Uncertainty | None = None
    seed: int = 0
    flow_factors: Floats | None = None
    kind: str = "record"
    warnings: tuple[str, ...] = ()

    @property
    def risks(self) -> tuple[str, ...]:
        """What makes one synthetic concession differ from another."""
        included = {
            "natural variability": True,
            "parameter uncertainty": self.uncertainty is not None,
            "error of the mean flow": self.flow_factors is not None,
        }
        return tuple(risk for risk, is_included in included.items() if is_included)

    def site_flows(self) -> SiteFlows:
        """The flows that a plant may be described by."""
        flows = record_flows(self.flows, self.year_start)
        return replace(flows, mean_flow_m3s=self.mean_flow_m3s)

    def mean_energy_mw(self, plant: Plant) -> float:
        """The energy of the mean year."""
        return float(np.nanmean(self._annual_mw(plant)))

    def plant_years(self, plant: Plant, years: int) -> PlantYears:
        """The record's annual energy, and concessions from an AR(1) model of it."""
        observed = self._annual_mw(plant)
        plan = Generation(_PSEUDO_RECORDS, years, self.seed, uncertainty=self.uncertainty)
        synthetic = annual_futures(observed, plan, CONCESSIONS // _PSEUDO_RECORDS)
        mean_mw = float(np.nanmean(observed))
        if self.flow_factors is not None:
            synthetic *= self._mean_energies_mw(plant, self.flow_factors)[:, None] / mean_mw
        return PlantYears(mean_mw, synthetic, observed, self.record.first_year)

    def transposed(self, mean_flow_m3s: float, log_sd: float | None = None) -> "RecordSource":
        """The flows scaled to another mean (Costa, eq. 2.21), whose error in logs is ``log_sd``."""
        require_positive({"mean_flow_m3s": mean_flow_m3s}, "m³/s")
        values = self.flows.values * (mean_flow_m3s / self.mean_flow_m3s)
        source = replace(
            self,
            flows=replace(self.flows, values=values),
            mean_flow_m3s=mean_flow_m3s,
            kind="transposed record",
        )
        if log_sd is not None:
            return source.with_error(log_sd)
        exact = Message("revenue.exact_transposed_mean")
        return replace(source, warnings=(*self.warnings, exact))

    def with_error(self, log_sd: float) -> "RecordSource":
        """The same flows, whose level is known only to ``log_sd`` in logs: about a fraction."""
        if not 0 <= log_sd < 1:
            raise InputError.of("revenue.bad_mean_flow_error", log_sd=log_sd)
        return replace(self, flow_factors=level_factors(log_sd, CONCESSIONS, self.seed))

    def with_own_error(self) -> "RecordSource":
        """The same, with the error that the flows carry if they are an estimate."""
        if not (log_sd := mean_log_sd(self.flows)):
            return self
        factors = level_factors(log_sd, CONCESSIONS, self.seed)
        carried = Message("series.error_carried", share=log_sd)
        return replace(self, flow_factors=factors, warnings=(*self.warnings, carried))

    def _annual_mw(self, plant: Plant, factor: float = 1.0) -> Floats:
        flows = self.flows
        return annual_energy_mw(plant, factor * flows.values, flows.start, self.year_start)[1]

    def _mean_energies_mw(self, plant: Plant, factors: Floats) -> Floats:
        """The mean energy if every flow were so many times larger: the cap damps the change."""
        steps = np.geomspace(factors.min(), factors.max(), _FLOW_FACTOR_STEPS)
        energies = [np.nanmean(self._annual_mw(plant, step)) for step in steps]
        return np.asarray(np.interp(factors, steps, energies))


def read_record_source(
    path: Input,
    code: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
    uncertainty: Uncertainty | None = None,
    seed: int = 0,
    area_km2: float | None = None,
) -> RecordSource:
    """Read a daily or monthly record, and keep its years of 347 days or more.

    ``area_km2`` converts a file that gives flow per unit of area.
    """
    wanted = Period.parse(period, year_start) if period is not None else None
    read, doubts = read_flows(path, code, None, options, area_km2, monthly_too=True)
    if read.step == "monthly":
        read, doubts = as_days(read), (Message("revenue.monthly_record"), *doubts)
    whole = wanted or span(read, year_start)
    months = Months.of(read, whole)
    annual_m3s = months.annual("month_mean")
    complete = np.isfinite(annual_m3s)
    record = RecordYears.of(path, whole.years, months.monthly("month_mean"), complete, wanted)
    kept = Period(record.first_year, record.last_year, year_start)
    annual_m3s = annual_m3s[np.isin(whole.years, kept.years)]
    mean_m3s = float(np.nanmean(annual_m3s))
    if mean_m3s == 0:
        raise InputError.of("revenue.all_zero", path=input_name(path))
    warnings = (
        *doubts,
        *record.warnings(wanted),
        *_short_gap_warnings((months.lengths - months.counts).sum(axis=1)[complete]),
        *break_warnings(record, annual_m3s),
        *_uncertainty_warnings(uncertainty, record.complete_years),
    )
    return RecordSource(
        read.within(kept), record, mean_m3s, year_start, uncertainty, seed, warnings=warnings
    )


def _short_gap_warnings(missing_days: Floats) -> tuple[str, ...]:
    if not missing_days.any():
        return ()
    return (
        Message(
            "revenue.missing_days",
            days=int(missing_days.sum()),
            years=int(np.count_nonzero(missing_days)),
        ),
    )


def _uncertainty_warnings(uncertainty: Uncertainty | None, years: int) -> tuple[str, ...]:
    if uncertainty is not None:
        short = Message("revenue.short_record", years=years)
        return uncertainty.review(years) + ((short,) if years < 30 else ())
    return (Message("revenue.exact_mean", years=years),)
