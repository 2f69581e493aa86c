"""Every gauge against many points, compiled: kriging and top-kriging.

Points go twelve at a time, as a panel with a row for each gauge. A panel is made, used and dropped
while it is in the cache, and its products with a matrix never leave the registers.
Numba notices changes to this file only: touch it after editing what it imports.
"""

from typing import Any

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.spatial.kernels.compiled import Kernel
from regiotool.spatial.kernels.lanes import (
    LANES,
    filled,
    gather,
    inlined,
    load,
    prefetch,
    store,
    times_power_of_two,
    where_zero,
    zero_rows,
)
from regiotool.spatial.variogram.correlation import (
    exponential,
    gaussian,
    matern_3_2,
    matern_5_2,
    spherical,
)

Model = tuple[int, float, float]
"""The position in ``CLOSED_FORMS``, the scale and the partial sill."""

_PANELS = 2  # side by side, sharing one reading of a large matrix


def pack(lower: Floats, full: Floats) -> Floats:
    """A triangle, then rows of full width, in strips of four rows, column by column."""
    lower = np.pad(lower, (0, -len(lower) % 4))
    full = np.pad(full, ((0, -len(full) % 4), (0, 0)))
    strips = [lower[top : top + 4, : top + 4] for top in range(0, len(lower), 4)]
    strips += [full[top : top + 4] for top in range(0, len(full), 4)]
    return np.concatenate([strip.T.ravel() for strip in strips])


@inlined
def _strip(packed: Floats, start: int, width: int, panels: Floats, first_row: int) -> Any:
    """The four rows of a strip, each times a panel."""
    a = b = c = d = filled(0.0)
    for i in range(width):
        row, at = load(panels, first_row + i), 4 * (start + i)
        a += packed[np.uintp(at)] * row
        b += packed[np.uintp(at + 1)] * row
        c += packed[np.uintp(at + 2)] * row
        d += packed[np.uintp(at + 3)] * row
    return a, b, c, d


@inlined
def _exp(x: Any) -> Any:
    """``correlation.portable_exp`` for lanes."""
    x = np.maximum(x, -200.0)
    shifted = x * 1.4426950408889634 + 6755399441055744.0
    k = shifted - 6755399441055744.0
    r = (x - k * 0.6931471803691238) - k * 1.9082149292705877e-10
    r2 = r * r
    even = 1 / 40320 + r2 * (1 / 3628800 + r2 * (1 / 479001600))
    even = 1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * even))
    odd = 1 / 5040 + r2 * (1 / 362880 + r2 * (1 / 39916800))
    odd = 1 / 6 + r2 * (1 / 120 + r2 * odd)
    return times_power_of_two(1.0 + (r + r2 * (even + r * odd)), shifted)


@inlined
def _distance(gauges: Floats, i: int, x: Any, y: Any) -> Any:
    across, up = gauges[np.uintp(i), 0] - x, gauges[np.uintp(i), 1] - y
    return np.sqrt(across * across + up * up)


@inlined
def _apply(form: Any, gauges: Floats, model: Model, x: Any, y: Any, rows: Floats) -> None:
    per_scale, sill, ahead = 1 / model[1], model[2], _distance(gauges, 0, x, y)
    for i in range(len(gauges)):  # the next gauge's root is taken during this one's series
        r, ahead = ahead * per_scale, _distance(gauges, min(i + 1, len(gauges) - 1), x, y)
        store(rows, i, sill * form(r, _exp) + where_zero(r, gauges[i, 2]))


@inlined
def _covariances(gauges: Floats, model: Model, x: Any, y: Any, rows: Floats) -> None:
    if model[0] == 0:
        _apply(exponential, gauges, model, x, y, rows)
    elif model[0] == 1:
        _apply(spherical, gauges, model, x, y, rows)
    elif model[0] == 2:
        _apply(gaussian, gauges, model, x, y, rows)
    elif model[0] == 3:
        _apply(matern_3_2, gauges, model, x, y, rows)
    else:
        _apply(matern_5_2, gauges, model, x, y, rows)


