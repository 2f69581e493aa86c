"""What a column of a plain table of records holds, going by its name."""

import re
from dataclasses import dataclass, field, replace

from regiotool.errors import InputError, listing
from regiotool.formats.records.readings import Request, Station
from regiotool.formats.tables import headers
from regiotool.formats.tables.gauge_codes import code_key
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError
from regiotool.formats.tables.units import PER_AREA, flow_unit
from regiotool.messages import Message

_FLOW = (
    "flow flows q vazao vazoes discharge streamflow caudal descarga runoff debit inflow afluencia "
    "qobs caudais caudales debits portata abfluss 00060"
)
_RAIN = (
    "rain rainfall chuva chuvas precip precipitation precipitacao precipitacion prcp ppt p pr "
    "precipitacoes pluviometria lluvia pluie"
)
_OTHER = (
    "stage cota cotas level nivel temp temperature temperatura tmax tmin pet etp energy ena height "
    "altura hauteur pressure pressao humidity umidade wind evaporation evaporacao radiation "
    "radiacao evapotranspiration evapotranspiracao insolacao snow battery bateria voltage velocity "
    "velocidade turbidity turbidez conductivity condutividade 00065"
)
_KINDS = {
    word: kind
    for kind, text in (("flow", _FLOW), ("rain", _RAIN), ("other", _OTHER))
    for word in text.split()
}
_IN_TITLES = frozenset({"cotas", "stage", "temperature", "temperatura"})  # a cota may be a height
_REMARKS = frozenset(
    {"status", "flag", "flags", "qual", "quality", "qualidade", "cd", "filled", "metodo"}
    | {"consistencia", "unnamed", "index", "lat", "lon", "latitude", "longitude", "area"}
    | {"hora", "hour", "doy", "qcode", "qualifier", "symbol", "sym", "type", "tipo", "param"}
    | {"grade", "approval", "period", "altitude", "elevation", "accuracy"}
)
_LABELS = frozenset({"code", "id", "number"})  # remarks, unless a gauge's number follows
_FILLERS = frozenset(
    {"daily", "diaria", "diario", "monthly", "mensal", "mean", "media", "medio", "total", "obs"}
    | {"observed", "observada", "natural", "value", "valor", "in", "em", "de", "sum", "amount"}
    | {"valeur", "adotada", "hourly", "horaria", "horario", "average", "avg", "moyen"}
    | {"mittelwert"}
)
_VALUE = ("value", "valor", "valeur", "mittelwert")
_EXTREMES = frozenset(
    {"min", "max", "minima", "maxima", "minimo", "maximo", "minimum", "maximum"}
    | {"acumulada", "cumulative"}
)
_LENGTHS = ("m", "cm", "ft")
_FOREIGN_UNITS = (
    *(*_LENGTHS, "in", "inch", "inches", "hm3", "m3", "ml", "mw", "mwmed", "gpm", "mgd", "acft"),
    *("ft3", "af", "acrefeet", "kcfs", "dam3", "mcm", "lmin", "m3min"),
)
_NEITHER_UNIT = re.compile(r"[°º] ?[CF]|deg ?C|%|[hk]Pa|m[bB](ar)?|m/s|[Wk]J?/m[2²]|V")
_TITLE_UNIT = re.compile(
    r"\b(m\^?3/(?:s|seg|h|d|day|dia)|l/s/km2|l/s|cfs|ft\^?3/s|cumecs?|mm/d(?:ay|ia)?|ML/d(?:ay)?"
    r"|(?:cubic (?:feet|met(?:re|er)s?)|lit(?:re|er|ro)s) p[eo]r se(?:cond|gundo))\b",
    re.IGNORECASE,
)
# After a number it is a reservoir's size or a plant's power, and not the table's unit.
_TITLE_FOREIGN_UNIT = re.compile(
    r"(?<![\d ]) ?\(?\b(hm3|MWmed|acre-f(?:ee)?t|mm(?=\))|(?<=\b[ie][nm] )mm\b)", re.IGNORECASE
)


@dataclass(frozen=True)
class ValueColumn:
    """``kind`` is flow, rain, other, remark or "". ``code`` is "" if it names no gauge.

    ``station`` is the gauge, where the layout gives one for each column.
    """

    name: str
    kind: str
    unit: str
    code: str = ""
    station: Station | None = field(default=None, repr=False)

    def given(self, kind: str, unit_text: str) -> "ValueColumn":
        """The column, with what is said elsewhere where its own name says nothing."""
        if self.unit or not unit_text:
            return replace(self, kind=self.kind or kind)
        said = describe("value", unit_text)
        return replace(self, kind=self.kind or kind or said.kind, unit=said.unit or unit_text)


def kinds_named(text: str) -> set[str]:
    """The quantities that a title speaks of."""
    found = {word: _KINDS[word] for word in headers.words(text) if word in _KINDS and len(word) > 3}
    return {kind for word, kind in found.items() if kind != "other" or word in _IN_TITLES}


