"""``regiotool rain runoff``."""

import math
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from regiotool.cli import options, output
from regiotool.cli.reading_options import GaugeCode, ReadFlags
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.cli.site.basin_options import basin_arguments
from regiotool.cli.site.location_options import LocationFlags
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix
from regiotool.messages import Term

if TYPE_CHECKING:
    from regiotool.workflows.rain.runoff import GaugedBasin, RainRunoff

_METHODS = {"regression": "Regression", "turc": "Turc", "atlas": "Atlas", "map": "Runoff map"}
_WEIGHT = "A rain gauge's share or area of the {} basin. May be repeated; NAME alone is all of it."


@dataclass(frozen=True)
class GaugedFlags:
    """The gauged basin at which runoff is regressed on rain."""

    flows: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The gauged basin's daily flows, or its annual runoff."),
    ] = None
    gauge: GaugeCode = None
    gauge_area: Annotated[
        float | None, typer.Option(metavar="KM2", help="The gauged basin's area.")
    ] = None
    gauge_catchment: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The gauged basin's polygon, for Thiessen weights."),
    ] = None
    gauge_weight: Annotated[
        list[str] | None, typer.Option(metavar="NAME=WEIGHT", help=_WEIGHT.format("gauged"))
    ] = None
    shift: Annotated[
        int, typer.Option(min=-5, max=5, metavar="YEARS", help="Add this to the runoff's years.")
    ] = 0

    def basin(self) -> "GaugedBasin | None":
        """The basin, or None without --flows."""
        from regiotool.workflows.rain.runoff import GaugedBasin

        if self.flows is None:
            if self != GaugedFlags():
                raise InputError.of("rain.gauge_options_need_flows")
            return None
        weights = _parse_weights(self.gauge_weight or [], "gauge_weights")
        return GaugedBasin(
            self.flows, self.gauge, self.gauge_area, self.gauge_catchment, weights, self.shift
        )


@dataclass(frozen=True)
class RainInputs:
    """The rain files, and how they make up the site's rain."""

    rain: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="RAIN", help="Annual tables with a column a gauge, or daily rain records."
        ),
    ] = None
    rain_gauges: Annotated[
        Path | None,
        typer.Option(metavar="TABLE", help="The rain gauges' positions, for Thiessen weights."),
    ] = None
    crs: options.Crs = None
    site_weight: Annotated[
        list[str] | None, typer.Option(metavar="NAME=WEIGHT", help=_WEIGHT.format("site's"))
    ] = None
    site_rain: Annotated[
        float | None, typer.Option(metavar="MM", help="The site's mean annual rain, if known.")
    ] = None
    period: options.PeriodText = None
    year_start: options.YearStart = 1


def _parse_weights(items: list[str], term: str) -> dict[str, float]:
    """Read ``NAME=WEIGHT`` options. A lone ``NAME`` is the whole basin.

    >>> _parse_weights(["a=27.5", "b=0,9"], "site_weights")
    {'a': 27.5, 'b': 0.9}
    """
    if len(items) == 1 and "=" not in items[0]:
        return {items[0].strip(): 1.0}
    weights: dict[str, float] = {}
    for item in items:
        name, _, text = (part.strip() for part in item.rpartition("="))
        try:
            weight = float(text.replace(",", "."))
        except ValueError:
            weight = math.nan
        if not name or name in weights or not 0 < weight < math.inf:
            raise InputError.of("rain.bad_weight", term=Term(term), item=item)
        weights[name] = weight
    return weights


def command(
    rain: RainInputs,
    gauged: GaugedFlags,
    location: LocationFlags,
    reading: ReadFlags,
    temperature: Annotated[
        float | None, typer.Option(metavar="CELSIUS", help="Mean air temperature, for Turc.")
    ] = None,
    runoff_map: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Raster of mean annual runoff, in mm or L/s/km²."),
    ] = None,
    out: Annotated[Path | None, options.csv_output("Write rain and runoff by year.")] = None,
    plot: Annotated[Path | None, options.plot_output("Draw the regression.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """A site's mean runoff from rain: a gauge's regression beside Turc, an atlas and a map.

    Example: regiotool rain runoff sordo_gauge_basin_rain.csv --flows sordo_gauge_runoff.csv
    --gauge-weight printed_weighted_mean --shift 1 --site-rain 1361 --area 48 --temperature 13.75
    """
    from regiotool.formats.tables.writer import write_table
    from regiotool.workflows.rain.runoff import RainData, rain_to_runoff

    if (out and not rain.rain) or ((plot or reading.flow_unit) and not gauged.flows):
        raise InputError.of("rain.outputs_need_files")
    check_suffix(out, ".csv")
    check_suffix(plot, ".png")
    inputs = [*(rain.rain or ()), rain.rain_gauges, gauged.flows, gauged.gauge_catchment]
    check_outputs([out, plot], overwrite, [*inputs, runoff_map, *location.inputs])
    basin = basin_arguments(location)
    weights = _parse_weights(rain.site_weight or [], "site_weights")
    data = RainData(
        rain.rain or (),
        rain.rain_gauges,
        rain.period,
        rain.year_start,
        weights,
        rain.site_rain,
        rain.crs,
    )
    with output.progress_bar() as progress:
        result = rain_to_runoff(
            data,
            gauged.basin(),
            temperature_c=temperature,
            runoff_map=runoff_map,
            read_options=reading.options(),
            progress=progress,
            **basin,
        )
    if out is not None:
        write_table(out, result.annual, overwrite)
    if plot is not None and result.line is not None:
        from regiotool.report.figures.rain import regression_png

        output.write_plot(plot, regression_png(result.line, result.site_point_mm), overwrite)
    if as_json:
        output.print_json(_document(result))
    else:
        _print(result)
        output.print_written(out, plot)


def _document(result: "RainRunoff") -> dict[str, Any]:
    line = result.line
    regression = line and {
        "slope": line.slope,
        "intercept_mm": line.intercept_mm,
        "correlation": line.correlation,
        "residual_sd_mm": line.residual_sd_mm,
        "years": len(line.years),
    }
    basins = {
        key: {"rain_mm": b.mean_mm, "weights": b.weights, "reweighted_years": b.reweighted_years}
        for key, b in result.basins.items()
    }
    return {
        "area_km2": result.area_km2,
        "rain_mm": result.rain_mm,
        "atlas": result.atlas,
        "period": result.period,
        "notes": result.notes,
        "methods": {
            method: {"runoff_mm": depth, "mean_flow_m3s": result.mean_flow_m3s.get(method)}
            for method, depth in result.runoff_mm.items()
        },
        "regression": regression,
        "basins": basins,
        "warnings": result.warnings,
    }


def _print(result: "RainRunoff") -> None:
    for key, basin in result.basins.items():
        title = f"Rain of the {key}'s basin: {basin.mean_mm:.0f} mm a year"
        if count := len(basin.reweighted_years):
            title += f", reweighted in {count} years"
        output.print_table(title, ["Gauge", "Weight"], basin.weights.items())
    if (line := result.line) is not None:
        print(f"At the gauge: {line.equation} ({len(line.years)} years)\n")
    if result.runoff_mm:
        flows = result.mean_flow_m3s
        output.print_table(
            "Mean annual runoff at the site, with 90% intervals",
            ["Method", "mm", "Low", "High", *(["m³/s", "Low", "High"] if flows else [])],
            [
                (_METHODS[method], *astuple(depth), *(astuple(flows[method]) if flows else ()))
                for method, depth in result.runoff_mm.items()
            ],
        )
    print_atlas_used(result.atlas, result.period, result.notes)
    output.print_warnings(result.warnings)
