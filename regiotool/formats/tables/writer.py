"""Write a table as CSV that scripts, spreadsheets and regiotool all read alike."""

import csv
import math
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.formats.files.output import new_file

_FORMULA = re.compile(r"'*\s*[-+=@]")
_NUMBER = re.compile(r"[-+](\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def guarded(text: str) -> str:
    """Text that a spreadsheet would take for a formula, behind an apostrophe."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The reverse of ``guarded``."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_table(path: Path, columns: Mapping[str, Collection[Any]], overwrite: bool) -> None:
    """Write columns of one length: UTF-8, commas, full precision, blank for None and NaN."""
    cells = [map(_cell, _values(column)) for column in columns.values()]
    with (
        new_file(Path(path), overwrite) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(zip(*cells, strict=True))


def _values(column: Collection[Any]) -> Collection[Any]:
    if not isinstance(column, np.ndarray):
        return column
    if column.dtype.kind == "M":
        return list(np.where(np.isnat(column), "", column.astype(str)))
    return list(column) if column.dtype == np.float32 else list(column.tolist())


def _cell(value: object) -> str:
    if type(value) is float:  # nearly every cell, so it is tried first
        return repr(value) if math.isfinite(value) else ""
    if isinstance(value, str):
        return guarded(re.sub("\r\n?", "\n", value))
    if isinstance(value, float | np.floating):
        return str(value) if math.isfinite(value) else ""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    return "" if value is None else guarded(str(value))
