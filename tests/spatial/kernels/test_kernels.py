"""The compiled kernels give what NumPy gives."""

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
from scipy.spatial import KDTree

from regiotool.spatial import IDW, Kriging, Thiessen, Variogram
from regiotool.spatial.kernels import compiled as kernels_compiled
from regiotool.spatial.kernels import plain as kernels
from regiotool.spatial.kernels.parallel import in_chunks
from regiotool.spatial.kriging.supports import Supports
from regiotool.spatial.kriging.top_kriging import TopKriging
from regiotool.spatial.variogram.correlation import portable_exp

NEAREST = [
    Thiessen(),
    IDW(neighbours=6),
    *(Kriging(Variogram(name, 1, 4, 0.1), 9) for name in ("exponential", "spherical", "gaussian")),
    *(Kriging(Variogram("matern", 1, 2, 0, order), 11) for order in (1.5, 2.5)),
]
DENSE = [
    *(IDW(power) for power in (1, 2, 3, 4)),
    *(Kriging(Variogram(name, 1, 4, 0.1)) for name in ("exponential", "spherical", "gaussian")),
    *(Kriging(Variogram("matern", 1, 2, 0.01, order)) for order in (1.5, 2.5)),
]


def awkward_map(model, gauges=41):
    """With ties, coincident gauges, points on gauges, a row of a raster and a blank covariate."""
    rng = np.random.default_rng(0)
    xy = rng.integers(0, 12, (gauges, 2)).astype(float)
    points = np.vstack([rng.integers(-4, 28, (900, 2)) / 2, rng.uniform(-50, 60, (301, 2))])
    points[:100, 1], points[100:160] = 3.0, (2.5, 7.5)
    drifts = [None, None]
    if model.accepts:
        drifts = [{"north": at[:, 1].copy(), "east": 1.0 * (at[:, 0] > 8)} for at in (xy, points)]
        drifts[1]["north"][500] = np.nan
    found = model.fit(xy, rng.normal(size=gauges), drifts[0], warn=False).predict(points, drifts[1])
    return np.concatenate([found.value, found.variance, model.leave_one_out().value])


def by_numpy_and_in_bulk(compute, monkeypatch):
    monkeypatch.setattr(kernels, "BULK_PAIRS", 0)
    for points in (np.inf, 1):
        monkeypatch.setattr(kernels, "BULK_POINTS", points)
        yield compute()


@pytest.mark.parametrize("model", NEAREST)
def test_both_paths_give_the_same_bits_from_the_nearest_gauges(model, monkeypatch):
    found = []
    for loops in (kernels, kernels_compiled):
        monkeypatch.setattr(kernels, "choose", lambda seconds, loops=loops: loops)
        found.append(awkward_map(model))
    assert np.isfinite(found).mean() > 0.9
    assert np.array_equal(*found, equal_nan=True)


@pytest.mark.parametrize("gauges", [2, 3, 40, 41, 42, 43])
@pytest.mark.parametrize("model", DENSE)
def test_many_points_get_what_a_few_get(model, gauges, monkeypatch):
    expected, found = by_numpy_and_in_bulk(lambda: awkward_map(model, gauges), monkeypatch)
    assert np.isfinite(found).mean() > 0.99
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-11)


def test_many_points_are_kriged_with_many_covariates(monkeypatch):
    rng = np.random.default_rng(1)
    gauges, points = rng.normal(size=(30, 12)), rng.normal(size=(50, 11))
    model = Kriging(Variogram("exponential", 1, 1, 0.1))
    model.fit(gauges[:, :2], gauges[:, -1], gauges[:, 2:-1])
    expected, found = by_numpy_and_in_bulk(
        lambda: astuple(model.predict(points[:, :2], points[:, 2:])), monkeypatch
    )
    np.testing.assert_allclose(found, expected, atol=1e-12)


