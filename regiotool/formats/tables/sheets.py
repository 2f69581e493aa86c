"""A file as rows of cells, before any row is taken for the header."""

import csv
import datetime
import io
import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from regiotool.errors import InputError, listing
from regiotool.formats.tables.cells import Number, is_data_like
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.read_options import ReadOptions
from regiotool.formats.tables.text import MAX_FILE_BYTES, OtherKindError, decode
from regiotool.messages import Message

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_EXCEL_MAGIC = b"\xd0\xcf\x11\xe0"
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_LINES = 120


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows that are not empty, and the place of each. Only text has a ``delimiter``."""

    source: str
    rows: list[list[str]]
    lines: list[int]
    delimiter: str = ""
    name: str = ""
    row_word: str = "line"
    warnings: tuple[Message, ...] = ()

    def where(self, row: int) -> str:
        """The file and line of a row, for a message."""
        source, number = self.source, self.lines[row]
        if self.row_word == "line":
            return Message("tables.line", source=source, number=number)
        if self.row_word == "row":
            return Message("tables.row", source=source, number=number)
        return f"{source}, {self.row_word} {number}"


def is_workbook(data: bytes) -> bool:
    """Whether some content is an Excel or OpenDocument workbook."""
    if not data.startswith(ZIP_MAGIC):
        return data.startswith(_OLD_EXCEL_MAGIC) and "Workbook".encode("utf-16-le") in data
    try:
        names = set(zipfile.ZipFile(io.BytesIO(data)).namelist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    is_open_document = b"opendocument.spreadsheet" in data[:200] or "content.xml" in names
    return is_open_document or bool(names & {"xl/workbook.xml", "xl/workbook.bin"})


def read_sheets(data: bytes, source: str, options: ReadOptions) -> list[Sheet]:
    """The sheets of a workbook, or the one of a text file."""
    if is_workbook(data):
        return _workbook_sheets(data, source, options)
    if data.startswith(ZIP_MAGIC):
        raise OtherKindError.of("tables.zip_or_damaged", source=source)
    text, warnings = decode(data, source, options)
    return [split_text(text, source, options, warnings + no_sheets(options))]


def no_sheets(options: ReadOptions) -> tuple[Message, ...]:
    """A remark on ``--sheet`` for a text file. It may serve the command's other files."""
    notice = Message("tables.idle_sheet")
    return (notice,) if options.sheets else ()


def cell_of(value: object) -> str:
    """A stored value as a cell."""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, np.integer | np.floating | Decimal):
        value = int(value) if isinstance(value, np.integer) else float(value)
    if isinstance(value, int | float):
        if not math.isfinite(value):
            return "" if math.isnan(value) else str(value)
        return Number(int(value) if value == int(value) and abs(value) < 1e16 else value)
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)


def _workbook_sheets(data: bytes, source: str, options: ReadOptions) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    if data.startswith(ZIP_MAGIC):
        size = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > 4 * MAX_FILE_BYTES:
            raise InputError.of(
                "tables.workbook_too_large",
                source=source,
                size=size / 1000000.0,
                value=4 * MAX_FILE_BYTES / 1000000.0,
            )
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names, warnings = choose_names(book.sheet_names, shown, source, options)
        grids = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except CalamineError as error:
        raise InputError.of("tables.unreadable_workbook", source=source, error=error) from None
    sheets = []
    for name, grid in zip(names, grids, strict=True):
        rows = {n: [cell_of(value) for value in row] for n, row in enumerate(grid, 1)}
        rows = {n: row for n, row in rows.items() if _is_filled(row)}
        label = f"{source}, sheet {name}" if len(book.sheet_names) > 1 else source
        sheets.append(Sheet(label, [*rows.values()], [*rows], "", name, "row", warnings))
    return [sheet for sheet in sheets if sheet.rows] or [Sheet(source, [], [])]


