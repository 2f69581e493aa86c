"""Numbers that stand for nodata in a raster that declares none."""

import numpy as np
from rasterio.windows import Window

from regiotool.base.arrays import Floats
from regiotool.formats.gis.raster_band import RasterBand

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 99999, 999999)
_TYPE_ENDS = (-128, 127, 255, -32768, -32767, 32767, 65535, -(2**31), 2**31 - 1, 2**32 - 1)
_LISTED = np.array([*_NINES, *(-nines for nines in _NINES), *_TYPE_ENDS, -1, -8888, 1e20])
USUAL_MARKS: Floats = np.union1d(_LISTED, _LISTED.astype(np.float32))
NODATA_MAGNITUDE = 1e30
"""The ends of float32's range also stand for nodata."""

_PATCHES, _PATCH_CELLS = 6, 128  # along each side


def sample_cells(band: RasterBand) -> Floats:
    """The stored numbers of a small raster, or of patches spread over a large one."""

    def spans(cells: int) -> list[tuple[int, int]]:
        if cells <= _PATCHES * _PATCH_CELLS:
            return [(0, cells)]
        starts = np.linspace(0, cells - _PATCH_CELLS, _PATCHES).astype(int).tolist()
        return [(start, start + _PATCH_CELLS) for start in starts]

    rows, columns = map(spans, band.dataset.shape)
    windows = [Window.from_slices(down, across) for down in rows for across in columns]
    cells = np.concatenate([band.stored("float64", window).ravel() for window in windows])
    return np.asarray(cells[np.abs(cells) < NODATA_MAGNITUDE])


def nodata_marks(sample: Floats, is_packed: bool) -> Floats:
    """The usual marks that stand apart from the raster's other numbers.

    -9999 and -32768 always do, except that -9999 is an ordinary number in a band with a scale.
    """
    always = [-32768.0] if is_packed else [-32768.0, -9999.0]
    others = sample[~np.isin(sample, USUAL_MARKS)]
    if not len(others):
        return np.array(always)
    low, high = others.min(), others.max()
    span = high - low if high > low else max(abs(high), 255)  # a mask of 0 and 255 keeps both
    below = (low - span > USUAL_MARKS) | ((USUAL_MARKS < -1) & (low >= 0))
    is_type_end = np.isin(USUAL_MARKS, (32767, 65535))
    above = high + np.where(is_type_end, 0.2 * span, span) < USUAL_MARKS
    is_round = np.isin(USUAL_MARKS, (99, 127, 999)) | (USUAL_MARKS % 1 != 0)
    return np.union1d(USUAL_MARKS[below | (above & ~is_round)], always)


def zeros_stand_apart(sample: Floats) -> bool:
    """Whether there are zeros, and a wide gap between them and a continuous range of values."""
    others = np.unique(sample[sample > 0])
    return bool((sample == 0).any() and len(others) > 10 and others[0] > 0.2 * np.median(others))
