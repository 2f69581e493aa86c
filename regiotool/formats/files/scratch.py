"""The hidden folder in which an output is made, and the move that puts the output in its place."""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_NAME_LETTERS = 24  # so that the longest name the system allows still has a scratch folder
_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8)


def is_scratch(path: Path) -> bool:
    """Whether this is a scratch folder, such as one that a killed run has left."""
    return re.fullmatch(r"\..*\.partial-[0-9a-f]{8}", path.name) is not None


@contextmanager
def scratch_folder(parent: Path, name: str) -> Iterator[Path]:
    """Yield a new folder in ``parent``, and remove it however the block ends.

    It is a plain folder. On Windows one of tempfile's is private to its owner, as is every file
    moved out of it, and tempfile tries names for hours in a folder that may not be written.
    """
    plain = re.sub(r"[^A-Za-z0-9.]", "_", name[:_NAME_LETTERS])
    folder = parent / f".{plain}.partial-{os.urandom(4).hex()}"
    try:  # the folder is made inside, so that no instant is left for an interrupt to orphan it
        folder.mkdir(parents=True)
        yield folder
    finally:
        try:
            shutil.rmtree(folder, ignore_errors=True)
        except KeyboardInterrupt:
            shutil.rmtree(folder, ignore_errors=True)
            raise


def move(source: Path, target: Path) -> None:
    """Rename in one step. Windows refuses while a virus scanner reads either, so wait there."""
    for pause in _PAUSES_S if sys.platform == "win32" else ():
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    source.replace(target)
