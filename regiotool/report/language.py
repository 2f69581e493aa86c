"""The reports' two languages. English is the source, and pt_*.toml hold its Portuguese."""

import math
import re
import string
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any

from regiotool.errors import InputError, Notice
from regiotool.formats.gis.mapped_variable import MappedVariable

LANGUAGES = ("en", "pt")


def check_language(lang: str) -> str:
    """The language's code, if there are reports in it."""
    if lang not in LANGUAGES:
        raise InputError(f"--lang is {lang!r}. Give en (English) or pt (Portuguese).")
    return lang


@cache
def catalogue() -> dict[str, str]:
    """The Portuguese of each English template."""
    files = sorted(Path(__file__).parent.glob("pt_*.toml"))
    tables = (tomllib.loads(file.read_text(encoding="utf-8")) for file in files)
    return {english: text for table in tables for english, text in table.items()}


class _Portuguese(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Notice):
            value = translate(value, "pt")
        text = format(value, format_spec)
        return text.replace(".", ",") if isinstance(value, Real) else text


def translate(text: str, lang: str) -> str:
    """A Notice or a fixed text in the language. What the catalogue lacks stays in English.

    A Notice's values are the user's own, and stay as they are unless they are Notices too.

    >>> translate(Notice("The design flow is {ratio:.2g} times the mean flow. "
    ...                  "Check it, and the area.", ratio=0.012), "pt")[:38]
    'A vazão de projeto é 0,012 vezes a vaz'
    """
    if check_language(lang) == "en":
        return str(text)
    if not isinstance(text, Notice):
        return catalogue().get(text, text)
    if text.template not in catalogue():
        return str(text)
    return _Portuguese().vformat(catalogue()[text.template], (), text.values)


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
        """A Notice, a fixed text, or a template with its values."""
        return translate(Notice(text, **values) if values else text, self.code)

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

    def title(self, name: str, title: str) -> str:
        """A variable's title. A user's own variable, whose title is its name, stays as it is."""
        if title == name:
            return name
        if quantile := re.fullmatch(r"Specific (Q\d+)", title):
            return self("Specific {name}", name=quantile[1])
        return self(title)


METHOD_TITLES = {
    "constant": Notice("the gauges' mean"),
    "thiessen": Notice("Thiessen"),
    "idw": Notice("IDW"),
    "kriging": Notice("kriging"),
    "regression": Notice("regression"),
    "disc-kriging": Notice("disc-kriging"),
    "top-kriging": Notice("top-kriging"),
}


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
            method=capitalised(", ".join(_phrase(p, say) for p in variable.method.split(", "))),
        )
        for variable in mapped
    ]


def _phrase(phrase: str, say: Language) -> str:
    """One part of a line such as "Kriging 70%, IDW 30%, in logs, for 1055 km²"."""
    if area := re.fullmatch(r"for (\d+) km²", phrase):
        return say("for {area} km²", area=area[1])
    for words in (*METHOD_TITLES.values(), Notice("in logs")):
        if phrase.casefold().startswith(words.casefold()):
            return say(words) + phrase[len(words) :]
    return phrase
