"""Numbers as people write them: 1234.5, 1.234,5, 1 234,5, −3."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats

BLANKS = frozenset(
    {"", "-", "--", "---", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none", "<na>"}
    | {"nd", "n/d", "s/d", "#n/a", "#n/d"}
)
OTHER_MARK = {".": ",", ",": "."}

_USUAL_BLANKS = frozenset({"", "NA", "NaN", "nan"})
_PLAIN = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_DOUBTFUL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([ '.,])\d{3}(?:\2\d{3})*)(?:([.,])(\d*))?", re.ASCII)
_DATA_LIKE = re.compile(r"""\s*[-+−–(]?[.,]?\d[-+\d\s.,:/°º'"′″’”)eETZNSWLO]*""")


class Number(str):
    """A cell that its file stores as a number, so that its point is surely decimal."""


def is_data_like(cell: str) -> bool:
    """Whether a cell looks like a number, a date or an angle."""
    return _DATA_LIKE.fullmatch(cell) is not None


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is no value."""
    return cell.strip().casefold() in BLANKS


@dataclass(frozen=True)
class Spelling:
    """What one cell shows: its value, and which sign it proves to be the decimal mark.

    In 1.234 the sign is ``doubtful``, and ``value`` takes it as decimal.
    """

    value: float
    decimal: str = ""
    doubtful: str = ""
    grouped: bool = False


def spell(cell: str) -> Spelling | None:
    """Read one cell, or return None if it is not a finite number."""
    text = cell.strip()
    if not text.isascii():
        text = unicodedata.normalize("NFKC", re.sub("[²³¹]", "?", text))
        text = re.sub("[−–]", "-", text).replace("’", "'")
    if _PLAIN.fullmatch(text):
        mark = "." if "." in text else "," if "," in text else ""
        value = float(text.replace(",", "."))
        if mark and _DOUBTFUL.fullmatch(text):
            return Spelling(value, doubtful=mark)
        return Spelling(value, mark) if math.isfinite(value) else None
    match = _GROUPED.fullmatch(text)
    if match is None or match[2] == match[3]:
        return None
    value = float(f"{match[1].replace(match[2], '')}.{match[4] or 0}")
    return Spelling(value, match[3] or OTHER_MARK.get(match[2], ""), grouped=True)


def proven_marks(spellings: Iterable[Spelling | None]) -> Counter[str]:
    """How many cells prove each sign to be the decimal mark."""
    return Counter(each.decimal for each in spellings if each and each.decimal)


Settle = Callable[[int, str, Sequence[Spelling]], bool]
"""Given a doubtful cell's place, its sign and its neighbours: is the sign a decimal mark?"""


def _plain_numbers(cells: Sequence[str]) -> Floats | None:
    """The quick way, for cells that hold only digits and one sign that is surely decimal."""
    texts = list(set(cells) - _USUAL_BLANKS)
    joined = "|".join(texts) + "|"
    marks = [mark for mark in OTHER_MARK if mark in joined]
    if len(marks) > 1 or re.search(r"[^-+0-9.,eE|]", joined) or joined.count("|") != len(texts):
        return None
    if marks and not re.search(r"[.,](?!\d{3}\|)", joined):
        return None
    try:
        numbers = np.array(joined.replace(",", ".").split("|")[:-1], dtype=float)
    except ValueError:
        return None
    values = dict(zip(texts, numbers.tolist(), strict=True)) | dict.fromkeys(
        _USUAL_BLANKS, math.nan
    )
    finite = np.isfinite(numbers).all()
    return np.fromiter(map(values.__getitem__, cells), float, len(cells)) if finite else None


def parse_numbers(cells: Sequence[str], settle: Settle) -> tuple[Floats, list[int]]:
    """The cells as numbers, NaN where blank or bad, and the places of the bad ones."""
    if (plain := _plain_numbers(cells)) is not None:
        return plain, []
    stored = Number in set(map(type, cells))
    texts = [cell for cell in cells if type(cell) is not Number] if stored else cells
    spellings = {cell: spell(cell) for cell in dict.fromkeys(texts)}
    good = {cell: each for cell, each in spellings.items() if each}
    values = dict.fromkeys(spellings, math.nan) | {cell: each.value for cell, each in good.items()}
    for mark in OTHER_MARK:
        doubtful = [cell for cell, each in good.items() if each.doubtful == mark]
        if doubtful and not settle(cells.index(doubtful[0]), mark, list(good.values())):
            values |= {cell: float(round(values[cell] * 1000)) for cell in doubtful}
    if stored:
        numbers = np.array([float(c) if type(c) is Number else values[c] for c in cells])
    else:
        numbers = np.fromiter(map(values.__getitem__, cells), float, len(cells))
    bad = {cell for cell in spellings.keys() - good.keys() if not is_blank(cell)}
    return numbers, [place for place, cell in enumerate(cells) if cell in bad] if bad else []
