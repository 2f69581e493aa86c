"""Time the monthly Furnas study with uncertainty, and check its yields against the paper's."""

import json
import os
import subprocess
import sys
import time

from benchmarks.common import REAL, print_markdown
from regiotool.workflows.risk.storage import study_storage

FURNAS = REAL / "power-sector" / "furnas_monthly.csv"
VOLUME_HM3, PERIOD, LIMIT_S = 17_217, "1931-1982", 10
RISKS = (0.01, 0.05, 0.10)
PUBLISHED = {  # Darú et al. 1992, table 4.1, in percent of the mean flow
    ("annual", False): (77.15, 85.85, 90.68),
    ("annual", True): (75.07, 84.99, 90.29),
    ("monthly", False): (73.59, 82.53, 87.65),
    ("monthly", True): (71.73, 81.81, 87.26),
}


def timed_command(series):
    """Seconds on the clock and of processor time for the whole command, imports included."""
    options = f"--volume {VOLUME_HM3} --risk 0.01 --period {PERIOD} --step monthly --uncertainty"
    command = [sys.executable, "-m", "regiotool", "storage", FURNAS, *options.split()]
    start, used = time.perf_counter(), os.times().children_user
    done = subprocess.run(
        [*command, f"--series={series}", "--json"], capture_output=True, check=True
    )
    seconds = time.perf_counter() - start
    percent = json.loads(done.stdout)["yield_percent_of_mean"]
    assert abs(percent - PUBLISHED["monthly", True][0]) < 2, percent
    return seconds, os.times().children_user - used


def yield_rows():
    for (step, uncertain), published in PUBLISHED.items():
        schemes = ("linked", "mejia-rousselle") if step == "monthly" else ("linked",)
        for scheme in schemes:
            model = {"step": step, "disaggregation": scheme if step == "monthly" else None}
            asked = {"series": 100, "period": PERIOD, "uncertainty": uncertain, **model}
            studies = [study_storage(FURNAS, VOLUME_HM3, risk=risk, **asked) for risk in RISKS]
            found = [study.yield_percent_of_mean for study in studies]
            pairs = list(zip(found, published, strict=True))
            assert all(abs(ours - theirs) < 2 for ours, theirs in pairs), pairs
            name = step if step == "annual" else f"{step}, {scheme}"
            yield name, "yes" if uncertain else "no", *(f"{a:.1f} ({b:.1f})" for a, b in pairs)


def main():
    print("Yield in % of the mean flow, with the published figure in brackets.\n")
    print_markdown(("Flows", "Uncertainty", *(f"Risk {risk:.0%}" for risk in RISKS)), yield_rows())
    times = {series: timed_command(series) for series in (100, 400)}
    rows = [
        (f"{series} series of 1000 years", f"{a:.1f}", f"{b:.1f}")
        for series, (a, b) in times.items()
    ]
    print_markdown(
        ("regiotool storage, monthly, with uncertainty", "Seconds", "Of processor"), rows
    )
    assert times[100][0] < LIMIT_S, f"the study took over {LIMIT_S} s"


if __name__ == "__main__":
    main()
