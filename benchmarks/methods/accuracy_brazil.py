"""Mean flow at 1026 Brazilian gauges in ten random folds, beside PyKrige on the same folds.

A fold's gauges take no part in anything: the adjustment of the others to the period, the fit, the
distrust of outliers or the calibration. Each is then asked for as a site, by position and area.

    python -m benchmarks.methods.accuracy_brazil [SEED]...
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from pykrige import OrdinaryKriging

from benchmarks.brazil import mean_flow
from benchmarks.brazil.gauge_table import NationalGauges
from benchmarks.brazil.make_atlas import national_atlas
from benchmarks.common import REAL, print_markdown
from regiotool import Site
from regiotool.atlas.fit.gauge_layout import Layout, map_projection
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.fit.settings import RegionalDefaults
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.query.site_catchment import place
from regiotool.atlas.query.site_variables import SiteVariables

FOLDS = 10
SOUTH_LAT, WET, DRY = -23.5, 10.0, 5.0  # degrees, and L/s/km²
TWIN_DEGREES, TWIN_AREA_RATIO = 0.1, 1.1
ATLAS = "regiotool, as in the bundled atlas"
AUTO = "regiotool `auto`, on the scored gauges alone"


def scored_gauges() -> pd.DataFrame:
    """Those of 10 to 20,000 km² with 15 years and no dam in the name, with their plain means."""
    stations, annual = mean_flow.read_stations(REAL)
    period = annual.loc[:, mean_flow.PERIOD]
    table = stations.assign(
        mlt=period.mean(axis=1) * 1000 / stations.area_km2, years=period.count(axis=1)
    )
    return table.query(
        "10 <= area_km2 <= 20000 and years >= 15 and mlt < 100 and ~name_suggests_dam"
    )


def twins(donors: pd.DataFrame, sites: pd.DataFrame) -> pd.Index:
    """The donors that are a site's gauge under another code, which no ungauged site would have."""

    def gaps(column, scale=np.asarray):
        return np.subtract.outer(scale(donors[column].to_numpy()), scale(sites[column].to_numpy()))

    near = np.hypot(gaps("lat"), gaps("lon")) < TWIN_DEGREES
    return donors.index[(near & (abs(gaps("area_km2", np.log)) < np.log(TWIN_AREA_RATIO))).any(1)]


def as_gauges(table: pd.DataFrame) -> Gauges:
    columns = {name: table[name].to_numpy(float) for name in ("mlt", "years")}
    lonlat = table[["lon", "lat"]].to_numpy()
    return Gauges(tuple(table.index), tuple(table.name), lonlat, table.area_km2.to_numpy(), columns)


def answers(model: RegionalModel, rasters, sites) -> pd.DataFrame:
    placed = [place(model, rasters, Site(s.lat, s.lon, s.area_km2)) for s in sites.itertuples()]
    found = SiteVariables.predict(placed, ["mlt"]).estimates("mlt")
    rows = [(estimate.value, estimate.low, estimate.high) for estimate in found]
    return pd.DataFrame(rows, sites.index, ["value", "low", "high"])


def by_the_national_atlas(donors, sites) -> pd.DataFrame:
    table = NationalGauges(as_gauges(donors), RegionalDefaults(), pd.DataFrame())
    with tempfile.TemporaryDirectory() as folder:
        atlas = national_atlas(table, Path(folder), ["mlt"])
        return answers(atlas.model, atlas.rasters, sites)


def by_auto(donors, sites) -> pd.DataFrame:
    """What ``build`` makes of a user's table, with no covariate."""
    gauges = as_gauges(donors)
    layout = Layout(gauges, map_projection(gauges, None, None))
    return answers(RegionalModel(layout, ("mlt",)), {}, sites)


def by_pykrige(donors, sites) -> pd.DataFrame:
    """Ordinary kriging of the logs, with PyKrige's own fit of a spherical variogram.

    It fails on two gauges at one point, so those are averaged.
    """
    donors = donors.assign(log=np.log(donors.mlt))
    donors["log"] = donors.groupby(["lon", "lat"]).log.transform("mean")
    donors = donors.drop_duplicates(["lon", "lat"])
    projection = map_projection(as_gauges(donors), None, None)
    known, wanted = (projection.to_xy(table[["lon", "lat"]]).T for table in (donors, sites))
    kriging = OrdinaryKriging(*known, donors.log, variogram_model="spherical")
    return pd.DataFrame({"value": np.exp(kriging.execute("points", *wanted)[0].data)}, sites.index)


def fold(scored, sites) -> dict[str, pd.DataFrame]:
    others = scored.drop(sites.index)
    unscored = mean_flow.mean_flows(REAL, scored.index)
    donors = mean_flow.mean_flows(REAL, [*sites.index, *twins(unscored, sites)])
    donors = donors[donors.left_out == ""]
    return {
        ATLAS: by_the_national_atlas(donors, sites),
        "PyKrige, on those gauges": by_pykrige(donors, sites),
        AUTO: by_auto(others, sites),
        "PyKrige, on the scored gauges alone": by_pykrige(others, sites),
    }


def errors(found: pd.DataFrame) -> list[str]:
    error = 100 * (found.value / found.mlt - 1).abs()
    means = error[found.mlt > WET].mean(), error[found.lat < SOUTH_LAT].mean()
    return [f"{x:.1f}" for x in (error.median(), *means, error[found.area_km2 < 500].median())]


def intervals(found: pd.DataFrame) -> list[list[str]]:
    groups = {
        "All": found,
        "South": found[found.lat < SOUTH_LAT],
        "Dry": found[found.value < DRY],
        "Under 500 km²": found[found.area_km2 < 500],
        "Over 2000 km²": found[found.area_km2 > 2000],
    }
    return [
        [
            name,
            str(len(part)),
            f"{100 * part.mlt.between(part.low, part.high).mean():.1f}",
            f"{(part.high / part.low).median():.1f}",
            f"{100 * (part.value / part.mlt - 1).abs().median():.1f}",
            f"{100 * (part.value / part.mlt - 1).median():+.1f}",
        ]
        for name, part in groups.items()
    ]


def main(seeds: list[int]) -> None:
    scored = scored_gauges()
    for seed in seeds:
        groups = np.array_split(np.random.default_rng(seed).permutation(len(scored)), FOLDS)
        folds = [fold(scored, scored.iloc[rows]) for rows in groups]
        found = {name: scored.join(pd.concat(f[name] for f in folds)) for name in folds[0]}
        header = (f"Seed {seed}", "Median", "Wet, mean", "South, mean", "Under 500 km², median")
        print_markdown(header, [(name, *errors(table)) for name, table in found.items()])
        for name in (ATLAS, AUTO):
            header = (name, "Sites", "Held", "High over low", "Median error", "Median bias")
            print_markdown(header, intervals(found[name]))


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [2026])
