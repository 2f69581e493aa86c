"""The options of the annual and monthly models, which generate monthly and storage share."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import PeriodText, Seed, YearStart
from regiotool.cli.reading_options import GaugeCode

HistoryPath = Annotated[
    Path,
    typer.Argument(metavar="FLOWS", help="Daily, monthly or annual flows, or NEWAVE's vazoes.dat."),
]
SeriesCount = Annotated[
    int, typer.Option("--series", min=1, metavar="N", help="Series to generate.")
]
SeriesYears = Annotated[
    int, typer.Option("--years", min=1, metavar="YEARS", help="Years in each series.")
]


class _Step(StrEnum):
    annual = "annual"
    monthly = "monthly"


class _Margin(StrEnum):
    lognormal = "lognormal"
    normal = "normal"


class _Disaggregation(StrEnum):
    linked = "linked"
    mejia_rousselle = "mejia-rousselle"
    fragments = "fragments"


@dataclass(frozen=True)
class GenerationFlags:
    """The years of a record, and the model to fit to them, named as in Python."""

    gauge: GaugeCode = None
    period: PeriodText = None
    year_start: YearStart = 1
    step: Annotated[
        _Step | None,
        typer.Option("--step", help="Default: monthly, or annual for a record under 13 years."),
    ] = None
    margin: Annotated[_Margin, typer.Option("--margin", help="Law of the annual flows.")] = (
        _Margin.lognormal
    )
    disaggregation: Annotated[
        _Disaggregation | None,
        typer.Option(
            "--disaggregation",
            help="From years to months. Default: linked, which is Mejia-Rousselle with the "
            "covariance across the new year kept.",
        ),
    ] = None
    seed: Seed = 0
