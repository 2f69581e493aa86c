"""The options that say how daily records become statistics."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import PeriodText, YearStart

if TYPE_CHECKING:
    from regiotool.workflows.records.network import RecordSettings


@dataclass(frozen=True)
class RecordFlags:
    """Shared by ``stats`` and ``build``."""

    period: PeriodText = None
    year_start: YearStart = 1
    no_fill: Annotated[
        bool, typer.Option("--no-fill", help="Leave gaps unfilled, and short records short.")
    ] = False
    min_years: Annotated[
        float | None,
        typer.Option(
            "--min-years",
            metavar="YEARS",
            help="Leave out gauges with fewer years observed in the period. Default: 5.",
        ),
    ] = None
    system_energy: Annotated[
        Path | None,
        typer.Option(
            "--system-energy",
            metavar="FILE",
            help="The power system's annual inflow energy: year,energy_mw.",
        ),
    ] = None

    @property
    def given(self) -> list[str]:
        """The flags that were used."""
        used = {
            "--period": self.period is not None,
            "--year-start": self.year_start != 1,
            "--no-fill": self.no_fill,
            "--min-years": self.min_years is not None,
            "--system-energy": self.system_energy is not None,
        }
        return [flag for flag, given in used.items() if given]

    def settings(self) -> "RecordSettings":
        """The options as the workflows take them."""
        from regiotool.workflows.records.network import RecordSettings

        years = RecordSettings.min_years if self.min_years is None else self.min_years
        return RecordSettings(
            self.period, self.year_start, not self.no_fill, years, self.system_energy
        )
