"""``regiotool inspect``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli import options, output
from regiotool.cli.reading_options import ReadFlags, RecordArea

if TYPE_CHECKING:
    from regiotool.formats.gis.summary import LayerSummary, RasterSummary
    from regiotool.formats.records.summary import RecordSummary

_STEPS = {"daily": "Days", "monthly": "Months", "annual": "Years"}


def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Records (a file, folder or zip), a table, a layer or a raster."
        ),
    ],
    reading: ReadFlags,
    area: RecordArea = None,
    as_json: options.Json = False,
) -> None:
    """Say what regiotool takes a file to be.

    For records: the layout, gauges, unit, period, days read and dropped, and mean. For a table,
    a layer or a raster: its columns, coordinate system and nodata.

    Example: regiotool inspect flows.csv
    """
    from regiotool.workflows.records.inspection import inspect_file

    result = inspect_file(file, area, read_options=reading.options())
    if as_json:
        output.print_json(result)
        return
    groups: dict[tuple[str, str, str], list[RecordSummary]] = {}
    for gauge in result.gauges:
        groups.setdefault((gauge.layout, gauge.step, gauge.quantity), []).append(gauge)
    for gauges in groups.values():
        _print_gauges(gauges)
    for layer in result.layers:
        _print_layer(layer)
    if result.raster:
        _print_raster(result.raster)
    output.print_warnings(result.warnings)


def _print_gauges(gauges: "list[RecordSummary]") -> None:
    first = gauges[0]
    title = f"{first.step.title()} {first.quantity or 'values'}. Layout: {first.layout}"
    header = ["Gauge", "Name", "Unit", "First", "Last", f"{_STEPS[first.step]} read", "Dropped"]
    rows = [
        [
            *(g.code, g.name, g.unit if g.unit_stated or not g.unit else f"{g.unit} (assumed)"),
            *(g.first, g.last, g.read, g.dropped, g.missing, g.mean, g.mean_unit),
        ]
        for g in gauges
    ]
    output.print_table(title, [*header, "Missing", "Mean", "In"], rows)


def _print_layer(layer: "LayerSummary") -> None:
    facts = {
        "Rows": str(layer.rows),
        "Columns": ", ".join(layer.columns),
        "Geometry": layer.geometry or "none",
        "CRS": layer.crs or "none",
    }
    _print_facts(f"Layer {output.cell_text(layer.name)}" if layer.name else "Table", facts)


def _print_raster(raster: "RasterSummary") -> None:
    facts = {
        "Size": f"{raster.columns} columns by {raster.rows} rows",
        "Bands": str(raster.bands),
        "CRS": raster.crs or "none",
        "Cell size": " by ".join(f"{side:.6g}" for side in raster.cell_size),
        "Bounds": ", ".join(f"{edge:.8g}" for edge in raster.bounds),
        "Nodata": raster.nodata or "not declared",
        "Sampled values": f"{raster.minimum:.6g} to {raster.maximum:.6g} {raster.unit}",
    }
    _print_facts("Raster", facts)


def _print_facts(title: str, facts: dict[str, str]) -> None:
    print(title)
    for name, text in facts.items():
        print(f"  {name:<15}{output.cell_text(text)}".rstrip())
    print()
