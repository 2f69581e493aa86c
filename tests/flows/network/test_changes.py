import numpy as np
import pytest

from regiotool.flows.network.network import Network
from regiotool.flows.network.screening import find_changes
from regiotool.flows.record import Period, TimeSeries
from regiotool.formats.records.daily import read_record

START, YEARS = np.datetime64("1971-01-01"), Period(1971, 2010)
DAYS = np.arange(14610)


def river(seed, dam=False, wetter=False):
    rng = np.random.default_rng(seed)
    logs = np.sin(DAYS / 365.25 * 2 * np.pi) + rng.normal(0, 0.2, 41)[DAYS // 365]
    flows = np.exp(logs + rng.normal(0, 0.3, len(DAYS)))
    later = np.datetime64("1995-01-01") <= START + DAYS
    flows[later] = (0.6 * flows[later] + 0.4 * flows.mean()) if dam else flows[later]
    return TimeSeries(f"g{seed}", START, flows * np.where(later & wetter, 1.8, 1))


def test_a_dam_changes_the_low_flows_and_a_wetter_climate_the_mean():
    dam, wetter = (find_changes(river(1, *each), YEARS) for each in ((True, False), (False, True)))
    assert (dam.of_mean, dam.of_low_flow.year) == (False, 1995)
    assert dam.of_low_flow.after_m3s > 2 * dam.of_low_flow.before_m3s
    assert (wetter.of_mean, wetter.of_low_flow) == (True, None)


def test_a_step_outside_the_period_and_steady_rivers_are_let_be():
    assert find_changes(river(1, dam=True), Period(1971, 1994)).of_low_flow is None
    assert not any(find_changes(river(seed), YEARS).of_low_flow for seed in range(20))


@pytest.mark.parametrize("full", [True, False])
def test_the_table_of_an_atlas_warns_as_that_of_stats_does(full):
    records = [river(1, dam=True), river(2, wetter=True)]
    network = Network(records, [[-50, -27], [-51, -27]], [100, 100])
    warnings = {warning.code: warning for warning in network.statistics(full=full).warnings}
    assert "at: g2." in warnings["network.step_or_trend"]
    assert "(1): g1 (from" in warnings["network.low_flow_steps"]


def test_the_cuiaba_below_the_manso_dam(real):
    record = read_record(real / "brazil" / "upper-paraguay" / "hidroweb.zip", "66260001").record
    step = find_changes(record, Period(1968, 2023)).of_low_flow
    assert (step.year, round(step.before_m3s)) == (2000, 83)
