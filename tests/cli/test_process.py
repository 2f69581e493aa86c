"""The command as a process: signals, and an install that may not be written."""

import os
import signal
import subprocess
import sys

import pytest

from regiotool.base.resources import DATA_DIR

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

DROPPED = """
import os, signal, time
from regiotool.__main__ import stop_cleanly_on_signals

class Finalized:
    def __del__(self):
        os.kill(os.getpid(), signal.SIGTERM)

stop_cleanly_on_signals()
try:
    Finalized()
    for _ in range(600):
        time.sleep(0.1)
    print("went on")
finally:
    os.kill(os.getpid(), signal.SIGTERM)
    print("cleared up")
"""


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_closed_terminal_or_a_request_to_end_leaves_nothing(tmp_path, name):
    command = [sys.executable, "-m", "regiotool", "build", "-o", tmp_path / "atlas"]
    command += ["--variable", "mlt", "--method", "idw", "--cell", "200"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        env=os.environ | {"REGIOTOOL_PROGRESS": "lines"},
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as child:
        assert any(b"Computing tiles" in line for line in child.stderr)
        child.send_signal(getattr(signal, name))
        child.stderr.read()
    assert (child.returncode, list(tmp_path.iterdir())) == (130, [])


def test_an_interrupt_that_python_drops_is_repeated_and_spares_the_clearing_up():
    done = subprocess.run([sys.executable, "-c", DROPPED], capture_output=True, text=True)
    assert "Exception ignored" in done.stderr
    assert done.stdout == "cleared up\n"


def test_storage_works_where_numba_has_nowhere_to_cache():
    code = "import numba.core.caching as c; c.CacheImpl._locator_classes = []\n"
    code += "from regiotool.__main__ import run; run()"
    flows = DATA_DIR / "examples" / "flows.csv"
    command = [sys.executable, "-c", code, "storage", flows, "--volume", "20", "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "draft" in done.stdout
