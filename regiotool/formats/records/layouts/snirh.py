"""The CSV of Portugal's SNIRH: a row of stations over a row of parameters and flags."""

from dataclasses import replace

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings, Station
from regiotool.formats.records.title import name_and_code
from regiotool.formats.records.value_columns import ValueColumn, describe
from regiotool.formats.tables.headers import key, split_brackets, words
from regiotool.formats.tables.text import OtherKindError


def read(page: Page) -> list[Readings] | None:
    """Each station's column of the quantity wanted."""
    row = page.row_with("FLAG")
    if not row or page.head[row][0].strip() or key(page.head[row - 1][0]) != "data":
        return None
    labels, parameters = page.head[row - 1], page.head[row]
    header, station = ["date"], None
    columns: dict[Station | None, ValueColumn] = {}
    for place, parameter in enumerate(parameters[1:], 1):
        station = name_and_code("".join(labels[place : place + 1])) or station
        header.append(" ".join([f"{place + 1}:", *parameter.split()]) if parameter.strip() else "")
        about = describe(parameter, split_brackets(parameter)[1])
        if about.kind == page.request.quantity and not {"maximo", "maxima"} & set(words(parameter)):
            columns.setdefault(station, replace(about, name=header[-1], code="", station=station))
    if not columns:
        wanted = page.request.quantity
        raise OtherKindError.of("records.said_to_be_other", source=page.label, wanted=wanted)
    return read_dated(page.named(header, row + 1), page, columns=list(columns.values()))
