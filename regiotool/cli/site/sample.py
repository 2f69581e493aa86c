"""``regiotool sample``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import BatchOutput, Crs, Overwrite
from regiotool.cli.output import print_warnings
from regiotool.cli.reading_options import TableFlags
from regiotool.cli.site.atlas_text import print_atlas_used


def command(
    atlas: Annotated[Path, typer.Argument(metavar="ATLAS", help="brazil, bicca or a folder.")],
    points: Annotated[Path, typer.Argument(metavar="POINTS", help="Table or layer of points.")],
    output: BatchOutput,
    reading: TableFlags,
    crs: Crs = None,
    overwrite: Overwrite = False,
) -> None:
    """Read an atlas's maps, values and standard errors, at each point.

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
    for name, period in batch.atlases.items():
        print_atlas_used(name, period, batch.notes)
    print_warnings(batch.warnings)
