"""What a map says in words, on the printed sheet and in the QGIS layout alike."""

from dataclasses import dataclass

HEMISPHERES = {"en": (("E", "W"), ("N", "S")), "pt": (("L", "O"), ("N", "S"))}
DECIMAL_MARKS = {"en": ".", "pt": ","}


@dataclass(frozen=True)
class Caption:
    """Sentences in the map's language. The ``alert`` is for a map that must not be trusted."""

    subtitle: str = ""
    notes: tuple[str, ...] = ()
    alert: str = ""
    credit: str = ""
