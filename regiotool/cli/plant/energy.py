"""``regiotool energy``"""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.estimates import print_estimates
from regiotool.cli.options import Json, Overwrite, PeriodText, YearStart
from regiotool.cli.output import print_json, print_warnings, print_written
from regiotool.cli.plant.options import PlantFlags, SystemFlags
from regiotool.cli.plant.summary import plant_line
from regiotool.cli.reading_options import GaugeCode, ReadFlags, RecordArea
from regiotool.cli.report_options import ReportFlags
from regiotool.errors import InputError


def command(
    flows: Annotated[
        Path,
        typer.Argument(metavar="FLOWS", help="Daily or monthly flows: a file, a folder or a zip."),
    ],
    *,
    plant: PlantFlags,
    period: PeriodText = None,
    year_start: YearStart = 1,
    system: SystemFlags,
    system_energy: Annotated[
        Path | None,
        typer.Option(
            "--system-energy",
            metavar="FILE",
            help="The system's annual inflow energy (year,energy_mw), to measure the correlation.",
        ),
    ] = None,
    critical_period: Annotated[
        str | None,
        typer.Option(
            "--critical-period",
            metavar="FROM:TO",
            help="Months of the system's critical period. Default: 1952-05:1956-11.",
        ),
    ] = None,
    gauge: GaugeCode = None,
    area_km2: RecordArea = None,
    reading: ReadFlags,
    report: ReportFlags,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Run a plant on a record: mean and firm energy, and the physical guarantee.

    The intervals are the error that comes from having only the record's years.

    Example: regiotool energy flows.csv --head 30 --design-flow 20 --period 1980-1999
    """
    from regiotool.energy.plant_review import plant_summary
    from regiotool.workflows.plant.energy import study_energy

    report.check(overwrite, [flows, system_energy, plant.plant_file, plant.tailrace_file])
    if (described := plant.plant()) is None:
        raise InputError.of("plant.no_plant")
    study = study_energy(
        flows,
        described,
        gauge=gauge,
        period=period,
        year_start=year_start,
        system=system.system(),
        correlation=system.correlation,
        system_energy=system_energy,
        critical_period=critical_period,
        options=reading.options(),
        area_km2=area_km2,
    )
    if report.path is not None:
        from regiotool.energy.plant_run import CriticalPeriod
        from regiotool.workflows.reports.energy import write_energy_report

        write_energy_report(
            report.path,
            study,
            report.language,
            overwrite,
            name=report.name,
            system=system.system(),
            critical_period=critical_period or str(CriticalPeriod()),
        )
    years = len(study.annual_energy_mw)
    if as_json:
        span = {"first_year": study.period.first_year, "last_year": study.period.last_year}
        counts = {"days": study.days, "missing_days": study.missing_days, "complete_years": years}
        by_year = [{"year": y, "energy_mw": energy} for y, energy in study.annual_energy_mw.items()]
        print_json(
            {
                "plant": study.plant and plant_summary(study.plant),
                **study.estimates,
                "record": {"code": study.code, "step": study.step, **span, **counts},
                "correlation_source": study.correlation_source,
                "by_year": by_year,
                "assumptions": study.assumptions,
                "warnings": study.warnings,
            }
        )
        return
    print("Assumptions", *(f"  {note}" for note in study.assumptions), "", sep="\n")
    if study.plant:
        print(plant_line(study.plant), end="\n\n")
    length = f"{study.days} days" if study.step == "daily" else "monthly flows"
    title = f"{study.code}, {study.period}: {length}, {years} complete years"
    print_estimates(title, study.estimates)
    print_written(report.path)
    print_warnings(study.warnings)
