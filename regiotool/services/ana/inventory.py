"""A gauge of ANA's inventory, from a row of either service."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from regiotool.flows.record import Quantity
from regiotool.formats.tables.headers import key

CREDIT = "Agência Nacional de Águas e Saneamento Básico (ANA), Rede Hidrometeorológica Nacional"

Row = Mapping[str, object]

_KINDS = {"1": "flow", "fluviometrica": "flow", "2": "rain", "pluviometrica": "rain"}
_REVISION_DATES = ("DataAlt", "DataUltimaAtualizacao", "UltimaAtualizacao", "DataIns")


@dataclass(frozen=True)
class ListedGauge:
    """What the inventory says. ``stage_only`` marks a station where flow was never measured."""

    code: str
    name: str = ""
    river: str = ""
    state: str = ""
    lat: float | None = None
    lon: float | None = None
    area_km2: float | None = None
    operating: bool | None = None
    first_year: int | None = None
    stage_only: bool = False


def field(row: Row, *names: str) -> str:
    """The first of some fields that is filled in, whatever its case and underscores."""
    cells = {key(name): value for name, value in row.items()}
    found = (cells.get(key(name)) for name in names)
    texts = ("" if value is None else " ".join(str(value).split()) for value in found)
    return next(filter(None, texts), "")


def code_of(row: Row) -> str:
    """A row's code with its eight digits, or nothing."""
    code = field(row, "Codigo", "codigoestacao", "EstacaoCodigo")
    return code.zfill(8) if code.isascii() and code.isdigit() else ""


def listed_gauges(rows: Iterable[Row], quantity: Quantity) -> list[ListedGauge]:
    """The gauges that measure a quantity. Of two rows for one code, the later revision counts."""
    latest = {
        code_of(row): row
        for row in sorted(rows, key=lambda row: field(row, *_REVISION_DATES))
        if code_of(row) and _KINDS.get(key(field(row, "TipoEstacao")), quantity) == quantity
    }
    return [_gauge(row, quantity) for row in latest.values()]


def _gauge(row: Row, quantity: Quantity) -> ListedGauge:
    lat, lon = _number(field(row, "Latitude")), _number(field(row, "Longitude"))
    if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 or lat == lon == 0:
        lat = lon = None
    area_km2 = _number(field(row, "AreaDrenagem"))
    instrument = "DescLiquida" if quantity == "flow" else "Pluviometro"
    year = field(row, f"DataPeriodo{instrument}Inicio", f"Periodo{instrument}Inicio")[:4]
    return ListedGauge(
        code=code_of(row),
        name=field(row, "Nome", "EstacaoNome"),
        river="" if (river := field(row, "RioNome")) == "N/A" else river,
        state=field(row, "UFEstacao", "nmEstado"),
        lat=lat,
        lon=lon,
        area_km2=area_km2 if area_km2 and area_km2 > 0 else None,
        operating={"1": True, "0": False}.get(field(row, "Operando")),
        first_year=int(year) if year.isdecimal() and int(year) >= 1800 else None,
        stage_only=quantity == "flow" and not year and field(row, "TipoEstacaoDescLiquida") == "0",
    )


def _number(text: str) -> float | None:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
