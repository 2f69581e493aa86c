"""File, layer and field names made from whatever users call things."""

import re
from collections.abc import Iterable

from regiotool.formats.tables.headers import unaccented

ERROR_SUFFIX = "_error"
_LONGEST_STEM = 48
WINDOWS_DEVICES = {"con", "prn", "aux", "nul"} | {
    f"{port}{number}" for port in ("com", "lpt") for number in range(10)
}


def ascii_name(name: str) -> str:
    """Letters, digits and single underscores alone; perhaps nothing.

    >>> ascii_name("Vazão média (m³/s)")
    'Vazao_media_m3_s'
    """
    return re.sub(r"[^A-Za-z0-9]+", "_", unaccented(name)).strip("_")


def unused_name(wanted: str, taken: Iterable[str], longest: int | None = None) -> str:
    """``wanted``, or ``wanted_2``, ``wanted_3``...: the first not taken, whatever the case."""
    folded = {name.casefold() for name in taken}
    name, number = wanted[:longest], 1
    while name.casefold() in folded:
        number += 1
        suffix = f"_{number}"
        name = wanted[: None if longest is None else longest - len(suffix)] + suffix
    return name


def safe_stems(names: Iterable[str]) -> dict[str, str]:
    """A stem for each variable, fit for a file or a layer on any system.

    No two stems differ by case alone, nor is one the name of another's error raster. A name that
    is a good stem already has the first claim to it.

    >>> safe_stems(["Q 95%", "mlt", "MLT", "mlt_error"])
    {'Q 95%': 'Q_95', 'mlt': 'mlt', 'MLT': 'MLT_2', 'mlt_error': 'mlt_error_2'}
    """
    stems = dict.fromkeys(names, "")
    taken = set(WINDOWS_DEVICES)
    for name in sorted(stems, key=lambda name: ascii_name(name) != name):
        stem = stems[name] = unused_name(ascii_name(name) or "variable", taken, _LONGEST_STEM)
        taken |= {stem, stem + ERROR_SUFFIX, stem.casefold().removesuffix(ERROR_SUFFIX)}
    return stems
