import numpy as np
import pytest

from regiotool.flows.plausibility import implausible
from regiotool.flows.record import TimeSeries
from regiotool.formats.records.daily import read_records

RNG = np.random.default_rng(1)
FLOWS = 10 * np.exp(np.convolve(RNG.normal(0, 0.3, 1100), 0.9 ** np.arange(30), "valid"))
RAIN = RNG.exponential(12, 1100) * (RNG.random(1100) < 0.3)


def doubts(values, quantity="flow", area_km2=None):
    record = TimeSeries("a", np.datetime64("2001-01-01"), values, quantity)
    return [warning.code.split(".")[1] for warning in implausible(record, area_km2)]


def changed(values, at, new):
    values = values.copy()
    values[at] = new
    return values


def test_ordinary_records_pass():
    assert doubts(FLOWS, area_km2=400) == doubts(RAIN, "rain") == doubts(0 * FLOWS) == []


@pytest.mark.parametrize("days", [[500], slice(0, None, 10)])
def test_lost_decimal_marks_are_spikes(days):
    assert doubts(changed(FLOWS, days, 1000 * FLOWS.mean())) == ["spike"]


def test_a_great_flood_recedes_and_a_slip_does_not():
    peak = 5 * FLOWS.max()
    assert doubts(changed(FLOWS, [500, 501], [peak, peak / 5])) == []
    assert doubts(changed(FLOWS, 500, peak)) == ["spike"]


def test_units_and_quantities_that_cannot_be():
    assert doubts(1000 * FLOWS, area_km2=400) == ["runoff"]
    assert doubts(86400 * FLOWS) == ["huge_flow"]
    assert doubts(FLOWS / 3, "rain") == ["rain_like_flow"]
    assert doubts(changed(RAIN, 5, 888), "rain") == ["spike"]


def test_the_exports_of_the_upper_paraguay_raise_no_alarm(real):
    """Those of Santa Catarina are checked where they are compared with pandas' reading."""
    read = read_records(real / "brazil" / "upper-paraguay" / "hidroweb.zip")
    assert (len(read.records), read.warnings) == (25, ())
