"""The options for parameter uncertainty, which generate, storage and revenue share."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.stochastic.bootstrap import Uncertainty


class Method(StrEnum):
    """Ways to make a pseudo-record."""

    bootstrap = "bootstrap"
    stedinger = "stedinger"


@dataclass(frozen=True)
class UncertaintyFlags:
    """Whether and how each synthetic series gets parameters of its own."""

    uncertainty: Annotated[
        bool,
        typer.Option(
            "--uncertainty",
            help="Give each synthetic series its own parameters, refitted to a resampled record "
            "(at an ungauged site, drawn from the atlas's error).",
        ),
    ] = False
    uncertainty_method: Annotated[
        Method | None,
        typer.Option(
            "--uncertainty-method",
            help="Resample blocks of observed years (the default), or generate records from "
            "the fitted model.",
        ),
    ] = None
    block_years: Annotated[
        int | None,
        typer.Option(
            "--block-years", min=1, metavar="YEARS", help="Years in a resampled block. Default: 2."
        ),
    ] = None

    def resolve(self, *, record: bool = True) -> "Uncertainty | None":
        """The choice, or None without ``--uncertainty``. ``record`` is False at an atlas site."""
        from regiotool.stochastic.bootstrap import Uncertainty

        if self.uncertainty_method or self.block_years:
            option = "--block-years" if self.block_years else "--uncertainty-method"
            if not record:
                raise InputError.of("scenarios.no_record_to_resample", option=option)
            if not self.uncertainty:
                raise InputError.of("scenarios.option_needs_uncertainty", option=option)
        if self.uncertainty_method is Method.stedinger:
            if self.block_years:
                raise InputError.of("scenarios.stedinger_has_no_blocks")
            return Uncertainty("stedinger")
        if self.block_years:
            return Uncertainty(block_years=self.block_years)
        return Uncertainty() if self.uncertainty else None
