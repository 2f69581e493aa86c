import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from regiotool.errors import InputError
from regiotool.spatial import Kriging, Variogram
from regiotool.spatial.cross_validation import blend_weights, interval_factor, spatial_blocks
from regiotool.spatial.kriging.lattice import Lattice, lattice_blocks
from regiotool.spatial.kriging.supports import Supports, discretise
from regiotool.spatial.kriging.top_kriging import TopKriging
from regiotool.spatial.kriging.top_kriging_system import ScaleSystem, Spectrum


def squares(xy, side):
    return shapely.box(*(xy - side / 2).T, *(xy + side / 2).T)


@pytest.fixture
def gauges():
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 200e3, (40, 2))
    return xy, np.sin(xy[:, 0] / 40e3) + np.cos(xy[:, 1] / 55e3) + rng.normal(0, 0.1, 40)


def test_patches_keep_the_centroid_and_the_spread_of_a_holed_polygon():
    ring = shapely.Point(5e5, 7e6).buffer(9e3).difference(shapely.Point(5e5, 7e6).buffer(3e3))
    patches = discretise(ring)
    assert patches[:, :2].mean(axis=0) == pytest.approx([5e5, 7e6], abs=30)
    spread = patches[:, :2].var(axis=0).sum() + patches[:, 2].mean()
    assert spread == pytest.approx((9e3**2 + 3e3**2) / 2, rel=0.01)


def test_a_sliver_and_a_speck_have_patches():
    sliver = shapely.LineString([(0, 0), (1e5, 1e5)]).buffer(0.01)
    assert discretise(sliver)[:, :2].mean(axis=0) == pytest.approx([5e4, 5e4], abs=5e4)
    assert discretise(shapely.box(7, 7, 7 + 1e-6, 7 + 1e-6))[:, :2] == pytest.approx(7, abs=1e-5)


def test_correlation_between_polygons_matches_monte_carlo():
    a, b = shapely.box(0, 0, 40e3, 20e3), shapely.box(10e3, 0, 30e3, 60e3)
    rng = np.random.default_rng(0)
    p, q = (rng.uniform(s.bounds[:2], s.bounds[2:], (400_000, 2)) for s in (a, b))
    found = Supports.of([a]).correlation(Supports.of([b]), [32e3, 16e3])
    for scale, matrix in zip([32e3, 16e3], found, strict=True):
        assert matrix[0, 0] == pytest.approx(np.exp(-np.hypot(*(p - q).T) / scale).mean(), rel=0.03)


@given(st.integers(0, 1000), st.floats(1e3, 1e6))
def test_correlations_are_positive_definite(seed, scale):
    rng = np.random.default_rng(seed)
    discs = Supports.discs(rng.uniform(0, 5e4, (25, 2)), 10 ** rng.uniform(5, 11, 25))
    assert np.linalg.eigvalsh(discs.correlation(discs, [scale])[0]).min() > -1e-12


def test_one_variogram_on_points_is_drift_kriging(gauges):
    xy, values = gauges
    points = np.random.default_rng(2).uniform(0, 200e3, (9, 2))
    here, there = Supports.of(xy), Supports.of(points)
    design, target = (np.column_stack([np.ones(len(p)), p[:, 1] / 1e5]) for p in (xy, points))
    among, grid = here.correlation(here, [64e3])[0], np.array([[0.1], [1e12]])
    system = ScaleSystem.solve(64e3, Spectrum.of(among, np.ones(40)), design, values, *grid)
    inputs = np.hstack([there.correlation(here, [64e3])[0], target])
    mean, square = system.mixed(np.ones(1)).moments(inputs, np.ones(9))
    sill = system.candidates.sill[0]
    plain = Kriging(Variogram("exponential", sill, 64e3, 0.1 * sill)).fit(xy, values, design[:, 1])
    expected = plain.predict(points, target[:, 1])
    assert mean == pytest.approx(expected.value, abs=1e-8)
    assert square - mean**2 == pytest.approx(expected.variance, abs=1e-8)


def test_it_tends_to_point_kriging_as_catchments_shrink(gauges):
    xy, values = gauges
    points = np.random.default_rng(2).uniform(0, 200e3, (20, 2))
    limit = TopKriging().fit(xy, values).predict(points)
    gaps = []
    for side in (20e3, 2e3, 2.0):
        found = TopKriging().fit(squares(xy, side), values).predict(squares(points, side))
        gaps.append(np.abs([found.value - limit.value, found.variance - limit.variance]).max())
    assert gaps[0] > gaps[1] > gaps[2]
    assert gaps[2] < 1e-4


def test_sub_catchments_average_to_the_whole(gauges):
    xy, values = gauges
    whole = shapely.Polygon([(40e3, 50e3), (130e3, 40e3), (150e3, 120e3), (70e3, 140e3)])
    upper = whole.intersection(shapely.Point(60e3, 60e3).buffer(45e3))
    parts = [upper, whole.difference(upper)]
    basins = squares(xy, 15e3)
    model = TopKriging().fit(basins, values, xy[:, 0])
    shapes = [whole, *parts]
    found = model.predict(shapes, [shape.centroid.x for shape in shapes]).value
    assert abs(found[1] - found[2]) > 0.2
    assert np.average(found[1:], weights=shapely.area(parts)) == pytest.approx(found[0], abs=0.003)


@pytest.mark.parametrize("shift_m", [0.0, 1e-6, 5.0])
def test_nearly_identical_catchments_with_different_values(gauges, shift_m):
    xy, values = gauges
    xy, values = np.vstack([xy, xy[0] + shift_m]), np.append(values, values[0] + 0.3)
    found = TopKriging().fit(squares(xy, 30e3), values).predict(squares(xy[:1], 30e3))
    assert values[0] - 0.1 < found.value[0] < values[0] + 0.4
    assert 0 < found.variance[0] < values.var()


