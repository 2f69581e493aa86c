"""Hand the Processing plugin to a user of QGIS."""

import shutil
import sysconfig
from pathlib import Path

from regiotool.formats.qgis.plugin_zip import write_plugin


def package_plugin(output: Path, overwrite: bool = False) -> Path | None:
    """Write the plugin's zip file, and return the command that its setting should name."""
    write_plugin(output, overwrite)
    found = shutil.which("regiotool", path=sysconfig.get_path("scripts")) or shutil.which(
        "regiotool"
    )
    return Path(found).absolute() if found else None
