"""``regiotool storage``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Json, Overwrite, csv_output, plot_output
from regiotool.cli.output import (
    print_json,
    print_table,
    print_warnings,
    print_written,
    progress_bar,
    write_plot,
)
from regiotool.cli.reading_options import ReadFlags
from regiotool.cli.report_options import ReportFlags, record_name
from regiotool.cli.risk.generation_options import (
    GenerationFlags,
    SeriesCount,
    SeriesYears,
)
from regiotool.cli.risk.uncertainty_options import UncertaintyFlags
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.cli.site.basin_options import record_area
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix

if TYPE_CHECKING:
    from regiotool.workflows.risk.storage_study import StorageStudy


def command(
    flows: Annotated[
        Path | None,
        typer.Argument(
            metavar="FLOWS",
            help="Daily, monthly or annual flows, or NEWAVE's vazoes.dat. Or give a site.",
        ),
    ] = None,
    *,
    volume_hm3: Annotated[
        float | None,
        typer.Option("--volume", metavar="HM3", help="Find this useful volume's yield."),
    ] = None,
    draft_m3s: Annotated[
        float | None, typer.Option("--draft", metavar="M3S", help="Find the volume for this draft.")
    ] = None,
    risk: Annotated[
        float, typer.Option("--risk", metavar="FRACTION", help="Share of the years that may fail.")
    ] = 0.01,
    horizon_years: Annotated[
        int | None,
        typer.Option(
            "--horizon",
            min=1,
            metavar="YEARS",
            help="Years over which --draft is met. Default: 25.",
        ),
    ] = None,
    curves: Annotated[bool, typer.Option("--curves", help="Give storage-yield curves.")] = False,
    output: Annotated[Path | None, csv_output("Write the curves.")] = None,
    plot: Annotated[Path | None, plot_output("Draw the curves.")] = None,
    series: SeriesCount = 400,
    years: SeriesYears = 1000,
    model: GenerationFlags,
    uncertainty: UncertaintyFlags,
    location: LocationFlags,
    reading: ReadFlags,
    report: ReportFlags,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """The yield of a reservoir, or the volume that a draft needs.

    The reservoir is run on synthetic flows. The yield is the largest constant draft that fails
    in at most --risk of the years. The flows are those of a record, of a record transposed to a
    site, or of a site alone. At a site the atlas's error is always included.

    Example: regiotool storage flows.csv --volume 300 --risk 0.01 --uncertainty
    """
    from regiotool.workflows.risk.storage import study_storage

    check_outputs([output, plot], overwrite, [flows, *location.inputs])
    check_suffix(output, ".csv")
    check_suffix(plot, ".png")
    report.check(overwrite, [flows, *location.inputs])
    location, area_km2 = record_area(location, flows)
    atlas, site = location.resolve() if location.given else (None, None)
    if (source := flows or site) is None:
        raise InputError.of("storage.no_flows")
    with progress_bar() as progress:
        study = study_storage(
            source,
            volume_hm3,
            draft_m3s,
            site=site if flows else None,
            atlas=atlas,
            area_km2=area_km2,
            risk=risk,
            horizon_years=horizon_years,
            curves=bool(curves or output or plot or report.path),
            series=series,
            years=years,
            **vars(model),
            uncertainty=uncertainty.resolve(),
            options=reading.options(),
            progress=progress,
        )
    if output is not None:
        study.write_curves(output, overwrite)
    if plot is not None:
        from regiotool.report.figures.storage import curves_png

        write_plot(plot, curves_png(study.curves, risk, study.mean_flow_m3s, volume_hm3), overwrite)
    if report.path is not None:
        from regiotool.workflows.reports.storage import write_storage_report

        write_storage_report(
            report.path,
            study,
            report.language,
            overwrite,
            name=report.name,
            site=site,
            record_name=record_name(flows, model.gauge),
        )
    if as_json:
        print_json(study)
        return
    _print_figures(study)
    _print_needed_volume(study)
    _print_curves(study)
    print_written(output, plot, report.path)
    print_atlas_used(study.atlas, study.period, study.notes)
    print_warnings(study.warnings)


def _print_figures(study: "StorageStudy") -> None:
    at_risk = f"at a risk of {100 * study.risk:g}% a year"
    uncertain = study.uncertainty or study.mean_flow_error
    without = study.yield_without_uncertainty_m3s if uncertain else None
    error = study.mean_flow_error and 100 * study.mean_flow_error
    failures = None if study.failure_risk is None else 100 * study.failure_risk
    rows = (
        ("Mean flow", study.mean_flow_m3s, "m³/s"),
        ("  its standard error", error, "%"),
        ("Volume", study.volume_hm3, "hm³"),
        (f"Yield {at_risk}", study.yield_m3s, "m³/s"),
        ("  as a share of the mean flow", study.yield_percent_of_mean, "%"),
        ("  without parameter uncertainty", without, "m³/s"),
        ("Yield that never fails on the record", study.record_yield_m3s, "m³/s"),
        ("Draft", study.draft_m3s, "m³/s"),
        (f"Volume for the draft {at_risk}", study.volume_at_risk_hm3, "hm³"),
        ("Volume that never fails on the record", study.record_volume_hm3, "hm³"),
        ("Years in which the volume fails the draft", failures, "%"),
    )
    source = "A site without a record"
    if record := study.record:
        source = f"Record of {record.complete_years} years, {record.first_year}-{record.last_year}"
    print_table(
        f"{source}; {study.series} {study.step} series of {study.years} years, "
        f"{'with' if uncertain else 'without'} parameter uncertainty",
        ("", "Value", "Unit"),
        (row for row in rows if row[1] is not None),
    )


def _print_needed_volume(study: "StorageStudy") -> None:
    needed, certain = study.needed_volume, study.needed_volume_without_uncertainty
    if needed is None or certain is None:
        return
    header = ("Enough in % of futures", "Volume", "Without uncertainty")
    rows = [(p, hm3, certain.percentiles_hm3[p]) for p, hm3 in needed.percentiles_hm3.items()]
    width = 3 if study.uncertainty or study.mean_flow_error else 2
    title = f"Volume in hm³ that never fails the draft in {needed.horizon_years} years"
    print_table(title, header[:width], (row[:width] for row in rows))


def _print_curves(study: "StorageStudy") -> None:
    if not study.curves:
        return
    names = [c.step.title() + (", uncertainty" if c.uncertainty else "") for c in study.curves]
    columns = [study.curves[0].volume_hm3.tolist(), *(c.yield_m3s.tolist() for c in study.curves)]
    print_table("Yield in m³/s", ("Volume, hm³", *names), zip(*columns, strict=True))
