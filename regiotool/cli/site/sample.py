"""``regiotool sample``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import BatchOutput, Crs, Overwrite
from regiotool.cli.output import print_warnings
from regiotool.cli.reading_options import TableFlags


def command(
    atlas: Annotated[Path, typer.Argument(metavar="ATLAS", help="Atlas folder.")],
    points: Annotated[Path, typer.Argument(metavar="POINTS", help="Table or layer of points.")],
    output: BatchOutput,
    reading: TableFlags,
    crs: Crs = None,
    overwrite: Overwrite = False,
) -> None:
    """Read an atlas's rasters, values and standard errors, at each point.

    Example: regiotool sample my_atlas sites.csv -o sampled.csv
    """
    from regiotool.formats.files.output import check_outputs, check_suffix
    from regiotool.workflows.site.batch import SUFFIXES
    from regiotool.workflows.site.sample import sample_atlas

    check_suffix(output, *SUFFIXES)
    check_outputs([output], overwrite, [points, atlas])
    batch = sample_atlas(atlas, points, crs, reading.options())
    batch.write(output, overwrite)
    print(f"Wrote {len(batch.table['code'])} points to {output}.")
    print_warnings(batch.warnings)
