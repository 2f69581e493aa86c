"""Errors of writing that name the user's file, never a scratch file, and say what to do."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from regiotool.formats.files.scratch import is_scratch
from regiotool.messages import Message

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_REFUSED = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)


def write_failure(path: Path) -> OSError:
    """The error for a file that GDAL could not finish. GDAL keeps the cause to itself."""
    return OSError(errno.EIO, Message("files.unfinished"), str(path))


@contextmanager
def reported_as(path: Path) -> Iterator[None]:
    """Raise a failure to write as one of ``path``. A failure to read an input passes as it is."""
    try:
        yield
    except OSError as error:
        named = [Path(str(name)) for name in (error.filename, error.filename2) if name]
        in_scratch = any(is_scratch(part) for name in named for part in (name, *name.parents))
        if error.errno in _NO_ROOM and not isinstance(error.strerror, Message):
            raise OSError(error.errno, Message("files.disk_full"), str(path)) from error
        if not in_scratch:
            raise
        cause = Message("files.refused") if error.errno in _REFUSED else error.strerror
        raise OSError(error.errno, cause, str(path)) from error
