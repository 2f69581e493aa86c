"""Time and memory of terrain work on a large synthetic elevation raster.

    python -m benchmarks.timing.terrain_speed [CELLS_A_SIDE]

The default of 5000 gives 25 million cells of 30 m, which must take under 2 minutes and 4 GB. Each
step is a command of its own, with its imports. Memory is measured on Linux and macOS.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rasterio
from pyproj import Transformer
from rasterio.transform import Affine
from scipy import ndimage

from benchmarks.common import print_markdown

CRS, CELL_M, WEST_M, NORTH_M = "EPSG:31982", 30, 400_000, 7_100_000
MAX_SECONDS, MAX_GB = 120, 4


def write_terrain(path: Path, side: int) -> tuple[float, float]:
    """A rough valley, full of hollows, that drains south. Returns a point near its mouth."""
    random = np.random.default_rng(0)
    row, column = (np.float32(axis) for axis in np.ogrid[:side, :side])
    from_river = np.abs(column - side // 2)
    elevation_m = 300 + 0.06 * (side - row) + 0.3 * from_river
    for cells, height_m in ((8, 2), (50, 12)):
        hills = random.normal(0, height_m, (side // cells + 2,) * 2).astype(np.float32)
        rough = ndimage.zoom(hills, side / len(hills), order=1)
        elevation_m += rough * np.minimum(from_river / 100, 1)
    transform = Affine(CELL_M, 0, WEST_M, 0, -CELL_M, NORTH_M)
    with rasterio.open(path, "w", "GTiff", side, side, 1, CRS, transform, "float32") as raster:
        raster.write(elevation_m, 1)
    to_lonlat = Transformer.from_crs(CRS, "EPSG:4326", always_xy=True)
    lon, lat = to_lonlat.transform(WEST_M + CELL_M * (side // 2), NORTH_M - CELL_M * (side - 20))
    return lat, lon


def measure(arguments: list[object], cache: Path) -> tuple[dict, float, float, float]:
    """A command's JSON, its wall and processor seconds, and its peak memory in GB."""
    command = [sys.executable, "-m", "regiotool", *map(str, arguments), "--json"]
    environment = os.environ | {"REGIOTOOL_CACHE": str(cache)}
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        result = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    peak_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return result, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_gb


def main(side: int = 5000) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lat, lon = write_terrain(folder / "dem.tif", side)
        site = ["site", "--lat", lat, "--lon", lon, "--dem", folder / "dem.tif"]
        steps = {
            "site --dem, first query": site,
            "site --dem, cached": site,
            "rivers, cached": ["rivers", folder / "dem.tif", "-o", folder / "rivers.gpkg"],
        }
        runs = {step: measure(arguments, folder / "cache") for step, arguments in steps.items()}
    print_markdown(
        [f"{side * side:,} cells", "Seconds", "Processor seconds", "Peak GB"],
        [[step, *(f"{figure:.1f}" for figure in run[1:])] for step, run in runs.items()],
    )
    first, cached, rivers = (run[0] for run in runs.values())
    share = first["area_km2"]["value"] / (side * CELL_M / 1000) ** 2
    assert 0.5 < share < 1, f"the valley's catchment is {share:.0%} of the raster"
    assert cached == first, "the cache changed the answer"
    assert rivers["length_km"] > 0.5 * side * CELL_M / 1000, "the main river is missing"
    assert all(run[1] < MAX_SECONDS and run[3] < MAX_GB for run in runs.values()), "too slow or big"


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
