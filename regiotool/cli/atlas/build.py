"""``regiotool build``."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.atlas.interpolation_options import InterpolationFlags
from regiotool.cli.options import Crs, Json, Lang, Overwrite
from regiotool.cli.output import print_json, print_table, print_warnings, progress_bar
from regiotool.cli.reading_options import ReadFlags
from regiotool.cli.records.options import RecordFlags
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.cli.site.location_options import Dem, pairs
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.atlas.atlas import Atlas
    from regiotool.workflows.atlas.sources import AtlasSources

_Names = list[str] | None


@dataclass(frozen=True)
class AtlasSourceFlags:
    """What the atlas is built from."""

    gauges: Annotated[
        Path | None,
        typer.Argument(metavar="GAUGES", help="Table or layer. Default: Bicca's gauges."),
    ] = None
    flows: Annotated[
        list[Path] | None,
        typer.Option("--flows", metavar="PATH", help="Daily flows: a file, a folder or a zip."),
    ] = None
    catchments: Annotated[
        Path | None,
        typer.Option("--catchments", metavar="FILE", help="The gauges' polygons, joined by code."),
    ] = None
    dem: Dem = None
    covariate: Annotated[
        _Names,
        typer.Option("--covariate", metavar="NAME=RASTER", help="A raster that helps to predict."),
    ] = None
    attribute: Annotated[
        _Names,
        typer.Option("--attribute", metavar="COLUMN", help="A column that helps to predict."),
    ] = None
    region: Annotated[
        str | None,
        typer.Option("--region", metavar="COLUMN", help="Labels, each with a level of its own."),
    ] = None
    variable: Annotated[
        _Names,
        typer.Option(
            "--variable", metavar="NAME", help="A column to map. Default: the flow parameters."
        ),
    ] = None
    crs: Crs = None
    boundary: Annotated[
        Path | None,
        typer.Option(
            "--boundary", metavar="FILE", help="The region. Default: a margin round the gauges."
        ),
    ] = None
    bundled: Annotated[
        str | None,
        typer.Option(
            "--bundled", metavar="brazil|bicca", help="Map a bundled atlas, in place of GAUGES."
        ),
    ] = None
    state: Annotated[
        _Names, typer.Option("--state", metavar="SC", help="Map this state of Brazil. Repeatable.")
    ] = None

    def sources(self, records: RecordFlags, reading: ReadFlags) -> "AtlasSources":
        """The options as the workflow takes them."""
        from regiotool.workflows.atlas.sources import AtlasSources

        if records.given and not self.flows:
            raise InputError.of("build.option_needs_flows", given=records.given[0])
        rasters = pairs(
            self.covariate or (), "--covariate", "rain=rain.tif (a column: --attribute)"
        )
        return AtlasSources(
            self.gauges,
            self.flows or (),
            records.settings(),
            self.catchments,
            self.dem,
            {name: Path(path).expanduser() for name, path in rasters.items()},
            self.attribute or (),
            self.region,
            self.variable or (),
            self.crs,
            self.boundary,
            reading.options(),
            self.bundled,
            self.state or (),
        )


def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="ATLAS", help="The folder to write.")
    ],
    source: AtlasSourceFlags,
    records: RecordFlags,
    method: InterpolationFlags,
    reading: ReadFlags,
    map_crs: Annotated[
        str | None,
        typer.Option("--map-crs", metavar="CRS", help="Of the maps. Default: one that suits."),
    ] = None,
    cell_m: Annotated[
        float | None,
        typer.Option("--cell", metavar="METRES", help="Cell size. Default: up to 900 across."),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option("--scheduler", metavar="ADDRESS", help="Compute the tiles on a Dask cluster."),
    ] = None,
    map_format: Annotated[
        str,
        typer.Option("--map-format", metavar="png|pdf|svg", help="Of the maps, beside the PNG."),
    ] = "png",
    context: Annotated[
        list[Path] | None,
        typer.Option("--context", metavar="FILE", help="A layer to draw on the maps. Repeatable."),
    ] = None,
    lang: Lang = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Fit regional surfaces to gauges, and write an atlas: rasters, a QGIS project and a report.

    Example: regiotool build gauges.csv --flows hidroweb.zip -o my_atlas

    Example: regiotool build --bundled brazil --state MG -o minas
    """
    from regiotool.workflows.atlas.build import MapSettings, build_atlas

    with progress_bar() as progress:
        atlas = build_atlas(
            output,
            source.sources(records, reading),
            method.interpolation(),
            MapSettings(map_crs, cell_m, scheduler, lang or "en", map_format, context or ()),
            overwrite=overwrite,
            progress=progress,
        )
    if json:
        print_json(atlas.description)
    else:
        print_atlas(atlas)


def print_atlas(atlas: "Atlas") -> None:
    """Each mapped variable's range, method and error, and where the results are."""
    rows = []
    for name, entry in atlas.description["variables"].items():
        if "raster" in entry:
            score = entry["scores"].get("chosen", {})
            errors = score.get("mean_absolute_error"), score.get("mean_absolute_error_percent")
            methods = ", ".join(f"{m} {share:.0%}" for m, share in entry["weights"].items())
            methods += ", of its ratio to mlt" if entry.get("relative") else ""
            rows.append((name, entry["low"], entry["high"], entry["unit"], *errors, methods))
    print_table(
        f"{len(atlas.gauges)} gauges, mapped in {atlas.projection.name}; errors at gauges left out",
        ("Variable", "From", "To", "Unit", "Mean error", "in %", "Methods"),
        rows,
    )
    if days := atlas.description.get("days_used"):
        print(
            f"Days in {atlas.period}: {days['observed']} observed, {days['filled']} filled, "
            f"{days['missing']} missing. Gauges left out: {len(atlas.description['dropped'])}."
        )
    print_atlas_used(atlas.name, atlas.period)
    print(f"Wrote {atlas.folder}. Open report.html in a browser, or atlas.qgz in QGIS.")
    print_warnings(atlas.description["warnings"])
