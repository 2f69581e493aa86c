"""How long shot noise takes: to generate and run a plant, to fit, and to study a site."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.common import print_markdown
from regiotool.energy.daily_energy import annual_energy_mw
from regiotool.energy.plant import Plant
from regiotool.energy.shot_noise_energy import simulated_figures
from regiotool.stochastic.shot_noise.fit import fit_statistics
from regiotool.stochastic.shot_noise.model import ShotNoise
from regiotool.stochastic.shot_noise.simulation import generate

# Painel, on the regional parameters of Kern and Fill (2014).
PAINEL = Plant(29.51, 36.44, 0.897, min_flow_m3s=5.46, residual_flow_m3s=1.2)
MODEL = ShotNoise(0.31, 0.021, 93.86, 8.40, 0.050)
MEAN_ENERGY_MW = 5.47  # from an independent simulation
LIMIT_SECONDS = 1.0


def hundred_series() -> float:
    """The mean energy of 100 series of 30 years."""
    flows = generate(MODEL, days=10_957, series=100)
    return float(annual_energy_mw(PAINEL, flows, np.datetime64("2001-01-01"))[1].mean())


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """The best of five runs in seconds, and the result."""
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def main() -> None:
    """Print the times, and fail on a wrong energy or a slow run."""
    series, energy = timed(hundred_series)
    fit, _ = timed(lambda: fit_statistics.__wrapped__(27.82, 1.415, 0.568, 0.062, 2.859, 0.975))
    site, _ = timed(lambda: simulated_figures([MODEL] * 201, PAINEL, 0.4))
    print_markdown(
        ("Task", "Seconds"),
        [
            ("Generate 100 series of 30 years and run a plant on them", f"{series:.3f}"),
            ("Fit one gauge", f"{fit:.3f}"),
            ("A site's energy, with intervals from 200 draws", f"{site:.3f}"),
        ],
    )
    if abs(energy / MEAN_ENERGY_MW - 1) > 0.015:
        raise SystemExit(f"The mean energy is {energy:.3f} MW, not {MEAN_ENERGY_MW}.")
    if series > LIMIT_SECONDS:
        raise SystemExit(f"100 series took over {LIMIT_SECONDS:g} s.")


if __name__ == "__main__":
    main()
