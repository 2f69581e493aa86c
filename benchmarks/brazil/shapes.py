"""Every statistic of the national atlas but the mean flow, for a river whose mean is one."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.brazil.curves import DurationCurve
from benchmarks.brazil.daily_gauges import SYSTEM_ENERGY, Calibration
from benchmarks.brazil.signatures import inferred_curve, read_coded, read_signatures
from regiotool.atlas.query.other_periods import period_column
from regiotool.atlas.variables import MONTHS, Q7_10
from regiotool.flows.capping import CAP_RATIOS, cap_column
from regiotool.stochastic.shot_noise.fit import fit_columns

FIRST, LAST = 1994, 2023
OTHER_PERIODS = ((2014, 2023), (1961, 1990))
SYSTEM_YEARS = (1961, 2020)  # thirty years leave a correlation uncertain by 0.2
MIN_YEARS, MIN_SYSTEM_YEARS, MIN_SHARE_OF_YEARS = 15, 20, 0.7
MAX_REGULATION = 0.2
RUNS_DRY, MAX_DRY_SHARE = 0.1, 0.9
BELOW_A_DAM = r"BARRAGEM|BARRAMENTO|AÇUDE|^UHE.*JUSANTE"
DAYS_A_MONTH = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def read_evidence(real: Path) -> pd.DataFrame:
    """A row a gauge: its signatures, and what its annual, monthly and low flows say."""
    folder = real / "brazil"
    months = read_coded(folder / "monthly_means.csv", "code").query("period == 'depois'")
    months = months.drop(columns="period").set_axis(MONTHS, axis=1)
    mean_m3s = months @ DAYS_A_MONTH / DAYS_A_MONTH.sum()
    lows = read_coded(folder / "q7_10.csv", "cod")[["depois", "med_depois"]]
    lows = lows.set_axis([Q7_10, "median_minimum"], axis=1)
    ratios = pd.concat([months, lows], axis=1).div(mean_m3s, axis=0)
    return pd.concat([read_signatures(real), ratios, _from_annual_means(real)], axis=1).copy()


def _from_annual_means(real: Path) -> pd.DataFrame:
    table = pd.read_csv(real / "brazil" / "annual_means.csv.gz", dtype={"code": str})
    annual = table.pivot(index="year", columns="code", values="q_m3s")
    system = pd.read_csv(real / SYSTEM_ENERGY, index_col="year").energy_mw

    def mean(first: int, last: int) -> pd.Series:
        years = annual.loc[first:last]
        return years.mean().where(years.count() >= MIN_SHARE_OF_YEARS * (last - first + 1))

    recent, shared = annual.loc[FIRST:LAST], annual.loc[slice(*SYSTEM_YEARS)]
    return pd.DataFrame(
        {
            "annual_cv": (recent.std() / recent.mean()).where(recent.count() >= MIN_YEARS),
            "correlation": shared.apply(lambda q: q.corr(system, min_periods=MIN_SYSTEM_YEARS)),
        }
        | {period_column(*years): mean(*years) / mean(FIRST, LAST) for years in OTHER_PERIODS}
    )


def screened(evidence: pd.DataFrame, names: pd.Series) -> pd.Series:
    """Why each gauge's flows are not shaped like those of an unregulated river; else empty.

    A river that runs dry is not held up by its reservoirs, and the semi-arid has few others.
    """
    named = names.reindex(evidence.index).str.contains(BELOW_A_DAM, na=False)
    regulated = (evidence.regulation > MAX_REGULATION) & ~(evidence.dry_share > RUNS_DRY)
    rules = {
        f"reservoirs above it hold over {MAX_REGULATION:.0%} of a year's flow": regulated,
        "its name puts it at a dam, and its regulation is not known": named
        & evidence.regulation.isna(),
        f"dry on over {MAX_DRY_SHARE:.0%} of the days": evidence.dry_share > MAX_DRY_SHARE,
    }
    return pd.Series(np.select(list(rules.values()), list(rules), ""), evidence.index)


def inferred_statistics(evidence: pd.DataFrame, calibration: Calibration) -> pd.DataFrame:
    """The statistics that follow from the signatures, at the gauges that have them."""
    rows = evidence.dropna(subset="dry_share").iterrows()
    curves = {code: inferred_curve(row, calibration) for code, row in rows}
    found = {
        code: curve.statistics(evidence.annual_cv[code], calibration.scaling_weight)
        for code, curve in curves.items()
        if curve
    }
    return pd.DataFrame.from_dict(found, orient="index")


def recorded_statistics(
    evidence: pd.DataFrame, daily: pd.DataFrame, calibration: Calibration
) -> pd.DataFrame:
    """The same from daily flows. The annual means give the CV where they can: they run to 2023."""
    annual_cv = evidence.annual_cv.reindex(daily.index).fillna(daily.cv * daily.f**0.5)
    found = {
        code: DurationCurve.of_days(days).statistics(annual_cv[code], calibration.scaling_weight)
        for code, days in daily.days.items()
    }
    return pd.DataFrame.from_dict(found, orient="index")


def correlation_ladder(evidence: pd.DataFrame, daily: pd.DataFrame) -> pd.DataFrame:
    """The annual flow's correlation with the system, less what a cap takes at the daily gauges."""
    names = [cap_column("correlation", cap) for cap in CAP_RATIOS]
    kept = daily[names].mul(daily.correlation, axis=0).mean() / (daily.correlation**2).mean()
    return pd.DataFrame(np.outer(evidence.correlation, kept), evidence.index, names)


def with_shot_noise(
    shapes: pd.DataFrame, area_km2: pd.Series, daily: pd.DataFrame, use_days: bool
) -> pd.DataFrame:
    """Fit the five parameters. Without daily flows, r1 comes from the area and the CV."""

    def terms(area_km2: pd.Series, cv: pd.Series) -> np.ndarray:
        return np.column_stack([np.ones(len(cv)), np.log(area_km2), np.log(cv)])

    slopes = np.linalg.lstsq(terms(daily.area_km2, daily.cv), np.log(1 - daily.r1))[0]
    r1 = pd.Series(1 - np.exp(terms(area_km2[shapes.index], shapes.cv) @ slopes), shapes.index)
    r1 = daily.r1.reindex(shapes.index).fillna(r1) if use_days else r1
    r1 = r1.clip(daily.r1.quantile(0.05), 0.99)
    columns = {name: column.to_numpy() for name, column in shapes.assign(r1=r1, mlt=1.0).items()}
    return shapes.assign(**fit_columns(columns))
