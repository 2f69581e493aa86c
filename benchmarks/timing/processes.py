"""Run a whole command in a new process, and measure it together with its helper processes."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

HERE = Path(__file__).resolve().parents[2]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float


def run_regiotool(arguments, folder: Path, checkout: Path = HERE, **settings: str) -> Cost:
    """The command of a checkout, on all cores. Memory is the sum over its processes."""
    command = [sys.executable, "-m", "regiotool", *map(str, arguments)]
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    environment |= {"PYTHONPATH": str(checkout.resolve()), **settings}
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.01 if time.perf_counter() - start < 3 else 0.1)
        seconds, (_, status, usage) = time.perf_counter() - start, ended
        if status:
            output.seek(0)
            raise subprocess.SubprocessError(f"{command} failed: {output.read()[-2000:].decode()}")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, max(peak / 1e6, usage.ru_maxrss / 1e3))
