"""The short cuts that maps take give what the plain equations give."""

import os
import pickle
import subprocess
import sys
import threading
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from regiotool.spatial import IDW, Kriging, Variogram, idw, neighbours
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging import TopKriging
from regiotool.spatial.parallel import in_chunks
from regiotool.spatial.variogram import exponential

VARIOGRAMS = [
    *(Variogram(name, 1.3, 4, 0.1) for name in ("exponential", "spherical", "gaussian")),
    *(Variogram("matern", 1, 2, 0.01, order) for order in (1.5, 2.5)),
]


def in_numpy_and_numba(compute, monkeypatch):
    for pairs in (np.inf, 0):
        monkeypatch.setattr(exponential, "PAIRS_BEFORE_COMPILING", pairs)
        yield compute()


def textbook_kriging(variogram, gauges, values, point):
    """Rows are x, y and the covariates. A point on a gauge shares its nugget."""
    places = np.vstack([gauges, point])
    covariance = variogram.sill - variogram(
        np.linalg.norm(places[:, None, :2] - places[:, :2], axis=2)
    )
    design = np.column_stack([np.ones(len(places)), places[:, 2:]])
    zeros = np.zeros((design.shape[1],) * 2)
    matrix = np.block([[covariance[:-1, :-1], design[:-1]], [design[:-1].T, zeros]])
    target = np.append(covariance[-1, :-1], design[-1])
    weights = np.linalg.solve(matrix, target)
    return weights[: len(values)] @ values, variogram.sill - weights @ target


@pytest.mark.parametrize("variogram", VARIOGRAMS)
@pytest.mark.parametrize(
    ("gauges", "covariates", "count"),
    [(2, 0, None), (16, 0, None), (47, 9, None), (200, 1, None), (41, 2, 9), (300, 0, 12)],
)
def test_a_map_solves_the_textbook_equations(variogram, gauges, covariates, count):
    rng = np.random.default_rng(gauges)
    known, values = rng.uniform(0, 12, (gauges, 2 + covariates)), rng.normal(size=gauges)
    points = rng.uniform(-2, 14, (2500, 2 + covariates))
    points[0], points[50, 0] = known[1], known[0, 0]
    drifts = [at[:, 2:] if covariates else None for at in (known, points)]
    model = Kriging(variogram, count).fit(known[:, :2], values, drifts[0])
    found = np.transpose(astuple(model.predict(points[:, :2], drifts[1])))
    for point, answer in zip(points[::50], found[::50], strict=True):
        near = np.linalg.norm(known[:, :2] - point[:2], axis=1).argsort()[:count]
        expected = textbook_kriging(variogram, known[near], values[near], point)
        np.testing.assert_allclose(answer, expected, rtol=1e-9, atol=1e-9)


def test_the_exponential_covariance_is_accurate_and_the_same_in_numba(monkeypatch):
    distances = np.concatenate([[0, 1e150], np.geomspace(1e-18, 200, 100_000)])
    places = np.column_stack([distances * 8, np.zeros(len(distances))])
    found = list(
        in_numpy_and_numba(
            lambda: exponential.exponential_covariance(np.zeros((1, 2)), places, 8, 3)[0],
            monkeypatch,
        )
    )
    assert np.array_equal(*found)
    np.testing.assert_allclose(found[0], 3 * np.exp(-distances), rtol=1e-15, atol=2e-17)


@pytest.mark.parametrize("power", [0.7, 1, 2, 3])
@pytest.mark.parametrize("cell_m", [0.5, 20_000])
@pytest.mark.parametrize("limit", [0, np.inf])
def test_idw_on_a_raster_is_the_plain_sum_over_all_gauges(power, cell_m, limit, monkeypatch):
    monkeypatch.setattr(idw, "_MOST_PAIRS_WITHOUT_SCIPY", limit)
    rng, corner = np.random.default_rng(2), np.array([5e5, 7e6])
    xy = corner + rng.uniform(-1e5, 5e5, (300, 2))
    xy[:60] = corner + np.column_stack([np.arange(60) * 11.3 - 99, np.zeros(60)]) * cell_m
    cells = np.stack(np.meshgrid(np.arange(431) + 0.01, np.arange(4) * 40), axis=-1).reshape(-1, 2)
    points, values = corner + cells[rng.random(len(cells)) > 0.05] * cell_m, rng.random(300)
    weights = np.linalg.norm(points[:, None] - xy, axis=2) ** -power
    found = IDW(power).fit(xy, values).predict(points).value
    np.testing.assert_allclose(found, weights @ values / weights.sum(axis=1), rtol=0, atol=1e-12)


