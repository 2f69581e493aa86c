"""The reports' two languages. English is the source, and pt_*.toml hold its Portuguese."""

import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from regiotool.atlas.variables import is_quantile
from regiotool.errors import InputError
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.messages import Front, Message

LANGUAGES = ("en", "pt")


def check_language(lang: str) -> str:
    """The language's code, if there are reports in it."""
    if lang not in LANGUAGES:
        raise InputError.of("report.unknown_language", lang=lang)
    return lang


@cache
def catalogue() -> dict[str, str]:
    """The Portuguese of the English on the pages."""
    files = sorted(Path(__file__).parent.glob("pt_*.toml"))
    return {en: pt for path in files for en, pt in tomllib.loads(path.read_text("utf-8")).items()}


@dataclass(frozen=True)
class Language:
    """Words and numbers in one language. By custom an instance is called ``say``.

    >>> say = Language("pt")
    >>> say("Warnings"), say.number(0.5), say.number(12345.6), say.number(None)
    ('Avisos', '0,500', '12346', '–')
    """

    code: str

    def __post_init__(self) -> None:
        check_language(self.code)

    def __call__(self, text: str, /, **values: Any) -> str:
        """A Message, a page's fixed text, or its template with values."""
        if isinstance(text, Message):
            return Front("page", self.code).word(text)
        known = self.code == "pt" and text in catalogue()
        text = catalogue()[text] if known else text
        return (
            Front("page", self.code if known else "en").vformat(text, (), values)
            if values
            else text
        )

    def message(self, code: str, /, **values: Any) -> str:
        """The message of this code."""
        return self(Message(code, **values))

    def number(self, value: float | None, spec: str = "") -> str:
        """A number in the format ``spec``, or else to three figures. A dash if it is unknown."""
        if value is None or not math.isfinite(value):
            return "–"
        if not spec:
            size = abs(float(f"{value:.3g}"))
            spec = ".0f" if size == 0 or 100 <= size < 1e12 else "#.3g"
        text = format(value, spec)
        text = text.removeprefix("-") if re.fullmatch(r"-0(\.0*)?%?", text) else text
        return text.replace(".", ",") if self.code == "pt" else text

    def crs(self, name: str) -> str:
        """EPSG's name of a CRS, with the projections that are usual in Brazil translated."""
        say = self
        name = name.replace("UTM zone", say("UTM zone"))
        return name.replace("Brazil Polyconic", say("Brazil Polyconic"))

    def month(self, month: int) -> str:
        """The short name of a month, 1 to 12."""
        say = self
        return say("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec").split()[month - 1]

    def title(self, name: str, title: str) -> str:
        """A variable's title. A user's own variable, whose title is its name, stays as it is."""
        if title == name:
            return name
        return self("Specific {name}", name=name.upper()) if is_quantile(name) else self(title)


def capitalised(text: str) -> str:
    """The text with its first letter in upper case, and the others as they are."""
    return text[:1].upper() + text[1:]


def localised(mapped: Sequence[MappedVariable], lang: str) -> list[MappedVariable]:
    """The variables with the titles, units and method lines of their maps in the language."""
    say = Language(lang)
    return [
        replace(
            variable,
            title=say.title(variable.name, variable.title),
            unit=say(variable.unit),
            method=capitalised(say(variable.method)),
        )
        for variable in mapped
    ]
