"""``regiotool tailrace``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Json, Overwrite, plot_output
from regiotool.cli.output import (
    print_json,
    print_lines,
    print_table,
    print_warnings,
    print_written,
    write_plot,
)
from regiotool.cli.reading_options import TableFlags
from regiotool.formats.files.output import check_outputs, check_suffix

if TYPE_CHECKING:
    from regiotool.workflows.plant.tailrace import TailraceStudy

_KINDS = {
    1: "no range, no backwater",
    2: "no range, with backwater",
    3: "one range, no backwater",
    4: "several ranges, no backwater",
    5: "ranges, with backwater",
}


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="Rows of a0 a1 a2 a3 a4 RefJus VazMin VazMax, or polinjus.csv, or hidr.dat.",
        ),
    ],
    *,
    plant: Annotated[
        str | None,
        typer.Option("--plant", metavar="ID", help="The plant's code, or its name in hidr.dat."),
    ] = None,
    outflow_m3s: Annotated[
        float | None, typer.Option("--outflow", metavar="M3S", help="Turbined plus spilled flow.")
    ] = None,
    downstream_level_m: Annotated[
        float | None,
        typer.Option("--downstream-level", metavar="M", help="Level of the reservoir downstream."),
    ] = None,
    plot: Annotated[Path | None, plot_output("Draw the curves.")] = None,
    reading: TableFlags,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Give the tailwater level at an outflow, and check and plot the polynomials.

    Overlaps, gaps and a level that falls with outflow are reported. Past the last range the
    level is held. Without --outflow the ranges are listed.

    Example: regiotool tailrace tailrace.txt --outflow 120 --downstream-level 801
    """
    from regiotool.workflows.plant.tailrace import study_tailrace

    check_suffix(plot, ".png")
    check_outputs([plot], overwrite, [file])
    study = study_tailrace(file, plant, outflow_m3s, downstream_level_m, reading.options())
    if plot:
        from regiotool.report.figures.tailrace import tailrace_png

        point = None if study.level_m is None else (study.outflow_m3s or 0.0, study.level_m)
        write_plot(plot, tailrace_png(study.tailrace, study.title, point), overwrite)
    if as_json:
        given = {"outflow_m3s": outflow_m3s, "downstream_level_m": downstream_level_m}
        curve = {"kind": study.tailrace.kind, "segments": study.tailrace.segments}
        found = {"level_m": study.level_m, "plant": study.plant}
        print_json({**found, **given, **curve, "warnings": study.warnings})
        return
    if study.level_m is None:
        _print_ranges(study)
    else:
        print_lines(f"{study.title}: {study.level_m:.2f} m at {outflow_m3s:g} m³/s.")
    print_written(plot)
    print_warnings(study.warnings)


def _print_ranges(study: "TailraceStudy") -> None:
    rows = [
        (
            None if s.reference_level_m is None else f"{s.reference_level_m:.2f}",
            s.min_outflow_m3s,
            s.max_outflow_m3s,
            f"{float(s.level_m(s.min_outflow_m3s)):.2f}",
        )
        for s in study.tailrace.segments
    ]
    header = ("Downstream level, m", "From, m³/s", "To, m³/s", "Level at the start, m")
    print_table(f"{study.title}: {_KINDS[study.tailrace.kind]}", header, rows)
