"""Whole processes: a site on the bundled gauges, the demo, and the benchmark's atlas."""

import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.common import print_markdown, santa_catarina

SITE = "site --lat -26.9 --lon -49.55 --area 420 --head 45 --design-flow 12"


def seconds(*arguments: object) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    regiotool, sources = ("-m", "regiotool"), santa_catarina()
    pairs = [
        (seconds(*regiotool, *SITE.split()), seconds("-c", "import geopandas, rasterio"))
        for _ in range(11)
    ]
    site, imports = map(statistics.median, zip(*pairs, strict=True))
    rows = [("`site`, bundled gauges", site), ("`import geopandas, rasterio`", imports)]
    with tempfile.TemporaryDirectory() as folder:
        rows.append(("`demo`", seconds(*regiotool, "demo", "-o", f"{folder}/demo")))
        build = ["build", sources.gauges, "--flows", *sources.flows, "--period", "1977-2006"]
        build += ["--system-energy", sources.records.system_energy]
        build += ["--catchments", sources.catchments]
        build += ["--covariate", f"rain_mm={sources.covariates['rain_mm']}"]
        rows.append(("`build`, Santa Catarina", seconds(*regiotool, *build, "-o", f"{folder}/a")))
        rows.append(("`validate`, Santa Catarina", seconds(*regiotool, "validate", f"{folder}/a")))
    print_markdown(("Command", "Seconds"), [(name, f"{taken:.2f}") for name, taken in rows])


if __name__ == "__main__":
    main()
