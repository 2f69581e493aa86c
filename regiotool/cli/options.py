"""Single options that mean the same in every command."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(name: str, metavar: str, text: str) -> Any:
    """An option whose help states its own default, if it has one."""
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def csv_output(text: str) -> Any:
    """The ``-o`` of a command that writes a table."""
    return typer.Option("--output", "-o", metavar="OUT.csv", help=text)


def plot_output(text: str) -> Any:
    """The ``--plot`` of a command that draws one figure."""
    return option("--plot", "FILE.png", text)


Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an existing output.")]
Seed = Annotated[int, typer.Option("--seed", min=0, help="Seed of the random numbers.")]
PeriodText = Annotated[
    str | None, typer.Option("--period", metavar="1977-2006", help="Use these years alone.")
]
YearStart = Annotated[
    int,
    typer.Option(
        "--year-start", min=1, max=12, metavar="MONTH", help="First month of the (water) year."
    ),
]
AtlasPath = Annotated[
    Path | None,
    typer.Option(
        "--atlas",
        metavar="brazil|bicca|FOLDER",
        help="Default: bicca (1941-1998) in Paraná and Santa Catarina, else brazil (1994-2023).",
    ),
]
Crs = Annotated[
    str | None,
    typer.Option("--crs", metavar="CRS", help="CRS of the table's x and y, such as EPSG:31982."),
]
Lang = Annotated[
    str | None, typer.Option("--lang", metavar="en|pt", help="Language of the report. Default: en.")
]
BatchOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="OUT.csv|xlsx|gpkg", help="The table to write.")
]
