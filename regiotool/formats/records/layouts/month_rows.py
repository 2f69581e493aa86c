"""A row a month and a column for each of 31 days, as FUNCEME and other state agencies give."""

import re
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.formats.records.gauge_rows import Cells, Stations, read_gauges, stations_by_code
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality
from regiotool.formats.records.readings import Readings, column_values
from regiotool.formats.records.row_summaries import contradictions
from regiotool.formats.records.time_columns import row_times
from regiotool.formats.records.title import read_title
from regiotool.formats.records.value_columns import ValueColumn, describe
from regiotool.formats.tables.dates import Calendar
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.table import Table

_DAY_WORDS = ("", "d", "dia", "day")
_NO_SUCH_DAY, _NOT_READ = 888, 999  # FUNCEME's codes


def read(page: Page) -> list[Readings] | None:
    """The days are named 1 to 31, alone or after a word such as Dia or Flow."""
    row = page.first_row(_day_columns)
    if row is None:
        return None
    table = page.table(row)
    word, days = _day_columns(table.header) or ("", [])
    if not days:
        return None
    about = replace(describe("value" if word in _DAY_WORDS else word), name="the table")
    return _read(table, page, about, _values(table, days))


def read_funceme(page: Page) -> list[Readings] | None:
    """Rain in Ceará. A file of one gauge is named by its number, and names repeat among towns."""
    row = page.row_with("Municipios", "Postos", "Anos", "Meses", "Dia1", "Dia31")
    if row is None:
        return None
    table = page.table(row)
    values = _values(table, [table.require(f"Dia{day}") for day in range(1, 32)])
    values = np.select([values == _NO_SUCH_DAY, values == _NOT_READ], [np.nan, -1], values)
    names = table.text("Postos")
    codes = [f"{town}/{name}" for town, name in zip(table.text("Municipios"), names, strict=True)]
    stations = [
        (replace(station, name=names[rows[0]]), rows)
        for station, rows in stations_by_code(
            table, codes if len(set(codes)) > 1 else [page.own_code] * len(codes)
        )
    ]
    return _read(table, page, ValueColumn("the table", "rain", "mm"), values, stations)


def _day_columns(names: list[str] | tuple[str, ...]) -> tuple[str, list[str]] | None:
    """The word before the days' numbers, and their 31 columns in order."""
    by_word: dict[str, dict[int, str]] = {}
    for name in names if len(names) > 31 else ():
        if match := re.fullmatch(r"([a-z]*)(\d\d?)", key(name), re.ASCII):
            by_word.setdefault(match[1], {})[int(match[2])] = name
    for word, days in by_word.items():
        is_value = word in _DAY_WORDS or describe(word).kind in ("flow", "rain", "other")
        if is_value and sorted(days) == list(range(1, 32)):
            return word, [days[day] for day in range(1, 32)]
    return None


def _values(table: Table, days: list[str]) -> Floats:
    return np.column_stack([column_values(table, name) for name in days]).ravel()


def _read(
    table: Table, page: Page, about: ValueColumn, values: Floats, stations: Stations | None = None
) -> list[Readings] | None:
    months, _, _ = row_times(table)
    if months.days.max() > 1 or (months.days.any() and not months.is_monthly):
        return None  # a row a day, and 31 gauges
    days = np.tile(np.arange(1, 32), len(table))
    calendar = Calendar(np.repeat(months.years, 31), np.repeat(months.months, 31), days)
    values = np.where(np.isnat(calendar.dates) & (values == 0), np.nan, values)
    warnings = contradictions(table, values, calendar.dates)
    cells = Cells(about, calendar, values, Quality.unrated(len(values)), warnings)
    return read_gauges(table, page, read_title(table.title_rows), [cells], stations)
