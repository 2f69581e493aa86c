"""Warnings and assumptions as a report words them, for a reader who did not run the program.

A sentence after the first that names an input is advice to whoever runs it, and is left out.
for_readers.toml rewords the messages for which that is not enough.
"""

import re
import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from regiotool.atlas.variables import describe
from regiotool.messages import Front, Message, Term, wording
from regiotool.report.language import Language

_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-ZÀ-Ú{])")
_SUBJECTS_THAT_NAME_VARIABLES = ("site", "revenue", "floods")
_FILE_FIELDS = ("source", "path", "file")
_VARIABLE_FIELDS = ("name", "names", "used", "others")


@cache
def rewordings() -> dict[str, dict[str, str]]:
    """The texts by language of each message that a report words in its own way."""
    text = Path(__file__).with_name("for_readers.toml").read_text(encoding="utf-8")
    return {
        f"{subject}.{name}": texts
        for subject, entries in tomllib.loads(text).items()
        for name, texts in entries.items()
    }


def reader_template(code: str, lang: str) -> str:
    """A message's text for a report, with its placeholders."""
    subject, name = code.split(".")
    texts = rewordings().get(code) or wording(subject)[name]
    first, *others = _SENTENCE_END.split(texts.get(lang, texts["en"]))
    return " ".join([first, *(sentence for sentence in others if "{@" not in sentence)])


def remark(text: str, say: Language) -> str:
    """One warning or assumption. Text that is no Message stays as it is."""
    if not isinstance(text, Message):
        return text
    values = {key: _value(text.code, key, value, say) for key, value in text.values.items()}
    return Front("page", say.code).vformat(reader_template(text.code, say.code), (), values)


def remarks(texts: Iterable[str], say: Language) -> list[str]:
    """Each of them once, less those that a report does not need."""
    worded = (remark(text, say) for text in texts)
    return list(filter(None, dict.fromkeys(worded)))


def _value(code: str, key: str, value: Any, say: Language) -> Any:
    if isinstance(value, Message):
        return remark(value, say)
    if key in _FILE_FIELDS:  # the folders are the writer's own affair
        in_memory = re.fullmatch(r"the (Series|\w*DataFrame)", str(value))
        return say("The data given") if in_memory else Path(str(value)).name
    if key == "unit":
        return say(value)
    if (code, key) == ("plant.turbine_curve", "name"):
        return Term(value).label(say.code)
    if code.startswith(_SUBJECTS_THAT_NAME_VARIABLES) and key in _VARIABLE_FIELDS:
        titles = (say.title(name, describe(name)[0]) for name in str(value).split(", "))
        return ", ".join(f"“{title}”" for title in titles)
    return value
