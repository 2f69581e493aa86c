"""Hand the Processing plugin to a user of QGIS."""

import shutil
import sysconfig
from pathlib import Path

from regiotool.formats.qgis.plugin_zip import write_plugin


def write_qgis_plugin(output: Path | str, overwrite: bool = False) -> Path | None:
    """Write the QGIS Processing plugin, as ``regiotool qgis-plugin`` does.

    Parameters
    ----------
    output : path
        The zip file to write, for "Install from ZIP" in QGIS.
    overwrite : bool
        Whether to replace that file.

    Returns
    -------
    Path or None
        The ``regiotool`` program, which the plugin's setting should name. None if it is not found.

    Raises
    ------
    InputError
        If ``output`` may not be written.

    Examples
    --------
    >>> import os, tempfile, regiotool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     program = rt.write_qgis_plugin(f"{folder}/regiotool_qgis.zip")
    ...     os.listdir(folder)
    ['regiotool_qgis.zip']
    """
    write_plugin(Path(output), overwrite)
    found = shutil.which("regiotool", path=sysconfig.get_path("scripts")) or shutil.which(
        "regiotool"
    )
    return Path(found).absolute() if found else None
