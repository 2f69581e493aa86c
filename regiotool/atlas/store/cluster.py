"""Compute an atlas's tiles on a Dask cluster."""

import pickle
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from regiotool.atlas.store.tiles import Surface, Tile, TileValues, compute_tile
from regiotool.errors import InputError, RegiotoolError, import_extra

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 60.0  # how long to wait, at the start or later, while there is no worker
_MOST_IN_FLIGHT = 256
_POLL_SECONDS = 0.5

# A surface runs its own threads, so a worker's threads take turns with it.
_ONE_AT_A_TIME = threading.Lock()


def check_scheduler(address: str) -> None:
    """Refuse, before any long work, a scheduler that does not answer."""
    with _connect(address):
        pass


def compute_on_cluster(
    address: str, surface: Surface, tiles: Iterable[Tile]
) -> Generator[TileValues, None, None]:
    """The tiles' values in their order, with a few tiles a worker under way at any time."""
    with _connect(address) as client:
        payload = import_extra("distributed.protocol.pickle", "cluster").dumps(surface)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # A task, unlike scattered data, is run again when the worker that held it dies.
            shared = client.submit(pickle.loads, payload, pure=False)
        pending: deque[Any] = deque()
        for tile in tiles:
            pending.append(client.submit(_compute_in_turn, shared, tile, pure=False))
            while len(pending) > min(3 * max(_count_workers(client, address), 1), _MOST_IN_FLIGHT):
                yield _wait(client, address, pending.popleft())
        while pending:
            yield _wait(client, address, pending.popleft())


def _compute_in_turn(surface: Surface, tile: Tile) -> TileValues:
    with _ONE_AT_A_TIME:
        return compute_tile(surface, tile)


@contextmanager
def _connect(address: str) -> Iterator[Any]:
    distributed = import_extra("distributed", "cluster")
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError.of("store.empty_scheduler")
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError.of("store.no_scheduler", address=address) from error
    try:
        yield client
    finally:
        client.close()


@contextmanager
def _cluster_errors(address: str) -> Iterator[None]:
    try:
        yield
    except RegiotoolError:
        raise
    except (Exception, CancelledError) as error:
        raise RegiotoolError(
            f"The cluster at {address} failed ({type(error).__name__}: {error}). Check that the "
            "scheduler and its workers are running, with this version of regiotool."
        ) from error


def _count_workers(client: Any, address: str) -> int:
    with _cluster_errors(address):
        return len(client.nthreads())


def _wait(client: Any, address: str, future: Any) -> TileValues:
    last_worker_seen = time.monotonic()
    with _cluster_errors(address):
        while time.monotonic() - last_worker_seen < WORKER_SECONDS:
            try:
                values: TileValues = future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
                if _count_workers(client, address):
                    last_worker_seen = time.monotonic()
            else:
                return values
    raise RegiotoolError(
        f"The scheduler at {address} has had no worker for {WORKER_SECONDS:g} s. Start one with: "
        f"dask worker {address}"
    )
