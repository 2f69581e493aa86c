"""Recognise a file of records by its content, and hand it to its reader."""

import re
from dataclasses import replace

from regiotool.errors import InputError, listing
from regiotool.formats.files.archives import Source
from regiotool.formats.records.documents import json_sheet, xml_sheet
from regiotool.formats.records.layouts import agencies, hidroweb, own_series, vazoes_dat
from regiotool.formats.records.layouts.plain import read_plain
from regiotool.formats.records.readings import Readings, Request, code_in_name
from regiotool.formats.tables import headers
from regiotool.formats.tables.layout import find_header
from regiotool.formats.tables.sheets import (
    Sheet,
    is_workbook,
    no_sheets,
    read_sheets,
    split_text,
)
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError, decode, is_binary

_TIME = (*headers.DATE, *headers.YEAR, *headers.WATER_YEAR, *headers.MONTH)
_EXPECTED = (*_TIME, *headers.CODE, "flow", "flow_m3s", "vazao", "rain_mm", "chuva", "jan", "mar")
_DATE = re.compile(r"\s*(\d{4}[-/]\d\d[-/]\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})")


def read_source(source: Source, request: Request) -> list[Readings]:
    """What a file holds of the quantity wanted. OtherKindError says that it holds none."""
    if is_workbook(source.data):
        return _read_workbook(source, request)
    if is_binary(source.data) and vazoes_dat.is_binary_deck(source.data):
        _require_flow(source, request)
        return vazoes_dat.read_binary_deck(source.data, source.label)
    text, warnings = decode(source.data, source.label, request.options)
    for recognise, read in (
        (agencies.is_usgs, agencies.read_usgs),
        (agencies.is_grdc, agencies.read_grdc),
        (vazoes_dat.is_text_deck, vazoes_dat.read_text_deck),
    ):
        if recognise(text):
            _require_flow(source, request)
            return read(text, source.label)
    if re.match(r"\s*<(!doctype html|html)", text, re.IGNORECASE):
        raise OtherKindError.of("records.web_page", label=source.label)
    if re.match(r"\s*<(\?xml|!doctype|\w+[^<>]*>\s*<)", text, re.IGNORECASE):
        sheet = xml_sheet(text, source.label)
    elif re.match(r'\s*(\{\s*["}]|\[\s*[]{\[])', text):
        sheet = json_sheet(text, source.label)
    else:
        sheet = _text_sheet(text, source.label, request)
    warnings += no_sheets(request.options)
    return read_sheet(replace(sheet, warnings=warnings), code_in_name(source.stem), request)


def _require_flow(source: Source, request: Request) -> None:
    if request.quantity != "flow":
        raise OtherKindError(f"{source.label} holds river flows, not rain. Give a file of rain.")


def _text_sheet(text: str, label: str, request: Request) -> Sheet:
    try:
        return split_text(text, label, request.options)
    except InputError as error:
        if set(headers.words(text[:5000])) & {"date", "data", "datahora", "year", "ano"}:
            raise
        raise OtherKindError(error.message) from None  # prose, with a stray quotation mark


def _read_workbook(source: Source, request: Request) -> list[Readings]:
    """Every sheet of records. Among several, one that names no gauge takes its sheet's name."""
    sheets = read_sheets(source.data, source.label, request.options)
    series = [sheet for sheet in sheets if own_series.find_series_header(sheet) is not None]
    sheets = series[:1] or sheets  # the other sheets of a series only repeat or describe it
    found, others = [], []
    for sheet in sheets:
        try:
            found.append((sheet, read_sheet(sheet, code_in_name(sheet.name), request)))
        except OtherKindError as error:
            others.append(error)
    if not found:
        raise others[0]
    sheet = found[0][0]
    if len(found) == 1 and not re.search(r"\d{5}", sheet.name):
        return read_sheet(sheet, code_in_name(source.stem), request)
    return [part for _, parts in found for part in parts]


def read_sheet(sheet: Sheet, own_code: str, request: Request) -> list[Readings]:
    """The gauges of a sheet. ``own_code`` is for the gauge of a sheet that names none."""
    if (header_row := hidroweb.find_export_header(sheet)) is not None:
        return hidroweb.read_export(sheet, header_row, own_code, request)
    if request.quantity == "flow" and (row := own_series.find_series_header(sheet)) is not None:
        return own_series.read_series(Table(sheet, row, request.options), own_code)
    header_row, _ = find_header(sheet, _EXPECTED)
    names = sheet.rows[header_row] if sheet.rows else []
    keys = {headers.key(headers.split_brackets(name)[0]) for name in names}
    if names and not keys & set(map(headers.key, _TIME)):
        sheet, header_row = _with_dates_named(sheet, names)
    return read_plain(Table(sheet, header_row, request.options), own_code, request)


def _with_dates_named(sheet: Sheet, names: list[str]) -> tuple[Sheet, int]:
    """Name a first column of dates that has no known name, or two columns that have no header."""
    first = next((n for n, row in enumerate(sheet.rows[:20]) if _DATE.match(row[0])), None)
    if first == 0 and len(sheet.rows[0]) == 2:
        return replace(sheet, rows=[["date", "value"], *sheet.rows], lines=[0, *sheet.lines]), 0
    if first and len(sheet.rows[first - 1]) == len(sheet.rows[first]) > 1:
        rows = sheet.rows.copy()
        rows[first - 1] = ["date", *rows[first - 1][1:]]
        return replace(sheet, rows=rows), first - 1
    raise OtherKindError(
        f"{sheet.source} has no column named date. Its columns are: {listing(names)}. "
        "Start it with a header such as date,flow_m3s."
    )
