"""Gauge codes are text, and match however a spreadsheet or a script has respelled them."""

import re
from collections.abc import Iterable

from regiotool.errors import InputError, listing
from regiotool.formats.tables.headers import unaccented


def clean_code(code: str) -> str:
    """A code without spaces around it, or the ".0" of one that was stored as a number."""
    return re.sub(r"^(\d{4,})[.,]0+$", r"\1", code.strip())


def code_key(code: str) -> str:
    """What the spellings of one code share.

    >>> {code_key(code) for code in ("E65094500", "065094500", "65094500.0")}
    {'65094500'}
    """
    text = " ".join(unaccented(code).casefold().split())
    number = re.fullmatch(r"(?:(?:[exq]|usgs)[-_ ]?(?=\d{5}))?0*(\d+)(?:[.,]0)?", clean_code(text))
    return number[1] if number else text


def match_codes(wanted: Iterable[str], available: Iterable[str]) -> dict[str, str]:
    """For each wanted code that has one, the available code that names the same gauge."""
    by_key: dict[str, list[str]] = {}
    for code in dict.fromkeys(available):
        by_key.setdefault(code_key(code), []).append(code)
    matches = {}
    for code in wanted:
        found = by_key.get(code_key(code), [])
        if len(found) > 1 and code not in found:
            raise InputError.of("tables.ambiguous_code", code=code, names=listing(found))
        if found:
            matches[code] = code if code in found else found[0]
    return matches
