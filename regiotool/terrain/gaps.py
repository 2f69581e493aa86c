"""Cells of an elevation raster that are not land: the sea, collars of zeros, and voids."""

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.terrain.flow_directions import COLUMN_STEPS, ROW_STEPS, Singles, beside

MAX_VOID_KM2 = 2.0
_VOID_CELLS = (9, 100_000)  # the limit in cells, however coarse or fine the raster
_MIN_SEA_CELLS = 50
_MAX_SHORE_M = 30  # zeros with no land this low beside them are not heights
_MAX_BEACH_M, _MAX_CLIFF_M = 10, 150


def blank_zeros(elevation_m: Singles) -> Bools | None:
    """Blank, in place, the zeros that are not land, and return where they were.

    They are a sheet that reaches the edge of the data, or any patch amid high ground.
    """
    zeros = elevation_m == 0
    if not zeros.any():
        return None
    patch, sizes = _patches(zeros)
    is_outer = _holds(patch, beside(np.isnan(elevation_m)), len(sizes))
    amid_high_ground = _lowest_rim_m(elevation_m, patch, len(sizes)) > _MAX_SHORE_M
    is_blank = amid_high_ground | (is_outer & (sizes >= _MIN_SEA_CELLS))
    zeros &= is_blank[patch]
    elevation_m[zeros] = np.nan
    return zeros if zeros.any() else None


def fill_voids(elevation_m: Singles, cell_km2: float) -> int:
    """Fill small inner voids in place, and count their cells.

    A void takes the height of the lowest cell round it. Any higher might dam a gorge.
    """
    missing = np.isnan(elevation_m)
    if not missing.any():
        return 0
    patch, sizes = _patches(missing)
    on_edge = _holds(patch, beside(np.zeros_like(missing)), len(sizes))
    is_small = ~on_edge & (sizes <= np.clip(MAX_VOID_KM2 / cell_km2, *_VOID_CELLS))
    if not is_small[1:].any():
        return 0
    missing &= is_small[patch]
    elevation_m[missing] = _lowest_rim_m(elevation_m, patch, len(sizes))[patch[missing]]
    return int(np.count_nonzero(missing))


def cut_by_zeros(elevation_m: Singles, zeros: Bools) -> Bools:
    """The land beside blanked zeros that cannot be a coast: it is high, or rises towards them.

    One sheet may be both sea and collar, so each cell is judged by itself. High land counts up to
    three cells away, because resampling blurs a collar's edge into a false slope.
    """
    near = zeros
    for _ in range(3):
        near = beside(near, edge=False)
    cut = near & (elevation_m > _MAX_CLIFF_M)
    for height_m, blank, found in ((elevation_m, zeros, cut), (elevation_m.T, zeros.T, cut.T)):
        here = height_m[1:-1]
        rises = (blank[2:] & (here > height_m[:-2])) | (blank[:-2] & (here > height_m[2:]))
        found[1:-1] |= rises & (here > _MAX_BEACH_M)
    return cut


def _patches(mask: Bools) -> tuple[NDArray[np.int32], Ints]:
    """The number of each cell's patch, 0 outside ``mask``, and each patch's count of cells."""
    from scipy import ndimage

    patch, count = ndimage.label(mask, np.ones((3, 3)))
    return patch, np.bincount(patch[mask], minlength=count + 1)


def _holds(patch: NDArray[np.int32], cells: Bools, count: int) -> Bools:
    found = np.zeros(count, dtype=bool)
    found[patch[cells]] = True
    return found


def _lowest_rim_m(elevation_m: Singles, patch: NDArray[np.int32], count: int) -> Floats:
    """The lowest land beside each patch, or infinity if there is none."""
    is_rim = beside(patch > 0, edge=False) & (patch == 0) & ~np.isnan(elevation_m)
    rows, columns = np.nonzero(is_rim)
    lowest_m, rim_m = np.full(count, np.inf), elevation_m[is_rim].astype(float)
    for down, right in zip(ROW_STEPS, COLUMN_STEPS, strict=True):
        cells = np.ravel_multi_index((rows + down, columns + right), patch.shape, mode="clip")
        np.minimum.at(lowest_m, patch.take(cells), rim_m)
    return lowest_m
