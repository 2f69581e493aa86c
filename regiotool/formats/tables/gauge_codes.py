"""Gauge codes are text, and match however a spreadsheet or a script has respelled them."""

import re
from collections.abc import Iterable

from regiotool.errors import InputError, listing
from regiotool.formats.tables.headers import unaccented

_DATA_SET = re.compile(r"^(?:camels[a-z]{0,4}|hysets|lamah[a-z]{0,3}|grdc)_(?=\w)")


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


def _bare(code: str) -> str:
    return code_key(_DATA_SET.sub("", code_key(code)))


def match_codes(wanted: Iterable[str], available: Iterable[str]) -> dict[str, str]:
    """For each wanted code that has one, the available code that names the same gauge.

    Caravan's camelsbr_65094500 matches a bare 65094500, but no other data set's 65094500.
    """
    by_key: dict[str, list[str]] = {}
    by_number: dict[str, list[str]] = {}
    for code in dict.fromkeys(available):
        by_key.setdefault(code_key(code), []).append(code)
        if _DATA_SET.match(code_key(code)):
            by_number.setdefault(_bare(code), []).append(code)
    matches = {}
    for code in wanted:
        own = code_key(code)
        found = by_key.get(own) or by_number.get(own) or by_key.get(_bare(code), [])
        if len(found) > 1 and code not in found:
            raise InputError.of("tables.ambiguous_code", code=code, names=listing(found))
        if found:
            matches[code] = code if code in found else found[0]
    return matches
