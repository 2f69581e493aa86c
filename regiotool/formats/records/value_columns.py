"""What a column of a plain table of records holds, going by its name."""

import re
from dataclasses import dataclass

from regiotool.errors import InputError, listing
from regiotool.formats.records.readings import Request
from regiotool.formats.tables import headers
from regiotool.formats.tables.gauge_codes import code_key
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.formats.tables.units import flow_unit
from regiotool.messages import Message

_FLOW = "flow flows q vazao vazoes discharge streamflow caudal descarga runoff debit inflow"
_RAIN = "rain rainfall chuva chuvas precip precipitation precipitacao precipitacion prcp ppt p pr"
_OTHER = "stage cota cotas level nivel temp temperature temperatura tmax tmin pet etp energy ena"
_KINDS = {
    word: kind
    for kind, text in (
        ("flow", f"{_FLOW} afluencia qobs 00060"),
        ("rain", _RAIN),
        ("other", f"{_OTHER} height altura 00065"),
    )
    for word in text.split()
}
_REMARKS = frozenset(
    {"status", "flag", "flags", "qual", "quality", "qualidade", "cd", "filled", "metodo"}
    | {"consistencia", "unnamed", "index", "lat", "lon", "latitude", "longitude", "area"}
    | {"hora", "hour", "doy"}
)
_FILLERS = frozenset(
    {"daily", "diaria", "diario", "monthly", "mensal", "mean", "media", "medio", "total", "obs"}
    | {"observed", "observada", "natural", "value", "valor", "in", "em", "de"}
)
_FOREIGN_UNITS = (
    "m",
    "cm",
    "ft",
    "in",
    "inch",
    "inches",
    "hm3",
    "m3",
    "mw",
    "gpm",
    "mgd",
    "acft",
    "ft3",
)
_TITLE_UNIT = re.compile(
    r"\b(m3/s|l/s/km2|l/s|cfs|ft3/s|cubic feet per second|mm/d(?:ay|ia)?)\b", re.IGNORECASE
)


@dataclass(frozen=True)
class ValueColumn:
    """``kind`` is flow, rain, other, remark or "". ``code`` is "" if it names no gauge."""

    name: str
    kind: str
    unit: str
    code: str


def describe(name: str, unit_text: str = "") -> ValueColumn:
    """Part a column's name into quantity, unit and gauge.

    >>> describe("Q_65094500_cfs")
    ValueColumn(name='Q_65094500_cfs', kind='flow', unit='cfs', code='65094500')
    """
    stem = headers.split_brackets(name)[0]
    unit = _unit(unit_text)
    if not unit and not re.search(r"[/\d]", unit_text):
        stem = name  # the brackets hold part of the name
    parts = headers.words(stem)
    for start in range(0 if len(parts) > 1 or flow_unit(stem) else 1, len(parts)):
        if ending := _unit("".join(parts[start:])):
            parts, unit = parts[:start], unit or ending
            break
    kinds = [_KINDS[word] for word in parts if word in _KINDS and len(word) > 2]
    kind = _KINDS.get(parts[0], kinds[0] if kinds else "") if parts else ""
    rest = [word for word in parts if word not in _KINDS and word not in _FILLERS]
    if rest and not kind:
        rest = parts
    if _REMARKS & set(parts) or headers.key(name) == "mediadiaria":
        kind = "remark"
    elif not kind and flow_unit(unit) and unit != "mm/day":
        kind = "flow"
    if not unit and re.search(r"/| per | por ", unit_text):
        unit = unit_text
    if "00060" in parts:  # the USGS's parameter, which is always in cubic feet a second
        unit, rest = "cfs", []
    return ValueColumn(name, kind, unit, _spelled(rest, stem))


def _unit(text: str) -> str:
    plain = headers.key(text)
    return flow_unit(text) or (plain if plain in ("mm", *_FOREIGN_UNITS) else "")


def _spelled(rest: list[str], name: str) -> str:
    """The part of a name from the first of some words to the last, as it is written."""
    if not rest:
        return ""
    plain = headers.unaccented(name).lower()
    start = re.search(rf"(?<![a-z]){re.escape(rest[0])}", plain)
    if start is None or len(plain) != len(name) or rest == headers.words(name):
        return name
    end = start.start()
    for word in rest:  # forwards, since the 3 of flow_3_m3s is in its unit too
        end = plain.find(word, end) + len(word)
    return name[start.start() : end]


def choose_columns(
    table: Table, taken: set[str | None], request: Request
) -> tuple[list[ValueColumn], tuple[Message, ...]]:
    """The columns of the quantity wanted: the one that plainly names it, or else one a gauge."""
    columns = [describe(name, table.unit(name)) for name in table.header if name not in taken]
    wanted = table.find(request.code) if request.code else None
    if picked := [c for c in columns if c.name == wanted and c.kind in (request.quantity, "")]:
        return [_by_name(picked[0])], ()
    named = [column for column in columns if column.kind == request.quantity]
    if named and not any(column.code for column in named):
        best = [column for column in named if column.unit == "m3/s"] or named
        return best if len(best) == 1 else [_by_name(column) for column in best], ()
    numeric = set(table.numeric_columns())
    chosen = [
        column
        for column in columns
        if column.kind == request.quantity
        or (not column.kind and (column.name in numeric or re.search(r"\d{5}", column.name)))
    ]
    if not chosen:
        raise _no_column(table, columns, request)
    left = numeric - taken - {column.name for column in chosen}
    notice = Message("records.skipped_columns", source=table.source, names=listing(sorted(left)))
    codes = {code_key(column.code) for column in chosen} - {""}
    if len(chosen) > max(len(codes), 1):
        chosen = [_by_name(column) for column in chosen]
    return chosen, (notice,) if left and len(chosen) > 1 else ()


def _no_column(table: Table, columns: list[ValueColumn], request: Request) -> OtherKindError:
    other = "rain" if request.quantity == "flow" else "flow"
    holds = f"holds {other}, and " if any(column.kind == other for column in columns) else ""
    example = "flow_m3s" if request.quantity == "flow" else "rain_mm"
    return OtherKindError(
        f"{table.source} {holds}has no column of {request.quantity}. Its columns are: "
        f"{listing(table.header)}. Give a file with a column such as {example}."
    )


def _by_name(column: ValueColumn) -> ValueColumn:
    return ValueColumn(column.name, column.kind, column.unit, column.name)


def stated_unit(table: Table, column: ValueColumn, request: Request, monthly: bool) -> str | None:
    """The unit of flow that the column, the title or the option states. Rain must be in mm."""
    unit = column.unit
    if request.quantity == "rain":
        if unit not in ("", "mm", "mm/day") and not unit.startswith("mm/"):
            raise InputError.of("records.not_mm", source=table.source, name=column.name)
        return None
    if not unit and not request.options.unit and re.search("specific", headers.key(column.name)):
        raise InputError.of("records.specific_without_unit", source=table.source, name=column.name)
    if not unit:
        titled = {flow_unit(text) for text in _TITLE_UNIT.findall(headers.unaccented(table.title))}
        return titled.pop() if len(titled) == 1 else request.options.unit
    if unit in ("mm", "mm/day") and column.kind != "flow" and request.options.unit != "mm/day":
        raise OtherKindError.of("records.may_be_rain", source=table.source, name=column.name)
    known = "mm/day" if unit == "mm" and not monthly else flow_unit(unit)
    if known is None:
        raise InputError.of(
            "records.unconvertible_unit", source=table.source, name=column.name, unit=unit
        )
    return known
