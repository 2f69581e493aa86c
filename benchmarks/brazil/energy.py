"""The national atlas's energy apart from its mean flow, where daily records can tell the truth.

python -m benchmarks.brazil.energy

A region's daily records are all withheld, from the surfaces and from the inference at the other
gauges. Only the size of that inference's error is the bundled atlas's, because Santa Catarina has
nearly all the gauges that can measure it. Each scored gauge's signatures and annual means are then
left out of the surfaces too. The site is given its observed mean flow, which is the design flow.
"""

import math
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.brazil.daily_gauges import daily_networks, daily_statistics
from benchmarks.brazil.gauge_table import national_gauges
from benchmarks.brazil.make_atlas import national_atlas
from benchmarks.brazil.signatures import read_coded
from benchmarks.common import REAL, print_markdown
from regiotool import Atlas, Plant, Site, open_atlas
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.atlas.query.site_variables import SiteVariables
from regiotool.energy.firm_energy import BICCA_SYSTEM
from regiotool.energy.plant import MW_PER_M3S_PER_M
from regiotool.flows.network.network import Network

FIGURES = {"capped_mean_m3s": "mean_energy_mw", "firm_flow_m3s": "firm_energy_mw"}
MIN_YEARS = 15
HEADER = ("Gauges", "Over the mean flow", "Bias", "Mean error", "Median error", "Held")


def observed(network: Network, codes: pd.Index) -> pd.DataFrame:
    """What the records say for the atlas's period, in the columns of the benchmark's table."""
    table = pd.DataFrame([vars(network.observed(code)) for code in codes], codes)
    k1, k2, _ = BICCA_SYSTEM.coefficients
    swing_m3s = table.system_correlation * table.capped_annual_sd_m3s
    table["firm_flow_m3s"] = k1 * table.capped_mean_m3s - k2 * swing_m3s
    return table[table.years >= MIN_YEARS].dropna()


def without_gauge(atlas: Atlas, local: LocalParameters, code: str) -> LocalParameters:
    """The site with each surface's leave-one-out prediction, where the gauge is in it."""
    if code not in atlas.gauges.codes:
        return local
    row, narrowed = atlas.gauges.codes.index(code), {}
    for name in set(atlas.flow_names) - {"mlt"}:
        surface, own = atlas.model.surface(name), atlas.model.column(name)[row]
        if not np.isnan(own):
            left_out, truth = surface.transform.forward(np.array([surface.left_out[row], own]))
            sd = (truth - left_out) / surface.standardised_errors[row]
            shift = left_out - SiteVariables.predict([local], [name]).mean[name].item()
            narrowed[name] = shift, math.hypot(sd, surface.inference_error)
    return replace(local, narrowed=narrowed)


def predicted(atlas: Atlas, places: pd.DataFrame, mean_m3s: pd.Series) -> pd.DataFrame:
    """Each gauge's figures in m³/s, with the ends of their intervals."""
    rows = {}
    for code, gauge in places.loc[mean_m3s.index].iterrows():
        given = {"mlt": 1000 * mean_m3s[code] / gauge.area_km2}
        local = atlas.at(Site(gauge.lat, gauge.lon, gauge.area_km2, parameters=given))
        query = Query.of([without_gauge(atlas, local, code)], DEFAULT_ASSUMPTIONS)
        (found,) = query.estimates([Plant(1.0, mean_m3s[code], 1.0)])
        rows[code] = {
            f"{key}{end}": getattr(found[figure], part) / MW_PER_M3S_PER_M
            for key, figure in FIGURES.items()
            for end, part in (("", "value"), ("_low", "low"), ("_high", "high"))
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def scores(found: pd.DataFrame, truth: pd.DataFrame, key: str) -> list[str]:
    """In percent: the mean error with its sign, the mean and median without, and the share held."""
    error = 100 * (found[key] / truth[key] - 1)
    held = 100 * truth[key].between(found[f"{key}_low"], found[f"{key}_high"]).mean()
    sizes = (f"{size:.1f}" for size in (error.abs().mean(), error.abs().median()))
    return [f"{error.mean():+.1f}", *sizes, f"{held:.0f}"]


def truths(region: str, network: Network, codes: pd.Index) -> dict[str, pd.DataFrame]:
    """The tables to score against. Santa Catarina's benchmark is of earlier years."""
    tables = {"1994-2023": observed(network, codes)}
    if region == "Santa Catarina":
        tables["1977-2006"] = read_coded(REAL / "santa-catarina" / "scored_gauges.csv", "code")
    return tables


def main() -> None:
    networks, rows = daily_networks(REAL), []
    daily = daily_statistics(networks)
    errors = open_atlas("brazil").model.defaults.inference_errors
    for region, network in networks.items():
        own = daily[daily.region == region]
        lon, lat = network.lonlat.T
        places = pd.DataFrame({"lon": lon, "lat": lat, "area_km2": network.area_km2}, network.codes)
        with tempfile.TemporaryDirectory() as folder:
            table = national_gauges(REAL, daily.drop(own.index), errors)
            atlas = national_atlas(table, Path(folder))
            for years, truth in truths(region, network, own.index).items():
                found = predicted(atlas, places, truth.mean_flow_m3s)
                label = f"{region}, {len(truth)} gauges, {years}"
                rows += [(label, key, *scores(found, truth, key)) for key in FIGURES]
    print_markdown(HEADER, rows)


if __name__ == "__main__":
    main()
