"""NEWAVE's file of natural monthly flows, vazoes.dat, and its text form."""

import re
from dataclasses import replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings, Station, collect
from regiotool.formats.tables.dates import Days
from regiotool.messages import Message

FIRST_YEAR = 1931
_STATIONS = (320, 600)
_TEXT_ROW = re.compile(r"\s*\d{1,3}[\s,;]+\d{4}(?:[\s,;]+-?\d+){12}[\s,;]*")
_FIXED_ROW = re.compile(r"[ \d]{3} \d{4}[- \d]{72}\s*")


def is_binary_deck(data: bytes) -> bool:
    """Whether some content is whole months of small 32-bit integers."""
    if not data or all(len(data) % (4 * stations) for stations in _STATIONS):
        return False
    flows = np.frombuffer(data, "<i4")
    return bool(flows.max() > 0 and flows.min() > -100_000 and flows.max() < 1_000_000)


def read_binary_deck(data: bytes, source: str) -> list[Readings]:
    """A month after another from January 1931, each with 320 or 600 stations."""
    flows = np.frombuffer(data, "<i4").astype(float)
    tables = [flows.reshape(-1, count) for count in _STATIONS if len(flows) % count == 0]
    # Unused stations are zero throughout, so the right width keeps its zeros in columns.
    table = min(tables, key=lambda each: np.sum((each[1:] == 0) != (each[:-1] == 0)))
    months = np.datetime64(f"{FIRST_YEAR}-01") + np.arange(len(table))
    return _stations({n: (months, column) for n, column in enumerate(table.T, 1)}, source)


def read_text(page: Page) -> list[Readings] | None:
    """A line for each station and year, with twelve whole flows."""
    text, source = page.text, page.label
    first = text[:300].lstrip("\n").split("\n")[0]
    if not (_TEXT_ROW.fullmatch(first) or _FIXED_ROW.fullmatch(first)):
        return None
    page.require_flow()
    rows: dict[int, list[list[int]]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip():
            station, *rest = _fields(line, f"{source}, line {number}")
            rows.setdefault(station, []).append(rest)
    series = {}
    for station, years in rows.items():
        table = np.array(years)
        months = ((table[:, :1] - 1970) * 12 + np.arange(12)).ravel().astype("datetime64[M]")
        series[station] = months, table[:, 1:].ravel().astype(float)
    return _stations(series, source)


def _fields(line: str, where: str) -> list[int]:
    if _TEXT_ROW.fullmatch(line):
        return [int(field) for field in re.findall(r"-?\d+", line)]
    fields = [line[:3], line[4:8], *(line[start : start + 6] for start in range(8, 80, 6))]
    if _FIXED_ROW.fullmatch(line) and all(re.fullmatch(r" *-?\d+", field) for field in fields):
        return [int(field) for field in fields]  # flows of six digits touch their neighbours
    raise InputError.of("records.bad_deck_row", where=where)


def _stations(series: dict[int, tuple[Days, Floats]], source: str) -> list[Readings]:
    """A deck fills with zeros the stations that it does not use, and the months to come."""
    used = {number: each for number, each in series.items() if each[1].any()}
    if not used:
        raise InputError.of("records.deck_of_zeros", source=source)
    last = max(months[flows != 0].max() for months, flows in used.values())
    found = []
    for number, (months, flows) in used.items():
        known = months <= last
        part = collect(Station(str(number)), source, months[known].astype("M8[D]"), flows[known])
        zeros = Message(
            "records.zero_months", code=str(number), count=int((part.values == 0).sum())
        )
        found.append(replace(part, monthly=True, warnings=() if part.values.all() else (zeros,)))
    return found
