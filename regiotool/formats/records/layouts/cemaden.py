"""The rain gauges of Brazil's CEMADEN, whose column of values does not say what it holds."""

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.value_columns import ValueColumn
from regiotool.formats.tables.text import OtherKindError

_VALUES = ("valorMedida", "medida")


def read(page: Page) -> list[Readings] | None:
    """The rain since the reading before. A file with a column of sensors is a plain table."""
    row = page.row_with("municipio", "codEstacao", "uf", "datahora")
    if row is None or "sensor" in page.keys[row]:
        return None
    table = page.table(row)
    if (name := table.find(*_VALUES)) is None:
        return None
    if page.request.quantity != "rain" and not page.request.options.value_column:
        raise OtherKindError.of("records.said_to_be_other", source=page.label, wanted="flow")
    return read_dated(table, page, columns=[ValueColumn(name, "rain", "")])
