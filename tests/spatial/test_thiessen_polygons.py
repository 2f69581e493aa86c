import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from regiotool.spatial.thiessen_polygons import thiessen_polygons, thiessen_weights

ORIGIN = np.array([612_345.6, 7_012_345.7])
HOLED = shapely.box(0, 0, 100, 100).difference(shapely.box(30, 30, 60, 70))
SMALL = shapely.MultiPolygon([HOLED, shapely.box(120, 0, 140, 40)])
BOUNDARY = shapely.transform(SMALL, lambda xy: xy * 1000 + ORIGIN)
TURN = np.linspace(0, 2 * np.pi, 24, endpoint=False)
LAYOUTS = {
    "one": [(50, 10)],
    "two": [(10, 10), (90, 90)],
    "collinear": [(10, 10), (20, 20), (80, 80), (95, 95)],
    "one place": [(10, 10)] * 3,
    "duplicates": [(10, 10), (70, 20), (10, 10), (10 + 1e-9, 10), (10 + 1e-6, 10)],
    "outside": [(-5000, 0), (45, 50), (110, 20), (20, 105)],
    "grid": [(x / 3, y / 3) for x in range(0, 420, 35) for y in range(0, 300, 35)],
    "circle": np.column_stack([50 + 40 * np.cos(TURN), 50 + 40 * np.sin(TURN)]),
}


def check_partition(layout):
    xy = np.array(layout, dtype=float) * 1000 + ORIGIN
    cells = thiessen_polygons(xy, BOUNDARY)
    assert shapely.is_valid(cells).all()
    assert shapely.area(cells).sum() == pytest.approx(BOUNDARY.area, rel=1e-9)
    assert shapely.union_all(cells, grid_size=1e-4).area == pytest.approx(BOUNDARY.area, rel=1e-7)
    for own, cell in enumerate(cells):
        distances = np.linalg.norm(shapely.get_coordinates(cell)[:, None] - xy, axis=2)
        assert (distances[:, own] <= distances.min(axis=1) + 0.01).all()


@pytest.mark.parametrize("name", LAYOUTS)
def test_cells_belong_to_their_gauges_and_fill_the_boundary_once(name):
    check_partition(LAYOUTS[name])


@given(st.lists(st.tuples(st.integers(-2, 15), st.integers(-2, 11)), min_size=1, max_size=25))
def test_any_gauges_on_a_lattice_partition_the_boundary(points):
    check_partition(np.array(points) * 10)


def test_gauges_at_one_place_share_their_weight():
    weights = thiessen_weights([(2, 5), (4, 5), (2, 5), (90, 5)], shapely.box(0, 0, 10, 10))
    assert weights == pytest.approx([0.15, 0.7, 0.15, 0])
