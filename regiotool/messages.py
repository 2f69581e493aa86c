"""Warnings and errors as data, which each front words in its own terms and language.

The wording is in ``wording/``, a file a subject: the code ``site.no_area`` is the entry ``no_area``
of site.toml. There ``{@area_km2}`` names an input, and each front has its own name for it: the
argument ``area_km2``, the option of the command line, or the label on a page.
"""

import re
import string
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, Literal, Self

WORDING_DIR = Path(__file__).with_name("wording")


@cache
def wording(subject: str) -> dict[str, dict[str, str]]:
    """The entries of a subject, each with its text by language."""
    return tomllib.loads(next(WORDING_DIR.rglob(f"{subject}.toml")).read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Term:
    """An input, by the name of its Python argument. terms.toml holds its other names."""

    name: str

    @property
    def option(self) -> str:
        """Its option: the name without its unit, unless terms.toml gives another."""
        usual = "--" + re.sub("_(m|mm|km2|m3s|hm3|mw|c)$", "", self.name).replace("_", "-")
        return wording("terms").get(self.name, {}).get("option", usual)

    def label(self, lang: str) -> str:
        """What a page calls it."""
        return wording("terms").get(self.name, {}).get(lang, self.name.replace("_", " "))


@dataclass(frozen=True)
class Front(string.Formatter):
    """Who reads a message: a program, a terminal or a page, in English or Portuguese."""

    kind: Literal["python", "command", "page"] = "python"
    lang: str = "en"

    def word(self, text: object) -> str:
        """A message or an error in this front's terms. What has no translation stays in English."""
        message = getattr(text, "message", text)
        if not isinstance(message, Message):
            return str(text)
        return self._word(message.code, message.values)

    @contextmanager
    def speaking(self) -> Iterator[None]:
        """Give messages this front's wording as their text, while it runs a workflow."""
        token = _FRONT.set(self)
        try:
            yield
        finally:
            _FRONT.reset(token)

    def _word(self, code: str, values: Mapping[str, Any]) -> str:
        texts = _texts(code)
        front = self if self.lang in texts else Front(self.kind)
        return front.vformat(texts[front.lang], (), values)

    def get_value(self, key: int | str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> Any:
        return Term(str(key)[1:]) if str(key).startswith("@") else kwargs[str(key)]

    def format_field(self, value: Any, format_spec: str) -> str:
        """One value. A tuple is a list of names; ``:column`` adds an option's column to it."""
        if isinstance(value, tuple):
            return ", ".join(self.format_field(item, format_spec) for item in value)
        if isinstance(value, Term):
            if self.kind == "command":
                return value.option + (f" ({value.name})" if format_spec == "column" else "")
            argument = wording("terms").get(value.name, {}).get("argument", value.name)
            return f"“{value.label(self.lang)}”" if self.kind == "page" else f"`{argument}`"
        text = format(self.word(value) if isinstance(value, Message) else value, format_spec)
        if format_spec.endswith("g") and "e+" in text and abs(value) < 1e15:
            text = f"{float(text):.0f}"  # 100, where two figures would be 1e+02
        swapped = self.lang == "pt" and isinstance(value, Real)
        return text.translate(str.maketrans(".,", ",.")) if swapped else text


PYTHON, COMMAND = Front("python"), Front("command")
_FRONT = ContextVar("front", default=PYTHON)


class Message(str):
    """A code and its values. As a string it is worded for the front that is running.

    >>> message = Message("site.bad_area", area_km2=-3)
    >>> message.field, message[:17], COMMAND.word(message)[:24]
    ('area_km2', '`area_km2` is -3.', '--area (area_km2) is -3.')
    """

    code: str
    values: dict[str, Any]

    def __new__(cls, code: str, /, **values: Any) -> Self:
        values = {name: _as_data(value) for name, value in values.items()}
        message = super().__new__(cls, _FRONT.get()._word(code, values))
        message.code, message.values = code, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), self.values

    @property
    def field(self) -> str | None:
        """The input that it is about, which is the first that it names."""
        for _, key, _, _ in PYTHON.parse(_texts(self.code)["en"]):
            value = key and PYTHON.get_value(key, (), self.values)
            if isinstance(value, Term):
                return value.name
            if isinstance(value, Message) and value.field:
                return value.field
        return None


def _texts(code: str) -> dict[str, str]:
    subject, name = code.split(".")
    return wording(subject)[name]


def _as_data(value: Any) -> Any:
    """An error as its message, so that a warning does not keep a traceback alive."""
    return getattr(value, "message", str(value)) if isinstance(value, BaseException) else value
