"""Compile a loop with numba, wherever regiotool is installed."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

Loop = TypeVar("Loop", bound=Callable[..., Any])


def compiled(loop: Loop) -> Loop:
    """``numba.njit``, with the machine code kept on disk if any folder can be written.

    numba tries ``NUMBA_CACHE_DIR``, the installation and the user's home, and raises an error if
    all are read-only. Each process then compiles the loop again.
    """
    import numba

    try:
        return cast(Loop, numba.njit(cache=True, nogil=True)(loop))
    except RuntimeError:
        return cast(Loop, numba.njit(loop, nogil=True))
