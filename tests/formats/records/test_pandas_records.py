"""Records in memory are read as their files are."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from regiotool.errors import InputError
from regiotool.formats.records.annual import read_system_energy
from regiotool.formats.records.daily import read_record, read_records
from regiotool.formats.records.monthly import read_monthly
from regiotool.workflows.risk.flow_history import read_history

DAYS = pd.date_range("2001-01-01", periods=400)
FLOWS = pd.Series(np.random.default_rng(0).lognormal(size=400), DAYS)


@pytest.mark.parametrize(
    "given",
    [
        FLOWS,
        FLOWS[::-1],
        FLOWS.tz_localize("Etc/GMT+3"),
        FLOWS.tz_localize("Asia/Tokyo"),
        FLOWS.to_period("D"),
        FLOWS.astype("Float64"),
        FLOWS.rename("flow_m3s").reset_index(),
        (FLOWS * 1000).to_frame("flow (L/s)"),
    ],
)
def test_daily_flows(given):
    found = read_record(given)
    assert (found.record.start, found.warnings) == (np.datetime64("2001-01-01"), ())
    assert_allclose(found.record.values, FLOWS, rtol=1e-12)


def test_unnamed_series_in_a_list_are_different_gauges():
    assert list(read_records([FLOWS, 2 * FLOWS]).records) == ["series", "series_2"]


def test_the_checks_of_a_file_apply():
    found = read_record(FLOWS.mask(DAYS == "2001-01-05", -999))
    assert np.isnan(found.record.values[4])
    assert found.counts.missing_codes == 1
    hourly = FLOWS.set_axis(pd.date_range("2001", periods=400, freq="h"))
    assert read_record(hourly).record.values == pytest.approx(hourly.resample("D").mean()[:16])
    with pytest.raises(InputError, match="the Series"):
        read_record(FLOWS.reset_index(drop=True))
    with pytest.raises(InputError, match="dict"):
        read_record({"a": FLOWS})


@pytest.mark.parametrize("rule", ["MS", "ME"])
def test_monthly_flows(rule):
    months = FLOWS.resample(rule).mean()
    assert_allclose(read_monthly(months).record.values, months)
    with pytest.raises(InputError, match="month"):
        read_record(months)


def test_annual_values():
    years = pd.Series(FLOWS.to_numpy()[:30], range(1971, 2001))
    assert read_system_energy(years) == years.to_dict()
    assert_array_equal(read_history(years).flows_m3s.ravel(), years)
