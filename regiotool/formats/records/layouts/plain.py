"""Plain tables of records: long, with a column of codes, or with a column for each gauge."""

import re
from dataclasses import replace

from regiotool.errors import listing
from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page, without_notes
from regiotool.formats.records.readings import Readings
from regiotool.formats.tables import headers
from regiotool.formats.tables.cells import is_data_like
from regiotool.formats.tables.dates import looks_like_date
from regiotool.formats.tables.layout import find_header, is_units_row
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

_TIME = (*headers.DATE, *headers.YEAR, *headers.WATER_YEAR, *headers.MONTH)
_EXPECTED = (*_TIME, *headers.CODE, "flow", "flow_m3s", "vazao", "rain_mm", "chuva", "jan", "mar")
_NUMBER = "[1-9][0-9]{0,3}"  # of a column. A longer one is a gauge's code


def read(page: Page) -> list[Readings]:
    """The columns are known by their names, or else the dates by their look."""
    page, options = _with_logger_header(page), page.request.options
    given = (options.date_column, options.value_column)
    date_name, value_name = (
        name if name and not re.fullmatch(_NUMBER, name) else "" for name in given
    )
    chosen = [name for name in (date_name, value_name) if name]
    row = page.row_with(*chosen) if chosen else None
    row = find_header(page.sheet, (*_EXPECTED, *chosen))[0] if row is None else row
    names = page.sheet.rows[row] if page.sheet.rows else []
    keys = {headers.key(form) for name in names for form in (name, headers.split_brackets(name)[0])}
    is_named = keys & set(map(headers.key, (*_TIME, *filter(None, [date_name]))))
    if names and (not is_named or any(map(looks_like_date, names[:2]))):
        table, date = _by_its_dates(page, names)
    else:
        table, date = Table(_with_footers_noted(page, row), row, options), None
    return read_dated(table, page, date=date)


def _with_logger_header(page: Page) -> Page:
    """Campbell's TOA5 files have four rows: the logger, names, units and what was computed."""
    sheet = page.sheet
    if len(sheet.rows) < 5 or sheet.rows[0][0] != "TOA5":
        return page
    pairs = zip(sheet.rows[1], sheet.rows[2], strict=False)
    header = [f"{name} ({unit})" if unit else name for name, unit in pairs]
    rows, lines = [header, *sheet.rows[4:]], [sheet.lines[1], *sheet.lines[4:]]
    return replace(page, content=replace(sheet, rows=rows, lines=lines))


def _with_footers_noted(page: Page, header_row: int) -> Sheet:
    sheet = without_notes(page.sheet, header_row)
    ends = range(len(sheet.rows), len(page.sheet.rows))[:3]
    notices = tuple(Message("tables.footer", where=page.sheet.where(place)) for place in ends)
    return replace(sheet, warnings=sheet.warnings + notices)


def _by_its_dates(page: Page, names: list[str]) -> tuple[Table, str | None]:
    """The table of a column of dates that has no known name, or that has no header at all."""
    options = page.request.options
    first, place = _first_date(page)
    if first is not None:
        width = len(page.head[first])
        row = first - 1 - (first > 1 and _is_under_names(page.head[first - 2 : first], place))
        above = page.head[row] if first else []
        if len(above) == width > 1 and not looks_like_date(above[place]):
            rows = page.sheet.rows.copy()
            rows[row] = [*above[:place], above[place].strip() or "date", *above[place + 1 :]]
            if width == 2 and not rows[row][1 - place].strip():
                rows[row][1 - place] = "value"
            page = replace(page, content=replace(page.sheet, rows=rows))
            table = Table(_with_footers_noted(page, row), row, options)
            return table, table.column_at(place + 1)
        if options.value_column or (width == 2 and (first == 0 or len(above) == 1)):
            header = ["value" if width == 2 else f"column {n + 1}" for n in range(width)]
            header[place] = "date"
            return page.named(header, first, first), "date"
    raise OtherKindError.of("records.no_dates", source=page.label, names=listing(names))


def _first_date(page: Page) -> tuple[int | None, int]:
    """The row and the column at which dates start to follow one another."""
    wanted = page.request.options.date_column or ""
    if re.fullmatch(_NUMBER, wanted):
        at = int(wanted) - 1
        starts = (
            n
            for n, r in enumerate(page.head)
            if r[at:] and (is_data_like(r[at]) or looks_like_date(r[at]))
        )
        return next((n for n in starts if len(page.head[n]) == len(page.head[-1])), None), at
    for number, row in enumerate(page.head):
        later = page.head[number + 1 : number + 3]
        for at, cell in enumerate(row[:30]):
            if looks_like_date(cell) and all(
                looks_like_date("".join(r[at : at + 1])) for r in later
            ):
                return number, at
    return None, 0


def _is_under_names(rows: list[list[str]], date_place: int) -> bool:
    """Whether the second of two rows holds only the units of the columns that the first names."""
    names, units = rows
    are_named = all(name.strip() for at, name in enumerate(names) if at != date_place)
    return len(names) == len(units) and are_named and is_units_row(units)
