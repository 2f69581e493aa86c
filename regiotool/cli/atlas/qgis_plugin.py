"""``regiotool qgis-plugin``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import Overwrite


def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE.zip", help="The file to write.")
    ] = Path("regiotool_qgis.zip"),
    overwrite: Overwrite = False,
) -> None:
    """Write the QGIS Processing plugin as a zip file, ready to install.

    Example: regiotool qgis-plugin -o regiotool_qgis.zip
    """
    from regiotool.workflows.atlas.qgis_plugin import write_qgis_plugin

    program = write_qgis_plugin(output, overwrite)
    print(f"Wrote {output}. In QGIS:")
    print("  1. Plugins > Manage and Install Plugins > Install from ZIP")
    print("  2. Settings > Options > Processing > Providers > regiotool: set the command to")
    print(f"     {program or 'the path of the regiotool program'}")
