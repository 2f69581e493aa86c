"""The exponential covariance between many places, where kriging spends most of its time.

One formula runs in NumPy, or in a numba loop once a process has done enough work to repay
loading numba. Both give the same bits, so which of them ran never shows in a result.

The loop keeps kriging from 59 gauges at ten times PyKrige's speed: that takes 2.1 times as long
in NumPy alone. A whole ``build`` gains less, about a tenth by top-kriging on catchments.
"""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats

PAIRS_BEFORE_COMPILING = 80_000_000  # NumPy has by then lost about the time that numba loads in
_PAIRS_AT_ONCE = 40_000  # larger temporaries are got from the system afresh, which is slow
_STEPS_PER_SCALE = 2048
_LAST_STEP = 40.0 * _STEPS_PER_SCALE  # exp(-40) is lost in rounding beside 1
_EXP_TABLE = np.exp(np.arange(_LAST_STEP + 1) / -_STEPS_PER_SCALE)
_pairs_done = 0
_compiling = threading.Lock()


def worth_compiling(pairs_ahead: int = 0) -> bool:
    """Whether the work done so far, or a job of so many pairs, repays loading numba.

    A job asks once, before it starts: halfway through, too little of it would be left to gain.
    """
    return _pairs_done >= PAIRS_BEFORE_COMPILING or pairs_ahead >= 5 * PAIRS_BEFORE_COMPILING


def exponential_covariance(
    first: Floats, second: Floats, scale: float, sill: float = 1, compiled: bool | None = None
) -> Floats:
    """sill * exp(-distance / scale), from the places ``first`` (rows) to ``second`` (columns).

    Both have the columns x and y, and may have a third, which is added to the squared distance.
    ``compiled`` is the answer of ``worth_compiling``, which is otherwise asked now.
    """
    global _pairs_done
    _pairs_done += len(first) * len(second)
    a, b = np.zeros((3, len(first))), np.zeros((3, len(second)))
    a[: first.shape[1]], b[: second.shape[1]] = first.T, second.T
    if worth_compiling() if compiled is None else compiled:
        with _compiling:
            loop = _compiled_loop()
        return loop(a, b, float(scale), float(sill))
    result, count = np.empty((len(first), len(second))), 1 + _PAIRS_AT_ONCE // (1 + len(second))
    for top in range(0, len(first), count):
        steps, rest = _split(a[:, top : top + count, None], b, scale, sill)
        np.multiply(rest, _EXP_TABLE.take(steps, mode="clip"), out=result[top : top + count])
    return result


def _split(a: Any, b: Any, scale: float, sill: float) -> Any:
    """The nearest row of the table of exp, and a cubic for the rest. For numbers or arrays.

    Their product is ``np.exp`` to rounding. Unlike ``np.exp`` it is vectorised by numba, which
    makes the loop three times as fast.
    """
    steps, north = a[0] - b[0], a[1] - b[1]
    steps *= steps
    north *= north
    steps += north
    steps += a[2]
    steps += b[2]
    steps = np.sqrt(steps)
    steps *= _STEPS_PER_SCALE / scale
    steps = np.fmin(steps, _LAST_STEP)  # keeps even a NaN inside the table
    whole = np.rint(steps)
    steps -= whole
    result = steps * (-sill / 6 / _STEPS_PER_SCALE**3)
    result += sill / 2 / _STEPS_PER_SCALE**2
    result *= steps
    result -= sill / _STEPS_PER_SCALE
    result *= steps
    result += sill
    return np.int32(whole), result


def _loop(a: Floats, b: Floats, scale: float, sill: float) -> Floats:
    result, steps = np.empty((a.shape[1], b.shape[1])), np.empty(b.shape[1], np.uint32)
    x, y, spread = b[0], b[1], b[2]
    for i in range(len(result)):
        place, row = (a[0, i], a[1, i], a[2, i]), result[i]
        for j in range(len(row)):
            steps[j], row[j] = _split(place, (x[j], y[j], spread[j]), scale, sill)
        for j in range(len(row)):  # apart, because a look-up keeps a loop from being vectorised
            row[j] *= _EXP_TABLE[steps[j]]
    return result


@cache
def _compiled_loop() -> Callable[[Floats, Floats, float, float], Floats]:
    import numba

    numba.extending.register_jitable(forceinline=True, error_model="numpy")(_split)
    signature = "f8[:, ::1](f8[:, ::1], f8[:, ::1], f8, f8)"
    try:
        loop = numba.njit(signature, nogil=True, cache=True)(_loop)
    except Exception:  # the cache is read-only, full or damaged; any other fault recurs below
        loop = numba.njit(signature, nogil=True)(_loop)
    return loop  # type: ignore[no-any-return]
