"""The time and memory of `sites`, beside a release's.

    python -m benchmarks.timing.sites_speed [--release FOLDER] [--rows 5000]

FOLDER is a checkout of the release. Each figure is of the whole command, on the bundled atlas,
where every row has its own head and design flow.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import print_markdown
from benchmarks.timing.processes import HERE, run_regiotool

CURVE = "units = 2\nefficiency_curve = [[0.3, 0.70], [0.5, 0.82], [0.8, 0.92], [1.0, 0.89]]\n"


def write_sites(path: Path, count: int, outside: bool = False) -> None:
    """Random rows inside the atlas; or all but the first in the sea, east of it."""
    low, high = (-27.0, -53.0, 100, 10, 0.01), (-24.6, -49.5, 3000, 100, 0.04)
    rows = np.random.default_rng(0).uniform(low, high, (count, 5))
    rows[:, 4] *= rows[:, 2]
    rows[1:, 1] += 6 * outside
    header = "code,lat,lon,area_km2,head_m,design_flow_m3s"
    np.savetxt(path, np.c_[np.arange(count), rows], "%.7g", ",", header=header, comments="")


def measure(checkout: Path, folder: Path, *options: str) -> tuple[float, float]:
    """CPU seconds and peak memory in MB, of the median run of three."""
    arguments = "sites", "sites.csv", *options, "-o", "out.csv", "--overwrite"
    costs = (run_regiotool(arguments, folder, checkout) for _ in range(3))
    return sorted((cost.cpu_seconds, cost.peak_mb) for cost in costs)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path)
    parser.add_argument("--rows", type=int, default=5000)
    given, found = parser.parse_args(), {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plant.toml").write_text(CURVE)
        write_sites(folder / "sites.csv", 10)
        for checkout in filter(None, (HERE, given.release)):
            measure(checkout, folder)  # so that no timed run compiles the modules
        write_sites(folder / "sites.csv", given.rows)
        found["Plain"] = seconds, megabytes = measure(HERE, folder)
        found["With a turbine curve"] = curve = measure(HERE, folder, "--plant", "plant.toml")
        if given.release:
            found["The release, plain"] = measure(given.release, folder)
        write_sites(folder / "sites.csv", given.rows, outside=True)
        found["Outside the atlas"] = outside = measure(HERE, folder)
        write_sites(folder / "sites.csv", 3 * given.rows)
        found["Three times the rows"] = more = measure(HERE, folder)
    print_markdown(
        (f"{given.rows} rows", "CPU seconds", "Over plain", "Peak MB"),
        [
            (label, f"{s:.1f}", f"{s / seconds:.2f}", f"{mb:.0f}")
            for label, (s, mb) in found.items()
        ],
    )
    row_kb = 1024 * (more[1] - megabytes) / (2 * given.rows)
    print(f"Each further row takes {row_kb:.1f} kB, for its input and its result.")
    assert not given.release or found["The release, plain"][0] >= 4 * seconds
    assert curve[0] <= 2 * seconds
    assert outside[0] < seconds
    assert row_kb < 8, "one figure's draws take 8 kB a row"


if __name__ == "__main__":
    main()
