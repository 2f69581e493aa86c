"""The time of each row of a plain table, however many columns it is spread over."""

import re

import numpy as np

from regiotool.base.arrays import Ints
from regiotool.errors import InputError, listing
from regiotool.formats.tables import headers
from regiotool.formats.tables.dates import Calendar, month_number
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError

_YEAR_LABEL = re.compile(r"(\d{4})(?:\s*[-–/_]\s*(\d\d|\d{4}))?")
_NUMBER = re.compile(r"\+?\d{1,4}([.,]\d*)?(e[-+]?\d{1,2})?", re.IGNORECASE)


def year_column(table: Table) -> str | None:
    """The column of years or water years."""
    return table.find(*headers.WATER_YEAR, *headers.YEAR, any_unit=True)


def month_columns(table: Table) -> dict[str, int]:
    """The twelve columns of a table with a row a year, in its order, or nothing."""
    named = {name: month_number(headers.split_brackets(name)[0]) for name in table.header}
    numbered = {name: int(name) for name in table.header if re.fullmatch(r"\d\d?", name, re.ASCII)}
    for columns in (named, numbered):
        months = {name: month for name, month in columns.items() if month}
        if sorted(months.values()) == list(range(1, 13)):
            return months
    return {}


def has_only_years(table: Table) -> bool:
    """Whether a table has a row a year, and nothing finer."""
    finer = table.find(*headers.DATE, *headers.MONTH, any_unit=True) or month_columns(table)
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


def row_times(table: Table) -> tuple[Calendar, set[str | None]]:
    """Each row's date, and the columns that tell the time."""
    year, month, day = year_column(table), table.find(*headers.MONTH), table.find(*headers.DAY)
    parts = {year, month, day, table.find(*headers.YEAR)}
    dates = (table.find(alias, any_unit=True) for alias in headers.DATE)
    date = next((name for name in dates if name and not (year and month and name in parts)), None)
    if date is None and year and month:
        days = _whole(table, day, 31) if day else np.zeros(len(table), np.intp)
        return Calendar(_years(table, year), _whole(table, month, 12), days), parts
    if date is None:
        raise OtherKindError(
            f"{table.source} has a row a year, and daily or monthly values are needed here."
            if year
            else f"{table.source} has no column of dates. Its columns are: "
            f"{listing(table.header)}. Start it with a header such as date,flow_m3s."
        )
    return table.calendar(date), parts | {date}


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


def _whole(table: Table, column: str, most: int) -> Ints:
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
