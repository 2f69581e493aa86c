"""Gauges and sites, from a table or from a layer of points."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pyproj import CRS
from pyproj.exceptions import CRSError

from regiotool.base.arrays import Floats
from regiotool.errors import InputError, listing
from regiotool.formats.points.checks import misplaced, to_lonlat
from regiotool.formats.points.columns import position_names, table_positions
from regiotool.formats.points.coordinates import Bounds
from regiotool.formats.points.layers import cut_column, layer_points, read_point_layer
from regiotool.formats.points.positions import Positions
from regiotool.formats.tables import headers
from regiotool.formats.tables.frames import Input, frame_geometry, is_path
from regiotool.formats.tables.gauge_codes import clean_code, code_key
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.sheets import ZIP_MAGIC, is_workbook, read_sheets
from regiotool.formats.tables.table import Table, read_table, table_among
from regiotool.formats.tables.text import is_binary, read_bytes
from regiotool.formats.tables.units import KM2_PER_AREA_UNIT
from regiotool.messages import Message

_AREA_UNITS = {
    headers.key(stem + unit): unit for unit in (*KM2_PER_AREA_UNIT, "") for stem in headers.AREA
}
_AREAS = sorted(_AREA_UNITS, key=lambda name: _AREA_UNITS[name] not in ("km2", ""))
_CODES, _NAMES = ("CodCEG", *headers.CODE, "ceg"), (*headers.NAME, "NomEmpreendimento")
_NO_AREA = (0, -1, -99, -999, -9999)


@dataclass(frozen=True, eq=False)
class Points:
    """A row a point. ``lonlat`` is in WGS 84 degrees, and ``xy`` in the file's own ``crs``.

    Only a lenient reading has ``problems``: the reason for each row whose position is NaN.
    """

    codes: tuple[str, ...]
    names: tuple[str, ...]
    lonlat: Floats
    area_km2: Floats
    crs: str
    xy: Floats
    table: Table
    problems: dict[int, str]
    identity_columns: tuple[str, ...]
    notices: tuple[Message, ...]

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def source(self) -> str:
        """The file, for messages."""
        return self.table.source

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of all the columns."""
        return self.table.header

    @property
    def warnings(self) -> tuple[Message, ...]:
        """What was doubtful in the file, and in the columns taken so far."""
        return self.table.warnings + self.notices

    def where(self, row: int) -> str:
        """The file and line of a row."""
        return self.table.where(row)

    def find(self, *aliases: str) -> str | None:
        """The column of the first alias that has one."""
        return self.table.find(*aliases) or cut_column(self.table, aliases, has_unit=False)

    def text(self, column: str) -> list[str]:
        """Any column as text."""
        return self.table.text(column)

    def numbers(self, column: str) -> Floats:
        """Any column as numbers, NaN where blank. A bad cell is refused."""
        return self.table.numbers(column)

    def numbers_or_problems(self, column: str) -> tuple[Floats, dict[int, str]]:
        """Any column as numbers, and the reason for each bad cell."""
        return self.table.numbers_or_problems(column)

    def value_columns(self) -> list[str]:
        """The numeric columns other than the code, the name and the coordinates."""
        return [name for name in self.table.numeric_columns() if name not in self.identity_columns]


def read_points(
    path: Input,
    crs: str | None = None,
    options: ReadOptions = AUTO,
    lenient: bool = False,
    bounds: Bounds | None = None,
) -> Points:
    """Read gauges or sites. A bad row is refused or, if ``lenient``, given a reason.

    ``bounds``, the region's if it is known, shows up swapped coordinates and lost signs.
    """
    table, positions = _read(path, _parse_crs(crs), options, lenient)
    lonlat, unreached = to_lonlat(positions.xy, positions.crs)
    area_km2, area_problems, notices = _areas(table, lenient)
    problems = area_problems | unreached | positions.problems | table.ragged
    lonlat[list(problems)] = np.nan
    if positions.crs.is_geographic:
        problems |= misplaced(lonlat, bounds)
    code_column = table.find(*_CODES) or cut_column(table, _CODES, has_unit=False)
    name_column = table.find(*(n for n in _NAMES if table.find(n) != code_column))
    name_column = name_column or cut_column(table, _NAMES, has_unit=False)
    codes = [clean_code(code) for code in table.text(code_column)] if code_column else []
    if not lenient:
        _refuse_first(table, _code_problems(table, codes) | problems, codes)
    lonlat[list(problems)] = np.nan
    return Points(
        codes=tuple(code or str(n) for n, code in enumerate(codes or [""] * len(table), 1)),
        names=tuple(table.text(name_column) if name_column else [""] * len(table)),
        lonlat=lonlat,
        area_km2=area_km2,
        crs=positions.crs.to_string(),
        xy=positions.xy,
        table=table,
        problems={row: text[0].upper() + text[1:] for row, text in sorted(problems.items())},
        identity_columns=tuple(filter(None, (code_column, name_column, *positions.columns))),
        notices=(*positions.notices, *notices),
    )


