import numpy as np
import pytest
from pykrige import OrdinaryKriging

from regiotool.flows.mean_error import mean_log_sd
from regiotool.flows.record import TimeSeries
from regiotool.flows.ungauged.daily_kriging import DONORS_A_DAY, NUGGET, krige_days
from regiotool.flows.ungauged.extension import windows


def test_each_day_is_pykriges_from_the_nearest_donors_that_have_it():
    rng = np.random.default_rng(1)
    xy, flows = rng.uniform(-1, 1, (25, 2)), rng.lognormal(size=(25, 6))
    flows[rng.random(flows.shape) < 0.3] = np.nan
    among = np.exp(-np.linalg.norm(xy[:, None] - xy, axis=2))
    found = krige_days(flows, among, np.exp(-np.linalg.norm(xy, axis=1)), 1.0)
    for day, known in enumerate(np.isfinite(flows.T)):
        variogram = {"psill": 1.0, "range": 3.0, "nugget": NUGGET}
        peer = OrdinaryKriging(*xy[known].T, flows[known, day] ** 0.5, "exponential", variogram)
        nearest = min(DONORS_A_DAY, known.sum())
        value, variance = peer.execute("points", 0.0, 0.0, None, "loop", nearest)
        assert (found.index[day], found.variance[day]) == pytest.approx((value[0], variance[0]))


def test_windows_keep_their_season_and_avoid_gaps():
    pattern, known = np.arange(240) // 3 == 70, np.arange(60) // 12 != 2
    starts = sorted(np.flatnonzero(window)[0] for window in windows(pattern, known, 12))
    assert starts == [6, 18, 42, 54]


def test_the_error_of_the_mean_is_stated_or_else_read_from_the_bounds():
    start, flows = np.datetime64("2001-01-01"), np.array([3.0, 1.0, np.nan])
    source = np.array(["kriged (mean s.e. 20.0%)", "measured", ""])
    bounds = {"low": flows * np.exp(-0.1645), "high": flows * np.exp(0.1645)}
    assert mean_log_sd(TimeSeries("a", start, flows, source=source, **bounds)) == pytest.approx(
        0.15
    )
    assert mean_log_sd(TimeSeries("a", start, flows, **bounds)) == pytest.approx(0.1, rel=1e-3)
    assert mean_log_sd(TimeSeries("a", start, flows)) == 0
