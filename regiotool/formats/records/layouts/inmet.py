"""The weather stations of Brazil's INMET: BDMEP's downloads, and the yearly files of hours."""

import re

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.value_columns import ValueColumn
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.text import OtherKindError


def read(page: Page) -> list[Readings] | None:
    """The total precipitation. The lines above the header give the station and its position."""
    row = page.first_row(lambda row: key(row[0]).startswith("data") and any(map(_is_rain, row)))
    row = page.first_row(_is_other_weather) if row is None else row
    if row is None or not any(key(r[0]).startswith("codigo") for r in page.head[:row]):
        return None
    wanted = page.request.quantity
    if wanted != "rain" or not any(map(_is_rain, page.head[row])):
        if page.request.options.value_column:
            return None
        raise OtherKindError.of("records.said_to_be_other", source=page.label, wanted=wanted)
    table = page.table(row)
    columns = [ValueColumn(next(filter(_is_rain, table.header)), "rain", "mm")]
    return read_dated(table, page, date=table.header[0], columns=columns)


def _is_other_weather(row: list[str]) -> bool:
    """BDMEP names each variable with its period, as in INSOLACAO TOTAL, DIARIO(h)."""
    periods = (re.search(r", .*(DIARI|HORARI|MENSAL)", name) for name in row)
    return key(row[0]) == "datamedicao" and any(periods)


def _is_rain(name: str) -> bool:
    """Its accents are often spoilt, so only the letters around them are asked for."""
    return key(name).startswith("precipita") and "total" in key(name) and key(name).endswith("mm")
