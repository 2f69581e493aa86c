"""Keep the replies that proved to be data, so that a second run asks for nothing.

An entry is one compressed file, whose checksum reveals damage. It holds the reply and its day, and
none of the request's headers. An entry that cannot be read is asked for again.
"""

import contextlib
import datetime
import hashlib
import os
import zlib
from dataclasses import dataclass
from pathlib import Path

from regiotool.errors import InputError
from regiotool.formats.files.array_cache import MAX_BYTES, cache_folder
from regiotool.formats.files.output import new_file

_UNUSABLE = (OSError, RuntimeError, InputError)  # Path.home() raises RuntimeError without a home


@dataclass(frozen=True)
class Download:
    """Some bytes, and the day on which the service gave them."""

    body: bytes
    day: datetime.date


class ReplyCache:
    """Downloads by key. With ``refresh``, only those of this run are found."""

    def __init__(self, refresh: bool = False) -> None:
        self._refresh = refresh
        self._saved: set[str] = set()
        self.failed = False  # whether anything could not be saved

    def load(self, key: str) -> Download | None:
        """An entry, or None if it is absent or damaged."""
        if self._refresh and key not in self._saved:
            return None
        try:
            day, _, body = zlib.decompress(_path(key).read_bytes()).partition(b"\n")
            download = Download(body, datetime.date.fromisoformat(day.decode()))
        except (*_UNUSABLE, zlib.error, ValueError):
            return None
        with contextlib.suppress(OSError):
            os.utime(_path(key))
        return download

    def save(self, key: str, body: bytes) -> None:
        """Store today's download, whole or not at all."""
        try:
            with new_file(_path(key), overwrite=True) as scratch:
                scratch.write_bytes(zlib.compress(f"{datetime.date.today()}\n".encode() + body, 1))
        except _UNUSABLE:
            self.failed = True
        self._saved.add(key)

    def forget(self, key: str) -> None:
        """Remove an entry that turned out not to be data."""
        with contextlib.suppress(*_UNUSABLE):
            _path(key).unlink()

    def prune(self) -> None:
        """Past the cache's size, remove the entries that were used longest ago."""
        if not self._saved:
            return
        with contextlib.suppress(*_UNUSABLE):  # another process may be pruning too
            entries = {path: path.stat() for path in _folder().glob("*.reply")}
            excess = sum(status.st_size for status in entries.values()) - MAX_BYTES
            for path in sorted(entries, key=lambda path: entries[path].st_mtime):
                if excess <= 0:
                    break
                excess -= entries[path].st_size
                path.unlink()


def _folder() -> Path:
    return cache_folder() / "downloads"


def _path(key: str) -> Path:
    return _folder() / f"{hashlib.sha256(key.encode()).hexdigest()}.reply"
