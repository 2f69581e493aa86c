"""``regiotool rivers``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli import options, output
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix


def command(
    dem: Annotated[
        list[Path], typer.Argument(metavar="DEM", help="Elevation or D8 raster, or its tiles.")
    ],
    out: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT.gpkg", help="The GeoPackage to write.")
    ],
    atlas: options.AtlasPath = None,
    min_area: Annotated[
        float, typer.Option(metavar="KM2", help="The least area that a river drains.")
    ] = 50.0,
    max_length: Annotated[
        float, typer.Option(metavar="KM", help="Cut longer stretches into equal reaches.")
    ] = 5.0,
    design_ratio: Annotated[
        float, typer.Option(metavar="RATIO", help="Design flow over mean flow.")
    ] = 1.0,
    efficiency: Annotated[
        float, typer.Option(metavar="FRACTION", help="Of turbine and generator together.")
    ] = 0.85,
    plot: Annotated[Path | None, options.plot_output("Draw a map.")] = None,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Flow, drop and energy per metre of head on every river reach of a terrain.

    Example: regiotool rivers dem.tif -o rivers.gpkg --plot rivers.png
    """
    from regiotool.formats.gis.dem import open_terrain
    from regiotool.workflows.site.rivers import RiverOptions, map_rivers
    from regiotool.workflows.site.terrain_source import is_auto

    if is_auto(dem):
        raise InputError.of("fetch.no_outlet")
    settings = RiverOptions(min_area, max_length, design_ratio, efficiency)
    check_suffix(out, ".gpkg")
    check_suffix(plot, ".png")
    check_outputs([out, plot], overwrite, [*dem, atlas])
    with output.progress_bar() as progress:
        terrain = open_terrain(dem, progress)
        rivers = map_rivers(terrain, atlas, settings, progress)
    rivers.write(out, overwrite)
    if plot is not None:
        from regiotool.report.maps.rivers import rivers_png

        field, title, unit = rivers.shown
        values, doubtful = rivers.columns[field], rivers.columns["caution"].astype(bool)
        png = rivers_png(terrain, rivers.lines, values, doubtful, f"{title}, {unit}")
        output.write_plot(plot, png, overwrite)
    count, length_km = len(rivers.lines), rivers.columns["length_km"].sum()
    if as_json:
        named = {"atlas": rivers.atlas, "period": rivers.period, "notes": rivers.notes}
        summary = {"reaches": count, "length_km": length_km, **named}
        output.print_json(summary | {"warnings": rivers.warnings})
    else:
        print(f"Wrote {count} reaches, {length_km:.0f} km of river, to {out}.")
        output.print_written(plot)
        print_atlas_used(rivers.atlas, rivers.period, rivers.notes)
        output.print_warnings(rivers.warnings)
