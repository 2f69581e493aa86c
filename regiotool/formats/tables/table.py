"""The one reader behind every table: text, numbers and dates by column name."""

import copy
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain
from operator import itemgetter
from pathlib import Path

import numpy as np

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import InputError, listing
from regiotool.formats.tables import layout
from regiotool.formats.tables.cells import (
    OTHER_MARK,
    Number,
    Spelling,
    is_blank,
    is_data_like,
    parse_numbers,
    proven_marks,
    spell,
)
from regiotool.formats.tables.dates import Calendar, Days, parse_dates
from regiotool.formats.tables.frames import Input, frame_sheet, is_path
from regiotool.formats.tables.headers import key, split_brackets
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.rows import take_rows
from regiotool.formats.tables.sheets import Sheet, read_sheets
from regiotool.formats.tables.text import read_bytes
from regiotool.formats.tables.writer import unguarded
from regiotool.messages import Message


class Table:
    """The columns under one row of a sheet. Every error names the file and the line.

    A row that does not fit the header is refused or, if ``lenient``, listed in ``ragged``.
    ``decimal`` is for formats that fix their decimal mark.
    """

    def __init__(
        self,
        sheet: Sheet,
        header_row: int = 0,
        options: ReadOptions = AUTO,
        lenient: bool = False,
        decimal: str | None = None,
    ) -> None:
        body = take_rows(sheet, header_row)
        if body.ragged and not lenient:
            row, cause = next(iter(body.ragged.items()))
            raise InputError.of("common.about", subject=body.sheet.where(row), remark=cause)
        names = [unguarded(" ".join(cell.split())) for cell in sheet.rows[header_row]]
        names[0] = re.sub(r"^(//|#)\s*(?=\w)", "", names[0])
        self._places = {name: place for place, name in enumerate(names) if name}
        self._repeated = {name for name, count in Counter(names).items() if name and count > 1}
        self._sheet, self._units, self._decimal = body.sheet, body.units, decimal
        self._warnings = list(body.sheet.warnings)
        self.options = options
        self.source = sheet.source
        self.header = tuple(self._places)
        self.title_rows = sheet.rows[:header_row]
        self.title = "\n".join(map(" ".join, self.title_rows))
        self.ragged = body.ragged

    def __len__(self) -> int:
        return len(self._sheet.rows)

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What was doubtful in the file, and in the columns taken so far."""
        return tuple(dict.fromkeys(self._warnings))

    def where(self, row: int) -> str:
        """The file and line of a row of values, counted from 0."""
        return self._sheet.where(row)

    def find(self, *aliases: str, any_unit: bool = False) -> str | None:
        """The column of the first alias that has one, whatever its case, accents and spaces.

        With ``any_unit``, "Area (ha)" answers to "area", and the caller must look at ``unit``.
        """
        for alias in aliases:
            if alias in self._places:
                return alias
            found = self._by_key.get(key(alias), [])
            if any_unit and not found:
                found = [name for name in self.header if key(split_brackets(name)[0]) == key(alias)]
            if len(found) > 1:
                raise InputError.of(
                    "tables.repeated_column", source=self.source, alias=alias, names=listing(found)
                )
            if found:
                return found[0]
        return None

    def find_once(self, alias: str) -> str | None:
        """The column of an alias, unless the table has several."""
        found = self._by_key.get(key(alias), [])
        return found[0] if len(found) == 1 and not self.is_repeated(found[0]) else None

    def is_repeated(self, column: str) -> bool:
        """Whether several columns have this name, so that none can be read."""
        return column in self._repeated

    def column_at(self, number: str | int) -> str | None:
        """The name of the column with this number, counted from 1."""
        return next((name for name, at in self._places.items() if str(at + 1) == str(number)), None)

    def only(self, kept: Bools) -> "Table":
        """The table with only some of its rows."""
        places, sheet, table = np.flatnonzero(kept).tolist(), self._sheet, copy.copy(self)
        rows, lines = [sheet.rows[p] for p in places], [sheet.lines[p] for p in places]
        table._sheet = replace(sheet, rows=rows, lines=lines)
        return table

    def require(self, *aliases: str) -> str:
        """As ``find``, but a missing column is refused."""
        if (name := self.find(*aliases)) is not None:
            return name
        headless = all(map(is_data_like, self.header))
        mend = Message("tables.add_header") if headless else Message("tables.add_column")
        raise InputError.of(
            "tables.no_column",
            source=self.source,
            aliase=aliases[0],
            names=listing(self.header, 20),
            mend=mend,
        )

    def unit(self, column: str) -> str:
        """The unit in brackets after a column's name, or in a row of units under it."""
        below = self._units.get(self._places[column], "")
        return split_brackets(column)[1] or below

    def cells(self, column: str) -> list[str]:
        """A column's cells, untouched."""
        return list(map(itemgetter(self._place(column)), self._sheet.rows))

    def cells_by_row(self, columns: Sequence[str]) -> list[str]:
        """The cells of two or more columns, one row after another."""
        take = itemgetter(*map(self._place, columns))
        return list(chain.from_iterable(map(take, self._sheet.rows)))

    def cell(self, row: int, column: str) -> str:
        """One cell, untouched."""
        return self._sheet.rows[row][self._places[column]]

    def text_at(self, row: int, column: str) -> str:
        """One cell as text."""
        return unguarded(self.cell(row, column).strip())

    def text(self, column: str) -> list[str]:
        """A column as text."""
        cells = self.cells(column)
        texts = {cell: unguarded(cell.strip()) for cell in set(cells)}
        return [texts[cell] for cell in cells]

    def numbers(self, column: str) -> Floats:
        """A column as numbers, NaN where it is blank. Any other cell is refused."""
        values, problems = self.numbers_or_problems(column)
        for row, problem in problems.items():
            raise InputError.of("common.about", subject=self.where(row), remark=problem)
        return values

    def numbers_or_problems(
        self, column: str, trimmed: list[str] | None = None
    ) -> tuple[Floats, dict[int, str]]:
        """A column as numbers, and what is wrong with each row that holds something else.

        ``trimmed`` stands for its cells, where the caller has taken a unit off them.
        """
        cells = trimmed or self.cells(column)

        def settle(row: int, mark: str, others: Sequence[Spelling]) -> bool:
            return self._is_decimal(self.where(row), cells[row].strip(), mark, others)

        values, bad = parse_numbers(cells, settle)
        texts = {row: cells[row].strip()[:40] for row in bad}
        return values, {
            row: Message("tables.not_a_number", text=texts[row], column=column) for row in bad
        }

    def numeric_columns(self) -> list[str]:
        """The columns in which most of what is written is numbers."""
        found = []
        for name, place in self._places.items():
            counts = Counter(map(itemgetter(place), self._sheet.rows))
            filled = [(cell, n) for cell, n in counts.most_common(200) if not is_blank(cell)]
            numbers = sum(n for cell, n in filled if spell(cell))
            if numbers and 2 * numbers >= sum(n for _, n in filled):
                found.append(name)
        return found

    def calendar(self, column: str, monthly: bool = False) -> Calendar:
        """A column as years, months and days, which may include a 30 February."""
        calendar = parse_dates(self.cells(column), self.where, self.options.date_format, monthly)
        if calendar.century_guessed:
            self._warnings.append(
                Message(
                    "tables.two_digit_years",
                    source=self.source,
                    first=int(calendar.years.min()),
                    last=int(calendar.years.max()),
                )
            )
        return calendar

    def dates(self, column: str) -> Days:
        """A column as days. A month alone is its first day."""
        dates = self.calendar(column).dates
        for row in np.flatnonzero(np.isnat(dates)).tolist():
            text = self.cells(column)[row]
            raise InputError.of("tables.no_such_day", where=self.where(row), text=text)
        return dates

    def may_be_decimal(self, mark: str) -> bool:
        """Whether the table's numbers leave it possible that a sign is its decimal mark."""
        return mark in self._marks or not self._marks

    def _place(self, column: str) -> int:
        name = self.require(column)
        if name in self._repeated:
            raise InputError.of("tables.repeated_header", source=self.source, name=name)
        return self._places[name]

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for name, place in self._places.items():
            for form in {key(name), key(name + self._units.get(place, ""))}:
                index.setdefault(form, []).append(name)
        return index

    @cached_property
    def _marks(self) -> Counter[str]:
        rows = self._sheet.rows[:: 1 + len(self) // 2000]
        return proven_marks(spell(c) for c in {c for r in rows for c in r if type(c) is not Number})

    def _is_decimal(self, where: str, cell: str, mark: str, column: Sequence[Spelling]) -> bool:
        """Settle 1.234 by its column, else by the table, else by the option or the delimiter."""
        marks, other = proven_marks(column), OTHER_MARK[mark]
        if self._decimal == mark or marks[mark] > marks[other]:
            return True
        if not marks:
            marks = self._marks
        if len(marks) == 1:
            proven = any(each.grouped for each in column)
            if (other in marks and not proven) or self.options.decimal not in (None, *marks):
                self._warnings.append(_read_like_the_rest(where, cell, mark in marks))
            return mark in marks
        if self.options.decimal:
            return self.options.decimal == mark
        if mark == "." and self._sheet.delimiter in (",", " "):
            return True
        word = {".": "point", ",": "comma"}
        raise InputError.of(
            "tables.ambiguous_decimal",
            where=where,
            cell=cell,
            word=word[mark],
            value=cell.split(mark)[0],
            other_word=word[other],
            replace=cell.replace(mark, ""),
        )


def _read_like_the_rest(where: str, cell: str, is_decimal: bool) -> Message:
    return Message(
        "tables.decimal_inferred",
        where=where,
        cell=cell,
        value=cell.replace(",", ".") if is_decimal else re.sub("[.,]", "", cell),
    )


def read_table(
    path: Input, options: ReadOptions = AUTO, expect: Sequence[str] = (), lenient: bool = False
) -> Table:
    """Read a CSV, text, Excel or OpenDocument table, recognised by its content, or a frame.

    The names in ``expect`` help to find the header under a title, and the sheet in a workbook.
    If ``lenient``, a frame keeps its empty rows, so that the answers line up with it.
    """
    if not is_path(path):
        return Table(frame_sheet(path, keep_empty=lenient), 0, options, lenient)
    sheets = read_sheets(read_bytes(Path(path)), str(path), options)
    return table_among(sheets, options, expect, lenient)


def table_among(
    sheets: list[Sheet], options: ReadOptions, expect: Sequence[str], lenient: bool = False
) -> Table:
    """The table of the one sheet that has the expected columns."""
    headers = [layout.find_header(sheet, expect) for sheet in sheets]
    enough = min(2, max(hits for _, hits in headers))
    fitting = [(s, row) for s, (row, hits) in zip(sheets, headers, strict=True) if hits >= enough]
    if len(fitting) > 1:
        raise InputError.of(
            "tables.ambiguous_sheet",
            source=fitting[0][0].source,
            names=listing((sheet.name for sheet, _ in fitting)),
        )
    return Table(*fitting[0], options, lenient)
