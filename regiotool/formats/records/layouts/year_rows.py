"""A row a year and a column for each month, for one gauge or for one after another."""

from dataclasses import replace

import numpy as np

from regiotool.errors import InputError
from regiotool.formats.records.gauge_rows import Cells, Stations, code_column, read_gauges
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality
from regiotool.formats.records.readings import Readings, Station, column_values, rows_by_code
from regiotool.formats.records.row_summaries import contradictions
from regiotool.formats.records.time_columns import is_year, month_places, parse_years, whole_numbers
from regiotool.formats.records.title import name_and_code, read_title
from regiotool.formats.records.value_columns import describe
from regiotool.formats.tables import headers
from regiotool.formats.tables.cells import is_blank, is_data_like
from regiotool.formats.tables.dates import Calendar, month_number
from regiotool.formats.tables.layout import SUMMARY_WORDS, is_units_row
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table
from regiotool.messages import Message

_YEAR_NAMES = [headers.key(name) for name in (*headers.WATER_YEAR, *headers.YEAR)]
_SUMMARY_STARTS = SUMMARY_WORDS | {"desv", "cv", "coef", "n"}


def read(page: Page) -> list[Readings] | None:
    """Where the months run from October to September, say, the year is that of the first."""
    page = _turned(page)
    row = page.first_row(lambda row: len(row) > 12 and month_places(row))
    if row is None or (years_at := _year_place(page.sheet, row)) is None:
        return None
    sheet, labels = _years_only(page.sheet, row, years_at)
    table = Table(sheet, row, page.request.options)
    months = {table.column_at(at + 1) or "": n for at, n in month_places(sheet.rows[row]).items()}
    calendar, warnings = _calendar(table, years_at, months)
    values = np.column_stack([column_values(table, name) for name in months]).ravel()
    warnings += contradictions(table, values, calendar.dates)
    about = replace(describe("value", table.unit(next(iter(months)))), name="the table")
    cells = Cells(about, calendar, values, Quality.unrated(len(values)), warnings)
    stations = None if code_column(table) else _stations(labels[len(labels) - len(table) :])
    return read_gauges(table, page, read_title(table.title_rows), [cells], stations)


def _turned(page: Page) -> Page:
    """A table with a row a month and a column a year, turned the usual way."""
    row = page.first_row(lambda row: len(row) > 2 and all(map(is_year, row[1:3])))
    rows = page.sheet.rows[row:] if row is not None and len(page.sheet.rows) < row + 20 else []
    if len(rows) < 13 or not all(month_number(each[0]) for each in rows[1:13]):
        return page
    if len(set(map(len, rows[:13]))) > 1:
        return page
    turned = [list(column) for column in zip(*rows[:13], strict=True)]
    title = page.sheet.rows[:row]
    lines = [*page.sheet.lines[:row], *range(1, len(turned) + 1)]
    return replace(
        page, content=replace(page.sheet, rows=title + turned, lines=lines, row_word="column")
    )


def _year_place(sheet: Sheet, header_row: int) -> int | None:
    """The column named for years, or else the first before the months that starts with one."""
    header = sheet.rows[header_row]
    keys = [headers.key(headers.split_brackets(name)[0]) for name in header]
    if named := [keys.index(name) for name in _YEAR_NAMES if name in keys]:
        return named[0]
    rows = sheet.rows[header_row + 1 : header_row + 4]
    before = range(min(month_places(header)))
    return next((at for at in before if any(is_year("".join(r[at : at + 1])) for r in rows)), None)


def _years_only(sheet: Sheet, header_row: int, years_at: int) -> tuple[Sheet, list[str]]:
    """The sheet without its summaries and later headers, and the label over or beside each year."""
    header = list(sheet.rows[header_row])
    beside = years_at > 0 and (not header[0].strip() or name_and_code(header[0]) is not None)
    above = [row[0] for row in sheet.rows[max(header_row - 1, 0) : header_row + 1]]
    label = next((text for text in above[::-1] if name_and_code(text)), "")
    kept, labels, summaries = [], [], []
    for place, row in enumerate(sheet.rows[header_row + 1 :], header_row + 1):
        year = "".join(row[years_at : years_at + 1])
        has_values = any(map(is_data_like, row[years_at + 1 :]))
        if name_and_code(row[0]) or (beside and is_year(year) and row[0].strip()):
            label = row[0].strip()
        if is_year(year) or (place == header_row + 1 and is_units_row(row)):
            pass
        elif not has_values or month_places(row) or _is_summary(row[: years_at + 1]):
            summaries += [place] * (has_values and not beside and not month_places(row))
            continue
        kept.append(place)
        labels.append(label)
    header[years_at] = header[years_at].strip() or "year"
    notices = tuple(Message("tables.footer", where=sheet.where(place)) for place in summaries[:4])
    rows = [*sheet.rows[:header_row], header, *(sheet.rows[place] for place in kept)]
    lines = [*sheet.lines[: header_row + 1], *(sheet.lines[place] for place in kept)]
    return replace(sheet, rows=rows, lines=lines, warnings=sheet.warnings + notices), labels


def _is_summary(cells: list[str]) -> bool:
    """Whether a row's labels start with a word such as Média, as in med(1931 - 2020)."""
    starts = (headers.words(cell)[:1] for cell in cells if not is_blank(cell))
    return any(set(start) & _SUMMARY_STARTS for start in starts)


def _stations(labels: list[str]) -> Stations | None:
    if not all(labels):
        return None
    groups = rows_by_code(labels).items()
    return [(name_and_code(label) or Station(label), rows) for label, rows in groups]


def _calendar(
    table: Table, years_at: int, months: dict[str, int]
) -> tuple[Calendar, tuple[Message, ...]]:
    label = table.column_at(years_at + 1) or ""
    years, spans = parse_years(table, label)
    if (second := table.column_at(years_at + 2)) and second not in months:
        spans |= table.text(second) == [str(year + 1) for year in years.tolist()]
    numbers = np.array(list(months.values()))
    is_water_year = numbers[0] != 1 and (np.diff(numbers) % 12 == 1).all()
    if spans and not is_water_year:
        raise InputError.of("records.water_year_start_unknown", source=table.source, label=label)
    later = (numbers < numbers[0]) & is_water_year
    day = table.find(*headers.DAY)  # a yearbook has a row for each day of the month
    days = whole_numbers(table, day, 31) if day else np.zeros_like(years)
    calendar = Calendar(
        (years[:, None] + later).ravel(), np.tile(numbers, len(years)), days.repeat(12)
    )
    notice = Message("records.water_year_start", source=table.source, month=next(iter(months)))
    return calendar, (notice,) if is_water_year > spans else ()
