"""``regiotool stats``."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Crs, Json, Overwrite, csv_output
from regiotool.cli.output import print_json, print_table, print_warnings, progress_bar
from regiotool.cli.reading_options import ReadFlags
from regiotool.cli.records.options import RecordFlags

if TYPE_CHECKING:
    from regiotool.workflows.records.stats import StatsResult

_SHOWN = ("years", "mlt", "cv", "m", "d", "f", "r1", "q95")
_DAYS = {
    "checked": "read: checked",
    "raw": "read: raw",
    "unrated": "read: with no stated level",
    "doubtful": "read: marked doubtful, and kept",
    "duplicates": "read: given twice",
    "conflicts": "read: given twice, with different values",
    "missing_codes": "discarded: a code for no value",
    "discarded": "discarded: impossible",
    "of_dropped_gauges": "of the gauges left out",
    "outside_period": "outside the period",
    "observed": "in the period: observed",
    "filled": "in the period: filled from a donor",
    "missing": "in the period: still missing",
}


def command(
    flows: Annotated[
        list[Path], typer.Argument(metavar="FLOWS", help="Daily flows: files, folders or zips.")
    ],
    gauges: Annotated[
        Path, typer.Option("--gauges", metavar="TABLE", help="code, lat, lon and area_km2.")
    ],
    output: Annotated[Path, csv_output("The table to write.")],
    records: RecordFlags,
    reading: ReadFlags,
    screening: Annotated[
        Path | None,
        typer.Option(
            "--screening", metavar="DIR", help="Write coverage and homogeneity charts here."
        ),
    ] = None,
    crs: Crs = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Screen daily records, fill them to one period, and tabulate each gauge's statistics.

    Flows in the table are specific, in L/s/km². `build` takes it as its gauge table.

    Example: regiotool stats hidroweb.zip --gauges gauges.csv --period 1982-2006 -o stats.csv
    """
    from regiotool.workflows.records.stats import gauge_statistics

    with progress_bar() as progress:
        result = gauge_statistics(
            flows,
            gauges,
            output,
            records.settings(),
            screening=screening,
            crs=crs,
            read_options=reading.options(),
            overwrite=overwrite,
            progress=progress,
        )
    if json:
        print_json(result.summary())
    else:
        _print(result)
        print(f"Wrote {output}" + (f" and the charts in {screening}." if screening else "."))
        print_warnings(result.warnings)


def _print(result: "StatsResult") -> None:
    table = result.statistics
    print_table(
        f"Statistics for {table.period} (mlt and q95 in L/s/km²)",
        ("code", *_SHOWN),
        zip(table.codes, *(table.columns[name].tolist() for name in _SHOWN), strict=True),
    )
    left_out = Counter(f"left out: {reason}" for reason in result.dropped.values())
    print_table("Gauges", ("", "count"), [("kept", len(table.codes)), *left_out.items()])
    days = result.days_read | result.days_used
    print_table("Days", ("", "count"), [(label, days[kind]) for kind, label in _DAYS.items()])
