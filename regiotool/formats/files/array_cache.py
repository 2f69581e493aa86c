"""Keep arrays that are slow to compute in the user's cache folder.

An entry is a NumPy archive without pickles, whose checksums reveal damage. The cache is only ever
a short cut: an entry that cannot be read or written is computed again.
"""

import contextlib
import os
import sys
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regiotool.errors import InputError
from regiotool.formats.files.output import new_file

MAX_BYTES = 2 * 1024**3
"""Past this size the entries that were used longest ago are removed."""

_SUFFIX = ".regiotool.npz"
# Path.home() raises RuntimeError for a user without a home, and zipfile for a damaged flag.
_UNUSABLE = (OSError, RuntimeError, InputError)
_DAMAGED = (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)


def cache_folder() -> Path:
    """``$REGIOTOOL_CACHE``, or else the place where the system keeps a user's caches."""
    if chosen := os.environ.get("REGIOTOOL_CACHE"):
        return Path(chosen).expanduser()
    variable, usual = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", ".cache"))
    return Path(os.environ.get(variable) or Path.home() / usual) / "regiotool"


def load_arrays(key: str, names: Sequence[str]) -> list[NDArray[Any]] | None:
    """The named arrays of an entry, or None if it is absent or damaged."""
    try:
        path = cache_folder() / f"{key}{_SUFFIX}"
        with zipfile.ZipFile(path) as archive:
            if archive.testzip() is not None:
                return None
        with np.load(path, allow_pickle=False) as entry:
            arrays = [entry[name] for name in names]
    except (*_UNUSABLE, *_DAMAGED):
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return arrays


def save_arrays(key: str, arrays: Mapping[str, Any]) -> bool:
    """Store an entry, and say whether that was possible."""
    try:
        path = cache_folder() / f"{key}{_SUFFIX}"
        with new_file(path, overwrite=True) as scratch:
            np.savez(scratch, **arrays)
    except _UNUSABLE:
        return False
    with contextlib.suppress(OSError):  # another process may be pruning too
        _prune(path.parent)
    return True


def _prune(folder: Path) -> None:
    entries = sorted(folder.glob(f"*{_SUFFIX}"), key=lambda path: -path.stat().st_mtime)
    total = 0
    for entry in entries:
        total += entry.stat().st_size
        if total > MAX_BYTES:
            entry.unlink()
