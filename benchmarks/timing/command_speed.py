"""The commands that users wait for, as whole processes, beside a release's and their targets.

    python -m benchmarks.timing.command_speed [--release FOLDER] [CASE ...]

FOLDER is a checkout of the release. A missed target is printed, and stops nothing.
"""

import argparse
import compileall
import statistics
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely

from benchmarks.common import print_markdown, santa_catarina
from benchmarks.timing import interpolation
from benchmarks.timing.processes import HERE, Cost, run_regiotool

SITE = ("site", "--lat", -26.9, "--lon", -49.55, "--area", 420, "--head", 45, "--design-flow", 12)
LIMIT_MB = 1500
HEADER = ("Whole process", "Seconds", "Peak MB", "Beside", "Its seconds", "Result", "Target")


def row(label: str, cost: Cost, beside: str, other_seconds, result: str, target: str, met: bool):
    other = "" if other_seconds is None else f"{other_seconds:.3g}"
    verdict = f"{target}: {'met' if met else '**missed**'}" if target else ""
    return label, f"{cost.seconds:.3g}", f"{cost.peak_mb:.0f}", beside, other, result, verdict


def faster(label: str, own: Cost, released: Cost | None, times: int):
    if released is None:
        return row(label, own, "", None, "", "", True)
    ratio = released.seconds / own.seconds
    result = f"{ratio:.1f} times as fast"
    return row(label, own, "44ccd90", released.seconds, result, f"{times} times", ratio >= times)


def site(folder: Path, release: Path | None):
    runs = [
        [run_regiotool((*SITE, "--atlas", name), folder) for name in ("bicca", "brazil")]
        for _ in range(11)
    ]
    bicca, brazil = (
        Cost(*map(statistics.median, zip(*costs, strict=True))) for costs in zip(*runs, strict=True)
    )
    ratio, target = brazil.seconds / bicca.seconds, "at most 2, under 400 MB"
    met, result = ratio <= 2 and brazil.peak_mb < 400, f"{ratio:.1f} times as long"
    yield row(
        "`site --atlas brazil`", brazil, "`--atlas bicca`", bicca.seconds, result, target, met
    )


def santa_catarina_atlas(folder: Path, release: Path | None):
    sources = santa_catarina()
    build = ["build", sources.gauges, "--flows", *sources.flows, "--period", "1977-2006"]
    build += ["--system-energy", sources.records.system_energy, "--catchments", sources.catchments]
    build += ["--covariate", f"rain_mm={sources.covariates['rain_mm']}", "--overwrite", "-o"]
    for label, arguments, times in (
        ("`build`, Santa Catarina", build, 2),
        ("`validate` on it, every scheme", ["validate"], 4),
    ):
        if arguments is build:  # so that numba's cache is filled for both
            for checkout in filter(None, (HERE, release)):
                run_regiotool((*build, "warm", "--variable", "mlt"), folder, checkout)
        own = run_regiotool((*arguments, "own"), folder)
        released = release and run_regiotool((*arguments, "released"), folder, release)
        yield faster(label, own, released, times)


def write_network(folder: Path, count: int) -> list[object]:
    """Gauges with every default variable and a disc of a catchment, over one region."""
    rng = np.random.default_rng(count)
    xy = rng.uniform((250e3, 6900e3), (850e3, 7500e3), (count, 2))
    area_km2 = rng.lognormal(np.log(600), 1, count)
    wet = 0.3 * np.sin(xy[:, 0] / 70e3) + 0.3 * np.cos(xy[:, 1] / 90e3)
    mlt, d = 22 * np.exp(wet + rng.normal(0, 0.08, count)), rng.normal(0.9 - wet / 3, 0.05)
    table = {"code": range(count), "x": xy[:, 0], "y": xy[:, 1], "area_km2": area_km2, "mlt": mlt}
    table |= {"cv": np.sqrt(np.expm1(d**2)), "m": np.log(mlt) - d**2 / 2, "d": d}
    table["f"] = 0.09 * np.exp(wet / 2 + rng.normal(0, 0.1, count))
    pd.DataFrame(table).to_csv(folder / "gauges.csv", index=False)
    radius_m = np.sqrt(area_km2 * 1e6 / np.pi)
    discs = shapely.buffer(shapely.points(xy[:, 0] + radius_m, xy[:, 1]), radius_m)
    layer = geopandas.GeoDataFrame({"code": range(count)}, geometry=discs, crs=31982)
    layer.to_file(folder / "basins.gpkg")
    return ["build", "gauges.csv", "--crs", "EPSG:31982", "--catchments", "basins.gpkg"]


def many_gauges(folder: Path, release: Path | None):
    few, many = (
        run_regiotool((*write_network(folder, count), "-o", count), folder) for count in (100, 1000)
    )
    ratio, target = many.seconds / few.seconds, "under 10, under 1.5 GB"
    met, result = ratio < 10 and many.peak_mb < LIMIT_MB, f"{ratio:.1f} times as long"
    label = "`build`, 1000 gauges with catchments"
    yield row(label, many, "100 gauges", few.seconds, result, target, met)


def demo(folder: Path, release: Path | None):
    """As just after pip has installed it: with bytecode, and no cache of numba or matplotlib."""

    def cold(checkout: Path) -> Cost:
        compileall.compile_dir(checkout / "regiotool", quiet=1)
        caches = tempfile.mkdtemp(dir=folder)
        settings = {"NUMBA_CACHE_DIR": caches, "MPLCONFIGDIR": caches}
        return run_regiotool(("demo", "-o", f"{caches}/demo"), folder, checkout, **settings)

    yield faster("`demo`, just after installing", cold(HERE), release and cold(release), 2)


def national_map(folder: Path, release: Path | None):
    from distributed import LocalCluster

    build = "build", "--bundled", "brazil", "--cell", 1000, "--variable", "mlt", "-o"
    alone = run_regiotool((*build, "alone"), folder)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster:
        shared = run_regiotool((*build, "dask", "--scheduler", cluster.scheduler_address), folder)

    def cells(atlas: str, name: str):
        with rasterio.open(folder / atlas / "rasters" / name) as raster:
            return raster.read(1)

    names = "mlt.tif", "mlt_error.tif"
    same = all(np.array_equal(cells("alone", n), cells("dask", n), equal_nan=True) for n in names)
    label = "`build --bundled brazil --cell 1000`, one variable"
    result, met = "the same rasters" if same else "other rasters", alone.peak_mb < LIMIT_MB and same
    yield row(label, alone, "two Dask workers", shared.seconds, result, "under 1.5 GB", met)


def kriging(folder: Path, release: Path | None):
    for name in ("small", "large"):
        (folder / name).mkdir()
        own, peer = interpolation.compare(name, folder / name, peers=("PyKrige",))
        ratio, cost = float(peer[4]) / float(own[4]), Cost(float(own[4]), 0.0, float(own[5]))
        result = f"{ratio:.1f} times as fast"
        yield row(own[0], cost, "PyKrige", float(peer[4]), result, "6 times", ratio >= 6)


CASES = {
    case.__name__: case
    for case in (site, santa_catarina_atlas, many_gauges, demo, national_map, kriging)
}


def rows(names: list[str], release: Path | None):
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            yield from CASES[name](Path(folder), release)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    given = parser.parse_args()
    print_markdown(HEADER, rows(given.cases or list(CASES), given.release))


if __name__ == "__main__":
    main()
