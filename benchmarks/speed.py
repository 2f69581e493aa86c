"""Run every benchmark of speed and memory, one after another. Name some to run those alone."""

import os
import platform
import subprocess
import sys
from pathlib import Path

BENCHMARKS = (
    "interpolation",
    "command_speed",
    "sites_speed",
    "web_speed",
    "raster_scale",
    "reading",
    "stats_speed",
    "shot_noise_speed",
    "storage_speed",
    "terrain_speed",
)


def main() -> None:
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    failed = []
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"## {name}\n", flush=True)
        command = [sys.executable, "-m", f"benchmarks.timing.{name}"]
        if subprocess.run(command, cwd=Path(__file__).resolve().parents[1]).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
