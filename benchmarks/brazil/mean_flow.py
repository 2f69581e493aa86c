"""The mean specific flow of 1994-2023 at every Brazilian gauge that can tell it.

A gauge's mean is that of the years that it has, times what its neighbours say of those years
against the whole period. Dams barely change a mean, so regulated rivers stay.
"""

from collections.abc import Collection
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

PERIOD = range(1994, 2024)
MIN_YEARS = 7
MIN_AREA_KM2, MAX_AREA_KM2 = 5.0, 200_000.0
MAX_SPECIFIC_FLOW = 100.0  # L/s/km²
NEIGHBOURS = 6
MIN_REFERENCE_YEARS = 27
WILD_YEAR_RATIO, WILD_YEAR_SCORE = 3.0, 6.0
# What a published mean is worth, in years: its own years are not known one by one.
MONTHLY_MEANS_YEARS, ATTRIBUTE_TABLE_YEARS = 20, 10
CAMELS_YEARS, CABRA_YEARS = range(1990, 2010), range(1981, 2011)
MM_A_DAY = 1e6 / 86_400  # in L/s/km²
COLUMNS = ["name", "river", "lat", "lon", "area_km2", "mlt", "years"]


def mean_flows(real: Path, withheld: Collection[str] = ()) -> pd.DataFrame:
    """A row a gauge, by code. ``left_out`` is the reason not to use it, or empty.

    The ``withheld`` gauges take no part, not even as neighbours.
    """
    stations, annual = read_stations(real)
    kept = ~stations.index.isin(withheld)
    stations, annual = stations[kept], annual[kept]
    neighbours = _Neighbours(stations, annual)
    index = neighbours.index(stations)
    flows = annual.loc[:, PERIOD]
    flows = flows.mask(_wild_years(flows, index[PERIOD]))
    to_period = index[PERIOD].mean(axis=1) / index[PERIOD].where(flows.notna()).mean(axis=1)
    specific_flow = flows.mean(axis=1) * to_period * 1000 / stations.area_km2
    parts = [stations.assign(mlt=specific_flow, years=flows.count(axis=1))]
    for table, years in _published_means(real):
        table = table.drop([*withheld, *pd.concat(parts).index], errors="ignore")
        index = neighbours.index(table)
        to_period = index[PERIOD].mean(axis=1) / index[years].mean(axis=1)
        parts.append(table.assign(mlt=table.mlt * to_period))
    table = pd.concat(parts)[COLUMNS].rename_axis("code")
    return table.assign(left_out=_reasons(table)).fillna({"name": "", "river": ""})


@cache
def read_stations(real: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The gauges by code, and their annual means in m³/s with a column a year."""
    stations = pd.read_csv(real / "brazil" / "stations.csv", dtype={"code": str}, index_col="code")
    means = pd.read_csv(real / "brazil" / "annual_means.csv.gz", dtype={"code": str})
    return stations, means.pivot(index="code", columns="year", values="q_m3s").loc[stations.index]


class _Neighbours:
    """The gauges with nearly whole records, which tell how wet each year was around a place."""

    def __init__(self, stations, annual):
        period = annual.loc[:, PERIOD]
        plausible = period.mean(axis=1) * 1000 / stations.area_km2 < MAX_SPECIFIC_FLOW
        whole = plausible & (period.count(axis=1) >= MIN_REFERENCE_YEARS)
        whole &= stations.area_km2 < MAX_AREA_KM2
        self._relative = annual[whole].div(period[whole].mean(axis=1), axis=0)
        self._tree = KDTree(stations.loc[whole, ["lon", "lat"]])

    def index(self, places):
        """By place and year, the neighbours' median flow over their means; 1 where none has it."""
        rows = self._tree.query(places[["lon", "lat"]], NEIGHBOURS + 1)[1]
        is_itself = self._relative.index.to_numpy()[rows] == places.index.to_numpy()[:, None]
        rows = np.take_along_axis(rows, is_itself.argsort(kind="stable"), axis=1)[:, :NEIGHBOURS]
        median = np.ma.median(np.ma.masked_invalid(self._relative.to_numpy()[rows]), axis=1)
        return pd.DataFrame(median.filled(1.0), places.index, self._relative.columns)


def _wild_years(flows, index):
    """Years that are several times what the neighbours' were, on a river that follows them."""
    excess = np.log(flows.where(flows > 0) / index.where(index > 0))
    excess = excess.sub(excess.median(axis=1), axis=0)
    spread = 1.48 * excess.abs().median(axis=1)
    return excess.gt(np.maximum(np.log(WILD_YEAR_RATIO), WILD_YEAR_SCORE * spread), axis=0)


@cache
def _published_means(real):
    """Tables of gauges known by their mean alone, the best first, each with its years."""
    inventory = pd.read_csv(real / "ana_flow_stations.csv", dtype={"Code": str})
    names = {"Name": "name", "Latitude": "lat", "Longitude": "lon", "DrainageArea": "area_km2"}
    inventory = inventory.drop_duplicates("Code").set_index("Code").rename(columns=names)
    months = pd.read_csv(real / "brazil" / "monthly_means.csv", dtype={"code": str})
    recent = months[months.period == "depois"].set_index("code").filter(like="m").mean(axis=1)
    camels = pd.read_csv(real / "camels-br" / "camels_br_hydrology.txt", sep=" ", index_col=0)
    cabra = pd.read_csv(real / "brazil" / "cabra.csv", index_col="ana_id")

    def table(specific_flow, years):
        rows = inventory[list(names.values())].join(specific_flow.rename("mlt"), how="inner")
        return rows.dropna().assign(years=years)

    return (
        (table(recent * 1000 / inventory.area_km2, MONTHLY_MEANS_YEARS), PERIOD),
        (table(camels.q_mean.rename(str) * MM_A_DAY, ATTRIBUTE_TABLE_YEARS), CAMELS_YEARS),
        (table(cabra.q_mean.rename(str) * MM_A_DAY, ATTRIBUTE_TABLE_YEARS), CABRA_YEARS),
    )


def _reasons(table):
    rules = {
        "no area": table.area_km2.isna(),
        f"under {MIN_AREA_KM2:.0f} km²": table.area_km2 < MIN_AREA_KM2,
        f"over {MAX_AREA_KM2:,.0f} km²": table.area_km2 > MAX_AREA_KM2,
        f"under {MIN_YEARS} years": table.years < MIN_YEARS,
        f"over {MAX_SPECIFIC_FLOW:.0f} L/s/km²": table.mlt > MAX_SPECIFIC_FLOW,
        "no flow": ~(table.mlt > 0),
    }
    return np.select(list(rules.values()), list(rules), "")
