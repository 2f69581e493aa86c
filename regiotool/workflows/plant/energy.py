"""A plant's energy on a file of daily or monthly flows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.energy.firm_energy import BICCA_SYSTEM, PowerSystem
from regiotool.energy.guarantee import EXPECTED_YEARS
from regiotool.energy.monthly_study import monthly_record_flows, study_months
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription
from regiotool.energy.plant_review import assumed_values, guarantee_notes, plant_notes
from regiotool.energy.plant_run import CriticalPeriod
from regiotool.energy.record_study import RecordEnergy, record_flows, study_record
from regiotool.errors import InputError, require_positive
from regiotool.flows.aggregate import span
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.records.annual import read_system_energy, water_year_warnings
from regiotool.formats.records.daily import check_area_used, read_record
from regiotool.formats.records.monthly import read_monthly
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message

_DAYS_BETWEEN_CHANGES = 6.5


def read_flows(
    path: Input,
    gauge: str | None = None,
    period: Period | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
    monthly_too: bool = False,
) -> tuple[TimeSeries, tuple[str, ...]]:
    """One gauge's flows in m³/s, cut to ``period``, and what was doubtful in them."""
    require_positive({"area_km2": area_km2}, "the drainage area in km²")
    try:
        found = read_record(path, gauge, options=options, area_km2=area_km2)
        warnings = (*found.warnings, *not_daily(path, found.record.values))
    except InputError as error:
        if not monthly_too or getattr(error.message, "code", "") != "records.monthly_not_daily":
            raise
        found = read_monthly(path, gauge, options, area_km2)
        warnings = found.warnings
    check_area_used(path, area_km2, found.used_area)
    if period is None:
        return found.record, warnings
    record = found.record.within(period)
    if not np.isfinite(record.values).any():
        raise InputError.of(
            "energy.empty_period",
            path=input_name(path),
            period=period,
            span=span(found.record, period.start_month),
        )
    if (covered := span(record, period.start_month)) == period:
        return record, warnings
    short = Message("energy.partial_period", period=str(period), covered=str(covered))
    return record, (*warnings, short)


def not_daily(path: Input, flows_m3s: Floats) -> tuple[str, ...]:
    """Warn of weekly or monthly means, given once each or repeated on every day."""
    known = flows_m3s[np.isfinite(flows_m3s)]
    changes = np.count_nonzero(np.diff(known))
    from_day_to_day = np.count_nonzero(np.nan_to_num(np.diff(flows_m3s)))
    spaced = from_day_to_day < changes / 2
    repeated = changes <= np.count_nonzero(known) / _DAYS_BETWEEN_CHANGES
    if changes < 12 or not (spaced or repeated):
        return ()
    notice = Message("energy.looks_monthly", source=input_name(path))
    return (notice,)


def study_energy(
    flows: Input,
    plant: Plant | Mapping[str, Any],
    *,
    gauge: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    system: PowerSystem = BICCA_SYSTEM,
    correlation: float | None = None,
    system_energy: Input | None = None,
    critical_period: str | None = None,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> RecordEnergy:
    """Run the plant on each day of an observed, transposed or synthetic record.

    Parameters
    ----------
    flows : path, Series or DataFrame
        Daily flows in m³/s. Monthly ones give the physical guarantee, and no firm energy.
    plant : Plant or mapping
        The plant, or its values by name, as in ``evaluate_site``.
    system : PowerSystem
        The power system that the plant joins, for the firm energy. By default Bicca's.
    correlation : float, optional
        Of the plant's annual energy with the system's, from -1 to 1.
    system_energy : path, Series or DataFrame, optional
        The system's inflow energy by year in average MW, on which to measure the correlation.
    critical_period : str, optional
        The system's critical period, as "1952-05:1956-11", which is the default.
    gauge : str, optional
        The code or column to use, where the record holds several gauges.
    period : str, optional
        The years to use, as "1977-2006". By default, all.
    year_start : int
        The first month of the water year, 1 to 12.
    options : ReadOptions
        What a file leaves open, such as its decimal mark or its unit of flow.
    area_km2 : float, optional
        The gauge's drainage area in km², for flows in mm/day or L/s/km².

    Returns
    -------
    RecordEnergy
        The mean, firm and monthly-capped energy and the physical guarantee, in average MW, each
        with the 90% interval that comes from having only the record's years.

    Raises
    ------
    InputError
        The record cannot be read, it has no flow in the period, or an argument is out of range.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> flows = DATA_DIR / "examples" / "flows.csv"
    >>> study = rt.study_energy(flows, rt.Plant(head_m=30, design_flow_m3s=20))
    >>> study.to_frame().loc["mean_energy_mw"].round(1).tolist()
    [3.8, 3.6, 4.0]
    """
    years = None if period is None else Period.parse(period, year_start)
    critical = None if critical_period is None else CriticalPeriod.parse(critical_period)
    record, warnings = read_flows(flows, gauge, years, options, area_km2, monthly_too=True)
    described, monthly = PlantDescription(plant), record.step == "monthly"
    river = monthly_record_flows if monthly else record_flows
    sized = described.resolve(river(record, year_start) if described.needs_flows else None)
    warnings += tuple(assumed_values(described, sized))
    if monthly:
        if system != BICCA_SYSTEM or correlation is not None or system_energy is not None:
            raise InputError.of("energy.system_needs_days", source=input_name(flows))
        if (share := described.residual_share) and share.key != "mean_flow_m3s":
            warnings += (Message("energy.monthly_low_flow", name=share.name),)
        study = study_months(sized, record, critical, year_start)
    else:
        energies = None if system_energy is None else read_system_energy(system_energy, options)
        warnings += water_year_warnings(system_energy, year_start)
        study = study_record(
            sized,
            record,
            system=system,
            correlation=correlation,
            system_energy=energies,
            critical_period=critical,
            start_month=year_start,
        )
    notes = (*plant_notes(described, sized), *guarantee_notes(sized), *_record_notes(study))
    return replace(study, warnings=(*warnings, *study.warnings), assumptions=notes)


def _record_notes(study: RecordEnergy) -> Iterator[Message]:
    if (years := len(study.annual_energy_mw)) < EXPECTED_YEARS:
        yield Message("energy.guarantee_years", years=years, expected=EXPECTED_YEARS)
    if study.step == "daily":
        yield Message("energy.three_energies")