@Kernel
def krige(
    gauges: Floats, model: Model, packed: Floats, points: Floats, design: Floats
) -> tuple[Floats, Floats]:
    """The value and the variance explained, from ``KrigingSystem.packed``.

    A row of ``gauges`` is x, y and the covariance added at distance zero.
    """
    count, terms = len(gauges), design.shape[1]
    height, groups = count + terms + 3, -(-len(points) // (_PANELS * LANES))
    value, explained = np.empty(groups * _PANELS * LANES), np.zeros(groups * _PANELS * LANES)
    rows = zero_rows(_PANELS * height)
    for first in range(0, groups * _PANELS, _PANELS):
        for k in range(_PANELS):
            x, y = gather(points, first + k, 0), gather(points, first + k, 1)
            _covariances(gauges, model, x, y, rows[k * height * LANES :])
            for term in range(terms):
                store(rows, k * height + count + term, gather(design, first + k, term))
        start = 0
        for width in range(4, count + 4, 4):
            for k in range(_PANELS):
                a, b, c, d = _strip(packed, start, width, rows, k * height)
                squares = a * a + b * b + c * c + d * d
                store(explained, first + k, load(explained, first + k) + squares)
            start += width
        for top in range(0, terms + 1, 4):
            for k in range(_PANELS):
                a, b, c, d = _strip(packed, start, count + terms, rows, k * height)
                if top == 0:
                    store(value, first + k, a)
                    a = filled(0.0)
                squares = a * a + b * b + c * c + d * d
                store(explained, first + k, load(explained, first + k) - squares)
            start += count + terms
    return value[: len(points)], explained[: len(points)]


@Kernel
def mean_correlations(discs: Floats, patches: Floats, falling_scales: Floats) -> Floats:
    """``Supports.correlation`` of single patches, with shape (scales, panels, gauges, 12)."""
    panels, (count, parts, _) = -(-len(discs) // LANES), patches.shape
    result = np.empty((len(falling_scales), panels, count, LANES))
    flat = patches.reshape(-1, 3)
    distances, rows = zero_rows(len(flat)), zero_rows(len(flat))
    for panel in range(panels):
        x, y, spread = gather(discs, panel, 0), gather(discs, panel, 1), gather(discs, panel, 2)
        for i in range(len(flat)):
            across, up = flat[i, 0] - x, flat[i, 1] - y
            store(distances, i, np.sqrt(across * across + (up * up + (spread + flat[i, 2]))))
        for index, scale in enumerate(falling_scales):
            if index == 0 or falling_scales[index - 1] != 2 * scale:
                for i in range(len(flat)):
                    store(rows, i, _exp(load(distances, i) * (-1 / scale)))
            for gauge in range(count):
                total = filled(0.0)
                for i in range(gauge * parts, (gauge + 1) * parts):
                    correlation = load(rows, i)
                    total += correlation
                    store(rows, i, np.maximum(correlation * correlation, 1e-87))  # as _exp stops
                store(result, (index * panels + panel) * count + gauge, total * (1 / parts))
    return result


@Kernel
def linear_and_square(
    packed: Floats, correlations: Floats, used: Ints, design: Floats
) -> tuple[Floats, Floats]:
    """l'u and u'Lu from ``pack(L, [l])``. u is the used rows of a panel, then a row of design."""
    panels, count, _ = correlations.shape
    height = len(used) + design.shape[1]
    linear, square, rows = np.empty(panels * LANES), np.empty(panels * LANES), zero_rows(height + 3)
    for panel in range(panels):
        for term in range(design.shape[1]):
            store(rows, len(used) + term, gather(design, panel, term))
        for i in range(len(used)):
            store(rows, i, load(correlations, panel * count + used[i]))
        start, total = 0, filled(0.0)
        for top in range(0, height, 4):
            for i in range(4):
                prefetch(correlations, (panel + 1) * count + top + i)
            a, b, c, d = _strip(packed, start, top + 4, rows, 0)
            first = a * load(rows, top) + b * load(rows, top + 1)
            total += first + c * load(rows, top + 2) + d * load(rows, top + 3)
            start += top + 4
        store(square, panel, total)
        store(linear, panel, _strip(packed, start, height, rows, 0)[0])
    return linear[: len(design)], square[: len(design)]
