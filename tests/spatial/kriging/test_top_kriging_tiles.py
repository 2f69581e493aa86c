"""Top-kriging in tiles, beside the same gauges solved whole."""

import numpy as np
import pytest

from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging import TopKriging
from regiotool.spatial.kriging.top_kriging_tiles import TiledTopKriging

COUNT = 600


def field(xy):
    return np.sin(xy[:, 0] / 50e3) + np.cos(xy[:, 1] / 70e3)


@pytest.fixture(scope="module")
def gauges():
    rng = np.random.default_rng(1)
    xy = np.vstack([rng.uniform(0, 600e3, (400, 2)), rng.normal(150e3, 30e3, (200, 2))])
    values = field(xy) + rng.normal(0, 0.1, COUNT)
    values[7], values[11] = np.nan, values[11] + 5
    return Supports.discs(xy, 3e8), values, np.empty((COUNT, 0)), np.ones(COUNT)


@pytest.fixture(scope="module")
def tiled(gauges):
    return TiledTopKriging().fit(*gauges)


def predict(model, xy):
    return model.predict(Supports.discs(xy, 3e8), np.empty((len(xy), 0)))


def test_tiles_are_as_accurate_and_as_sure_as_one_system(gauges, tiled):
    xy = np.random.default_rng(2).uniform(0, 600e3, (2000, 2))
    parts, whole = (predict(model, xy) for model in (tiled, TopKriging().fit(*gauges)))
    errors = [np.std(found.value - field(xy)) for found in (parts, whole)]
    assert errors[0] < 1.05 * errors[1]
    assert parts.variance.mean() == pytest.approx(whole.variance.mean(), rel=0.2)


def test_the_surface_has_no_step_between_tiles(tiled):
    along = np.linspace(-100e3, 700e3, 16_000)
    steps = np.diff(predict(tiled, np.column_stack([along, along])).value)
    assert np.abs(np.diff(steps)).max() < 1e-4  # a bare edge would give a hundred times that


def test_a_wild_gauge_is_distrusted_and_a_blank_one_left_out(gauges, tiled):
    assert np.nanargmax(tiled.error_ratio) == 11
    misses = tiled.leave_one_out().value - gauges[1]
    assert np.flatnonzero(np.isnan(misses)).tolist() == [7]
    assert np.nanmedian(np.abs(misses)) == pytest.approx(0.075, abs=0.02)


def test_the_weights_give_the_prediction(gauges, tiled):
    xy = np.random.default_rng(3).uniform(0, 600e3, (50, 2))
    weights = tiled.weights_each(Supports.discs(xy, 3e8), np.empty((50, 0)))
    assert weights @ np.nan_to_num(gauges[1]) == pytest.approx(predict(tiled, xy).value, abs=1e-6)
