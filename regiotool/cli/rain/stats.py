"""``regiotool rain stats``."""

from dataclasses import astuple
from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli import options, output
from regiotool.cli.reading_options import RainFlags
from regiotool.formats.files.output import check_outputs, check_suffix


def command(
    rain: Annotated[
        list[Path], typer.Argument(metavar="RAIN", help="Daily rain: files, folders or zips.")
    ],
    reading: RainFlags,
    gauges: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="Table of the rain gauges' codes and positions."),
    ] = None,
    crs: options.Crs = None,
    period: options.PeriodText = None,
    min_years: Annotated[
        int, typer.Option(min=1, metavar="YEARS", help="Leave out shorter records.")
    ] = 5,
    wet_day: Annotated[
        float, typer.Option(metavar="MM", help="The least rain that ends a dry spell.")
    ] = 1.0,
    out: Annotated[Path | None, options.csv_output("Write the table.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Mean annual rain and mean dry-spell length at each rain gauge.

    `build OUT.csv --variable rain_mm` maps the table, and the map serves as a --covariate.

    Example: regiotool rain stats chuvas.zip --gauges rain_gauges.csv -o rain.csv
    """
    from regiotool.formats.tables.writer import write_table
    from regiotool.workflows.rain.stats import rain_gauge_statistics

    check_suffix(out, ".csv")
    check_outputs([out], overwrite, [*rain, gauges])
    read = reading.options()
    with output.progress_bar() as progress:
        result = rain_gauge_statistics(
            rain, gauges, period, min_years, wet_day, crs=crs, read_options=read, progress=progress
        )
    if out is not None:
        write_table(out, result.columns(), overwrite)
    if as_json:
        output.print_json(result)
        return
    header = ["Code", "Name", "Lat", "Lon", "Years", "Rain mm/year", "Dry spell days"]
    output.print_table("Rain gauges", header, map(astuple, result.gauges))
    output.print_written(out)
    output.print_warnings(result.warnings)