def choose_names(
    names: list[str], default: list[str], source: str, options: ReadOptions
) -> tuple[list[str], tuple[Message, ...]]:
    """The sheets or layers that ``--sheet`` names, or else the default ones."""
    named = [name for name in names if key(name) in map(key, options.sheets)]
    if named or not options.sheets:
        return named or default, ()
    if len(default) > 1:
        raise InputError.of(
            "tables.unknown_sheet",
            source=source,
            wanted=listing(options.sheets),
            names=listing(names),
        )
    absent = Message(
        "tables.other_sheet", source=source, wanted=listing(options.sheets), name=listing(default)
    )
    return default, (absent,)


def split_text(
    text: str, source: str, options: ReadOptions, warnings: tuple[Message, ...] = ()
) -> Sheet:
    """Split text at its delimiter."""
    lines = text.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = stated[1], ""
    else:
        delimiter = _find_delimiter(lines, options.delimiter)
    rows, numbers = [], []
    for number, row in _split(lines, delimiter, '"' in text, source):
        if row and (row[0].strip() or _is_filled(row)) and (len(row) > 1 or row[0][:3] != "```"):
            rows.append(row)
            numbers.append(number)
    return Sheet(source, rows, numbers, delimiter, warnings=warnings)


def _is_filled(row: list[str]) -> bool:
    return bool("".join(row).strip())


def _split(
    lines: list[str], delimiter: str, quoted: bool, source: str
) -> Iterator[tuple[int, list[str]]]:
    if not quoted:
        separator = None if delimiter == " " else delimiter
        yield from enumerate((line.split(separator) for line in lines), 1)
        return
    ended = [(line.strip() if delimiter == " " else line) + "\n" for line in lines]
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            if reader.line_num > done + 1:  # a stray quote would swallow the rows after it
                span = ended[done : reader.line_num]
                list(csv.reader(span, delimiter=delimiter, skipinitialspace=True, strict=True))
            yield done + 1, row
            done = reader.line_num
    except csv.Error:
        raise InputError.of("tables.open_quote", source=source, done=done + 1) from None


def _find_delimiter(lines: list[str], preferred: str | None) -> str:
    """The first delimiter that parts a line of names and most of the lines of values."""
    sample = [line[:100_000] for line in lines[:_SAMPLE_LINES] if line.strip()]
    if not preferred and _is_plain_csv(sample):
        return ","
    candidates = [preferred, *_DELIMITERS] if preferred else _DELIMITERS
    used = [mark for mark in candidates if any(mark in line for line in sample)]
    scores = {mark: _score(sample, mark) for mark in used}
    if any(scores.values()):
        return next(mark for mark in used if scores[mark] >= max(scores.values()) / 2)
    if not preferred and sample and all(map(_is_spaced_values, sample)):
        return " "
    return next((mark for mark in used if mark != " " and mark in sample[0]), ",")


def _is_spaced_values(line: str) -> bool:
    """Whether spaces part a line into numbers and dates, as in a file with no header."""
    cells = line.split(" ")
    are_values = (re.fullmatch(r"-?\d+([.,]\d+|([-/.]\d+){2})?", cell) for cell in cells if cell)
    return len(line.split()) > 1 and all(are_values)


def _is_plain_csv(sample: list[str]) -> bool:
    """Whether commas alone part the first line, and give every row as many cells."""
    if not sample or "," not in sample[0] or re.search(r"[\t;|]|\d,\d", sample[0]):
        return False
    try:
        return len({len(row) for row in csv.reader(line + "\n" for line in sample)}) == 1
    except csv.Error:
        return False


def _score(sample: list[str], delimiter: str) -> int:
    """How many lines of values come after a line that could hold their names."""
    names, count = 0, 0
    for line in sample:
        if delimiter not in line:
            continue
        row = next(csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True))
        if delimiter == " " and any(re.search(r";|,.*,|\D,|,$", cell) for cell in row):
            continue  # prose, or cells that another delimiter parts
        if 1 < len(row) <= 2 * names and line[0] != "#" and any(map(is_data_like, row)):
            count += 1
        elif len(row) > 1 and re.search(r"[^\W\d]", line):
            names = max(names, len(row))
    return count
