"""The natural flows of Brazil's system operator, ONS: its open data, and its daily workbook."""

from dataclasses import replace

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.gauge_rows import stations_by_code
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.title import name_and_code
from regiotool.formats.records.value_columns import ValueColumn, describe
from regiotool.formats.tables.dates import looks_like_date
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

_NATURAL, _INFLOW = "val_vazaonatural", "val_vazaoafluente"
_LABELS = ("id_reservatorio", "cod_usina", "cod_posto", "nom_reservatorio", "nom_usina")


def read_open_data(page: Page) -> list[Readings] | None:
    """A row for each reservoir and date. A reservoir answers to its id, its plant or its name."""
    if (row := page.row_with("din_instante")) is None:
        return None
    page.require_flow()
    table = page.table(row)
    name, chosen = table.find(_NATURAL, _INFLOW), page.request.options.value_column
    if name is None and not chosen:
        raise OtherKindError.of("records.said_to_be_other", source=page.label, wanted="flow")
    found = [table.text(label) for label in _LABELS if table.find(label)]
    labels = list(zip(*found, strict=True)) or [()] * len(table)
    codes = [next(filter(None, each), page.own_code) for each in labels]
    stations = []
    for station, rows in stations_by_code(table, codes):
        aliases = tuple(filter(None, labels[rows[0]]))
        named = next((alias for alias in aliases[::-1] if not alias[0].isdigit()), "")
        stations.append((replace(station, name=named, aliases=aliases), rows))
    columns = [ValueColumn(name, "flow", "m3/s")] if name else []
    parts = read_dated(table, page, date="din_instante", columns=columns, stations=stations)
    if chosen or table.find(_NATURAL):
        return parts
    notice = Message("records.regulated_inflow", source=page.label)
    return [replace(part, warnings=(*part.warnings, notice)) for part in parts]


def read_daily(page: Page) -> list[Readings] | None:
    """Dates down the first column, under a row of names such as FURNAS (6) and a row of units."""
    first = page.first_row(lambda row: looks_like_date(row[0]))
    for row in range(max((first or 0) - 3, 0), first or 0):
        labels = [" ".join(cell.split()) for cell in page.head[row][1:]]
        stations = {label: name_and_code(label) for label in labels if label}
        known = [s for s in stations.values() if s and s.code.isdigit() and len(s.code) < 4]
        if (
            first
            and len(known) > len(stations) / 2
            and not any(describe(s.name).kind for s in known[:1])
        ):
            break
    else:
        return None
    page.require_flow()
    below = dict(zip(labels, page.head[first - 1][1:], strict=False)) if row < first - 1 else {}
    columns = [
        ValueColumn(label, "flow", describe(below.get(label, "")).unit, label, station)
        for label, station in stations.items()
    ]
    return read_dated(page.named(["date", *labels], first, row), page, columns=columns)