@pytest.mark.parametrize("power", [1, 2, 3, 4])
@pytest.mark.parametrize("cell_m", [0.5, 30, 1000, 20_000])
def test_idw_on_a_raster_is_the_plain_sum_over_all_gauges(power, cell_m):
    """Some gauges stand in line with a row, where they are hardest to interpolate."""
    rng, corner = np.random.default_rng(2), np.array([5e5, 7e6])
    xy = corner + rng.uniform(-1e5, 5e5, (300, 2))
    xy[:60] = corner + np.column_stack([np.arange(60) * 11.3 - 99, np.zeros(60)]) * cell_m
    cells = np.stack(np.meshgrid(np.arange(431) + 0.01, np.arange(4) * 40), axis=-1).reshape(-1, 2)
    points, values = corner + cells[rng.random(len(cells)) > 0.05] * cell_m, rng.random(300)
    assert kernels.is_bulk(len(points), len(xy))
    weights = np.linalg.norm(points[:, None] - xy, axis=2) ** -power
    found = IDW(power).fit(xy, values).predict(points).value
    np.testing.assert_allclose(found, weights @ values / weights.sum(axis=1), rtol=0, atol=1e-12)


@pytest.mark.parametrize("patches", [1, 5])
@pytest.mark.parametrize("gauges", [20, 21, 22, 23])
def test_top_kriging_of_many_discs_is_that_of_a_few(patches, gauges, monkeypatch):
    rng = np.random.default_rng(gauges)
    land = rng.uniform(0, 1e5, (gauges, 1, 3)) + rng.uniform(0, 1e4, (gauges, patches, 3))
    values = np.sin(land[:, 0, 0] / 3e4) + rng.normal(0, 0.1, gauges)
    values[3] = np.nan
    model = TopKriging().fit(Supports(land), values, rng.normal(size=(gauges, 2)))
    xy, drift = rng.uniform(0, 1e5, (101, 2)), rng.normal(size=(101, 2))
    xy[0], drift[7, 1], area_m2 = 1e8, np.nan, rng.uniform(0, 1e9, 101)
    expected, found = by_numpy_and_in_bulk(
        lambda: astuple(model.predict(Supports.discs(xy, area_m2), drift)), monkeypatch
    )
    assert np.isnan(found).sum() == 2
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("model", [IDW(), Kriging(Variogram("exponential", 1, 0.3, 0.1))])
def test_a_map_has_the_same_bits_in_a_new_process_on_one_core(model, tmp_path):
    rng = np.random.default_rng(3)
    points = np.stack(np.meshgrid(*[np.linspace(0, 1, 300)] * 2), axis=-1).reshape(-1, 2)
    model.fit(rng.random((59, 2)), rng.random(59))
    (tmp_path / "job").write_bytes(pickle.dumps((model, points)))
    script = (
        "import pickle, sys; from regiotool.spatial.kernels import parallel;"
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


def test_the_portable_exponential_is_accurate():
    x = -np.concatenate([[0], np.geomspace(1e-18, 200, 100_000)])
    assert np.abs(portable_exp(x) / np.exp(x) - 1).max() < 1e-15
    assert 0 < portable_exp(np.array([-1e300]))[0] < 1e-80


@given(st.integers(0, 10**6), st.integers(1, 60), st.floats(0, 1))
def test_the_search_finds_what_a_k_d_tree_finds(seed, gauges, share):
    rng = np.random.default_rng(seed)
    xy = rng.standard_cauchy((gauges, 2))
    xy, count = xy[np.argsort(xy[:, 0])], max(1, round(share * gauges))
    points = np.vstack([xy, rng.standard_cauchy((30, 2))])
    expected = KDTree(xy).query(points, range(1, count + 1))[1]
    assert np.array_equal(kernels_compiled.nearest(xy, points, count)[0], np.sort(expected))


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "file").touch()
    settings = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file" / "cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    script = (
        "import numpy as np; from regiotool.spatial.kernels.compiled import pair_distances;"
        "print(pair_distances(np.array([[0, 0], [3.0, 4.0]]), np.array([[0, 1]])))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | settings, capture_output=True, text=True
    )
    assert done.stdout == "[[25.]]\n", done.stderr
