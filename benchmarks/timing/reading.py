"""Time and memory of reading records: the real HidroWeb exports, and ten times as many."""

import multiprocessing
import re
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.common import REAL, print_markdown
from regiotool.formats.records.daily import read_records
from regiotool.formats.tables.writer import write_table


def read(path: Path) -> tuple[int, float, float, float]:
    """The gauges, the sum of their flows, the seconds and the peak memory in MB (on Linux)."""
    start = time.process_time()
    records = read_records(path).records.values()
    seconds = time.process_time() - start
    peak_kb = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    return len(records), sum(np.nansum(r.values) for r in records), seconds, int(peak_kb) / 1000


def measure(label: str, path: Path, gauges: int, total: float) -> list[object]:
    with multiprocessing.get_context("spawn").Pool(1) as fresh:
        count, flow, seconds, peak_mb = fresh.apply(read, [path])
    assert count == gauges
    assert np.isclose(flow, total)
    return [label, gauges, f"{seconds:.1f}", f"{peak_mb:.0f}"]


def main() -> None:
    exports = REAL / "santa-catarina" / "hidroweb"
    records = read_records(exports).records
    total = sum(np.nansum(record.values) for record in records.values())
    rows = [measure("HidroWeb exports", exports, 83, total)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for path in exports.iterdir():
            code, data = path.stem.encode(), path.read_bytes()
            for copy in range(10):
                renamed = data.replace(b"\n" + code, b"\n%s%d" % (code, copy))
                (folder / f"{path.stem}{copy}.csv").write_bytes(renamed)
        rows.append(measure("HidroWeb exports", folder, 830, 10 * total))
        days = np.arange("1977-01-01", "2007-01-01", dtype="datetime64[D]")
        for gauges in (10, 100):
            flows = np.random.default_rng(1).lognormal(3, 1, (gauges, len(days))).round(4)
            columns = {str(70_000_000 + n): flow for n, flow in enumerate(flows)}
            write_table(folder / "wide.csv", {"date": days, **columns}, overwrite=True)
            rows.append(measure("A column a gauge", folder / "wide.csv", gauges, flows.sum()))
    print_markdown(["Files", "Gauges", "Seconds", "Peak MB"], rows)


if __name__ == "__main__":
    main()