def _parse_crs(text: str | None) -> CRS | None:
    if text is None:
        return None
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise InputError.of("points.bad_crs", text=text)
    return crs


def _read(
    source: Input, crs: CRS | None, options: ReadOptions, lenient: bool
) -> tuple[Table, Positions]:
    if not is_path(source):
        if frame_geometry(source):
            return layer_points(source, crs, options)
        table = read_table(source, options, lenient=lenient)
        return table, table_positions(table, crs)
    path = Path(source)
    if path.suffix.lower() in (".gpkg", ".gdb", ".mif", ".kml") and path.exists():
        return read_point_layer(path, crs, options)
    data = read_bytes(path)
    is_markup = re.match(rb"(\xef\xbb\xbf)?\s*(\x1e?\{|<[?a-zA-Z]|!table)", data[:200])
    if not is_workbook(data) and (is_markup or is_binary(data) or data.startswith(ZIP_MAGIC)):
        return read_point_layer(path, crs, options)
    sheets = read_sheets(data, str(path), options)
    names = position_names(row for sheet in sheets for row in sheet.rows[:100])
    table = table_among(sheets, options, (*names, *_CODES), lenient)
    return table, table_positions(table, crs)


def _areas(table: Table, lenient: bool) -> tuple[Floats, dict[int, str], tuple[Message, ...]]:
    column = table.find(*_AREAS, any_unit=True) or cut_column(table, headers.AREA)
    if column is None:
        return np.full(len(table), np.nan), {}, ()
    unit = _AREA_UNITS.get(headers.key(column)) or headers.key(table.unit(column)) or "km2"
    if unit not in KM2_PER_AREA_UNIT:
        raise InputError.of("points.unknown_area_unit", source=table.source, column=column)
    areas, problems = table.numbers_or_problems(column)
    unknown = np.isin(areas, () if lenient else _NO_AREA)
    for row in np.flatnonzero((areas <= 0) & ~unknown).tolist():
        problems[row] = Message("points.area_not_positive", area=float(areas[row]))
    notice = Message(
        "points.area_unknown",
        where=table.where(int(unknown.argmax())),
        area=float(areas[unknown.argmax()]),
        count=int(unknown.sum()),
    )
    areas = np.where(areas > 0, areas * KM2_PER_AREA_UNIT[unit], np.nan)
    return areas, problems, (notice,) if unknown.any() else ()


def _code_problems(table: Table, codes: list[str]) -> dict[int, str]:
    problems = {}
    first_rows: dict[str, int] = {}
    for row, code in enumerate(codes):
        first = first_rows.setdefault(code_key(code), row)
        if not code:
            problems[row] = "the code is empty. Give each row a code of its own."
        elif re.fullmatch(r"\d[.,]\d+E\+\d\d", code):
            problems[row] = "a spreadsheet has rounded the code. Write all its digits."
        elif first != row:
            earlier = table.where(first).removeprefix(f"{table.source}, ")
            problems[row] = f"the same code is on {earlier}. Remove one row, or change its code."
    return problems


def _refuse_first(table: Table, problems: dict[int, str], codes: list[str]) -> None:
    if not problems:
        return
    first, *others = sorted(problems)
    code = Message("points.of_code", text=codes[first][:40]) if codes and codes[first] else ""
    lines = (table.where(row).removeprefix(f"{table.source}, ") for row in others)
    more = Message("points.also_at_fault", lines=listing(lines, 5)) if others else ""
    raise InputError.of(
        "points.bad_rows", where=table.where(first), code=code, problem=problems[first], more=more
    )
