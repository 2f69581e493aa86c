"""The readings of ANA's telemetry stations, as its HidroWebService gives them."""

from dataclasses import replace

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import Quality, rows_marked
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.value_columns import ValueColumn

_COLUMNS = {"flow": ("Vazao_Adotada", "m3/s"), "rain": ("Chuva_Adotada", "mm")}
_SUSPECT, _BAD = "1", "2"


def read(page: Page) -> list[Readings] | None:
    """The adopted flow or rain. Its status is 0 if it is sound, 1 if suspect and 2 if bad."""
    quantity = page.request.quantity
    name, unit = _COLUMNS[quantity]
    if (row := page.row_with("Data_Hora_Medicao", name)) is None:
        return None
    table = page.table(row)
    quality = replace(
        Quality.unrated(len(table)),
        doubtful=rows_marked(table, f"{name}_Status", _SUSPECT),
        rejected=rows_marked(table, f"{name}_Status", _BAD),
    )
    columns = [ValueColumn(table.require(name), quantity, unit)]
    return read_dated(table, page, date="Data_Hora_Medicao", columns=columns, quality=quality)
