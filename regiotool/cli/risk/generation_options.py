"""The options of the annual and monthly models, which generate monthly and storage share."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import PeriodText, Seed, YearStart
from regiotool.cli.reading_options import GaugeCode, ReadFlags, RecordArea
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.stochastic.bootstrap import Uncertainty
    from regiotool.stochastic.scenarios import Generation
    from regiotool.workflows.risk.flow_history import FlowHistory, Step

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
    """The years of a record, and the model to fit to them."""

    gauge: GaugeCode = None
    area_km2: RecordArea = None
    period: PeriodText = None
    year_start: YearStart = 1
    time_step: Annotated[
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

    @property
    def step(self) -> "Step | None":
        """The step asked for. Naming a disaggregation asks for months."""
        if self.time_step is _Step.annual:
            if self.disaggregation:
                raise InputError.of("scenarios.disaggregation_of_years")
            return "annual"
        return "monthly" if self.time_step or self.disaggregation else None

    def plan(self, series: int, years: int, uncertainty: "Uncertainty | None") -> "Generation":
        """What to generate."""
        from regiotool.stochastic.scenarios import Generation

        if uncertainty and series == 1:
            raise InputError.of("scenarios.uncertainty_needs_series")
        return Generation(
            series,
            years,
            self.seed,
            self.margin.value,
            (self.disaggregation or _Disaggregation.linked).value,
            uncertainty,
        )

    def history(self, path: Path, reading: ReadFlags) -> "FlowHistory":
        """The chosen years of the record."""
        from regiotool.workflows.risk.flow_history import read_history

        return read_history(
            path, self.gauge, self.period, self.year_start, reading.options(), self.area_km2
        )
