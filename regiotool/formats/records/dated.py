"""A table with a row for each day, month or reading, as most layouts are."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError, listing
from regiotool.formats.records.gauge_rows import (
    NAME,
    UNIT,
    Cells,
    Stations,
    code_column,
    read_gauges,
)
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import ANA_STATUS, Quality, stated_quality
from regiotool.formats.records.readings import Readings, column_values
from regiotool.formats.records.time_columns import row_seconds, row_times
from regiotool.formats.records.title import Title, read_title
from regiotool.formats.records.value_columns import ValueColumn, choose_columns, describe
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message, Term

_PARAMETER = (
    *("parameter", "parameter_name", "parametro", "id_parametro", "variable", "variavel"),
    *("measure", "sensor", "sensor_type"),
)


def read_dated(
    table: Table,
    page: Page,
    *,
    date: str | None = None,
    columns: Sequence[ValueColumn] = (),
    title: Title | None = None,
    quality: Quality | None = None,
    stations: Stations | None = None,
) -> list[Readings]:
    """The gauges of a table. What its layout does not give here is found by the columns' names.

    The user's own choice of a date or a value column comes before both.
    """
    request, options = page.request, page.request.options
    title = title or read_title(table.title_rows)
    if quality is None and stations is None and not columns:
        table, title = _rows_of_quantity(table, title, request.quantity)
    date = _chosen(table, options.date_column, "date_column") or date
    calendar, date, taken = row_times(table, date)
    warnings: tuple[Message, ...] = ()
    if name := _chosen(table, options.value_column, "value_column"):
        about = describe(name, table.unit(name))
        if name not in (column.name for column in columns):
            quality = None  # it was that of another column
            columns = [replace(about, code=about.code if re.search(r"\d{5}", name) else "")]
        columns = [replace(c, kind=request.quantity) for c in columns if c.name == name]
    elif not columns:
        taken |= {code_column(table), table.find(*UNIT), table.find("id"), table.find(*NAME)}
        columns, warnings = choose_columns(table, taken, request)
    quality = quality or stated_quality(table, len(columns) == 1)
    # ANA's readings at 7 and 17 h only stand in for the daily mean, and are ranked below it.
    seconds = None if table.find("MediaDiaria") else cache(partial(row_seconds, table, date))
    cells = [
        Cells(about, calendar, column_values(table, about.name), quality, warnings, seconds)
        for about in columns
    ]
    if (status := table.find(*ANA_STATUS)) and len(cells) == 1:
        cells = [_unshifted(table, cells[0], column_values(table, status))]
    return read_gauges(table, page, title, cells, stations)


def _chosen(table: Table, wanted: str | None, option: str) -> str | None:
    """The column that an option names, or counts from 1."""
    if wanted is None:
        return None
    if name := table.find(wanted, any_unit=True) or table.column_at(wanted):
        return name
    raise OtherKindError.of(
        "records.no_such_column",
        source=table.source,
        option=Term(option),
        wanted=wanted,
        names=listing(table.header, 20),
    )


def _rows_of_quantity(table: Table, title: Title, quantity: str) -> tuple[Table, Title]:
    """Where a column says what each row measures, the rows of the quantity wanted."""
    column = table.find(*_PARAMETER)
    kinds = {text: describe(text) for text in set(table.cells(column))} if column else {}
    if column is None or not any(about.kind for about in kinds.values()):
        return table, title
    wanted = [about for about in kinds.values() if about.kind == quantity]
    if len(wanted) != 1:
        raise OtherKindError.of(
            "records.parameters",
            source=table.source,
            quantity=quantity,
            names=listing(sorted(kinds)),
        )
    rows = np.array([cell == wanted[0].name for cell in table.cells(column)])
    return table.only(rows), replace(title, kind=quantity, unit=wanted[0].unit or title.unit)


def _unshifted(table: Table, cells: Cells, statuses: Floats) -> Cells:
    """Mend a HidroWeb export that a script unrolled starting one cell too early.

    The 1st of each month then holds the cell before the days (0 or nothing), each later day the
    value of the day before, and the status of the 1st the value of the month's last day.
    """
    calendar = cells.calendar
    first, fractional = calendar.days == 1, statuses % 1 > 0
    if not fractional.any():
        return cells
    if fractional[~first].any() or (cells.values[first] > 1).any():
        raise InputError.of("records.unknown_status", where=table.where(int(fractional.argmax())))
    months = calendar.month_starts
    lengths = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    notice = Message("records.shifted", source=table.source)
    return replace(
        cells,
        calendar=replace(calendar, days=np.where(first, lengths, calendar.days - 1)),
        values=np.where(first, statuses, cells.values),
        warnings=(*cells.warnings, notice),
    )
