"""How far each long request has come, so that the page can show it and give it up."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


class AbandonedError(Exception):
    """The page no longer waits for this work."""


@dataclass
class Job:
    """The step that a request is at."""

    step: str = ""
    done: int = 0
    total: int = 0
    abandoned: bool = False


_CURRENT: ContextVar[Job | None] = ContextVar("job", default=None)


def report_progress(step: str, done: int, total: int) -> None:
    """The ``Progress`` of whichever request calls it. It ends work that was given up."""
    if (job := _CURRENT.get()) is not None:
        if job.abandoned:
            raise AbandonedError
        job.step, job.done, job.total = step, done, total


class Jobs:
    """The requests that are running, by the token that the page gave each."""

    def __init__(self) -> None:
        self._running: dict[object, Job] = {}

    @contextmanager
    def running(self, token: str | None) -> Iterator[None]:
        """Follow the work of this thread."""
        key = token or object()
        job = self._running[key] = Job()
        outer = _CURRENT.set(job)
        try:
            yield
        finally:
            _CURRENT.reset(outer)
            self._running.pop(key, None)

    def find(self, token: str) -> Job:
        """The job, which is blank if it has not begun or is over."""
        return self._running.get(token) or Job()

    def cancel_all(self) -> None:
        """End each job at its next step."""
        for job in list(self._running.values()):
            job.abandoned = True
