import re

import numpy as np
import pytest
import shapely

from regiotool.errors import InputError
from regiotool.spatial.grid import Grid, buffered_hull

STATE = shapely.box(218_300, 6_750_100, 763_900, 7_130_400)


def test_the_default_cell_is_round_and_the_grid_holds_the_boundary():
    grid = Grid.covering(STATE)
    assert (grid.cell_m, grid.bounds) == (1000, (218_000, 6_750_000, 764_000, 7_131_000))


def test_five_metre_cells_over_a_state_are_refused_with_a_size_that_fits():
    with pytest.raises(InputError, match="8,299,667,200 cells") as refusal:
        Grid.covering(STATE, 5)
    fitting = float(re.search(r"use `cell_m` (\S+)", str(refusal.value))[1])
    assert Grid.covering(STATE, fitting).cells > 100_000_000


@pytest.mark.parametrize("cell", [0, -1, np.nan, np.inf, 1e-300])
def test_a_senseless_cell_is_refused(cell):
    with pytest.raises(InputError, match="`cell_m`"):
        Grid.covering(STATE, cell)


def test_tiles_cover_every_cell_once():
    grid = Grid(100.0, 900.0, 10.0, 7, 5)
    centres = np.zeros((5, 7, 2))
    for row, column, tile in grid.tiles(3):
        piece = tile.centres().reshape(tile.rows, tile.columns, 2)
        centres[row : row + 3, column : column + 3] += piece
    assert np.array_equal(centres.reshape(-1, 2), grid.centres())
    assert grid.centres()[[0, -1]].tolist() == [[105, 895], [165, 855]]


@pytest.mark.parametrize("xy", [[(5, 5)], [(5, 5), (5, 5)], [(0, 0), (1, 1), (9, 9)]])
def test_the_hull_of_few_gauges_has_them_inside(xy):
    assert shapely.contains_xy(buffered_hull(xy), xy).all()
