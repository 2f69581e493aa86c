"""How often a concession falls short of its P90 and P99, by each way of estimating them.

First on rivers whose law is known, then on the Santa Catarina gauges: each stretch of 20 years
is a record, and the 15 years after it, or before it, are the concession.
"""

import numpy as np

from benchmarks.common import REAL, print_markdown
from regiotool.energy.daily_energy import annual_energy_mw
from regiotool.energy.plant import Plant
from regiotool.energy.revenue.discounting import Concession
from regiotool.energy.revenue.distributions import SampleFit
from regiotool.flows.aggregate import aggregate
from regiotool.formats.records.daily import read_records
from regiotool.stochastic.annual import AnnualModel
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import Generation, annual_futures

CONCESSION = Concession(15, 0.08)
RIVER = AnnualModel(mean=1.0, sd=0.2, correlation=0.2, skewness=0.3)
METHODS = ("Windows, Pearson III", "Synthetic", "Synthetic, --uncertainty")
RISKS = np.array([0.10, 0.01])


def shortfalls(record, futures, seed):
    """By method, the shares of ``futures`` that fall under P90 and under P99."""
    windows = SampleFit.of(CONCESSION.windows(record)[1])
    levels = [windows.quantile("pearson3", RISKS) * record.mean()]
    for uncertainty in (None, Uncertainty()):
        plan = Generation(100, CONCESSION.years, seed, uncertainty=uncertainty)
        levels.append(np.quantile(CONCESSION.levelised(annual_futures(record, plan, 20)), RISKS))
    return (CONCESSION.levelised(futures)[:, None, None] < np.array(levels)).mean(axis=0)


def known_rivers(years, count=300):
    rng = np.random.default_rng(years)
    futures = RIVER.generate(rng.standard_normal((5000, CONCESSION.years)))
    records = RIVER.generate(rng.standard_normal((count, years)))
    return [shortfalls(record, futures, seed) for seed, record in enumerate(records)]


def gauges(years=20):
    """A plant for the mean flow at each gauge, on unbroken stretches that start every 5 years."""
    found, length = [], years + CONCESSION.years
    for record in read_records(REAL / "santa-catarina" / "hidroweb").records.values():
        if not np.isfinite(aggregate(record, "annual", "month_mean").values).any():
            continue
        plant = Plant(10, float(np.nanmean(record.values)))
        energy = annual_energy_mw(plant, record.values, record.start)[1]
        for start in range(0, len(energy) - length + 1, 5):
            stretch = energy[start : start + length]
            if np.isfinite(stretch).all():
                for order in (stretch, stretch[::-1]):
                    found.append(shortfalls(order[:years], order[None, years:], len(found)))
    return found


def main():
    trials = {f"Known law, {years}-year record": known_rivers(years) for years in (20, 30, 56)}
    trials["Santa Catarina, 20-year record"] = gauges()
    rows = []
    for name, found in trials.items():
        shares = 100 * np.mean(found, axis=0)
        assert shares[0, 0] > shares[1, 0] > shares[2, 0], "the methods are out of order"
        rows.append([name, len(found), *(f"{p90:.0f}% / {p99:.1f}%" for p90, p99 in shares)])
    print("Concessions of 15 years at 8% that fall short of P90 / P99; 10% / 1% is ideal.\n")
    print_markdown(("Rivers", "Records", *METHODS), rows)


if __name__ == "__main__":
    main()
