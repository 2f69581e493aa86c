"""Speed and peak memory of kriging and IDW, beside PyKrige, GSTools, gstat and gdal_grid.

    python -m benchmarks.timing.interpolation [CASE ...]

Each program runs in a process of its own, on the same gauges, variogram and grid, and its map is
compared with ours. "Seconds" is fit and prediction: the best of up to five runs, as many as start
within ten seconds, after the imports. So it is what the second variable of an atlas costs.
"Process" is everything up to the first map: interpreter, imports and any compilation, because
numba's cache starts empty. gdal_grid is a whole process each time, so its "seconds" are less the
time that it takes on a grid of one cell.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.common import print_markdown

SIDE_M = 600e3
PARTIAL_SILL, SCALE_M, NUGGET = 1.0, 150e3, 0.05
RUNS, PATIENCE_S = 5, 10.0


@dataclass(frozen=True)
class Case:
    title: str
    gauges: int
    cells: int  # along each side
    peers: tuple[str, ...]
    neighbours: int | None = None

    def data(self):
        """Gauges on a Gaussian field with the variogram above, made of random waves."""
        rng = np.random.default_rng(self.gauges)
        xy = rng.uniform(0, SIDE_M, (self.gauges, 2))
        waves = rng.normal(size=(2000, 2)) / np.abs(rng.normal(size=(2000, 1))) / SCALE_M
        values = rng.normal(0, NUGGET**0.5, self.gauges)
        amplitude = (2 * PARTIAL_SILL / len(waves)) ** 0.5
        for wave in waves:
            values += amplitude * np.cos(xy @ wave + rng.uniform(0, 2 * np.pi))
        return xy, values, (np.arange(self.cells) + 0.5) * SIDE_M / self.cells


CASES = {
    "small": Case("Kriging, 59 gauges, 700 x 700", 59, 700, ("PyKrige", "GSTools", "gstat")),
    "large": Case("Kriging, 1000 gauges, 400 x 400", 1000, 400, ("PyKrige",)),
    "nearest": Case("Kriging, nearest 32 of 1000, 400 x 400", 1000, 400, ("gstat",), 32),
    "idw": Case("IDW, 1000 gauges, 1000 x 1000", 1000, 1000, ("gdal_grid",)),
    "national": Case("Variogram fit, nearest 32 of 10,000, 1000 x 1000", 10_000, 1000, (), 32),
}

GSTAT = """
suppressMessages(library(gstat))
gauges <- read.csv("gauges.csv"); axis <- scan("axis.txt", quiet = TRUE)
grid <- expand.grid(x = axis, y = axis); model <- vgm({sill}, "Exp", {scale}, {nugget})
times <- c()
while (length(times) < {runs} && sum(times) < {patience}) {{
  times <- c(times, system.time(
    map <- krige(z ~ 1, ~ x + y, gauges, grid, model, nmax = {nmax}, debug.level = 0))[[3]])
  if (length(times) == 1) first <- as.numeric(Sys.time())
}}
writeBin(c(map$var1.pred, map$var1.var), "map.bin")
cat(sprintf("[%f, %f]", min(times), first))
"""


def ours(case):
    from regiotool.spatial import IDW, Kriging, Variogram

    def run(xy, values, axis):
        points = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
        if "gdal_grid" in case.peers:
            return [IDW().fit(xy, values).predict(points).value]
        truth = Variogram("exponential", PARTIAL_SILL, SCALE_M, NUGGET)
        model = Kriging(truth if case.peers else None, case.neighbours).fit(xy, values)
        lags = [2e3, 10e3, 30e3]
        np.testing.assert_allclose(model.variogram(lags), truth(lags), rtol=0.2)
        prediction = model.predict(points)
        return prediction.value, prediction.variance

    return run


def pykrige(case):
    from pykrige import OrdinaryKriging

    parameters = {"psill": PARTIAL_SILL, "range": 3 * SCALE_M, "nugget": NUGGET}
    return lambda xy, values, axis: OrdinaryKriging(
        *xy.T, values, "exponential", parameters
    ).execute("grid", axis, axis)


def gstools(case):
    import gstools as gs

    def run(xy, values, axis):
        model = gs.Exponential(dim=2, var=PARTIAL_SILL, len_scale=SCALE_M, nugget=NUGGET)
        kriging = gs.krige.Ordinary(model, xy.T, values, exact=True)
        return [part.T for part in kriging.structured([axis, axis], return_var=True)]

    return run


IN_PYTHON = {"regiotool": ours, "PyKrige": pykrige, "GSTools": gstools}


def worker(program, name):
    """Write the map, and print the best time and the clock at the end of the first run."""
    table, axis = np.loadtxt("gauges.csv", delimiter=",", skiprows=1), np.loadtxt("axis.txt")
    run, times, ends = IN_PYTHON[program](CASES[name]), [], []
    while len(times) < RUNS and sum(times) < PATIENCE_S:
        start = time.perf_counter()
        result = run(table[:, :2], table[:, 2], axis)
        times.append(time.perf_counter() - start)
        ends.append(time.time())
    np.concatenate([np.asarray(part).ravel() for part in result]).tofile("map.bin")
    print(json.dumps([min(times), ends[0]]))


def execute(command, folder, **settings):
    """Run a program on all cores. Returns its output, start, duration and peak megabytes."""
    environment = {k: v for k, v in os.environ.items() if not k.endswith("_NUM_THREADS")}
    environment["PYTHONPATH"] = str(Path(__file__).resolve().parents[2])
    start = time.time()
    with subprocess.Popen(
        command, cwd=folder, env=environment | settings, stdout=subprocess.PIPE, text=True
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    return output, start, time.time() - start, usage.ru_maxrss / 1024


def gdal_grid(case, folder):
    (folder / "gauges.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="gauges"><SrcDataSource>gauges.csv</SrcDataSource>'
        '<GeometryField encoding="PointFromColumns" x="x" y="y" z="z"/>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )

    def fastest(cells):
        command = (
            f"gdal_grid -q -a invdist:power=2 -txe 0 {SIDE_M} -tye 0 {SIDE_M} -ot Float64 "
            f"-outsize {cells} {cells} -of ENVI gauges.vrt map.bin"
        )
        return min(execute(command.split(), folder)[2:] for _ in range(RUNS))

    (idle, _), (whole, megabytes) = fastest(1), fastest(case.cells)
    np.fromfile(folder / "map.bin").reshape(case.cells, -1)[::-1].tofile(folder / "map.bin")
    return whole - idle, whole, megabytes


def measure(program, name, folder, **settings):
    """Seconds, seconds of the whole process, and peak megabytes. The map is left in map.bin."""
    case = CASES[name]
    if program == "gdal_grid":
        return gdal_grid(case, folder)
    command = [sys.executable, str(Path(__file__).resolve()), "--worker", program, name]
    if program == "gstat":
        script = GSTAT.format(
            sill=PARTIAL_SILL, scale=SCALE_M, nugget=NUGGET, nmax=case.neighbours or "Inf",
            runs=RUNS, patience=PATIENCE_S,
        )  # fmt: skip
        command = ["Rscript", "-e", script]
    output, start, _, megabytes = execute(command, folder, **settings)
    seconds, first_map = json.loads(output)
    return seconds, first_map - start, megabytes


def installed(program):
    if program in IN_PYTHON:
        return find_spec(program.lower()) is not None
    if program == "gstat" and shutil.which("Rscript"):
        check = ["Rscript", "-e", "library(gstat)"]
        return subprocess.run(check, capture_output=True).returncode == 0
    return shutil.which(program) is not None


def compare(name, folder, peers=None):
    """The rows of one case, beside these peers or else all of its own."""
    case, cache = CASES[name], {"NUMBA_CACHE_DIR": str(folder / "numba")}
    xy, values, axis = case.data()
    table = np.column_stack([xy, values])
    np.savetxt(folder / "gauges.csv", table, delimiter=",", header="x,y,z", comments="")
    np.savetxt(folder / "axis.txt", axis)
    rows = []
    for program in ("regiotool", *(peers or case.peers)):
        if not installed(program):
            rows.append([case.title, program, "not installed", "", "", "", ""])
            continue
        seconds, process, megabytes = measure(program, name, folder, **cache)
        found = np.fromfile(folder / "map.bin")
        if program == "regiotool":
            our_seconds, our_map = seconds, found
        difference = np.abs(found - our_map).max()
        if not difference < (2e-3 if program == "gdal_grid" else 1e-8):  # GDAL works in float32
            raise SystemExit(f"{case.title}: {program} differs by {difference:.1e}")
        figures = f"{seconds:.2f} {seconds / our_seconds:.1f} {process:.2f} {megabytes:.0f}"
        rows.append([case.title, program, *figures.split(), f"{difference:.0e}"])
    return rows


def main(names=()):
    rows = []
    for name in names or CASES:
        with tempfile.TemporaryDirectory() as folder:
            rows += compare(name, Path(folder))
    columns = ["Seconds", "Times ours", "Process, s", "Peak MB", "Largest difference"]
    print_markdown(["Work", "Program", *columns], rows)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--worker"]:
        worker(*sys.argv[2:])
    else:
        main(sys.argv[1:])