def describe(name: str, unit_text: str = "") -> ValueColumn:
    """Part a column's name into quantity, unit and gauge.

    >>> describe("Q_65094500_cfs")
    ValueColumn(name='Q_65094500_cfs', kind='flow', unit='cfs', code='65094500')
    """
    stem = headers.split_brackets(name)[0]
    unit = _unit(unit_text)
    if not unit and not re.search(r"[/\d]", unit_text):
        stem = name  # the brackets hold part of the name
    if not unit and (inner := re.search(r"[(\[]([^()\[\]]+)[)\]]", stem)) and _unit(inner[1]):
        stem, unit = stem.replace(inner[0], " "), _unit(inner[1])
    parts = headers.words(re.sub(r"(?i)^q(?=(ls|mm|m3s|cfs|cms)$)", "q ", stem))
    for start in range(0 if len(parts) > 1 or flow_unit(stem) else 1, len(parts)):
        if ending := _unit("".join(parts[start:])):
            parts, unit = parts[:start], unit or ending
            break
    kinds = [_KINDS[word] for word in parts if word in _KINDS and len(word) > 2]
    kind = _KINDS.get(parts[0], kinds[0] if kinds else "") if parts else ""
    rest = [word for word in parts if word not in _KINDS and word not in _FILLERS]
    if rest and not kind:
        rest = parts
    is_label = _LABELS & set(parts) and not kind and not re.search(r"\d", name)
    if _REMARKS & set(parts) or is_label or headers.key(name) == "mediadiaria":
        kind = "remark"
    elif not kind and (_NEITHER_UNIT.fullmatch(unit_text) or (unit in _LENGTHS and unit_text)):
        kind = "other"
    elif not kind and flow_unit(unit) and unit != "mm/day":
        kind = "flow"
    if not unit and re.search(r"/| per | por ", unit_text):
        unit = unit_text
    if "00060" in parts:  # the USGS's parameter, which is always in cubic feet a second
        unit, rest = "cfs", []
    return ValueColumn(name, kind, unit, _spelled(rest, stem))


def _unit(text: str) -> str:
    plain = re.sub("^(en)?(mm|millimet(re|er)s?|milimetros?)$", "mm", headers.key(text))
    plain = headers.key(text[3:]) if text.startswith("en ") else plain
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
    named = [c for c in named if not _EXTREMES & set(headers.words(c.name))] or named
    if named and not any(column.code for column in named):
        best = [column for column in named if column.unit == "m3/s"]
        best = best or [c for c in named if flow_unit(c.unit) not in (None, *PER_AREA)] or named
        return best if len(best) == 1 else [_by_name(column) for column in best], ()
    numeric = set(table.numeric_columns())
    # Beside the wanted quantity and another one, a column of unknown name is a third, not a gauge.
    of_variables = named and any(c.kind not in (request.quantity, "", "remark") for c in columns)
    of_river = request.quantity == "rain" and {"flow", "other"} <= {c.kind for c in columns}
    unknown = set() if of_variables or of_river else numeric
    chosen = [
        column
        for column in columns
        if column in named
        or (not column.kind and (column.name in unknown or re.search(r"\d{5}", column.name)))
    ]
    chosen = chosen if named else _principal(chosen)
    if not chosen:
        raise _no_column(table, columns, request)
    left = numeric - taken - {column.name for column in chosen}
    notice = Message("records.skipped_columns", source=table.source, names=listing(sorted(left)))
    codes = {code_key(column.code) for column in chosen} - {""}
    if len(chosen) > max(len(codes), 1):
        chosen = [_by_name(column) for column in chosen]
    return chosen, (notice,) if left and len(chosen) > 1 else ()


def _principal(columns: list[ValueColumn]) -> list[ValueColumn]:
    """Beside a column named Value, one that has no gauge's number only describes it."""
    plain = [c for c in columns if headers.key(headers.split_brackets(c.name)[0]) in _VALUE]
    if len(plain) == 1 and not any(re.search(r"\d{5}", column.name) for column in columns):
        return plain
    return columns


def _no_column(table: Table, columns: list[ValueColumn], request: Request) -> OtherKindError:
    other = "rain" if request.quantity == "flow" else "flow"
    held = any(column.kind == other for column in columns)
    return OtherKindError.of(
        "records.holds_other" if held else "records.no_value_column",
        source=table.source,
        quantity=request.quantity,
        other=other,
        names=listing(table.header),
        example="flow_m3s" if request.quantity == "flow" else "rain_mm",
    )


def _by_name(column: ValueColumn) -> ValueColumn:
    return ValueColumn(column.name, column.kind, column.unit, column.name)


def stated_unit(table: Table, column: ValueColumn, request: Request, by_day: bool) -> str | None:
    """The unit of flow that the column, the title or the option states. Rain must be in mm.

    Where each value is a day's, mm and ML are taken as a day's too.
    """
    source, name, unit = table.source, column.name, column.unit or _title_unit(table.title)
    overruled = request.quantity == "flow" and request.options.unit and not column.unit
    if column.kind not in ("", request.quantity) and not overruled:
        raise OtherKindError.of("records.said_to_be_other", source=source, wanted=request.quantity)
    if request.quantity == "rain":
        if column.unit not in ("", "mm") and not unit.startswith("mm/"):
            raise InputError.of("records.not_mm", source=source, name=name)
        if not column.kind and flow_unit(unit) not in (None, "mm/day"):
            raise OtherKindError.of("records.said_to_be_other", source=source, wanted="rain")
        return None
    if not unit and not request.options.unit and re.search("specific", headers.key(name)):
        raise InputError.of("records.specific_without_unit", source=source, name=name)
    if not unit or (overruled and not flow_unit(unit)):
        return request.options.unit
    if unit in ("mm", "mm/day") and column.kind != "flow" and request.options.unit != "mm/day":
        raise OtherKindError.of("records.may_be_rain", source=source, name=name)
    known = flow_unit(f"{unit}/day" if unit in ("mm", "ml") and by_day else unit)
    if known is None:
        raise InputError.of("records.unconvertible_unit", source=source, name=name, unit=unit)
    return known


def _title_unit(title: str) -> str:
    text = headers.unaccented(title)
    units = {flow_unit(found) or "" for found in _TITLE_UNIT.findall(text)}
    units = units or {found.lower() for found in _TITLE_FOREIGN_UNIT.findall(text)}
    return units.pop() if len(units) == 1 else ""
