"""ANA's HidroWeb exports and API answers: a row a month, with a column for each day."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Bools
from regiotool.errors import InputError
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import ANA_ACCUMULATED, ANA_DOUBTFUL, consistency_ranks
from regiotool.formats.records.readings import (
    Readings,
    Station,
    collect,
    mark_codes,
    rows_by_code,
)
from regiotool.formats.records.row_summaries import contradictions
from regiotool.formats.tables import headers
from regiotool.formats.tables.cells import Spelling, parse_numbers, proven_marks
from regiotool.formats.tables.dates import Calendar
from regiotool.formats.tables.gauge_codes import clean_code, code_key
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError

_PREFIXES = {"flow": "vazao", "rain": "chuva"}
# A column that only one kind of export has.
_KINDS = {
    "vazao01": "flow",
    "chuva01": "rain",
    "cota01": "river stages",
    "nummedicao": "field measurements",
    "numlevantamento": "cross-sections",
    "clima01": "weather",
    "poshorizcoleta": "water quality",
    "tipocurva": "rating curves",
}


def read(page: Page) -> list[Readings] | None:
    """The daily values of each gauge in an export. Its other exports are passed over."""
    header_row = next((place for place, names in enumerate(page.keys) if _is_header(names)), None)
    if header_row is None:
        return None
    sheet, request, names = page.sheet, page.request, page.keys[header_row]
    kind = next((kind for name, kind in _KINDS.items() if name in names), "other measurements")
    if kind != request.quantity:
        raise OtherKindError(
            f"{sheet.source} is a HidroWeb file of {kind}, not of daily {request.quantity}. "
            f"Give the file whose columns are named {_PREFIXES[request.quantity].title()}01 to 31."
        )
    table = Table(_aligned(sheet, header_row), 0, request.options)
    days = [table.require(f"{_PREFIXES[kind]}{day:02}") for day in range(1, 32)]
    cells = table.cells_by_row(days)
    values, bad = parse_numbers(cells, lambda _, mark, others: _is_decimal(mark, others))
    values = mark_codes(values, bad, cells, lambda place: table.where(place // 31))
    dates, ranks = _dates(table).dates, np.repeat(consistency_ranks(table), 31)
    statuses = _statuses(table, days)
    doubtful = _marked(statuses, ANA_DOUBTFUL)
    totals = _marked(statuses, ANA_ACCUMULATED) if kind == "rain" else np.zeros_like(doubtful)
    contradicted = contradictions(table, values, dates)
    column = table.find(*headers.CODE)
    codes = table.text(column) if column else [page.own_code] * len(table)
    found = []
    for code, rows in rows_by_code(codes).items():
        if column and not code_key(code).isdigit():
            raise InputError.of("records.bad_code", where=table.where(rows[0]), code=code)
        at = (np.array(rows)[:, None] * 31 + np.arange(31)).ravel()
        station = Station(_padded(clean_code(code)))
        part = collect(
            station, table.source, dates[at], values[at], ranks[at], doubtful[at], None, totals[at]
        )
        found.append(replace(part, warnings=table.warnings + contradicted + part.warnings))
    return found


def _is_header(names: set[str]) -> bool:
    if len(names) <= 8:
        return False
    has_days = any(name.endswith("31status") for name in names)
    is_known = _KINDS.keys() & names and {"estacaocodigo", "vazao31", "chuva31", "cota31"} & names
    return bool(is_known or (has_days and "estacaocodigo" in names))


def _statuses(table: Table, days: list[str]) -> list[str]:
    columns = [name for day in days if (name := table.find(f"{day}Status"))]
    if len(columns) < 31:
        return [""] * (31 * len(table))
    statuses = table.cells_by_row(columns)
    if values := [statuses.index(cell) for cell in set(statuses) if re.search("[.,]0*[1-9]", cell)]:
        raise InputError.of(
            "records.misplaced_status",
            where=table.where(min(values) // 31),
            statuse=statuses[min(values)],
        )
    return statuses


def _marked(statuses: list[str], status: str) -> Bools:
    spellings = {status, f"{status}.0"}
    return np.fromiter(map(spellings.__contains__, statuses), bool, len(statuses))


def _padded(code: str) -> str:
    """ANA's codes have eight digits, and some exports drop the zeros that lead a rain gauge's."""
    return code.zfill(8) if code.isdigit() and len(code) > 4 else code


def _is_decimal(mark: str, others: Sequence[Spelling]) -> bool:
    """ANA writes no thousands marks, so only a spreadsheet's other numbers can show any."""
    marks = proven_marks(others)
    return mark in marks or not marks


def _dates(table: Table) -> Calendar:
    """The date of each of the 31 cells of each row."""
    column = table.require(*headers.DATE)
    months = table.calendar(column, monthly=True)
    if (months.months == 1).all() and 1 < months.days.max() <= 12:
        # A month-first spreadsheet has taken 01/02/2000 for 2 January.
        months = Calendar(months.years, months.days, months.months)
    for row in np.flatnonzero(months.days > 1).tolist():
        raise InputError.of(
            "records.not_first_day", where=table.where(row), text=table.text(column)[row]
        )
    days = np.tile(np.arange(1, 32), len(table))
    return Calendar(np.repeat(months.years, 31), np.repeat(months.months, 31), days)


def _aligned(sheet: Sheet, header_row: int) -> Sheet:
    """The header and the months. Most cells may be empty, so a row's length must be exact."""
    header = sheet.rows[header_row]
    named = max(place for place, name in enumerate(header, 1) if name.strip())
    months = [
        place
        for place, row in enumerate(sheet.rows[header_row:], header_row)
        if row != header and (len(row) > 8 or row[0].strip().isdigit())
    ]
    if not months:
        raise OtherKindError.of("records.only_header", source=sheet.source)
    usual = Counter(len(sheet.rows[place]) for place in months).most_common(1)[0][0]
    if not named <= usual <= len(header) + 1:
        raise InputError.of(
            "records.header_width", where=sheet.where(header_row), named=named, usual=usual
        )
    for place in months:
        if len(sheet.rows[place]) != usual:
            raise InputError.of(
                "records.row_width",
                where=sheet.where(place),
                count=len(sheet.rows[place]),
                usual=usual,
            )
    kept = [header_row, *months]
    return replace(sheet, rows=[sheet.rows[p] for p in kept], lines=[sheet.lines[p] for p in kept])
