"""A plant on a record of monthly means, which gives the physical guarantee and little else."""

from dataclasses import replace

import numpy as np

from regiotool.energy.guarantee import GUARANTEE
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import SiteFlows
from regiotool.energy.plant_run import CriticalPeriod
from regiotool.energy.record_study import RecordEnergy, record_flows, study_record
from regiotool.flows.record import TimeSeries
from regiotool.messages import Message

_FIGURES = {
    "mean_flow_m3s": "mean_flow_m3s",
    "installed_power_mw": "installed_power_mw",
    "mean_energy_mw": "monthly_capped_energy_mw",
    GUARANTEE: GUARANTEE,
    "critical_period_energy_mw": "critical_period_energy_mw",
}
_OF_FIRM_ENERGY = ("energy.firm_over_mean", "energy.firm_under_isolated", "energy.too_few_years")


def study_months(
    plant: Plant, record: TimeSeries, critical_period: CriticalPeriod | None, start_month: int = 1
) -> RecordEnergy:
    """``study_record`` with each day at its month's mean, less what daily flows would change."""
    study = study_record(
        plant,
        as_days(record),
        correlation=0.0,
        critical_period=critical_period,
        start_month=start_month,
    )
    found = {new: study.estimates[old] for old, new in _FIGURES.items() if old in study.estimates}
    kept = [text for text in study.warnings if getattr(text, "code", "") not in _OF_FIRM_ENERGY]
    warnings = (Message("energy.monthly_record"), *kept)
    return replace(
        study, estimates=found, correlation_source=None, warnings=warnings, step="monthly"
    )


def monthly_record_flows(record: TimeSeries, start_month: int = 1) -> SiteFlows:
    """The mean flow, and the points of the monthly duration curve. There is no Q7,10."""
    flows = record_flows(as_days(record), start_month)
    return replace(flows, low_flows_m3s={**flows.low_flows_m3s, "q7_10_m3s": np.nan})


def as_days(record: TimeSeries) -> TimeSeries:
    """A monthly record with each day at its month's mean."""
    months = record.start.astype("datetime64[M]") + np.arange(len(record.values) + 1)
    starts = months.astype("datetime64[D]")
    lengths = np.diff(starts).astype(int)
    source = np.repeat(np.broadcast_to(record.source, len(lengths)), lengths)
    days = record.apply(lambda values: np.repeat(values, lengths))
    return replace(days, start=starts[0], step="daily", source=source)
