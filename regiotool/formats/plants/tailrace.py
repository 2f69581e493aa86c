"""Tailrace polynomials from a HydroExpert table, or from NEWAVE's polinjus.csv or hidr.dat."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from regiotool.energy.tailrace.curves import Tailrace
from regiotool.errors import InputError, listing
from regiotool.formats.plants.newave import (
    POLINJUS_MARK,
    Segments,
    is_hidr,
    make_segment,
    parse_hidr,
    parse_polinjus,
)
from regiotool.formats.tables.cells import spell
from regiotool.formats.tables.frames import Input, frame_sheet, input_name, is_path
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.sheets import Sheet, is_workbook, read_sheets
from regiotool.formats.tables.table import Table, table_among
from regiotool.formats.tables.text import decode, is_binary, read_bytes
from regiotool.messages import Message, Term

_COLUMNS = {
    **{f"a{power}": () for power in range(5)},
    "RefJus": ("reference_level_m", "HjusRef"),
    "VazMin": ("min_outflow_m3s", "QjusMin"),
    "VazMax": ("max_outflow_m3s", "QjusMax"),
}
_PLANT = ("plant", "usina", "uhe", "id", "code", "codigo")


@dataclass(frozen=True)
class TailraceFile:
    """The tailrace of each plant in a file, by code. A table of one plant has the code ""."""

    source: str
    plants: dict[str, Tailrace]
    names: dict[str, str] = field(default_factory=dict)

    def code_of(self, plant: str | None, term: str = "plant") -> str:
        """The code of the plant with this code or name, or of the only plant."""
        codes = list(self.plants)
        if plant is None and len(codes) == 1:
            return codes[0]
        if codes == [""]:
            raise InputError.of("tailrace.no_plant_column", source=self.source, term=Term(term))
        wanted = key(plant or "").lstrip("0")
        for code in codes if plant else ():
            if wanted in (key(code).lstrip("0"), key(self.names.get(code, code))):
                return code
        cause = f"has no tailrace for plant {plant}" if plant else f"holds {len(codes)} plants"
        raise InputError.of(
            "tailrace.choose_plant",
            source=self.source,
            cause=cause,
            term=Term(term),
            names=listing(codes, 12),
        )


def read_tailrace(path: Path, plant: str | None = None, plant_term: str = "plant") -> Tailrace:
    """One plant's tailrace. ``plant_term`` is what to call ``plant`` in a message."""
    file = read_tailraces(path)
    return file.plants[file.code_of(plant, plant_term)]


def read_tailraces(path: Input, options: ReadOptions = AUTO) -> TailraceFile:
    """Every tailrace in a file, whose layout is recognised by its content."""
    data, source = read_bytes(Path(path)) if is_path(path) else b"", input_name(path)
    names: dict[str, str] = {}
    warnings: tuple[str, ...] = ()
    if not is_path(path):
        plants, warnings = _parse_table(table_among([frame_sheet(path)], options, tuple(_COLUMNS)))
    elif is_binary(data) and not is_workbook(data):
        if not is_hidr(data):
            raise InputError.of("tailrace.unknown_format", source=source, names=" ".join(_COLUMNS))
        plants, names = parse_hidr(data, source)
    elif POLINJUS_MARK in (text := "" if is_workbook(data) else decode(data, source, options)[0]):
        plants = parse_polinjus(text, source)
    else:
        bare = _bare_rows(text, source)
        sheets = read_sheets(data, source, options) if bare is None else [bare]
        plants, warnings = _parse_table(table_among(sheets, options, tuple(_COLUMNS)))
    if not plants:
        raise InputError.of("tailrace.empty_file", source=source)
    tailraces = {code: Tailrace(tuple(segments), warnings) for code, segments in plants.items()}
    return TailraceFile(source, tailraces, names)


def _bare_rows(text: str, source: str) -> Sheet | None:
    """Rows of five or eight numbers with no header, as the manual prints them, under a header."""
    lines = {
        number: re.sub(r"^\w+:", "", line.strip())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.lstrip().startswith(("#", "&", "//"))
    }
    for delimiter in (";", ",", " ") if lines else ():
        rows = [line.rstrip(delimiter).split(delimiter.strip() or None) for line in lines.values()]
        if len(rows[0]) in (5, len(_COLUMNS)) and all(map(spell, rows[0])):
            header = list(_COLUMNS)[: len(rows[0])]
            return Sheet(source, [header, *rows], [0, *lines], delimiter)
    return None


def _parse_table(table: Table) -> tuple[Segments, tuple[str, ...]]:
    """Zero or blank switches off RefJus, VazMin and VazMax."""
    names = [table.find(name, *others, any_unit=True) for name, others in _COLUMNS.items()]
    if names[0] is None:
        raise InputError.of("tailrace.no_a0", source=table.source, names=" ".join(_COLUMNS))
    values = np.array([table.numbers(n) if n else np.zeros(len(table)) for n in names]).T
    plant_column = table.find(*_PLANT)
    codes = table.text(plant_column) if plant_column else [""] * len(table)
    plants: Segments = defaultdict(list)
    for row, code in enumerate(codes):
        *coefficients, level_m, low, high = np.nan_to_num(values[row]).tolist()
        if math.isnan(values[row, 0]) or (plant_column and not code):
            blank = "a0" if math.isnan(values[row, 0]) else plant_column
            raise InputError.of("tailrace.blank_cell", where=table.where(row), blank=blank)
        where = table.where(row)
        plants[code].append(
            make_segment(where, coefficients, level_m or None, low, high or math.inf)
        )
    unused = [name for name in table.numeric_columns() if name not in (*names, plant_column)]
    return plants, (*table.warnings, *_table_notices(table.source, plants, unused))


def _table_notices(source: str, plants: Segments, unused: list[str]) -> list[str]:
    notices: list[str] = []
    if unused:
        notices.append(Message("tailrace.unused_columns", source=source, names=listing(unused)))
    for segments in plants.values():
        rows = [(s.min_outflow_m3s, s.reference_level_m or 0.0) for s in segments]
        if rows not in (sorted(rows), sorted(rows, key=lambda row: (row[1] or math.inf, row[0]))):
            notice = Message("tailrace.unordered", source=source)
            return [*notices, notice]
    return notices
