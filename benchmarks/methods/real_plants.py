"""The estimated physical guarantee against the official one, at ANEEL's small plants.

    python -m benchmarks.methods.real_plants

A plant is kept if it has an area, a head and a guarantee, and its power changed by under 10%
between the lists of about 2015 and 2022. One listed twice counts once. It is run as `sites` reads
it, with every default and its power of 2022. The baseline is one capacity factor for all.
"""

import numpy as np
import pandas as pd

import regiotool as rt
from benchmarks.common import REAL, print_markdown

CAPACITY_FACTOR = 0.57  # typical of these same plants
ENERGIES = {
    "Estimated guarantee": "physical_guarantee_mw",
    "Mean energy": "mean_energy_mw",
    "Fill's firm energy": "firm_energy_mw",
}


def real_plants() -> pd.DataFrame:
    plants = pd.read_csv(REAL / "brazil" / "small_plants.csv")
    known = (plants[["area_km2", "gross_head_m", "physical_guarantee_2022_kw"]] > 0).all(axis=1)
    unchanged = (plants.power_2022_kw / plants.power_kw - 1).abs() < 0.1
    return plants[known & unchanged].drop_duplicates("code").reset_index(drop=True)


def scores(label: str, estimate_mw: pd.Series, official_mw: pd.Series) -> tuple[object, ...]:
    ratio = (estimate_mw / official_mw).dropna()
    error = np.abs(ratio - 1)
    shares = (f"{error.median():.1%}", f"{(error <= 0.2).mean():.0%}")
    return label, len(ratio), f"{ratio.median():.2f}", *shares


def main() -> None:
    plants = real_plants()
    official_mw, power_mw = plants.physical_guarantee_2022_kw / 1000, plants.power_2022_kw / 1000
    sites = plants[["lat", "lon", "area_km2", "gross_head_m"]].assign(installed_power_mw=power_mw)
    found = rt.evaluate_sites(sites, atlas="brazil").to_frame().reset_index(drop=True)
    rows = [scores(label, found[key], official_mw) for label, key in ENERGIES.items()]
    baseline_mw = CAPACITY_FACTOR * power_mw
    rows.append(scores(f"A capacity factor of {CAPACITY_FACTOR}", baseline_mw, official_mw))
    header = ("Estimate", "Plants", "Median ratio to the official", "Median error", "Within 20%")
    print_markdown(header, rows)
    held = official_mw.between(found.physical_guarantee_mw_low, found.physical_guarantee_mw_high)
    print(f"The 90% interval holds the official figure at {held.mean():.0%} of {len(held)} plants.")
    for error in found.error[found.physical_guarantee_mw.isna()]:
        print(f"Not served: {error}")
    print_share_served()


def print_share_served() -> None:
    """Every listed site with an area gets a plant of the mean flow, whatever its own size."""
    sites = pd.read_csv(REAL / "brazil" / "small_plants.csv").query("area_km2 > 0")
    found = rt.evaluate_sites(sites[["lat", "lon", "area_km2"]], {"head_m": 20}, "brazil")
    table = found.to_frame()
    served = table.firm_energy_mw_low < table.firm_energy_mw_high
    print(f"{served.sum()} of {len(sites)} sites with an area get a firm energy with an interval.")
    print(table.error[~served].str[:60].value_counts().to_string())


if __name__ == "__main__":
    main()
