"""``regiotool sites``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import AtlasPath, Crs, Overwrite
from regiotool.cli.output import front, print_warnings, progress_bar
from regiotool.cli.plant.options import PlantFlags, SystemFlags
from regiotool.cli.reading_options import TableFlags
from regiotool.cli.site.atlas_text import print_atlas_used
from regiotool.cli.site.flow_model_options import ModelFlags
from regiotool.cli.site.location_options import Dem


def command(
    sites: Annotated[
        Path, typer.Argument(metavar="SITES", help="Table or layer: code, lat, lon, area_km2.")
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="OUT.csv|OUT.xlsx|OUT.gpkg", help="The table to write."
        ),
    ],
    plant: PlantFlags,
    model: ModelFlags,
    system: SystemFlags,
    reading: TableFlags,
    atlas: AtlasPath = None,
    catchments: Annotated[
        Path | None,
        typer.Option("--catchments", metavar="FILE", help="The sites' polygons, joined by code."),
    ] = None,
    dem: Dem = None,
    crs: Crs = None,
    overwrite: Overwrite = False,
) -> None:
    """Flows and energy for each row of a table, with 90% intervals.

    Columns head_m, design_flow_m3s, efficiency and so on override the plant's options.
    Where there is no head or design flow, gross_head_m and power_kw serve.

    Example: regiotool sites sites.csv --efficiency 0.88 -o energy.csv
    """
    from regiotool.formats.files.output import check_outputs, check_suffix
    from regiotool.workflows.site.batch import SUFFIXES
    from regiotool.workflows.site.sites import evaluate_sites

    check_suffix(output, *SUFFIXES)
    check_outputs(
        [output], overwrite, [sites, catchments, atlas, plant.plant_file, plant.tailrace_file]
    )
    with progress_bar() as progress, front().speaking():
        batch = evaluate_sites(
            sites,
            plant.values(),
            atlas,
            model.assumptions(system),
            catchments=catchments,
            dem=dem,
            crs=crs,
            read_options=reading.options(),
            progress=progress,
        )
    batch.write(output, overwrite)
    print(f"Wrote {len(batch.table['code'])} sites to {output}.")
    for name, period in batch.atlases.items():
        print_atlas_used(name, period, batch.notes)
    print_warnings(batch.warnings)
