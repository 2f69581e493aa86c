"""``regiotool transpose``."""

from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli import options, output
from regiotool.cli.reading_options import ReadFlags
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.cli.site.basin_options import basin_arguments
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix

if TYPE_CHECKING:
    from regiotool.workflows.records.transpose import Transposition

_DONOR_HEADER = ("Code", "Name", "km away", "km²", "Years", "Mean m³/s", "mm/year")


def command(
    location: LocationFlags,
    reading: ReadFlags,
    flows: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="FLOWS",
            help="Donors' daily flows: files, folders or zips. Default: the atlas's.",
        ),
    ] = None,
    gauges: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Table of the donors' codes, positions and areas."),
    ] = None,
    crs: options.Crs = None,
    gauge: Annotated[
        str | None, typer.Option(metavar="CODE", help="The donor. Default: the first suggested.")
    ] = None,
    gauge_area: Annotated[
        float | None, typer.Option(metavar="KM2", help="The donor's drainage area.")
    ] = None,
    period: options.PeriodText = None,
    mean_flow: Annotated[
        float | None,
        typer.Option(metavar="M3S", help="The site's mean flow. Default: the atlas's."),
    ] = None,
    runoff: Annotated[
        float | None, typer.Option(metavar="MM", help="Or its mean annual runoff.")
    ] = None,
    runoff_table: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Or the table that `rain runoff -o` wrote for it."),
    ] = None,
    out: Annotated[Path | None, options.csv_output("Write the site's daily flows.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Suggest donor gauges, and scale one's daily record to a site's mean flow.

    `energy`, `storage` and `revenue` read the file that -o writes, with the error of its mean.

    Example: regiotool transpose flows.csv --runoff 761 --area 48 -o site_flows.csv
    """
    from regiotool.formats.tables.writer import write_table
    from regiotool.workflows.records.transpose import DonorChoice, transpose_record

    if (location.attribute or location.parameter) and (mean_flow or runoff or runoff_table):
        raise InputError.of("transpose.idle_site_values")
    check_suffix(out, ".csv")
    check_outputs([out], overwrite, [*(flows or ()), gauges, runoff_table, *location.inputs])
    basin = basin_arguments(location)
    with output.progress_bar() as progress:
        result = transpose_record(
            flows or (),
            donors=DonorChoice(gauges, gauge, gauge_area, period, crs),
            mean_flow_m3s=mean_flow,
            runoff_mm=runoff,
            runoff_table=runoff_table,
            read_options=reading.options(),
            progress=progress,
            **basin,
        )
    if out is not None:
        write_table(out, result.columns(), overwrite)
    if as_json:
        output.print_json({key: value for key, value in vars(result).items() if key != "record"})
    else:
        _print(result)
        output.print_written(out)


def _print(result: "Transposition") -> None:
    if result.suggested_donors:
        rows = map(astuple, result.suggested_donors)
        output.print_table("Suggested donors, best first", _DONOR_HEADER, rows)
    if result.donor is not None:
        title = f"Donor, whose flows are multiplied by {result.ratio:.4g}"
        output.print_table(title, _DONOR_HEADER, [astuple(result.donor)])
    output.print_table(
        "Site",
        ["km²", "Mean m³/s", "90% low", "90% high", "mm/year"],
        [(result.area_km2, *astuple(result.mean_flow_m3s), result.runoff_mm)],
    )
    print_atlas_used(result.atlas, result.period, result.notes)
    output.print_warnings(result.warnings)
