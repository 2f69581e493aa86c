"""Flow directions as other programs number them, and how to tell their codings apart."""

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.terrain.flow_directions import (
    CODES,
    COLUMN_STEPS,
    NODATA,
    OUTLET,
    ROW_STEPS,
    Directions,
    Singles,
    directions_from_codes,
    downstream,
    fronts,
)

CODINGS = {
    "esri": (1, 2, 4, 8, 16, 32, 64, 128),
    "whitebox": (2, 4, 8, 16, 32, 64, 128, 1),
    "grass": (8, 7, 6, 5, 4, 3, 2, 1),
    "taudem": (1, 8, 7, 6, 5, 4, 3, 2),
    "saga": (2, 3, 4, 5, 6, 7, 0, 1),
    "agnps": (3, 4, 5, 6, 7, 8, 1, 2),
    "pcraster": (6, 3, 2, 1, 4, 7, 8, 9),
    "degrees": (360, 315, 270, 225, 180, 135, 90, 45),
    "compass": (90, 135, 180, 225, 270, 315, 360, 45),
}
"""Each coding's value for east, south-east, and so on clockwise."""

_EAST, _SOUTH_EAST, _SOUTH, _SOUTH_WEST, _WEST, _NORTH_WEST, _NORTH, _NORTH_EAST = CODES
_POWERS, _ANGLES = ("esri", "whitebox"), ("degrees", "compass")
_NUMBERED = tuple(name for name in CODINGS if name not in (*_POWERS, *_ANGLES))
_PCRASTER_PIT = 5
_SAMPLE_CELLS = 1_000_000
_MIN_CODED_SHARE = 0.7  # the rest may be ArcGIS's sinks, each the sum of several directions
_CLEAR_RATIO = 3


def recognise_coding(values: Singles) -> str | None:
    """The coding of a raster of directions, or None for elevations.

    Several codings use the same values. Read in the wrong one, streams cross and cells point at
    each other, which water running downhill never does.
    """
    step = max(values.size // _SAMPLE_CELLS, 1)
    pairs = np.stack([values[:-1:step], values[1::step]])
    names = _codings_with_values(pairs if np.isfinite(pairs).any() else values)
    if not names:
        return None
    faults = {name: _count_faults(_as_esri(pairs, name)) for name in names}
    best, second = sorted(faults, key=faults.__getitem__)[:2]
    if faults[second] > _CLEAR_RATIO * faults[best] + 2:
        return best
    if names in (_POWERS, _ANGLES):
        return names[0]  # by far the more usual of the two
    raise InputError.of("terrain.numbered_directions", codings=names)


def directions_in_coding(values: Singles, coding: str) -> Directions:
    """Directions from a raster in one of ``CODINGS``."""
    codes = _as_esri(values, coding)
    is_other = (codes == NODATA) & (values > 0) & (values < NODATA)
    if np.count_nonzero(is_other) > (1 - _MIN_CODED_SHARE) * np.count_nonzero(values > 0):
        raise InputError.of("terrain.wrong_coding", coding=coding, value=values[is_other][0])
    codes[is_other] = OUTLET
    directions = directions_from_codes(codes)
    if coding == "esri" and is_other.any():
        directions[is_other] = OUTLET
        _open_sinks(directions, np.flatnonzero(is_other), values[is_other].astype(np.uint8))
    return directions


def _codings_with_values(values: Singles) -> tuple[str, ...]:
    """The codings that could have written these values. Marks of nodata are passed over."""
    found, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if np.count_nonzero(found != found.round()) > 1:  # a float's extreme may mark nodata
        return ()
    angles = np.isin(found, CODINGS["degrees"])
    if angles.sum() >= 3 and np.count_nonzero(~angles & (found > 0)) <= 1:
        return _ANGLES
    is_mark = (found <= 0) | (found >= NODATA)
    if np.count_nonzero((found < -8) | (found > 255)) > 3:
        return ()
    coded, others = np.isin(found, CODES), ~np.isin(found, CODES) & ~is_mark
    if coded.sum() >= 2 and not others.any():
        return _POWERS
    share = counts[coded].sum() / max(counts[~is_mark].sum(), 1)
    if coded.sum() >= 3 and found[coded].max() >= _WEST and share >= _MIN_CODED_SHARE:
        return _POWERS
    numbers = found[~is_mark]
    return _NUMBERED if len(numbers) >= 3 and np.isin(numbers, range(1, 10)).all() else ()


def _as_esri(values: Singles, coding: str) -> Directions:
    """ESRI's codes. Zero, 255 and small negative numbers mark outlets; the rest is nodata."""
    codes = np.full(values.shape, NODATA, dtype=np.uint8)
    codes[((values >= -8) & (values <= 0)) | (values == 255)] = OUTLET
    numbers: Floats = np.array(CODINGS[coding], dtype=float)
    if coding == "pcraster":
        codes[values == _PCRASTER_PIT] = OUTLET
    if coding in _ANGLES and not (values == 360).any():
        numbers %= 360
    for code, number in zip(CODES, numbers.tolist(), strict=True):
        codes[values == number] = code
    return codes


def _count_faults(pairs: Directions) -> int:
    """Crossings, and cells that point at each other, in rows and the rows below them."""
    upper, lower = pairs
    a, b, c, d = upper[:, :-1], upper[:, 1:], lower[:, :-1], lower[:, 1:]
    falling = (a == _SOUTH_EAST).view(np.uint8) + (d == _NORTH_WEST)
    rising = (b == _SOUTH_WEST).view(np.uint8) + (c == _NORTH_EAST)
    facing = ((a == _EAST) & (b == _WEST)) | ((a == _SOUTH) & (c == _NORTH))
    return int(np.count_nonzero((falling + rising > 1) | facing))


def _open_sinks(directions: Directions, sinks: Ints, sums: Directions) -> None:
    """Give each of ArcGIS's undecided cells one of its directions, if one leads away from it."""
    outlets = np.flatnonzero(directions == OUTLET)
    end = np.full(directions.size, -1, dtype=np.int32)
    end[outlets] = outlets
    for front in fronts(directions, outlets):
        end[front] = end[downstream(directions, front)]
    rows, columns = directions.shape
    joins: dict[int, int] = {}
    for sink, total in zip(sinks.tolist(), sums.tolist(), strict=True):
        for code, down, right in zip(CODES, ROW_STEPS, COLUMN_STEPS, strict=True):
            row, column = sink // columns + down, sink % columns + right
            if total & code and 0 <= row < rows and 0 <= column < columns:
                last = int(end[row * columns + column])
                while last in joins:
                    last = joins[last]
                if last not in (sink, -1):
                    directions.put(sink, code)
                    joins[sink] = last
                    break
