"""``regiotool generate daily``"""

from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import Json, Overwrite, PeriodText, Seed, csv_output
from regiotool.cli.output import print_json, print_table, print_warnings, progress_bar
from regiotool.cli.reading_options import GaugeCode, ReadFlags
from regiotool.cli.risk.generation_options import SeriesCount, SeriesYears
from regiotool.cli.risk.shot_noise_options import KernFlags, ParameterFlags
from regiotool.cli.risk.uncertainty_options import UncertaintyFlags
from regiotool.cli.site.basin_options import record_area
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix
from regiotool.report.labels import label_and_unit

if TYPE_CHECKING:
    from regiotool.flows.record import TimeSeries
    from regiotool.workflows.risk.generate_daily import DailyFlows, FlowSource


@dataclass(frozen=True)
class _RecordFlags:
    """A record to fit, or only to compare with."""

    flows: Annotated[
        Path | None, typer.Argument(metavar="FLOWS", help="Daily flows to fit the model to.")
    ] = None
    fit: Annotated[
        str | None,
        typer.Option("--fit", metavar="capped|moments|kern", help="Of FLOWS. Default: capped."),
    ] = None
    compare: Annotated[
        Path | None,
        typer.Option("--compare", metavar="FILE", help="A record to set beside another source."),
    ] = None
    gauge: GaugeCode = None
    period: PeriodText = None

    def read(
        self, reading: ReadFlags, area_km2: float | None
    ) -> tuple["TimeSeries | None", tuple[str, ...]]:
        from regiotool.flows.record import Period
        from regiotool.workflows.plant.energy import read_flows

        if self.flows and self.compare:
            raise InputError.of("shot_noise.already_compared")
        if self.fit is not None and not self.flows:
            raise InputError.of("shot_noise.fit_needs_record")
        if path := self.flows or self.compare:
            period = None if self.period is None else Period.parse(self.period)
            return read_flows(path, self.gauge, period, reading.options(), area_km2)
        if reading.given or self.gauge or self.period:
            raise InputError.of("shot_noise.options_need_record")
        return None, ()


def command(
    *,
    records: _RecordFlags,
    output: Annotated[Path | None, csv_output("Write the flows, a column a series.")] = None,
    series: SeriesCount = 1,
    years: SeriesYears = 30,
    seed: Seed = 0,
    first_year: Annotated[
        int, typer.Option("--first-year", metavar="YEAR", help="Of the dates written.")
    ] = 2101,
    location: LocationFlags,
    parameters: ParameterFlags,
    kern: KernFlags,
    uncertainty: UncertaintyFlags,
    reading: ReadFlags,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Generate daily flows by second-order shot noise.

    The model comes from one of: a record (FLOWS); a site on an atlas (--lat, --lon, --area);
    Kern's equations (--kern); or its five parameters (--b1, --b2, --theta1, --theta2, --nu).

    Example: regiotool generate daily flows.csv --series 10 --years 30 -o daily.csv
    """
    from regiotool.workflows.risk.generate_daily import generate_daily

    check_suffix(output, ".csv")
    check_outputs([output], overwrite, [records.flows, records.compare, *location.inputs])
    location, area_km2 = record_area(location, records.flows)
    _check_one_source(records, location, parameters, kern)
    record, doubts = records.read(reading, area_km2)
    source = _source(records, record, location, parameters, kern, uncertainty)
    with progress_bar() as progress:
        result = generate_daily(
            source, years, series, seed, record=record, first_year=first_year, progress=progress
        )
    if output:
        result.write(output, overwrite)
    warnings = (*doubts, *result.warnings)
    if as_json:
        settings = {"series": series, "years": years, "seed": seed}
        fit = source.fit and {
            key: getattr(source.fit, key) for key in ("method", "exact", "misses")
        }
        model = {"source": source.name, "parameters": _parameters(source), "fit": fit}
        drawn = uncertainty.resolve() if records.flows or not source.draw else {"method": "atlas"}
        found = {"uncertainty": drawn, "statistics": result.statistics, "warnings": warnings}
        print_json({**settings, **model, **found})
        return
    _print_tables(source, result, record is not None)
    if output:
        print(f"Wrote {series} series of {years} years of daily flows to {output}.")
    print_warnings(warnings)


def _check_one_source(
    records: _RecordFlags, location: LocationFlags, parameters: ParameterFlags, kern: KernFlags
) -> None:
    by_hand = [flag for flag in parameters.given if not (kern.kern and flag == "--b2")]
    sources = ["FLOWS"] * bool(records.flows) + by_hand[:1]
    if kern.kern or location.given:
        sources.append("--kern" if kern.kern else "a site (--lat, --lon, --area...)")
    if not sources:
        raise InputError.of("shot_noise.no_source")
    if len(sources) > 1:
        raise InputError.of("shot_noise.several_sources", names=" and ".join(sources))


def _source(
    records: _RecordFlags,
    record: "TimeSeries | None",
    location: LocationFlags,
    parameters: ParameterFlags,
    kern: KernFlags,
    uncertainty: UncertaintyFlags,
) -> "FlowSource":
    from regiotool.stochastic.shot_noise.fit import DEFAULT_FIT
    from regiotool.stochastic.shot_noise.model import PARAMETERS
    from regiotool.workflows.risk import generate_daily as sources

    choice = uncertainty.resolve(record=records.flows is not None)
    if records.flows and record:
        return sources.source_from_record(record, records.fit or DEFAULT_FIT, choice)
    if location.given and not kern.kern:
        atlas, site = location.resolve()
        known = {*atlas.names, *site.parameters}
        if lacking := [name for name in ("mlt", *PARAMETERS) if name not in known]:
            raise InputError.of(
                "shot_noise.not_mapped", atlas=location.atlas, names=", ".join(lacking)
            )
        return sources.source_from_site(atlas.at(site), choice is not None)
    if choice:
        raise InputError.of("shot_noise.uncertainty_needs_source")
    if not kern.kern:
        return sources.FlowSource("parameters", parameters.model())
    area_km2, b2 = location.area_km2, parameters.b2
    if replace(location, area_km2=None).given:
        atlas, site = location.resolve()
        local = atlas.at(site)
        area_km2, b2 = local.area_km2, local.shot_noise().b2 if b2 is None else b2
    basin = kern.basin(area_km2)
    return sources.FlowSource("kern", basin.model(b2), basin.warnings(b2))


def _parameters(source: "FlowSource") -> dict[str, float | str]:
    model = source.model
    return {
        "b1_per_day": model.b1,
        "b2_per_day": model.b2,
        "theta1_m3s": model.theta1,
        "theta2_m3s": model.theta2,
        "nu_per_day": model.nu,
        "slow_nu_per_day": model.rates[1],
        "variant": model.variant,
    }


def _print_tables(source: "FlowSource", result: "DailyFlows", with_record: bool) -> None:
    values = source.model.parameters
    title = f"Shot noise from: {source.name}. Thetas in m³/s, the others per day"
    print_table(title, list(values), [list(values.values())])
    shown = slice(0 if with_record else 1, 4 if len(result.flows_m3s) > 1 else 2)
    rows = []
    for key, compared in result.statistics.items():
        label, unit = label_and_unit(key)
        rows.append((label, *astuple(compared)[shown], unit))
    header = ("", *("Record", "Generated", "Lowest", "Highest")[shown], "Unit")
    print_table("Statistics of a series", header, rows)
