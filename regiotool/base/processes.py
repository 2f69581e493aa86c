"""Share a list of slow, independent tasks between this process and helper processes."""

import atexit
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future
from contextlib import chdir, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

MOST_PROCESSES = 4  # each holds its own copy of the libraries and the data
_IDLE_SECONDS = 20

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def cores() -> int:
    """The number of cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def helper_count() -> int:
    """One less than the processes, which REGIOTOOL_PROCESSES sets in place of the cores.

    A worker of the caller's own pool has none: its fellows use the other cores.
    """
    if (pools := sys.modules.get("multiprocessing")) and pools.parent_process():
        return 0
    asked = os.environ.get("REGIOTOOL_PROCESSES", "")
    return max((int(asked) if asked.isdecimal() else min(cores(), MOST_PROCESSES)) - 1, 0)


def start_helpers(*modules: str) -> None:
    """Have the helpers load these modules now, while this process does other work."""
    for _ in range(helper_count()):
        with suppress(Exception):  # as in `shared`
            _executor().submit(_load, modules)


def shared(work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> Iterator[_Result]:
    """``work`` on each task, in order. It and its results must be picklable.

    The helpers start at once, and this process takes tasks too when it asks for the results. So a
    short list does not wait for a helper to start. A task that a helper fails, for any reason, is
    done here: an error is then raised as without helpers, and a system that forbids new processes
    only loses time.
    """
    if len(tasks) < 2 or not helper_count():
        return map(work, tasks)
    import cloudpickle

    results: list[Future[_Result]] = [Future() for _ in tasks]
    waiting = list(reversed(range(len(tasks))))
    packed = cloudpickle.dumps(work)
    for _ in range(helper_count()):
        threading.Thread(target=_feed, args=(packed, tasks, waiting, results), daemon=True).start()

    def in_order() -> Iterator[_Result]:
        try:
            for number, result in enumerate(results):
                while not result.done() and (own := _next(waiting)) is not None:
                    results[own].set_result(work(tasks[own]))
                yield work(tasks[number]) if result.exception() else result.result()
        finally:
            waiting.clear()

    return in_order()


def _feed(
    packed: bytes, tasks: Sequence[Any], waiting: list[int], results: Sequence[Future[Any]]
) -> None:
    """Keep one helper busy. It takes no task until it has loaded the work."""
    number = None
    try:
        folder = Path.cwd()
        _executor().submit(_run, folder, packed).result()
        while (number := _next(waiting)) is not None:
            (found,) = _executor().submit(_run, folder, packed, tasks[number]).result()
            results[number].set_result(found)
    except BaseException as error:
        if isinstance(error, BrokenExecutor):
            _stop_helpers()
        if number is not None:
            results[number].set_exception(error)


def _next(waiting: list[int]) -> int | None:
    try:
        return waiting.pop()
    except IndexError:
        return None


_making = threading.Lock()
_executors: dict[int, Any] = {}


def _executor() -> Any:
    """loky's, because it needs no ``if __name__ == "__main__"`` in a user's script."""
    from loky import ProcessPoolExecutor

    with _making:
        if (count := helper_count()) not in _executors:
            one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
            settings = one_thread | {"REGIOTOOL_PROCESSES": "1"}
            _executors[count] = ProcessPoolExecutor(
                count, timeout=_IDLE_SECONDS, initializer=_begin, env=settings
            )
        return _executors[count]


@atexit.register
def _stop_helpers() -> None:
    while _executors:
        _executors.popitem()[1].shutdown(wait=False, kill_workers=True)


def _begin() -> None:
    """Ctrl-C is for the main process. A helper ends with it, or when it has been idle."""
    import gc

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(100_000)


def _load(modules: Sequence[str]) -> None:
    for module in modules:
        __import__(module)


def _run(folder: Path, packed: bytes, *tasks: Any) -> list[Any]:
    """A relative path means what it does to the caller, who may have changed folder."""
    with chdir(folder):
        work = _unpacked(packed)
        return [work(task) for task in tasks]


@lru_cache(maxsize=2)
def _unpacked(packed: bytes) -> Callable[[Any], Any]:
    """Kept between tasks, with whatever it has cached."""
    return pickle.loads(packed)  # type: ignore[no-any-return]
