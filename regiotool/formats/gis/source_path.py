"""A path that also names a part of its file, as QGIS writes it: ``basins.gpkg|layername=upper``."""

import re
from collections.abc import Collection
from pathlib import Path

from regiotool.errors import InputError

_CHOICE = re.compile(r"\|\s*(\w+)\s*=([^|]*)")


def file_of(source: Path | str) -> Path:
    """The file alone."""
    return Path(_CHOICE.sub("", str(source)))


def choices_of(source: Path | str, known: Collection[str]) -> dict[str, str]:
    """What follows the file's name, such as ``{"band": "2"}``."""
    choices = {name.lower(): value.strip() for name, value in _CHOICE.findall(str(source))}
    if unknown := [name for name in choices if name not in known]:
        raise InputError.of("gis.unknown_choice", source=source, name=unknown[0], known=(*known,))
    return choices
