"""``regiotool generate daily``"""

from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli.options import Json, Overwrite, PeriodText, Seed, csv_output
from regiotool.cli.output import print_json, print_table, print_warnings, progress_bar
from regiotool.cli.reading_options import GaugeCode, ReadFlags
from regiotool.cli.risk.generation_options import SeriesCount, SeriesYears
from regiotool.cli.risk.shot_noise_options import KernFlags, ParameterFlags
from regiotool.cli.risk.uncertainty_options import UncertaintyFlags
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.cli.site.basin_options import record_area
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix
from regiotool.report.labels import label_and_unit

if TYPE_CHECKING:
    from regiotool.atlas.query.site import Site
    from regiotool.stochastic.shot_noise.kern_equations import KernBasin
    from regiotool.stochastic.shot_noise.model import ShotNoise
    from regiotool.workflows.risk.generate_daily import DailyFlows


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
    chosen = uncertainty.resolve(record=records.flows is not None)
    source, of_source = (
        (records.flows, {}) if records.flows else _source(location, parameters, kern)
    )
    with progress_bar() as progress:
        result = generate_daily(
            source,
            series,
            years,
            seed=seed,
            first_year=first_year,
            uncertainty=chosen,
            fit=records.fit,
            compare=records.compare,
            gauge=records.gauge,
            period=records.period,
            options=reading.options(),
            area_km2=area_km2,
            progress=progress,
            **of_source,
        )
    if output:
        result.write(output, overwrite)
    if as_json:
        settings = {"series": series, "years": years, "seed": seed}
        fit = result.fit and {k: getattr(result.fit, k) for k in ("method", "exact", "misses")}
        model: dict[str, Any] = {
            "source": result.source,
            "parameters": _parameters(result.model),
            "fit": fit,
        }
        if result.monthly_factors:
            model["monthly_factors"] = result.monthly_factors
        drawn = {"method": "atlas"} if chosen and not records.flows else chosen
        found = {"uncertainty": drawn, "statistics": result.statistics, "warnings": result.warnings}
        named = {"atlas": result.atlas, "period": result.period, "notes": result.notes}
        print_json({**settings, **model, **named, **found})
        return
    _print_tables(result, bool(records.flows or records.compare))
    if output:
        print(f"Wrote {series} series of {years} years of daily flows to {output}.")
    print_atlas_used(result.atlas, result.period, result.notes)
    print_warnings(result.warnings)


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
    location: LocationFlags, parameters: ParameterFlags, kern: KernFlags
) -> tuple["Site | KernBasin | ShotNoise", dict[str, Any]]:
    """The source that the options describe, and the arguments that go with it."""
    if location.given and not kern.kern:
        atlas, site = location.resolve()
        return site, {"atlas": atlas}
    if not kern.kern:
        return parameters.model(), {}
    if not replace(location, area_km2=None).given:
        return kern.basin(location.area_km2), {"b2": parameters.b2}
    atlas, site = location.resolve()
    return kern.basin(None), {"b2": parameters.b2, "site": site, "atlas": atlas}


def _parameters(model: "ShotNoise") -> dict[str, float | str]:
    return {
        "b1_per_day": model.b1,
        "b2_per_day": model.b2,
        "theta1_m3s": model.theta1,
        "theta2_m3s": model.theta2,
        "nu_per_day": model.nu,
        "slow_nu_per_day": model.rates[1],
        "variant": model.variant,
    }


def _print_tables(result: "DailyFlows", with_record: bool) -> None:
    values = result.model.parameters
    title = f"Shot noise from: {result.source}. Thetas in m³/s, the others per day"
    print_table(title, list(values), [list(values.values())])
    if result.monthly_factors:
        title = "Multiplied by the river's seasons: each month's mean over the annual mean"
        print_table(title, [str(month) for month in range(1, 13)], [result.monthly_factors])
    shown = slice(0 if with_record else 1, 4 if len(result.flows_m3s) > 1 else 2)
    rows = []
    for key, compared in result.statistics.items():
        label, unit = label_and_unit(key)
        rows.append((label, *astuple(compared)[shown], unit))
    header = ("", *("Record", "Generated", "Lowest", "Highest")[shown], "Unit")
    print_table("Statistics of a series", header, rows)
