"""Column names as people write them, and the names that every reader knows."""

import re
import unicodedata
from functools import lru_cache

CODE = (
    *("code", "codigo", "cod", "cdigo", "gauge_id", "gauge_code", "gage_id", "station_id"),
    *("station_code", "site_id", "site_no", "site_code", "estacao_codigo", "codigo_estacao"),
    *("codigo_da_estacao", "cod_estacao", "codigo_ana", "cod_ana", "codigo_posto", "cod_posto"),
    *("grdc_no", "id", "gauge", "gage", "station", "estacao", "estat", "posto", "site"),
)
NAME = (
    *("name", "nome", "gauge_name", "station_name", "site_name", "nome_estacao", "estacao_nome"),
    *("nome_da_estacao", "nome_posto", "nombre", "station", "estacao", "posto", "gauge", "site"),
)
AREA = (
    *("area", "drainage_area", "catchment_area", "basin_area", "area_drenagem", "ad"),
    *("area_de_drenagem", "area_da_bacia", "area_bacia", "area_ana", "area_dren"),
)
DATE = (
    *("date", "data", "datetime", "date_time", "data_hora", "data_hora_dado", "timestamp"),
    *("fecha", "yyyy-mm-dd", "dt", "day", "dia", "time", "month", "mes", "mes_ano", "ano_mes"),
    *("year_month", "data_medicao", "data_da_medicao", "data_hora_medicao", "datum"),
)
WATER_YEAR = ("water_year", "hydrological_year", "hydrologic_year", "ano_hidrologico", "wy")
YEAR = ("year", "ano", "yr", "yyyy", "years", "anos", "agno")
MONTH = ("month", "mes", "mo", "mon", "mnth", "meses")
DAY = ("day", "dia", "dd")

_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")


def unaccented(text: str) -> str:
    """Text without accents, and with m³ as m3."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without case, accents or punctuation.

    >>> key("Área (km²)")
    'areakm2'
    """
    return re.sub(r"[\W_]+", "", unaccented(name).casefold())


def words(name: str) -> list[str]:
    """The words of a name.

    >>> words("VazaoStatus"), words("Vazão (m³/s)")
    (['vazao', 'status'], ['vazao', 'm3', 's'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(name))
    return re.findall(r"[^\W_]+", spaced.casefold())


def split_brackets(name: str) -> tuple[str, str]:
    """A name, and the remark in brackets that ends it.

    >>> split_brackets("Area (ha)")
    ('Area', 'ha')
    """
    match = _BRACKETS.search(name)
    return (name[: match.start()], match[1].strip()) if match else (name, "")
