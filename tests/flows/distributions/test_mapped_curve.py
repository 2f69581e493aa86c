import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from regiotool.flows.distributions.mapped_curve import MappedCurve
from regiotool.flows.distributions.piecewise import Piecewise

SHARES = (0.98, 0.95, 0.9, 0.7, 0.5, 0.3, 0.1, 0.02)


def test_a_lognormal_is_recovered_from_eight_points():
    law = stats.lognorm(0.975, scale=np.exp(2.859))
    curve = MappedCurve.through({share: law.isf(share) for share in SHARES}, law.mean())
    expected = [law.expect(lambda q, order=order: q**order, lb=5, ub=30) for order in (1, 2)]
    window = Piecewise(*np.array([[5, 30], [0, 0], [1, 0]], float))
    assert curve.moments_of(window) == pytest.approx(expected, rel=0.005)
    assert curve.quantile(0.8) == pytest.approx(law.isf(0.8), rel=0.005)


def test_a_river_that_runs_dry():
    curve = MappedCurve.through(dict(zip(SHARES, (0, 0, 0, 0, 2, 6, 20, 60), strict=True)), 8.0)
    assert curve.quantile(0.8) == 0
    wet = Piecewise(*np.array([[1e-9], [1], [0]]))
    assert curve.moments_of(wet)[0] == pytest.approx(0.7)


@given(st.lists(st.floats(0, 100), min_size=8, max_size=8), st.floats(0.1, 100), st.floats(0, 200))
def test_any_points_give_a_distribution_with_the_mean(flows, mean, cut):
    flows[-1] += 1
    curve = MappedCurve.through(dict(zip(SHARES, flows, strict=True)), mean)
    assert np.all(np.diff(curve.flows) >= -1e-9)
    assert curve.flows.min() >= 0
    top = curve.flows.max() + cut + 1
    identity = Piecewise(*np.array([[0, cut, top], [0, 0, top], [1, 1, 0]]))
    assert curve.moments_of(identity)[0] == pytest.approx(mean, rel=1e-6)


@given(st.lists(st.floats(0, 100), min_size=8, max_size=8), st.floats(0, 50), st.floats(0.1, 500))
def test_two_pieces_give_what_the_same_function_gives_in_three(flows, start, width):
    flows[-1] += 1
    curve = MappedCurve.through(dict(zip(SHARES, flows, strict=True)), 20.0)
    start, top = start + 1e-3, start + 1e-3 + width
    two = Piecewise(*np.array([[start, top], [1, 1 + top], [1, 0]]))
    three = Piecewise(*np.array([[start, top, 2 * top], [1, 1 + top, 1 + top], [1, 0, 0]]))
    assert curve.moments_of(two) == pytest.approx(curve.moments_of(three), rel=1e-6, abs=1e-9)
    assert curve.mean_of(two) == pytest.approx(curve.moments_of(two)[0])
