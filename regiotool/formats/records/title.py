"""What the lines above a table say of its gauge, its quantity and its unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from regiotool.formats.records.readings import Station
from regiotool.formats.records.value_columns import describe, kinds_named
from regiotool.formats.tables import headers
from regiotool.formats.tables.cells import spell
from regiotool.formats.tables.gauge_codes import clean_code

_CODE = ("station_no", "station_number", *headers.CODE, "codice")
_NAME = ("station_long_name", *headers.NAME, "stazione")
_UNIT = ("ts_unitsymbol", "unit_symbol", "unit", "units", "unidade", "ts_unitname", "unit_name")
_PARAMETER = (
    *("parametertype_name", "stationparameter_name", "parameter_name", "parameter"),
    *("parametro", "variable", "variavel"),
)
_CODE_TEXT = re.compile(r"[A-Za-z]{0,4}\d[\w/.-]{2,20}")
_NAME_AND_CODE = re.compile(r"(.{1,100}?) ?\( ?(\d[\w/.-]{0,15}) ?\)")


@dataclass(frozen=True)
class Title:
    """The station's code is "" where none is stated. ``kind`` is flow, rain, other or ""."""

    station: Station
    kind: str = ""
    unit: str = ""


def read_title(rows: Sequence[Sequence[str]]) -> Title:
    """Read lines such as ``Codigo Estacao: A991`` and ``#ts_unitsymbol;cumec``, and prose.

    >>> read_title([["Código da Estação: 65094500"], ["Latitude:", "-25,5"]]).station.lat
    -25.5
    """
    facts: dict[str, str] = {}
    prose = []
    for row in rows:
        cells = [cell.strip() for cell in row if cell.strip(" #/")]
        if cells and cells[0].partition(":")[2]:
            cells = ",".join(cells).split(":", 1)  # the delimiter may have parted a number
        if len(cells) > 1:
            label = headers.split_brackets(cells[0].strip(" :"))[0]
            facts.setdefault(headers.key(label), cells[1].strip())
        else:
            prose += cells

    def stated(labels: Sequence[str]) -> list[str]:
        return [facts[label] for label in map(headers.key, labels) if facts.get(label)]

    def degrees(labels: Sequence[str], most: float) -> float | None:
        return next((n for text in stated(labels) if (n := angle(text, most)) is not None), None)

    code = next(filter(_CODE_TEXT.fullmatch, stated(_CODE)), "")
    name = next((text for text in stated(_NAME) if text != code), "")
    lon = degrees(("longitude", "station_longitude"), 180)
    lat = degrees(("latitude", "station_latitude"), 90)
    kinds = {describe(text).kind for text in stated(_PARAMETER)} - {"", "remark"}
    kinds = kinds or kinds_named(" ".join(prose))
    kind = kinds.pop() if len(kinds) == 1 else ""
    return Title(Station(clean_code(code), name, lon, lat), kind, next(iter(stated(_UNIT)), ""))


def angle(text: str, most: float) -> float | None:
    """A latitude or longitude in decimal degrees, if the text is one."""
    number = spell(text)
    return number.value if number and abs(number.value) <= most else None


def name_and_code(text: str) -> Station | None:
    """The station of a label that ends in its code.

    >>> name_and_code("FURNAS (6)").code
    '6'
    """
    match = _NAME_AND_CODE.fullmatch(" ".join(text.split()))
    return match and Station(match[2], match[1], aliases=(match[1], text.strip()))
