"""Recognise a file of records by its content, and hand it to the reader of its layout."""

import re
from collections.abc import Callable
from dataclasses import replace

from regiotool.formats.files.archives import Source
from regiotool.formats.records.layouts import (
    ana_telemetry,
    camels,
    cemaden,
    grdc,
    hidroweb,
    hubeau,
    hydat,
    iat,
    inmet,
    kiwis,
    month_rows,
    nrfa,
    ons,
    own_series,
    plain,
    snirh,
    usgs,
    vazoes_dat,
    year_rows,
)
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings, Request, code_in_name
from regiotool.formats.tables.sheets import Sheet, is_workbook, read_sheets
from regiotool.formats.tables.text import OtherKindError, decode, is_binary
from regiotool.messages import Message

Reader = Callable[[Page], list[Readings] | None]
"""A layout's reader. It returns None for a page that is not in its layout."""

# They are tried in this order, and a page that none of them knows is a plain table.
LAYOUTS: dict[str, Reader] = {
    "USGS RDB": usgs.read_rdb,
    "GRDC station file": grdc.read,
    "NEWAVE vazoes.dat, as text": vazoes_dat.read_text,
    "CAMELS-US": camels.read_us,
    "IAT Paraná": iat.read,
    "ANA HidroWeb": hidroweb.read,
    "ANA telemetry": ana_telemetry.read,
    "regiotool series": own_series.read,
    "Caravan": camels.read_caravan,
    "CAMELS": camels.read_european,
    "USGS Water Data": usgs.read_water_data,
    "USGS dataRetrieval": usgs.read_renamed,
    "KiWIS": kiwis.read,
    "NRFA": nrfa.read,
    "HYDAT": hydat.read,
    "Hub'Eau": hubeau.read_service,
    "HydroPortail": hubeau.read_portal,
    "INMET": inmet.read,
    "CEMADEN": cemaden.read,
    "SNIRH": snirh.read,
    "ONS open data": ons.read_open_data,
    "ONS daily flows": ons.read_daily,
    "FUNCEME": month_rows.read_funceme,
    "a row a month": month_rows.read,
    "a row a year": year_rows.read,
}
PLAIN = "plain table"


def read_source(source: Source, request: Request) -> list[Readings]:
    """What a file holds of the quantity wanted. OtherKindError says that it holds none."""
    label, code = source.label, code_in_name(source.stem)
    if is_workbook(source.data):
        return _read_workbook(source, request)
    if is_binary(source.data) and vazoes_dat.is_binary_deck(source.data):
        Page(label, source.stem, code, request, "").require_flow()
        deck = vazoes_dat.read_binary_deck(source.data, label)
        return [replace(part, layout="NEWAVE vazoes.dat") for part in deck]
    text, warnings = decode(source.data, label, request.options)
    return read_page(Page(label, source.stem, code, request, text, warnings))


def read_sheet(sheet: Sheet, stem: str, request: Request) -> list[Readings]:
    """The gauges of a sheet or a frame. One that it does not name is named after ``stem``."""
    return read_page(Page(sheet.source, stem, code_in_name(stem), request, sheet))


def read_page(page: Page) -> list[Readings]:
    """The gauges of a page, by the first layout that knows it."""
    tried = ((name, read(page)) for name, read in LAYOUTS.items())
    layout, parts = next((each for each in tried if each[1] is not None), (PLAIN, None))
    parts = plain.read(page) if parts is None else parts
    options = page.request.options
    idle = (options.date_column or options.value_column) and not any(p.column for p in parts)
    notice = (Message("records.idle_columns", layout=layout),) if idle else ()
    return [replace(part, layout=layout, warnings=part.warnings + notice) for part in parts]


def _without_margin(sheet: Sheet, request: Request) -> Sheet:
    """A sheet without the empty columns at its left, unless the user may have counted them."""
    if request.options.date_column or request.options.value_column:
        return sheet
    firsts = (next(at for at, cell in enumerate(row) if cell.strip()) for row in sheet.rows)
    margin = min(firsts, default=0)
    return replace(sheet, rows=[row[margin:] for row in sheet.rows]) if margin else sheet


def _read_workbook(source: Source, request: Request) -> list[Readings]:
    """Every sheet of records. Among several, one that names no gauge takes its sheet's name."""
    found, others = [], []
    for sheet in read_sheets(source.data, source.label, request.options):
        try:
            parts = read_sheet(_without_margin(sheet, request), sheet.name, request)
        except OtherKindError as error:
            others.append(error)
            continue
        if any(part.bounds for part in parts):  # the other sheets of a series only repeat it
            found = [(sheet, parts)]
            break
        found.append((sheet, parts))
    if not found:
        raise others[0]
    sheet, parts = found[0]
    by_sheet = any(code_in_name(sheet.name) in (p.station.code, *p.station.aliases) for p in parts)
    if len(found) == 1 and by_sheet and not re.search(r"\d{5}", sheet.name):
        return read_sheet(sheet, source.stem, request)
    return [part for _, parts in found for part in parts]
