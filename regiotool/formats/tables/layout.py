"""Which rows of a sheet are its title, its header, its units, its values and its footer."""

import re
from collections.abc import Sequence

from regiotool.formats.tables.cells import is_blank, is_data_like
from regiotool.formats.tables.headers import key, split_brackets, words
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.units import is_unit

_SEARCHED_ROWS = 100
SUMMARY_WORDS = frozenset(
    {"total", "totals", "totais", "sum", "soma", "mean", "average", "media", "medias", "mlt"}
    | {"min", "minimum", "minima", "minimo", "max", "maximum", "maxima", "maximo", "mediana"}
    | {"median", "desviopadrao", "sd", "stdev", "grandtotal", "totalgeral"}
    | {"med", "desvpad", "desvio", "dp", "std", "stddev", "standarddeviation", "avg"}
)
_NOTE_WORDS = ("fonte", "source", "nota", "notas", "note", "notes", "obs", "legenda")


def find_header(sheet: Sheet, expect: Sequence[str] = ()) -> tuple[int, int]:
    """The place of the header among the rows, and how many expected names it holds."""
    rows = sheet.rows[:_SEARCHED_ROWS]
    wanted = {key(name) for name in expect}
    ranks = []
    for row in rows:
        names = [cell for cell in row if cell.strip() and not is_data_like(cell)]
        hits = wanted & {key(form) for name in names for form in (name, split_brackets(name)[0])}
        is_comment = sheet.delimiter == " " and row[0] == "#"
        ranks.append((0 if is_comment else len(hits), _filled(row), len(names)))
        if len(ranks) > 30 and len(hits) == 0 and max(ranks)[0] > 1:
            break
    if ranks and max(ranks)[0]:
        best = max(ranks)
        last = rows[len(ranks) - 1 - ranks[::-1].index(best)]
        return rows.index(last), best[0]
    return _header_by_shape(rows), 0


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _header_by_shape(rows: list[list[str]]) -> int:
    """The fullest row of names above the first full row of values."""
    counts = [_filled(row) for row in rows]
    usual = sorted(counts)[len(counts) // 2] if counts else 0
    header, most = 0, 0
    for place, row in enumerate(rows):
        if any(map(is_data_like, row)):
            if most >= usual or (counts[place] >= usual and usual > 2):
                return header if most >= usual / 2 + 0.5 else place
        elif counts[place] >= most and not (most and is_units_row(row)):
            header, most = place, counts[place]
    return counts.index(max(counts)) if counts else 0


def is_units_row(row: list[str]) -> bool:
    """Whether a row under the header gives the columns' units."""
    cells = [cell.strip() for cell in row if not is_blank(cell)]
    if not cells:
        return len(row) > 1 and "-" in row  # a dash for each column without a unit
    units = sum(map(is_unit, cells))
    return units >= len(cells) / 2 and not any(map(is_data_like, cells))


def is_comment(row: list[str]) -> bool:
    """Whether a row that does not fit the header is only a remark."""
    is_marked = row[0].startswith(("# ", "//")) or row[0] == "#" or len(row) == 1
    return is_marked and row[0].startswith(("#", "//"))


def is_footer(row: list[str]) -> bool:
    """Whether a row at the end of a table is a total or a note."""
    texts = [cell for cell in row if not is_blank(cell) and not is_data_like(cell)]
    if not texts:
        return False
    if len(texts) == 1 and key(texts[0]) in SUMMARY_WORDS:
        return True
    is_note = set(words(texts[0])[:1]) & set(_NOTE_WORDS) and not any(map(is_data_like, row))
    return bool(is_note and re.match(r"\s*\w+\.?\s*:", texts[0]))
