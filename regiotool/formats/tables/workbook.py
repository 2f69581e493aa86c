"""Write tables as the sheets of an Excel workbook."""

import datetime
import math
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.errors import InputError
from regiotool.formats.files.output import new_file

MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_WIDTHS = 11, 100
_FIRST_DATE = datetime.date(1900, 3, 1)  # Excel counts earlier days wrongly, or not at all


def write_workbook(
    path: Path, sheets: Mapping[str, Mapping[str, Collection[Any]]], overwrite: bool
) -> None:
    """Write a sheet for each table of columns, under a header that stays in view.

    Numbers and days are typed cells, and None and NaN are blank. Text stays text: it never
    becomes a formula, a link or a number.
    """
    from xlsxwriter import Workbook

    for columns in sheets.values():
        if (rows := max(map(len, columns.values()), default=0)) > MOST_ROWS:
            raise InputError.of("series.workbook_too_long", path=path, rows=rows, most=MOST_ROWS)
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with new_file(Path(path), overwrite) as scratch, scratch.open("wb") as file:
        book = Workbook(file, options)
        bold = book.add_format({"bold": True})
        for title, columns in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for place, (name, column) in enumerate(columns.items()):
                cells = _cells(column)
                longest = max(len(text) for text in (name, *cells) if isinstance(text, str))
                sheet.set_column(place, place, min(max(longest + 2, _WIDTHS[0]), _WIDTHS[1]))
                sheet.write_string(0, place, name, bold)
                for row, cell in enumerate(cells, 1):
                    _write_cell(sheet, row, place, cell)
        book.close()


def _cells(column: Collection[Any]) -> list[Any]:
    if isinstance(column, np.ndarray):
        return list((column.astype("M8[D]") if column.dtype.kind == "M" else column).tolist())
    return [cell.item() if isinstance(cell, np.generic) else cell for cell in column]


def _write_cell(sheet: Any, row: int, column: int, cell: object) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int | float):
        if math.isfinite(cell):
            sheet.write_number(row, column, cell)
    elif type(cell) is datetime.date and cell >= _FIRST_DATE:
        sheet.write_datetime(row, column, cell)
    elif cell is not None:
        sheet.write_string(row, column, str(cell)[:_LONGEST_TEXT])
