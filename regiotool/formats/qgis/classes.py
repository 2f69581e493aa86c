"""Classes of colour for a surface, which widen where its values are skewed."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.spatial.isolines import round_levels

CLASSED_SIDE = 1000
"""A raster with a longer side is classed, and printed, from its overview."""

_LADDERS = ((1, 1.5, 2, 3, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))
_MOST_LIMITS = 10
_TAIL = 0.01
_SAMPLE = 50_000
# Both are of the number of classes that the land, in effect, fills.
_WELL_FILLED, _CLEAR_GAIN = 0.7, 1.25


def surface_limits(values: Floats, levels: Sequence[float]) -> tuple[float, ...]:
    """The even ``levels``, unless other round limits spread the land clearly better.

    >>> even = np.linspace(0.5, 99.5, 100)
    >>> surface_limits(even, round_levels(0, 100)) == round_levels(0, 100)
    True
    >>> surface_limits(1.07**even, round_levels(1, 840))
    (3.0, 5.0, 10.0, 20.0, 30.0, 50.0, 100.0, 200.0, 300.0, 500.0)
    """
    known = values[np.isfinite(values)]
    if not levels or not known.size:
        return tuple(levels)
    known = known[:: 1 + known.size // _SAMPLE]
    if (even := _filled(known, levels)) > _WELL_FILLED * (len(levels) + 1):
        return tuple(levels)
    best = max(_candidates(known), key=lambda limits: _filled(known, limits))
    return best if _filled(known, best) > _CLEAR_GAIN * even else tuple(levels)


def blend(ramp: Sequence[str], count: int) -> list[str]:
    """So many colours, evenly spaced along a ramp. One alone is its middle."""
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in ramp]).T
    places = np.linspace(0, 1, len(ramp))
    return [
        "#" + bytes(round(np.interp(share, places, row)) for row in channels).hex()
        for share in (np.linspace(0, 1, count) if count > 1 else [0.5])
    ]


def _candidates(known: Floats) -> Iterator[tuple[float, ...]]:
    """Even steps without the tails, and ladders such as 1, 2, 5, 10."""
    low, high = np.quantile(known, (_TAIL, 1 - _TAIL)).tolist()
    yield round_levels(low, high)
    if low < 0 or high <= 0:
        return
    low = max(low, high * 1e-4)
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    for ladder in _LADDERS:
        steps = (float(f"{step}e{power}") for power in powers for step in ladder)
        limits = tuple(step for step in steps if low < step < high)
        yield limits[-_MOST_LIMITS:]


def _filled(known: Floats, limits: Sequence[float]) -> float:
    """How many equal classes would tell as much: the exponential of the entropy."""
    shares = np.bincount(np.searchsorted(limits, known)) / known.size
    return float(np.exp(-np.sum(shares[shares > 0] * np.log(shares[shares > 0]))))
