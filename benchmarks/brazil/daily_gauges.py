"""The gauges whose daily flows are at hand: Santa Catarina's and the upper Paraguay's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from regiotool.base.progress import silent
from regiotool.flows.network.network import Network
from regiotool.formats.points.reader import read_points
from regiotool.formats.tables.read_options import AUTO
from regiotool.workflows.records.network import RecordSettings, load_network

SYSTEM_ENERGY = Path("power-sector", "south_southeast_inflow_energy.csv")
PERIOD = "1994-2023"
MIN_YEARS = 10


@dataclass(frozen=True)
class Calibration:
    """What the inference at the other gauges takes from these: a median of each figure.

    The first two are the shares of the days under the median yearly 7-day minimum and under
    Q7,10. ``scaling_weight`` is as in ``DurationCurve.statistics``.
    """

    under_median_minimum: float
    under_q7_10: float
    scaling_weight: float

    @classmethod
    def of(cls, daily: pd.DataFrame, evidence: pd.DataFrame) -> Self:
        """From ``daily_statistics``, and the low flows of ``shapes.read_evidence``."""
        flows = daily.days.map(lambda days: days / days.mean())

        def share_under(lows: pd.Series) -> float:
            known = lows.reindex(daily.index).dropna()
            return float(np.median([np.mean(flows[code] < low) for code, low in known.items()]))

        capped, under_cap = daily.capped_mean_1, flows.map(lambda q: np.mean(q * (q < 1)))
        gain = daily.capped_sd_1 / (daily.cv * daily.f**0.5)
        weight = (np.log(gain / capped) / np.log(under_cap / capped)).median()
        return cls(share_under(evidence.median_minimum), share_under(evidence.q7_10), float(weight))


def daily_networks(real: Path) -> dict[str, Network]:
    """Each region's records as observed, for the atlas's period."""
    paraguay, catarina = real / "brazil" / "upper-paraguay", real / "santa-catarina"
    stations = pd.read_csv(paraguay / "stations.csv").drop(columns="polygon_km2")
    sources = {
        "Santa Catarina": (catarina / "gauges.csv", catarina / "hidroweb"),
        "Upper Paraguay": (
            stations.rename(columns={"DrainageArea": "area_km2"}),
            paraguay / "hidroweb.zip",
        ),
    }
    settings = RecordSettings(
        PERIOD, fill=False, min_years=MIN_YEARS, system_energy=real / SYSTEM_ENERGY
    )
    return {
        region: load_network(
            [flows], read_points(gauges, None, AUTO), settings, AUTO, None, silent
        ).network
        for region, (gauges, flows) in sources.items()
    }


def daily_statistics(networks: dict[str, Network]) -> pd.DataFrame:
    """What ``stats`` gives for each gauge, with its region, its place and the days behind it."""
    tables = []
    for region, network in networks.items():
        found = network.statistics(full=False)
        records = [network.records[row] for row in found.rows]
        days = [pd.Series(r.values, pd.DatetimeIndex(r.dates)).sort_index() for r in records]
        tables.append(
            pd.DataFrame(found.columns, index=found.codes).assign(
                region=region,
                name=[record.name or "" for record in records],
                lon=network.lonlat[found.rows, 0],
                lat=network.lonlat[found.rows, 1],
                area_km2=network.area_km2[found.rows],
                days=[each[slice(*PERIOD.split("-"))].dropna().to_numpy() for each in days],
            )
        )
    return pd.concat(tables)
