"""What the benchmarks share: the folder of reference data, and a Markdown table."""

import os
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

_DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "real"
REAL = Path(os.environ.get("REGIOTOOL_REAL_DATA", _DEFAULT))


def santa_catarina(**changes):
    """The sources of the benchmark's atlas: records, catchments, rain and the power system."""
    from regiotool import AtlasSources, RecordSettings

    folder = REAL / "santa-catarina"
    system = REAL / "power-sector" / "south_southeast_inflow_energy.csv"
    sources = {
        "gauges": folder / "gauges.csv",
        "flows": [folder / "hidroweb"],
        "records": RecordSettings("1977-2006", system_energy=system),
        "catchments": folder / "catchments.gpkg",
        "covariates": {"rain_mm": folder / "annual_rain_mm.tif"},
    }
    return AtlasSources(**sources | changes)


def print_markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table that can be pasted into the docs."""
    for line in chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, line)) + " |", flush=True)
    print()
