"""``regiotool series``."""

from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli import options, output
from regiotool.cli.site.location_options import LocationFlags
from regiotool.cli.site.measured_options import MeasuredFlags
from regiotool.formats.files.output import check_outputs, check_suffix

if TYPE_CHECKING:
    from regiotool.workflows.site.series_result import EstimatedSeries

_DONORS_SHOWN = 8


def command(
    location: LocationFlags,
    measured: MeasuredFlags,
    out: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT.csv|OUT.xlsx",
            help="The series. A workbook adds the year-by-month table and the donors.",
        ),
    ],
    step: Annotated[str, options.option("--step", "daily|monthly", "Default: daily.")] = "daily",
    period: Annotated[
        str | None, options.option("--period", "1977-2006", "The years. Default: the atlas's.")
    ] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """A daily or monthly record with no gap at an ungauged site, with a 90% band.

    The atlas must have been built from daily records. `energy`, `storage` and `revenue` read the
    file as it is.

    Example: regiotool series --lat -26.90 --lon -49.55 --area 420 --atlas my_atlas -o site.xlsx
    """
    from regiotool.workflows.site.series import estimate_series

    check_suffix(out, ".csv", ".xlsx")
    check_outputs([out], overwrite, [*location.inputs, measured.measured])
    arguments: dict[str, Any] = {"step": step.lower(), "period": period, **measured.arguments()}
    atlas, site = location.resolve()
    result = estimate_series(site, atlas, **arguments)
    result.write(out, overwrite)
    if as_json:
        output.print_json(result.to_json())
        return
    _print(result)
    output.print_written(out)


def _print(result: "EstimatedSeries") -> None:
    output.print_table(
        f"The donors that weigh most, of {len(result.donors)}",
        ("Code", "Name", "Distance, km", "Area, km²", "Weight, %", "Days"),
        [
            (d.code, d.name, d.distance_km, d.area_km2, round(100 * d.weight), d.days)
            for d in result.donors[:_DONORS_SHOWN]
        ],
    )
    print("Assumptions", *(f"  {note}" for note in result.assumptions), "", sep="\n")
    own_mean_m3s = float(result.record.values.mean())
    output.print_table(
        f"A {result.record.step} series of {result.period}, from the atlas {result.atlas}",
        ("km²", "Its mean, m³/s", "Long-term mean", "90% from", "to"),
        [(result.area_km2, own_mean_m3s, *astuple(result.mean_flow_m3s))],
    )
    output.print_warnings(result.warnings)
