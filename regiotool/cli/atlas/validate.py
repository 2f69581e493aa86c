"""``regiotool validate``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Json, Overwrite
from regiotool.cli.output import print_json, print_table, print_warnings, progress_bar
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.workflows.atlas.validate import Validation


def command(
    atlas: Annotated[
        Path | None,
        typer.Argument(metavar="ATLAS", help="brazil, bicca or a folder. Default: bicca."),
    ] = None,
    atlas_option: Annotated[
        Path | None, typer.Option("--atlas", metavar="ATLAS", help="The same, as an option.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="OUT.csv", help="Write a row for each gauge."),
    ] = None,
    plots: Annotated[
        Path | None,
        typer.Option(
            "--plots", metavar="DIR", help="Draw observed against predicted, and variograms."
        ),
    ] = None,
    scheme: Annotated[
        list[str] | None,
        typer.Option(
            "--scheme",
            metavar="NAME",
            help="leave-one-out (always done), area-only, nested or block. Default: all.",
        ),
    ] = None,
    model: Annotated[
        str | None, typer.Option("--model", metavar="NAME", help="Of daily flow, as in site.")
    ] = None,
    min_years: Annotated[
        float | None,
        typer.Option("--min-years", metavar="YEARS", help="Score only gauges with so many."),
    ] = None,
    max_area_km2: Annotated[
        float | None, typer.Option("--max-area", metavar="KM2", help="Score no larger gauge.")
    ] = None,
    folds: Annotated[
        int | None,
        typer.Option(
            "--folds", metavar="N", help="Leave out N groups. Default: one by one, up to 300."
        ),
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Predict each gauge from an atlas built without it, and print the errors.

    Example: regiotool validate my_atlas --scheme leave-one-out -o left_out.csv
    """
    from regiotool.atlas.store.stored_model import open_atlas
    from regiotool.atlas.validate.cross_validation import SCHEMES
    from regiotool.formats.files.output import check_outputs, check_suffix
    from regiotool.formats.tables.writer import write_table
    from regiotool.workflows.atlas.validate import plot_paths, validate_atlas, write_plots

    if atlas is not None and atlas_option is not None:
        raise InputError.of("brazil.atlas_twice")
    atlas = atlas or atlas_option
    check_suffix(output, ".csv")
    check_outputs([output, *(plot_paths(plots) if plots else ())], overwrite, [atlas])
    opened = open_atlas(atlas)
    with progress_bar() as progress:
        result = validate_atlas(
            opened,
            schemes=scheme or SCHEMES,
            model=model,
            min_years=min_years,
            max_area_km2=max_area_km2,
            folds=folds,
            progress=progress,
        )
    if output is not None:
        write_table(output, result.table, overwrite)
    if plots is not None:
        write_plots(plots, opened, result, overwrite)
    if json:
        print_json({key: value for key, value in vars(result).items() if key != "table"})
    else:
        _print(result)


def _print(result: "Validation") -> None:
    methods = list(dict.fromkeys(m for scores in result.methods.values() for m in scores))
    methods.sort(key=lambda method: method == "chosen")
    print_table(
        "Mean absolute error of each method at gauges left out, in the variable's unit",
        ("Variable", *methods),
        [
            (name, *(scores[m].mean_absolute_error if m in scores else None for m in methods))
            for name, scores in result.methods.items()
        ],
    )
    for quantity in dict.fromkeys(score.quantity for score in result.scores):
        print_table(
            f"{quantity}, with everything fitted again without the gauge (R² on specific flow)"
            if quantity.endswith("_m3s")
            else f"{quantity}, with everything fitted again without the gauge",
            ("Scheme", "By", "Gauges", "Bias %", "Mean error %", "Median %", "R²", "In interval %"),
            [[*vars(score).values()][1:] for score in result.scores if score.quantity == quantity],
        )
    print_atlas_used(result.atlas, result.period)
    print_warnings(result.warnings)
