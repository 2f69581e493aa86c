"""``regiotool export``"""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import Json, Overwrite
from regiotool.cli.output import print_json, print_warnings


def command(
    atlas: Annotated[Path, typer.Argument(metavar="ATLAS", help="Atlas folder.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder to write into.")
    ],
    formats: Annotated[
        list[str] | None,
        typer.Option("--format", metavar="shapefile|geojson", help="Default: both."),
    ] = None,
    layers: Annotated[
        list[str] | None,
        typer.Option("--layer", metavar="NAME", help="A layer; may be repeated. Default: all."),
    ] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Export an atlas's gauges, polygons and isolines to Shapefile and GeoJSON.

    Shapefiles keep the map's CRS; GeoJSON is in longitude and latitude.

    Example: regiotool export atlas -o exported --format shapefile
    """
    from regiotool.workflows.atlas.export import export_atlas

    result = export_atlas(atlas, output, formats or (), layers or (), overwrite)
    if json:
        print_json(result)
    else:
        print_warnings(result.warnings)
        print(*result.files, sep="\n")
