import json
import os
import shutil
import subprocess
import sysconfig
import zipfile
from pathlib import Path

import pytest

from regiotool.formats.qgis.plugin_zip import write_plugin

QGIS_PYTHON = os.environ.get("REGIOTOOL_QGIS_PYTHON", "/usr/bin/python3")


@pytest.fixture(scope="session")
def qgis_environment(tmp_path_factory):
    """The variables of a headless QGIS with a profile of its own."""
    probe = [QGIS_PYTHON, "-c", "import importlib.util as u; exit(not u.find_spec('qgis'))"]
    if not shutil.which(QGIS_PYTHON) or subprocess.run(probe, check=False).returncode:
        reason = f"{QGIS_PYTHON} has no QGIS; install python3-qgis or set REGIOTOOL_QGIS_PYTHON"
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    home = str(tmp_path_factory.mktemp("qgis-home"))
    folders = ("QGIS_CUSTOM_CONFIG_PATH", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_DATA_HOME")
    ours = ("PYTHON", "PROJ_", "GDAL_")
    return {
        **{name: value for name, value in os.environ.items() if not name.startswith(ours)},
        **dict.fromkeys(folders, home),
        "QT_QPA_PLATFORM": "offscreen",
        "PYTHONDONTWRITEBYTECODE": "1",
        "LC_ALL": "C.UTF-8",
    }


@pytest.fixture(scope="session")
def qgis(qgis_environment, tmp_path_factory):
    """Call a function of in_qgis/ in a real QGIS that has the unzipped plugin."""
    plugins = tmp_path_factory.mktemp("plugins")
    write_plugin(plugins / "plugin.zip")
    with zipfile.ZipFile(plugins / "plugin.zip") as archive:
        archive.extractall(plugins)
    log = plugins / "stderr.txt"
    with (
        log.open("w") as errors,
        subprocess.Popen(
            [QGIS_PYTHON, Path(__file__).parent / "in_qgis" / "serve.py", plugins],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=qgis_environment,
            text=True,
        ) as process,
    ):

        def call(function, *arguments, **options):
            request = json.dumps([function, arguments, options], default=str)
            print(request, file=process.stdin, flush=True)
            line = process.stdout.readline()
            assert line, f"QGIS has stopped:\n{log.read_text()}"
            answer = json.loads(line)
            assert "traceback" not in answer, answer["traceback"]
            return answer["result"]

        yield call


@pytest.fixture(scope="session")
def program():
    """The installed regiotool command."""
    return shutil.which("regiotool", path=sysconfig.get_path("scripts"))
