"""The rows of values under a header, each as wide as the header and none shifted."""

from dataclasses import dataclass, replace

from regiotool.errors import InputError
from regiotool.formats.tables import layout
from regiotool.formats.tables.cells import Number, is_data_like
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message


@dataclass(frozen=True)
class Body:
    """The rows of values, the units by column, and why some rows do not fit the header."""

    sheet: Sheet
    units: dict[int, str]
    ragged: dict[int, str]


def take_rows(sheet: Sheet, header_row: int) -> Body:
    """Leave out units, remarks, repeated headers and totals, and check what remains."""
    if not sheet.rows:
        raise OtherKindError.of("tables.empty_file", source=sheet.source)
    header = sheet.rows[header_row]
    first, end, width = header_row + 1, len(sheet.rows), len(header)
    units = {}
    if sheet.row_word in ("line", "row"):
        if first < end - 1 and layout.is_units_row(sheet.rows[first]):
            units = {place: cell.strip(" ()[]") for place, cell in enumerate(sheet.rows[first])}
            first += 1
        while end > first + 1 and layout.is_footer(sheet.rows[end - 1]):
            end -= 1
    kept = [
        place
        for place, row in enumerate(sheet.rows[first:end], first)
        if (row != header or all(type(cell) is Number for cell in row))
        and (len(row) == width or not layout.is_comment(row))
    ]
    if not kept:
        raise InputError.of("tables.no_rows", source=sheet.source)
    rows = [sheet.rows[place] for place in kept]
    ragged = _fit(rows, header, sheet)
    warnings = sheet.warnings + tuple(
        Message("tables.footer", where=sheet.where(place)) for place in range(end, len(sheet.rows))
    )
    lines = [sheet.lines[place] for place in kept]
    return Body(replace(sheet, rows=rows, lines=lines, warnings=warnings), units, ragged)


def _fit(rows: list[list[str]], header: list[str], sheet: Sheet) -> dict[int, str]:
    """Pad short rows in place, and return those whose cells may be under the wrong names."""
    width = len(header)
    odd = [place for place, row in enumerate(rows) if len(row) != width]
    if not odd:
        return {}
    named = max((place for place, name in enumerate(header, 1) if name.strip()), default=0)
    valued = _last_column_of_values(rows, named)
    ragged = {}
    for place in odd:
        row = rows[place]
        if len(row) > width:
            fits = not "".join(row[named:]).strip()
        else:
            only_notes_missing = len(row) >= valued and row[-1].strip() and sheet.delimiter != " "
            fits = bool(len(row) >= named or len(row) == 1 or only_notes_missing)
        if not fits:
            ragged[place] = _ragged_cause(len(row), named, sheet.delimiter)
        rows[place] = row + [""] * (width - len(row))
    return ragged


def _last_column_of_values(rows: list[list[str]], named: int) -> int:
    """How many columns there are before those that hold only remarks, or nothing."""
    for place in reversed(range(named)):
        if any(len(row) > place and is_data_like(row[place]) for row in rows):
            return place + 1
    return 0


def _ragged_cause(cells: int, named: int, delimiter: str) -> str:
    if delimiter == " ":
        mend = Message("tables.mend_spaces")
    elif cells < named:
        mend = Message("tables.mend_short", delimiter=delimiter)
    elif delimiter == ",":
        mend = Message("tables.mend_commas")
    else:
        mend = Message("tables.mend_long")
    return Message("tables.ragged_row", cells=cells, named=named, mend=mend)
