"""The time of each row of a plain table, however many columns it is spread over."""

import re
from collections.abc import Sequence

import numpy as np

from regiotool.base.arrays import Ints
from regiotool.errors import InputError, listing
from regiotool.formats.tables import headers
from regiotool.formats.tables.dates import Calendar, month_number, seconds_of_day
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError

_YEAR_LABEL = re.compile(r"(\d{4})(?:\s*[-–/_]\s*(\d\d|\d{4}))?")
_HOUR = (
    *("hora", "hour", "time", "hh:mm", "hh", "hr", "hora_utc", "hora_medicao", "hr_medicao"),
    *("horario", "heure"),
)
_MINUTE = ("minute", "minuto")
_NUMBER = re.compile(r"\+?\d{1,4}([.,]\d*)?(e[-+]?\d{1,2})?", re.IGNORECASE)


def year_column(table: Table) -> str | None:
    """The column of years or water years."""
    return table.find(*headers.WATER_YEAR, *headers.YEAR, any_unit=True)


def month_places(names: Sequence[str]) -> dict[int, int]:
    """The month at each of the twelve places of a header that name one, in order, or nothing."""
    named = [month_number(headers.split_brackets(name.strip())[0]) for name in names]
    numbered = [int(n) if re.fullmatch(r"\s*\d\d?\s*", n, re.ASCII) else None for n in names]
    for columns in (named, numbered):
        months = {place: month for place, month in enumerate(columns) if month}
        if sorted(months.values()) == list(range(1, 13)):
            return months
    return {}


def has_only_years(table: Table) -> bool:
    """Whether a table has a row a year, and nothing finer."""
    finer = table.find(*headers.DATE, *headers.MONTH, any_unit=True) or month_places(table.header)
    return year_column(table) is not None and not finer


def parse_years(table: Table, column: str) -> tuple[Ints, bool]:
    """Each row's year, 1960 for 1960/61, and whether any label spans two years."""
    years, spans = [], False
    for row, label in enumerate(table.text(column)):
        match = _YEAR_LABEL.fullmatch(str(_whole_number(label) or label))
        if match is None or (match[2] and not str(int(match[1]) + 1).endswith(match[2])):
            raise InputError.of(
                "records.bad_year", where=table.where(row), label=label[:40], column=column
            )
        years.append(int(match[1]))
        spans |= bool(match[2])
    return np.array(years), spans


def row_times(
    table: Table, date: str | None = None
) -> tuple[Calendar, str | None, set[str | None]]:
    """Each row's date, the column of whole dates if any, and all the columns that tell the time."""
    year, day = year_column(table), table.find(*headers.DAY)
    month = table.find(*headers.MONTH) or (table.find("mm") if year and table.find("dd") else None)
    parts = {year, month, day, table.find(*headers.YEAR)}
    dates = (table.find(alias, any_unit=True) for alias in headers.DATE)
    date = date or next((n for n in dates if n and not (year and month and n in parts)), None)
    if year and month and date and ":" in table.text_at(0, date)[:3]:
        date = None  # a column named time holds the time of day
    parts |= {_clock_column(table, date), table.find(*_MINUTE)}
    if date is None and year and month:
        days = whole_numbers(table, day, 31) if day else np.zeros(len(table), np.intp)
        return Calendar(_years(table, year), whole_numbers(table, month, 12), days), None, parts
    if (
        date is None
        and has_only_years(table)
        and len(set(table.cells(year or ""))) > len(table) / 2
    ):
        raise OtherKindError.of("records.annual_not_daily", source=table.source)
    if date is None:
        raise OtherKindError.of(
            "records.no_dates", source=table.source, names=listing(table.header)
        )
    return table.calendar(date), date, parts | {date}


def _clock_column(table: Table, date: str | None) -> str | None:
    found = (table.find(alias, any_unit=True) for alias in _HOUR)
    return next((name for name in found if name and name != date), None)


def row_seconds(table: Table, date: str | None) -> Ints:
    """Each row's time of day: in its date, or else in columns of its own, as 07:30, 0730 or 7."""
    seconds = seconds_of_day(table.cells(date)) if date else np.zeros(len(table), np.intp)
    clock = _clock_column(table, date)
    if clock is None or seconds.any():
        return seconds
    texts = [re.sub(r"(?i)\s*(utc|h)$|\.0$", "", text) for text in table.text(clock)]
    if not all(re.fullmatch(r"\d{0,4}", text, re.ASCII) for text in set(texts)):
        return seconds_of_day([re.sub(r"(?<=\d)h(?=\d)", ":", text) for text in texts])
    numbers = np.array([int(text or 0) for text in texts])
    hours, minutes = np.divmod(numbers if numbers.max() > 24 else 100 * numbers, 100)
    if column := table.find(*_MINUTE):
        minutes = np.nan_to_num(table.numbers(column)).clip(0, 59).astype(np.intp)
    return np.asarray(3600 * hours + 60 * minutes)


def is_year(label: str) -> bool:
    """Whether a cell names a year, or a water year, in which a record could lie."""
    match = _YEAR_LABEL.fullmatch(str(_whole_number(label.strip()) or label.strip()))
    return match is not None and 1700 < int(match[1]) < 2300


def _years(table: Table, column: str) -> Ints:
    calendar_years = table.find(*headers.YEAR, any_unit=True)
    years, spans = parse_years(table, calendar_years or column)
    if spans or calendar_years is None:
        raise InputError.of("records.water_years_with_months", source=table.source, column=column)
    return years


def _whole_number(text: str) -> int | None:
    """12, also where a program wrote it as 12.00, 12,0 or 1.2E+01."""
    number = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else 0.5
    return int(number) if number.is_integer() else None


def whole_numbers(table: Table, column: str, most: int) -> Ints:
    """A column of days or months, which run from 1 to ``most``."""
    texts = table.text(column)
    numbers = {}
    for text in dict.fromkeys(texts):
        numbers[text] = _whole_number(text) or (month_number(text) or 0) * (most == 12)
        if not 1 <= numbers[text] <= most:
            raise InputError.of(
                "records.bad_whole_number",
                where=table.where(texts.index(text)),
                text=text[:40],
                column=column,
                most=most,
            )
    return np.array([numbers[text] for text in texts])
