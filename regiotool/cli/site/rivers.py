"""``regiotool rivers``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from regiotool.cli import options, output
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix

_LISTED = {
    "power_rank": "Rank",
    "reach": "Reach",
    "power_mw": "MW",
    "mean_flow_m3s": "m³/s",
    "drop_m": "Drop, m",
    "length_km": "km",
    "area_km2": "km²",
}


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
    best: Annotated[
        int, typer.Option(metavar="COUNT", min=0, help="List so many reaches of most power.")
    ] = 10,
    plot: Annotated[Path | None, options.plot_output("Draw a map.")] = None,
    context: Annotated[
        list[Path] | None,
        typer.Option("--context", metavar="FILE", help="A layer to draw on the map. Repeatable."),
    ] = None,
    lang: Annotated[
        str, typer.Option("--lang", metavar="en|pt", help="Language of the map and the legend.")
    ] = "en",
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Flow, drop and power on every river reach of a terrain, and the best of them.

    Example: regiotool rivers dem.tif -o rivers.gpkg --plot rivers.png
    """
    from regiotool.formats.gis.dem import open_terrain
    from regiotool.report.language import check_language
    from regiotool.workflows.site.rivers import RiverOptions, map_rivers
    from regiotool.workflows.site.terrain_source import is_auto

    if is_auto(dem):
        raise InputError.of("fetch.no_outlet")
    settings = RiverOptions(min_area, max_length, design_ratio, efficiency)
    check_suffix(out, ".gpkg")
    check_suffix(plot, ".png")
    check_outputs([out, plot], overwrite, [*dem, atlas, *(context or ())])
    lang, layers = check_language(lang), {}
    if context:
        from regiotool.workflows.atlas.context_files import read_context

        if plot is None:
            raise InputError.of("maps.context_needs_plot")
        layers = read_context(context)
    with output.progress_bar() as progress:
        terrain = open_terrain(dem, progress)
        rivers = map_rivers(terrain, atlas, settings, progress)
    png, warnings = None, list(rivers.warnings)
    if plot is not None:
        from regiotool.workflows.site.rivers_map import draw_rivers

        png, unseen = draw_rivers(rivers, terrain, best, layers, lang)
        warnings += unseen
    rivers.write(out, overwrite, lang)
    if plot is not None and png is not None:
        output.write_plot(plot, png, overwrite)
    count, length_km = len(rivers.lines), rivers.columns["length_km"].sum()
    if as_json:
        named = {"atlas": rivers.atlas, "period": rivers.period, "notes": rivers.notes}
        summary = {"reaches": count, "length_km": length_km, **named, "best": rivers.best(best)}
        output.print_json(summary | {"warnings": warnings})
    else:
        _print_best(rivers.best(best))
        print(f"Wrote {count} reaches, {length_km:.0f} km of river, to {out}.")
        output.print_written(plot)
        print_atlas_used(rivers.atlas, rivers.period, rivers.notes)
        output.print_warnings(warnings)


def _print_best(reaches: list[dict[str, Any]]) -> None:
    """Coordinates keep the five decimals that ``site --dem`` needs to find the river again."""
    rows = [
        [
            *(row[key] for key in _LISTED),
            f"{row['outlet_lat']:.5f}",
            f"{row['outlet_lon']:.5f}",
            row["caution"] or "",
        ]
        for row in reaches
    ]
    if rows:
        header = (*_LISTED.values(), "Lat", "Lon", "Caution")
        output.print_table("The reaches of most power: mean flow times drop", header, rows)