def test_a_nested_gauge_weighs_more_than_a_nearer_one_outside():
    site = shapely.box(0, 0, 60e3, 20e3)
    inside, beside = shapely.box(20e3, 0, 60e3, 20e3), shapely.box(-20e3, 0, 0, 20e3)
    far = squares(np.array([[x, y] for x in (-90e3, 30e3, 150e3) for y in (-90e3, 110e3)]), 20e3)
    basins = [inside, beside, *far]
    values = [basin.centroid.x / 1e5 for basin in basins]
    weights = TopKriging().fit(basins, values).weights([site])
    assert weights.sum() == pytest.approx(1)
    assert weights[0] > 2 * weights[1]


def test_a_wild_gauge_does_not_drag_its_neighbourhood(gauges):
    xy, values = gauges
    wild, near = values + 4 * (np.arange(40) == 7), xy[7:8] + 3e3
    truth = TopKriging().fit(xy, values).predict(near).value[0]
    robust, plain = (TopKriging(flag).fit(xy, wild) for flag in (True, False))
    assert abs(robust.predict(near).value[0] - truth) < 0.2
    assert plain.predict(near).value[0] - truth > 0.5
    assert np.argmax(robust.error_ratio) == 7


def test_leave_one_out_is_close_to_fitting_again(gauges):
    xy, values = gauges
    quick = TopKriging(robust=False).fit(xy, values, xy[:, 1]).leave_one_out()
    for row in (0, 11, 23):
        blanked = np.where(np.arange(40) == row, np.nan, values)
        again = TopKriging(robust=False).fit(xy, blanked, xy[:, 1])
        found = again.predict(xy[[row]], xy[[row], 1])
        assert quick.value[row] == pytest.approx(found.value[0], abs=0.01)
        assert quick.variance[row] == pytest.approx(found.variance[0], rel=0.1)


def test_many_points_give_what_few_do(gauges):
    model = TopKriging().fit(*gauges)
    points = np.random.default_rng(3).uniform(0, 200e3, (12_000, 2))
    assert model.predict(points).value[-5:] == pytest.approx(model.predict(points[-5:]).value)


def test_equal_values_give_a_constant(gauges):
    found = TopKriging().fit(gauges[0], np.full(40, 3.0)).predict([(1e3, 1e3)])
    assert (found.value[0], found.variance[0]) == pytest.approx((3.0, 0.0))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([(0, 0), (1, 1)], [1, 2]), "needs 3 gauges"),
        (([(0, 0), (1, 1), (2, 0)], [1, 2]), "each of the 3 gauges"),
        (([(0, 0), (1, 1), (2, np.nan)], [1, 2, 3]), "finite coordinates"),
        (([(0, 0), (1, 1), (2, 0)], [1, 2, 3], [1, np.nan, 2]), "drift"),
        (([(0, 0), (1, 1), (2, 0)], [1, 2, 3], None, [1, 0, 1]), "error_ratio"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        TopKriging().fit(*arguments)


def test_a_clear_winner_stands_alone_and_equals_share():
    errors = np.random.default_rng(0).normal(size=60)
    assert blend_weights({"poor": 3 * errors, "good": errors}) == {"good": 1.0}
    assert blend_weights({"a": errors, "b": -errors}) == {"a": 0.5, "b": 0.5}


@pytest.mark.parametrize("count", [4, 12, 60])
def test_calibrated_intervals_hold_new_errors(count):
    errors = 2.5 * np.random.default_rng(count).standard_t(5, (1500, count + 1))
    held = [abs(row[0]) <= 1.6449 * interval_factor(row[1:]) for row in errors]
    assert 0.88 < np.mean(held) < 0.96


def test_blocks_share_out_every_gauge(gauges):
    blocks = spatial_blocks(gauges[0])
    assert [len(block) for block in blocks] == [5] * 8
    assert sorted(np.concatenate(blocks)) == list(range(40))


@pytest.mark.parametrize("side_m", [0.0, 15e3])
def test_a_lattice_gives_a_fine_grid_what_each_cell_would_get(gauges, side_m):
    xy, values = gauges
    rng = np.random.default_rng(3)
    model = TopKriging().fit(squares(xy, side_m) if side_m else xy, values, rng.normal(size=40))
    cells = np.mgrid[-9e3:150e3:1100, 70e3:190e3:1100].reshape(2, -1).T
    discs = Supports.discs(cells[cells @ [1, 1] < 300e3], 1200e6)
    drift, blocks = rng.normal(size=len(discs)), list(lattice_blocks(discs))
    assert sorted(np.concatenate(blocks)) == list(range(len(discs)))
    for rows in blocks:
        direct, quick = (
            model.predict(where, drift[rows])
            for where in (discs.take(rows), Lattice(discs.take(rows)))
        )
        np.testing.assert_allclose(quick.value, direct.value, atol=1e-6)
        np.testing.assert_allclose(quick.variance, direct.variance, rtol=1e-5)


def test_scattered_or_coarse_places_get_no_lattice():
    scattered = np.random.default_rng(0).uniform(0, 1e5, (20_000, 2))
    coarse = np.mgrid[0:1e6:5000, 0:1e6:5000].reshape(2, -1).T
    assert [list(lattice_blocks(Supports.discs(xy, 1200e6))) for xy in (scattered, coarse)] == [
        [],
        [],
    ]
