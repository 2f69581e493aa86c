"""Time and peak memory of `regiotool stats` on 83 real exports, and on ten times as many.

The larger region is ten copies of Santa Catarina, under new codes and side by side. Each copy
must give the statistics of the original. Needs Linux or macOS, for the peak memory.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import REAL, print_markdown

SOURCE = REAL / "santa-catarina"
SYSTEM = REAL / "power-sector" / "south_southeast_inflow_energy.csv"
COPIES = 10
MOST_GROWTH = 11  # "about ten times"


def make_region(folder: Path, copies: int) -> None:
    gauges = pd.read_csv(SOURCE / "gauges.csv", dtype={"code": str})
    (folder / "hidroweb").mkdir()
    tables = []
    for copy in range(copies):
        codes = [f"{copy + 1}{row:07}" for row in range(len(gauges))]
        for old, new in zip(gauges["code"], codes, strict=True):
            export = (SOURCE / "hidroweb" / f"{old}.csv").read_bytes()
            (folder / "hidroweb" / f"{new}.csv").write_bytes(
                export.replace(old.encode(), new.encode())
            )
        lat, lon = gauges["lat"] + 77, gauges["lon"] + 80 + 12 * copy  # Eurasia has room for all
        tables.append(gauges.assign(code=codes, lat=lat, lon=lon))
    pd.concat(tables).to_csv(folder / "gauges.csv", index=False)


def measure(copies: int) -> tuple[np.ndarray, pd.DataFrame]:
    """Seconds, processor seconds and peak megabytes, and the table, from a new process."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        make_region(folder, copies)
        command = [sys.executable, "-m", "regiotool", "stats", "hidroweb", "--gauges", "gauges.csv"]
        command += ["--period", "1977-2006", "--system-energy", str(SYSTEM.resolve())]
        start = time.perf_counter()
        process = subprocess.Popen(
            [*command, "-o", "stats.csv", "--json"], cwd=folder, stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit("regiotool stats failed.")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        costs = np.array([seconds, usage.ru_utime + usage.ru_stime, megabytes])
        return costs, pd.read_csv(folder / "stats.csv")


def main() -> None:
    (few, small), (many, large) = measure(1), measure(COPIES)
    rows = {len(small): few, len(large): many, "ratio": many / few}
    header = ("gauges", "seconds", "processor seconds", "peak MB")
    print_markdown(header, ((name, *costs.round(1)) for name, costs in rows.items()))
    for name in ("mlt", "f", "q95", "filled_days", "variance_ratio_1"):
        np.testing.assert_allclose(large[name], np.tile(small[name], COPIES), err_msg=name)
    if max(rows["ratio"][1:]) > MOST_GROWTH:  # the clock also times whatever else is running
        raise SystemExit("Time or memory grows faster than the number of gauges.")


if __name__ == "__main__":
    main()
