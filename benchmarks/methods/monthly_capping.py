"""The law of monthly flows against real monthly means, at the gauges that have daily records.

    python -m benchmarks.methods.monthly_capping

Each gauge gives the law its own duration curve, seasons and F, so only the step from days to months
is scored. The figure is the mean monthly flow capped at the mean flow, which sets the guarantee.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from benchmarks.brazil.daily_gauges import PERIOD, daily_networks, daily_statistics
from benchmarks.common import REAL, print_markdown
from regiotool.atlas.variables import DURATION_CURVE
from regiotool.flows.distributions.mapped_curve import MappedCurve
from regiotool.flows.distributions.monthly_law import (
    PERSISTENCE_EXPONENT,
    monthly_law,
    seasonal_share,
)
from regiotool.flows.distributions.piecewise import Piecewise

CAPPED = Piecewise(np.array([0.0, 1.0]), np.array([0.0, 1.0]), np.array([1.0, 0.0]))
EXPONENTS = (0.2, PERSISTENCE_EXPONENT, 0.3)
HEADER = ("Region", "Gauges", "Seasons", "Exponent", "Bias, %", "Mean error, %", "S.d. of ln k")


def capped(law) -> float:
    return law.mean_of(CAPPED).item()


def fitting_power(daily: MappedCurve, capped_mean: float) -> float:
    """The k that gives this capped mean."""
    return brentq(lambda k: capped(daily.flattened(np.array(k))) - capped_mean, 0.01, 3.0)


def errors(days: pd.Series, f: float):
    """For each variant: the error of the capped mean, and that of ln k."""
    by_month = days.groupby(days.index.to_period("M"))
    months = by_month.mean()[by_month.count() >= 27]
    days = days[days.index.to_period("M").isin(months.index)]
    months, days = months / days.mean(), days / days.mean()
    shares = [int(name[1:]) / 100 for name in DURATION_CURVE]
    daily = MappedCurve.through({share: days.quantile(1 - share) for share in shares}, 1.0)
    seasons = seasonal_share(daily, months.groupby(months.index.month).mean().to_numpy())
    truth = np.minimum(months, 1.0).mean()
    for label, share in (("known", seasons), ("not known", None)):
        for exponent in EXPONENTS:
            found = capped(monthly_law(daily, f, share, exponent=exponent))
            misfit = np.log(fitting_power(daily, found) / fitting_power(daily, truth))
            yield label, exponent, found / truth - 1, misfit


def main() -> None:
    networks, found = daily_networks(REAL), []
    for code, gauge in daily_statistics(networks).iterrows():
        network = networks[gauge.region]
        record = network.records[list(network.codes).index(code)]
        days = pd.Series(record.values, pd.DatetimeIndex(record.dates))
        days = days[slice(*PERIOD.split("-"))].dropna()
        found += [(gauge.region, *row) for row in errors(days, gauge.f)]
    table = pd.DataFrame(found, columns=["region", "seasons", "exponent", "error", "misfit"])
    rows = []
    for (region, seasons, exponent), part in table.groupby(["region", "seasons", "exponent"]):
        sizes = f"{100 * part.error.mean():+.1f}", f"{100 * part.error.abs().mean():.1f}"
        rows.append((region, len(part), seasons, exponent, *sizes, f"{part.misfit.std():.2f}"))
    print_markdown(HEADER, rows)


if __name__ == "__main__":
    main()
