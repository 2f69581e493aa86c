"""The options that say whose flows a revenue study runs on."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import PeriodText, Seed, YearStart
from regiotool.cli.reading_options import GaugeCode, ReadFlags
from regiotool.cli.risk.uncertainty_options import UncertaintyFlags
from regiotool.cli.site.basin_options import record_area
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.workflows.risk.revenue import EnergySource


@dataclass(frozen=True)
class SourceFlags:
    """The years of a record and its transposition, or the model at a site."""

    gauge: GaugeCode = None
    period: PeriodText = None
    year_start: YearStart = 1
    mean_flow_m3s: Annotated[
        float | None,
        typer.Option("--mean-flow", metavar="M3S", help="Transpose the record to this mean flow."),
    ] = None
    mean_flow_error: Annotated[
        float | None,
        typer.Option(
            "--mean-flow-error",
            metavar="FRACTION",
            help="Standard error of a transposed record's mean flow, such as 0.15.",
        ),
    ] = None
    model: Annotated[
        str | None,
        typer.Option("--model", metavar="NAME", help="Daily flow at a site alone, as in site."),
    ] = None
    seed: Seed = 0

    def resolve(
        self,
        flows: Path | None,
        location: LocationFlags,
        uncertainty: UncertaintyFlags,
        reading: ReadFlags,
    ) -> "EnergySource":
        """The record, the record moved to a mean flow or a site, or the site alone."""
        from regiotool.workflows.risk.revenue_record import read_source
        from regiotool.workflows.risk.revenue_site import moved_to_site, site_source

        location, area_km2 = record_area(location, flows)
        self._check(flows is not None, location.given, reading)
        choice = uncertainty.resolve(record=flows is not None)
        if flows is None:
            return site_source(*location.resolve(), self.model, self.seed)
        source = read_source(
            flows,
            self.gauge,
            self.period,
            self.year_start,
            reading.options(),
            choice,
            self.seed,
            area_km2,
        )
        if location.given:
            return moved_to_site(source, *location.resolve())
        if self.mean_flow_m3s is not None:
            return source.transposed(self.mean_flow_m3s, self.mean_flow_error)
        return source if self.mean_flow_error is None else source.with_error(self.mean_flow_error)

    def _check(self, has_record: bool, has_site: bool, reading: ReadFlags) -> None:
        if not (has_record or has_site):
            raise InputError.of("revenue.no_flows")
        if has_record and self.model:
            raise InputError.of("revenue.model_with_record")
        if has_site and (self.mean_flow_m3s, self.mean_flow_error) != (None, None):
            raise InputError.of("revenue.mean_flow_at_site")
        of_record = {
            "--gauge": self.gauge,
            "--period": self.period,
            "--year-start": self.year_start != 1,
            "--date-format": reading.date_format,
            "--flow-unit": reading.flow_unit,
        }
        for option, given in of_record.items():
            if given and not has_record:
                raise InputError.of("revenue.option_needs_record", option=option)
