import numpy as np
import pytest
from scipy.signal import lfilter

from regiotool.flows.record import DailyRecord


@pytest.fixture(scope="session")
def river():
    """river(code, years, seed): lognormal flows from 1990, alike but for a little noise."""

    def persistent(seed, days):
        return lfilter([0.436], [1, -0.9], np.random.default_rng(seed).standard_normal(days))

    def make(code="a", years=12, seed=1, noise=0.2, scale=10.0, first_year=1990):
        start = np.datetime64(f"{first_year}-01-01")
        days = (np.datetime64(f"{first_year + years}-01-01") - start).astype(int)
        logs = 0.7 * persistent(0, days) + noise * persistent(seed, days)
        return DailyRecord(code, start, scale * np.exp(logs))

    return make


@pytest.fixture(scope="session")
def santa_catarina(real):
    """The 83 records, their gauge table and the system's energy."""
    from regiotool.formats.points.reader import read_points
    from regiotool.formats.records.annual import read_system_energy
    from regiotool.formats.records.daily import read_records

    gauges = read_points(real / "santa-catarina" / "gauges.csv")
    records = read_records(real / "santa-catarina" / "hidroweb").records
    energy = read_system_energy(real / "power-sector" / "south_southeast_inflow_energy.csv")
    return {code: records[code] for code in gauges.codes}, gauges, energy
