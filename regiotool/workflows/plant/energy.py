"""A plant's energy on a file of daily flows."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from regiotool.arrays import Floats
from regiotool.energy.firm_energy import BICCA_SYSTEM, PowerSystem
from regiotool.energy.plant import Plant
from regiotool.energy.plant_run import CriticalPeriod
from regiotool.energy.record_study import RecordEnergy, study_record
from regiotool.errors import InputError, require_positive
from regiotool.flows.aggregate import span
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.records.annual import read_system_energy, water_year_warnings
from regiotool.formats.records.daily import check_area_used, read_record
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message

_DAYS_BETWEEN_CHANGES = 6.5


def read_flows(
    path: Path,
    gauge: str | None = None,
    period: Period | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> tuple[TimeSeries, tuple[str, ...]]:
    """One gauge's daily flows in m³/s, cut to ``period``, and what was doubtful in them."""
    require_positive({"area_km2": area_km2}, "the drainage area in km²")
    found = read_record(path, gauge, options=options, area_km2=area_km2)
    check_area_used(path, area_km2, found.used_area)
    warnings = (*found.warnings, *_not_daily(path, found.record.values))
    if period is None:
        return found.record, warnings
    record = found.record.within(period)
    if not np.isfinite(record.values).any():
        raise InputError.of(
            "energy.empty_period",
            path=path,
            period=period,
            span=span(found.record, period.start_month),
        )
    if (covered := span(record, period.start_month)) == period:
        return record, warnings
    short = Message("energy.partial_period", period=str(period), covered=str(covered))
    return record, (*warnings, short)


def _not_daily(path: Path, flows_m3s: Floats) -> tuple[str, ...]:
    """Warn of weekly or monthly means, given once each or repeated on every day."""
    known = flows_m3s[np.isfinite(flows_m3s)]
    changes = np.count_nonzero(np.diff(known))
    from_day_to_day = np.count_nonzero(np.nan_to_num(np.diff(flows_m3s)))
    spaced = from_day_to_day < changes / 2
    repeated = changes <= np.count_nonzero(known) / _DAYS_BETWEEN_CHANGES
    if changes < 12 or not (spaced or repeated):
        return ()
    notice = Message("energy.looks_monthly", source=str(path))
    return (notice,)


def study_energy(
    flows: Path,
    plant: Plant,
    *,
    gauge: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    system: PowerSystem = BICCA_SYSTEM,
    correlation: float | None = None,
    system_energy: Path | None = None,
    critical_period: str | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> RecordEnergy:
    """Run the plant on each day of an observed, transposed or synthetic record.

    ``area_km2`` converts a file that gives flow per unit of area.
    """
    years = None if period is None else Period.parse(period, year_start)
    critical = None if critical_period is None else CriticalPeriod.parse(critical_period)
    record, warnings = read_flows(flows, gauge, years, options, area_km2)
    study = study_record(
        plant,
        record,
        system=system,
        correlation=correlation,
        system_energy=read_system_energy(system_energy, options) if system_energy else None,
        critical_period=critical,
        start_month=year_start,
    )
    warnings += water_year_warnings(system_energy, year_start)
    return replace(study, warnings=(*warnings, *study.warnings))
