"""The text files of the USGS (RDB) and of the Global Runoff Data Centre."""

import re
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.formats.records.readings import (
    CHECKED,
    RAW,
    Readings,
    Station,
    collect,
    mark_codes,
    rows_by_code,
)
from regiotool.formats.tables.cells import spell
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError

_MEAN_DISCHARGE = re.compile(r"(\w+_)?00060_00003")
_USGS_HEADER = "agency_cd\tsite_no\t"
_GRDC_REJECTED = 99


def is_usgs(text: str) -> bool:
    """Whether some text is a USGS RDB file."""
    return text.startswith(_USGS_HEADER) or f"\n{_USGS_HEADER}" in text


def is_grdc(text: str) -> bool:
    """Whether some text is a GRDC station file."""
    return re.search(r"(?mi)^#\s*GRDC-No", text[:2000]) is not None


def column_values(table: Table, column: str) -> Floats:
    """A column of a record, with -1 for each word that stands for a missing value."""
    values, problems = table.numbers_or_problems(column)
    return mark_codes(values, list(problems), table.cells(column), table.where)


def read_usgs(text: str, source: str) -> list[Readings]:
    """Daily mean discharge in cubic feet a second. Approved days count as checked."""
    names = dict(re.findall(r"(?m)^#\s+USGS (\d+) (.+)$", text))
    blocks: list[Sheet] = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.startswith(_USGS_HEADER):  # each site has a header of its own
            blocks.append(Sheet(source, [], [], "\t"))
        if blocks and line.strip() and not re.match(r"#|\d+[sdn]\t", line):
            blocks[-1].rows.append(line.split("\t"))
            blocks[-1].lines.append(number)
    found = [
        part
        for block in blocks
        if len(block.rows) > 1
        for part in _usgs_block(Table(block, decimal="."), names)
    ]
    if not found:
        raise OtherKindError(
            f"{source} is a USGS file without daily mean discharge. Download the daily values of "
            "parameter 00060, statistic 00003."
        )
    return found


def _usgs_block(table: Table, names: dict[str, str]) -> list[Readings]:
    found = []
    for column in filter(_MEAN_DISCHARGE.fullmatch, table.header):
        values, dates = column_values(table, column), table.calendar("datetime").dates
        flags = table.text(f"{column}_cd") if table.find(f"{column}_cd") else [""] * len(table)
        ranks = np.array([CHECKED if flag[:1] == "A" else RAW for flag in flags], np.int8)
        for code, rows in rows_by_code(table.text("site_no")).items():
            station = Station(code, names.get(code, "").strip())
            part = collect(station, table.source, dates[rows], values[rows], ranks[rows])
            found.append(replace(part, unit="cfs"))
    return found


def read_grdc(text: str, source: str) -> list[Readings]:
    """A daily or monthly station file. Days that the provider advises against are discarded."""
    lines = {n: line for n, line in enumerate(text.split("\n"), 1) if line.strip()}
    rows = {n: line.split(";") for n, line in lines.items() if not line.startswith("#")}
    if len(rows) < 2:
        raise OtherKindError(f"{source} is a GRDC file with no values.")
    table = Table(Sheet(source, [*rows.values()], [*rows], ";"), decimal=".")
    calendar = table.calendar(table.require("YYYY-MM-DD"), monthly=True)
    values = column_values(table, table.require("Value", "Original"))
    rejected = np.zeros(len(table), bool)
    if table.find("Calculated"):
        calculated = column_values(table, "Calculated")
        # A daily file's calculated values are corrections; a monthly one's only fill gaps.
        better = (calculated >= 0) & ~(calendar.is_monthly & (values >= 0))
        values = np.where(better, calculated, values)
        if table.find("Flag") and not calendar.is_monthly:
            rejected = (table.numbers("Flag") == _GRDC_REJECTED) & (values >= 0)
    station = _grdc_station(text[:5000], source)
    part = collect(station, source, calendar.dates, np.where(rejected, np.nan, values))
    discarded = part.discarded + int(rejected.sum())
    return [replace(part, discarded=discarded, monthly=calendar.is_monthly)]


def _grdc_station(head: str, source: str) -> Station:
    def stated(label: str) -> str:
        match = re.search(rf"(?mi)^#\s*{label}[^:\n]*:(.*)$", head)
        return match[1].strip() if match else ""

    def number(label: str) -> float | None:
        spelling = spell(stated(label))
        return spelling.value if spelling and spelling.value > -999 else None

    if not stated("GRDC-No"):
        raise InputError.of("records.no_grdc_number", source=source)
    area = number("Catchment area")
    position = number("Longitude"), number("Latitude")
    return Station(
        stated("GRDC-No"), stated("Station"), *position, area if area and area > 0 else None
    )
