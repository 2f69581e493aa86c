"""Chunks of points on all cores, each thread with one BLAS thread."""

import importlib
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.processes import cores

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_in_pool = threading.local()  # a chunk that is cut up again starts no threads of its own


class _Limit:
    """BLAS has one thread count for the process, so overlapping callers share one limit."""

    lock = threading.Lock()
    holders = 0
    stack = ExitStack()


@cache
def _controller(with_scipy: bool) -> Any:
    """It knows only the libraries that are loaded, and SciPy has a BLAS of its own."""
    from threadpoolctl import ThreadpoolController

    if with_scipy:
        importlib.import_module("scipy.linalg")
    return ThreadpoolController()


@contextmanager
def one_blas_thread(with_scipy: bool = False) -> Iterator[None]:
    """Keep BLAS to one thread: faster on small matrices, and always the same rounding."""
    with _Limit.lock:
        if not _Limit.holders:
            _Limit.stack.enter_context(_controller(with_scipy).limit(limits=1, user_api="blas"))
        _Limit.holders += 1
    try:
        yield
    finally:
        with _Limit.lock:
            _Limit.holders -= 1
            if not _Limit.holders:
                _Limit.stack.close()


def _mark_thread() -> None:
    _in_pool.marked = True


def in_chunks(
    work: Callable[[slice], tuple[Floats, ...]], count: int, size: int, outputs: int
) -> Floats:
    """The ``outputs`` arrays of ``work`` on each slice of ``size`` rows, joined, as rows."""
    joined = np.empty((outputs, count))

    def run(start: int) -> None:
        rows = slice(start, min(start + size, count))
        for target, part in zip(joined, work(rows), strict=True):
            target[rows] = part

    in_threads(run, range(0, count, size))
    return joined


def in_threads(work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
    """``work`` on each task. It gains where the time goes to NumPy or GDAL, which free the GIL."""
    threads = 1 if hasattr(_in_pool, "marked") else min(cores(), len(tasks))
    if threads <= 1:
        return [work(task) for task in tasks]
    from concurrent.futures import ThreadPoolExecutor

    pool = ThreadPoolExecutor(threads, initializer=_mark_thread)
    try:
        return list(pool.map(work, tasks))
    finally:  # Ctrl-C must not wait for the tasks that are left
        pool.shutdown(wait=False, cancel_futures=True)
