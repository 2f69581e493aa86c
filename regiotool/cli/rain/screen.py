"""``regiotool rain screen``."""

from dataclasses import astuple
from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli import options, output
from regiotool.cli.reading_options import RainFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix

_VERDICTS = {True: "homogeneous", False: "fails", None: "not tested"}


def command(
    rain: Annotated[
        list[Path],
        typer.Argument(
            metavar="RAIN", help="Annual tables with a column a gauge, or daily rain records."
        ),
    ],
    reading: RainFlags,
    period: options.PeriodText = None,
    year_start: options.YearStart = 1,
    split_year: Annotated[
        int | None,
        typer.Option(
            metavar="YEAR", help="First year of the second part in Student's test. Default: halves."
        ),
    ] = None,
    plot: Annotated[Path | None, options.plot_output("Draw moving means and mass curves.")] = None,
    window: Annotated[
        int | None,
        typer.Option(min=2, metavar="YEARS", help="Years in the plot's moving mean. Default: 10."),
    ] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Test each gauge's annual rain for a break or a trend.

    Example: regiotool rain screen sordo_gauge_basin_rain.csv --plot screen.png
    """
    from regiotool.workflows.rain.screen import screen_rain

    check_suffix(plot, ".png")
    check_outputs([plot], overwrite, rain)
    if plot is None and window is not None:
        raise InputError.of("rain.window_needs_plot")
    with output.progress_bar() as progress:
        result = screen_rain(rain, period, year_start, split_year, reading.options(), progress)
    if plot is not None:
        from regiotool.report.figures.rain import screening_png

        output.write_plot(plot, screening_png(result.series, window or 10), overwrite)
    if as_json:
        output.print_json({"gauges": result.gauges, "warnings": result.warnings})
        return
    output.print_table(
        "Annual rain (tests at 5%)",
        ["Code", "Years", "Mean mm", "Student p", "M-K p", "Pettitt p", "mm/year", "Break", ""],
        [(*astuple(row)[:-1], _VERDICTS[row.homogeneous]) for row in result.gauges],
    )
    output.print_written(plot)
    output.print_warnings(result.warnings)
