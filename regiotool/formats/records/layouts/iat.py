"""The flows of Paraná's Instituto Água e Terra: a line a reading, with no header."""

import re

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.value_columns import ValueColumn
from regiotool.formats.tables.text import OtherKindError

_START = re.compile(r"\s*\d{7,8}[ \t]+\d{4}(?:[ \t]+\d\d?){2}(?:[ \t]+\d\d){2}((?:[ \t]+\S+){1,4})")
_TIME = ("code", "year", "month", "day", "hour", "minute")


def read(page: Page) -> list[Readings] | None:
    """Gauge, year, month, day, hour, minute, the stage in cm and the flow in m³/s."""
    if (start := _START.match(page.text[:200])) is None:
        return None
    if len(start[1].split()) == 1:  # rain and stage come so, and the file does not say which
        if not page.request.options.value_column:
            raise OtherKindError.of("records.iat_one_value", source=page.label)
        return read_dated(page.by_spaces((*_TIME, "value"), decimal=","), page)
    page.require_flow()
    table = page.by_spaces((*_TIME, "stage", "flow"), decimal=",")
    return read_dated(table, page, columns=[ValueColumn("flow", "flow", "m3/s")])