@pytest.mark.parametrize("patches", [1, 5])
def test_top_kriging_has_the_same_bits_in_numba(patches, monkeypatch):
    rng, gauges = np.random.default_rng(0), 21
    land = rng.uniform(0, 1e5, (gauges, 1, 3)) + rng.uniform(0, 1e4, (gauges, patches, 3))
    values = np.sin(land[:, 0, 0] / 3e4) + rng.normal(0, 0.1, gauges)
    values[3] = np.nan
    model = TopKriging().fit(Supports(land), values, rng.normal(size=(gauges, 2)))
    xy, drift = rng.uniform(0, 1e5, (101, 2)), rng.normal(size=(101, 2))
    xy[0], drift[7, 1], area_m2 = 1e8, np.nan, rng.uniform(0, 1e9, 101)
    expected, found = in_numpy_and_numba(
        lambda: astuple(model.predict(Supports.discs(xy, area_m2), drift)), monkeypatch
    )
    assert np.isnan(found).sum() == 2
    assert np.array_equal(found, expected, equal_nan=True)
    weights = model.weights_each(Supports.discs(xy[:7], area_m2[:7]), drift[:7])
    np.testing.assert_allclose(weights @ np.nan_to_num(values), found[0][:7], atol=1e-9)


@pytest.mark.parametrize("model", [IDW(), Kriging(Variogram("exponential", 1, 0.3, 0.1))])
def test_a_map_has_the_same_bits_in_a_new_process_on_one_core(model, tmp_path):
    rng = np.random.default_rng(3)
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, 300)] * 2), axis=-1).reshape(-1, 2)
    model.fit(rng.random((59, 2)), rng.random(59))
    (tmp_path / "job").write_bytes(pickle.dumps((model, points)))
    script = (
        "import pickle, sys; from regiotool.spatial import parallel;"
        "parallel.cores = lambda: 1;"
        "model, points = pickle.load(open('job', 'rb'));"
        "sys.stdout.buffer.write(model.predict(points).value.tobytes())"
    )
    expected = model.predict(points).value.tobytes()
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path) == expected


def test_a_chunk_that_is_cut_up_again_stays_on_its_thread():
    def work(rows):
        own = threading.get_ident()
        same = in_chunks(lambda _: (np.ones(1) * (threading.get_ident() == own),), 5, 1, 1)
        return (same.min(axis=1),)

    assert in_chunks(work, 4, 1, 1).tolist() == [[1, 1, 1, 1]]


@pytest.mark.parametrize("limit", [0, np.inf])
@given(st.integers(0, 10**6), st.integers(1, 60), st.floats(0, 1))
def test_with_or_without_a_tree_ties_go_west_then_south(limit, seed, gauges, share):
    rng, count = np.random.default_rng(seed), max(1, round(share * gauges))
    xy, points = rng.integers(0, 6, (gauges, 2)) * 1.0, rng.integers(-2, 14, (30, 2)) / 2
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(neighbours, "_MOST_GAUGES_WITHOUT_TREE", limit)
        patch.setattr(neighbours, "_MOST_PAIRS_WITHOUT_TREE", limit)
        found = neighbours.Neighbours(xy, count).find(points)
    for point, nearest, squared in zip(points, *found, strict=True):
        every = ((xy - point) ** 2).sum(axis=1)
        assert set(nearest) == set(np.lexsort((xy[:, 1], xy[:, 0], every))[:count])
        assert np.array_equal(squared, every[nearest])


def test_the_loop_works_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    settings = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    script = (
        "import numpy as np; from regiotool.spatial.variogram import exponential as e;"
        "e.PAIRS_BEFORE_COMPILING = 0;"
        "print(e.exponential_covariance(np.zeros((1, 2)), np.array([[3, 4]]), 5).round(4))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | settings, capture_output=True, text=True
    )
    assert done.stdout == "[[0.3679]]\n", done.stderr
