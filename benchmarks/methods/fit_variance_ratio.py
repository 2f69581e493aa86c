"""Fit the Fc/F relation that atlases without daily records use, and score it.

At each cap, ln(Fc/F) = ln(ratio) + slope * ln(F / REFERENCE_F), fitted over the Santa
Catarina gauges with 20 complete years in 1977-2006, on those years alone and with no day filled.
The printed ratios, slopes and deviations are those of regiotool/flows/capping.py.
"""

from pathlib import Path

import numpy as np
from scipy.stats import theilslopes

from regiotool.flows import capping
from regiotool.flows.aggregate import complete_years
from regiotool.flows.record import Period
from regiotool.flows.statistics import mean, variance_factor
from regiotool.formats.records.daily import read_records

PERIOD = Period(1977, 2006)
MIN_YEARS = 20
# Where a cap holds on nearly every day, Fc describes a few dry spells, and the variance is nil.
MIN_SHARE_UNDER_CAP = 0.02


def measure(records) -> tuple[np.ndarray, np.ndarray]:
    """Each gauge's F, and its Fc/F at each cap."""
    factors, ratios = [], []
    for record in records:
        flows = complete_years(record, PERIOD)
        days = np.isfinite(flows).sum()
        if days < MIN_YEARS * 365:
            continue
        factors.append(variance_factor(flows))
        caps = np.array(capping.CAP_RATIOS) * mean(flows)
        capped = [variance_factor(np.minimum(flows, cap)) for cap in caps]
        bites = np.sum(flows < caps[:, None], axis=1) >= MIN_SHARE_UNDER_CAP * days
        ratios.append(np.where(bites, np.array(capped) / factors[-1], np.nan))
    return np.array(factors), np.array(ratios)


def line(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    """Theil and Sen's slope and intercept, which one odd record cannot tilt."""
    return theilslopes(y, x, method="joint")[:2]


def fit(f: np.ndarray, ratio: np.ndarray) -> tuple[float, float, float]:
    """At one cap: Fc/F at the reference F, the slope, and the s.d. of leave-one-out errors."""
    known = np.isfinite(ratio)
    x, y = np.log(f[known] / capping.REFERENCE_F), np.log(ratio[known])
    slope, level = line(x, y)
    errors = [
        y[i] - np.polyval(line(np.delete(x, i), np.delete(y, i)), x[i]) for i in range(len(x))
    ]
    return float(np.exp(level)), float(slope), float(np.sqrt(np.mean(np.square(errors))))


def fit_folder(folder: Path) -> tuple[np.ndarray, np.ndarray]:
    """The number of gauges at each cap, and a row of ``fit`` for each."""
    f, ratios = measure(read_records(folder).records.values())
    return np.isfinite(ratios).sum(axis=0), np.array([fit(f, ratio) for ratio in ratios.T])


def main() -> None:
    from benchmarks.common import REAL, print_markdown

    gauges, fitted = fit_folder(REAL / "santa-catarina" / "hidroweb")
    header = (
        "cap / mean flow",
        "gauges",
        f"Fc/F at F = {capping.REFERENCE_F}",
        "slope",
        "log s.d.",
    )
    rows = zip(capping.CAP_RATIOS, gauges, fitted, strict=True)
    print_markdown(header, ((f"{c:g}", n, *(f"{v:.3f}" for v in row)) for c, n, row in rows))
    if not np.allclose(fitted, capping.FITTED_VARIANCE_RATIOS, rtol=0, atol=0.0005):
        raise SystemExit("regiotool/flows/capping.py does not hold this fit.")


if __name__ == "__main__":
    main()
