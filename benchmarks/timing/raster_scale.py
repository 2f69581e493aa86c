"""Time and peak memory of one variable's rasters, isolines and figure, as the grid grows.

    python -m benchmarks.timing.raster_scale [MILLIONS_OF_CELLS ...]

The surface is ordinary kriging of 59 gauges, with its error. Each size runs in a new process.
"""

import math
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import shapely

from benchmarks.common import print_markdown
from regiotool.atlas.store.map_layers import MapContent, write_maps
from regiotool.base.arrays import Floats
from regiotool.formats.gis.mapped_variable import Variable
from regiotool.formats.gis.rasters import sample_raster
from regiotool.report.maps.variables import write_map_figures
from regiotool.spatial import Kriging, Variogram
from regiotool.spatial.grid import Grid
from regiotool.spatial.projection import Projection

LIMIT_MB = 1500
CORNER = np.array([250_000, 6_750_000])
SIDE_M = 500_000


def measure(millions: float) -> tuple[int, float, float, float]:
    """Cells, seconds, seconds of processor time and peak MB, with a value in every cell."""
    rng = np.random.default_rng(1)
    xy, values = CORNER + rng.uniform(0, SIDE_M, (59, 2)), rng.normal(25, 5, 59)
    variogram = Variogram("exponential", partial_sill=25.0, scale=150e3, nugget=1.0)
    model = Kriging(variogram).fit(xy, values)

    def surface(points: Floats) -> dict[str, tuple[Floats, Floats]]:
        prediction = model.predict(points)
        return {"mlt": (prediction.value, np.sqrt(prediction.variance))}

    boundary = shapely.box(*CORNER, *(CORNER + SIDE_M))
    grid = Grid.covering(boundary, SIDE_M / round(math.sqrt(millions * 1e6)))
    variables = [Variable("mlt", "Mean specific flow", "L/s/km²")]
    content = MapContent(variables, grid, Projection("EPSG:31982"), boundary, xy, {"mlt": values})
    with tempfile.TemporaryDirectory() as name:
        folder, start, start_cpu = Path(name), time.perf_counter(), time.process_time()
        (variable,) = write_maps(folder, content, surface).variables
        write_map_figures(folder, content, [variable])
        seconds, cpu = time.perf_counter() - start, time.process_time() - start_cpu
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        centres = np.column_stack([rng.choice(axis[1:-1], 100) for axis in grid.axes()])
        for path, wanted in zip(
            (variable.raster, variable.error_raster), surface(centres)["mlt"], strict=True
        ):
            found = sample_raster(folder / path, centres, content.projection.crs)
            np.testing.assert_allclose(found, wanted, rtol=1e-6)
    return grid.cells, seconds, cpu, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def main(sizes: Sequence[float] = (6.25, 25, 100)) -> None:
    rows = []
    for millions in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            cells, seconds, cpu, peak_mb = pool.submit(measure, millions).result()
        assert peak_mb < LIMIT_MB, f"{cells:,} cells took {peak_mb:.0f} MB"
        per_million = f"{seconds / cells * 1e6:.2f}"
        rows.append((f"{cells:,}", f"{seconds:.1f}", per_million, f"{cpu:.1f}", f"{peak_mb:.0f}"))
    print_markdown(("Cells", "Seconds", "Per million cells", "Processor seconds", "Peak MB"), rows)


if __name__ == "__main__":
    main([float(size) for size in sys.argv[1:]]) if sys.argv[1:] else main()
