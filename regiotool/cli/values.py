"""What a user types as a value: numbers with a decimal comma, and patterns of file names."""

import glob
import math
import os
from collections.abc import Iterable
from pathlib import Path

_LARGEST = 1e30  # no quantity here comes near it, and its powers still fit a float


def number(text: str | float) -> float:
    """A number with a decimal point or comma. The ValueError says what is wrong with it.

    >>> number("420,5"), number("1.234,5"), number("1.234")
    (420.5, 1234.5, 1.234)
    """
    try:
        value = float(text)
    except ValueError:
        from regiotool.formats.tables.cells import spell

        if (spelling := spell(str(text))) is None:
            raise ValueError(f"{text!r} is not a number.") from None
        if spelling.doubtful:
            either = " or ".join(str(text).replace(",", mark) for mark in ("", "."))
            raise ValueError(f"{text!r} could be {either}. Write one of those.") from None
        value = spelling.value
    if _LARGEST < abs(value) < math.inf:
        raise ValueError(f"{text} is too large. Check its unit.")
    if 0 < abs(value) < 1 / _LARGEST:
        raise ValueError(f"{text} is too small. Check its unit.")
    return value


def at_home(path: Path) -> Path:
    """A path with its leading ``~`` expanded, which the shells of Windows leave to the program."""
    is_home = path.parts[:1] == ("~",) and not os.path.lexists("~")
    return path.expanduser() if is_home else path


def matching_files(paths: Iterable[Path]) -> list[Path]:
    """The files that ``*`` and ``?`` stand for, which cmd and PowerShell leave to the program.

    A name that exists, or that matches nothing, stays as it is. Brackets are plain letters.
    """
    found: list[Path] = []
    for path in map(at_home, paths):
        pattern = str(path).replace("[", "[[]")
        matches = [] if os.path.lexists(path) else sorted(glob.glob(pattern))  # noqa: PTH207
        found += [Path(match) for match in matches] or [path]
    return found
