"""The error for a write that failed inside GDAL, which keeps the cause to itself."""

import errno
from pathlib import Path


def write_failure(path: Path) -> OSError:
    """The error for a file that GDAL could not finish."""
    return OSError(errno.EIO, "could not be written in full; the disk may be full", str(path))
