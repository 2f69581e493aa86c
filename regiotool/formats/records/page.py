"""What every layout is given: one text file, sheet or frame, and what is wanted of it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from regiotool.errors import InputError
from regiotool.formats.records.documents import json_sheet, xml_sheet
from regiotool.formats.records.readings import Request
from regiotool.formats.tables import headers
from regiotool.formats.tables.cells import is_data_like
from regiotool.formats.tables.dates import looks_like_date
from regiotool.formats.tables.sheets import Sheet, no_sheets, split_text
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

HEADER_ROWS = 60  # how far down a header is looked for


@dataclass(frozen=True, eq=False)
class Page:
    """Its ``content`` is a file's text or a sheet. ``own_code`` is for an unnamed gauge."""

    label: str
    stem: str
    own_code: str
    request: Request
    content: str | Sheet
    warnings: tuple[Message, ...] = ()

    @property
    def text(self) -> str:
        """The text, or nothing for a sheet or a frame."""
        return self.content if isinstance(self.content, str) else ""

    @cached_property
    def sheet(self) -> Sheet:
        """The rows of cells. Those of a JSON or XML document are its items."""
        if isinstance(self.content, Sheet):
            return self.content
        warnings = self.warnings + no_sheets(self.request.options)
        return replace(_split(self.content, self.label, self.request), warnings=warnings)

    @cached_property
    def keys(self) -> list[set[str]]:
        """The names in each of the first rows, without case, accents or punctuation."""
        names = ((cell for cell in row if not cell[:1].isdigit()) for row in self.head)
        return [set(map(headers.key, row)) for row in names]

    @property
    def head(self) -> list[list[str]]:
        """The rows among which a header may be."""
        return self.sheet.rows[:HEADER_ROWS]

    def row_with(self, *names: str) -> int | None:
        """The place of the first row that holds all these names."""
        wanted = set(map(headers.key, names))
        return next((place for place, keys in enumerate(self.keys) if wanted <= keys), None)

    def first_row(self, test: Callable[[list[str]], object]) -> int | None:
        """The place of the first of the first rows that passes a test."""
        return next((place for place, row in enumerate(self.head) if test(row)), None)

    def table(self, header_row: int) -> Table:
        """The table under a row, without the notes that end an agency's download."""
        return Table(without_notes(self.sheet, header_row), header_row, self.request.options)

    def named(self, header: Sequence[str], first: int, title: int = 0) -> Table:
        """The rows from ``first`` on, under a header of the layout's own and ``title`` rows."""
        sheet = without_notes(self.sheet, first)
        rows = [*sheet.rows[:title], list(header), *sheet.rows[first:]]
        lines = [*sheet.lines[:title], 0, *sheet.lines[first:]]
        return Table(replace(sheet, rows=rows, lines=lines), title, self.request.options)

    def by_spaces(self, header: Sequence[str], decimal: str) -> Table:
        """Text without a header, whose cells are parted by spaces. Later cells are remarks."""
        cells = (line.split()[: len(header)] for line in self.text.split("\n"))
        rows = {0: list(header)} | {number: row for number, row in enumerate(cells, 1) if row}
        sheet = Sheet(self.label, [*rows.values()], [*rows], " ", warnings=self.warnings)
        return Table(without_notes(sheet, 0), 0, self.request.options, decimal=decimal)

    def require_flow(self) -> None:
        """Pass over a layout that holds only flows, when rain is wanted."""
        if self.request.quantity != "flow":
            raise OtherKindError.of("records.flows_not_rain", label=self.label)


def without_notes(sheet: Sheet, header_row: int) -> Sheet:
    """A sheet without the rows at its end that hold neither a date nor a number."""
    end = len(sheet.rows)
    while end > header_row + 2 and not any(
        is_data_like(cell) or looks_like_date(cell) for cell in sheet.rows[end - 1]
    ):
        end -= 1
    return replace(sheet, rows=sheet.rows[:end], lines=sheet.lines[:end])


def _split(text: str, label: str, request: Request) -> Sheet:
    head = text[:2000].lstrip()
    if re.match(r"<(!doctype html|html)", head, re.IGNORECASE):
        raise OtherKindError.of("records.web_page", label=label)
    if re.match(r"<(\?xml|!doctype|\w[^<>]*>\s*<)", head, re.IGNORECASE):
        return xml_sheet(text, label)
    if re.match(r'\{\s*["}]|\[\s*[]{\[]', head):
        return json_sheet(text, label)
    try:
        return split_text(text, label, request.options)
    except InputError as error:
        if set(headers.words(text[:5000])) & {"date", "data", "datahora", "year", "ano"}:
            raise
        raise OtherKindError(error.message) from None  # prose, with a stray quotation mark
