"""The station files of the Global Runoff Data Centre."""

import re
from dataclasses import replace

import numpy as np

from regiotool.errors import InputError, listing
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings, Station, collect, column_values
from regiotool.formats.tables.cells import spell
from regiotool.formats.tables.sheets import Sheet
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

_REJECTED = 99  # a day's flag. A month's is the percentage of its days that were observed
_MIN_PERCENT_OF_DAYS = 89  # 25 days of 28: a month may lack three days, as from a daily record


def read(page: Page) -> list[Readings] | None:
    """A daily or monthly file. Days that the provider advises against are discarded."""
    text, source = page.text, page.label
    if re.search(r"(?mi)^#[ \t]*GRDC-No", text[:2000]) is None:
        return None
    page.require_flow()
    lines = {n: line for n, line in enumerate(text.split("\n"), 1) if line.strip()}
    rows = {n: line.split(";") for n, line in lines.items() if not line.startswith("#")}
    if len(rows) < 2:
        raise OtherKindError.of("records.only_header", source=source)
    for row in rows.values():
        row[0] = re.sub(r"-00\s*$", "", row[0])  # a month may be written as its day 00
    table = Table(Sheet(source, [*rows.values()], [*rows], ";"), decimal=".")
    calendar = table.calendar(table.require("YYYY-MM-DD"), monthly=True)
    values = column_values(table, table.require("Value", "Original"))
    rejected, short = np.zeros((2, len(table)), bool)
    if table.find("Calculated"):
        calculated = column_values(table, "Calculated")
        # A daily file's calculated values are corrections; a monthly one's only fill gaps.
        better = (calculated >= 0) & ~(calendar.is_monthly & (values >= 0))
        values = np.where(better, calculated, values)
        flags = table.numbers("Flag") if table.find("Flag") else np.full(len(table), np.nan)
        if calendar.is_monthly:
            short = better & (flags >= 0) & (flags < _MIN_PERCENT_OF_DAYS)
        else:
            rejected = flags == _REJECTED
    station = _grdc_station(text[:5000], source)
    part = collect(
        station, source, calendar.dates, np.where(short, np.nan, values), rejected=rejected
    )
    if short.any():
        months = listing(calendar.month_starts[short])
        notice = Message(
            "records.short_months", code=station.code, count=int(short.sum()), months=months
        )
        part = replace(
            part, discarded=part.discarded + int(short.sum()), warnings=(*part.warnings, notice)
        )
    return [replace(part, monthly=calendar.is_monthly)]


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
