"""The exports of KiWIS, which Australia's Bureau of Meteorology and many other agencies run."""

from dataclasses import replace
from itertools import pairwise

from regiotool.formats.records.dated import read_dated
from regiotool.formats.records.page import Page
from regiotool.formats.records.quality import rows_marked, stated_quality
from regiotool.formats.records.readings import Readings
from regiotool.formats.records.title import read_title
from regiotool.formats.records.value_columns import describe
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.text import OtherKindError

_BUREAU_UNFIT = "210"  # the Bureau's class F: not fit for release, or with gaps


def read(page: Page) -> list[Readings] | None:
    """A block for each series: lines that start with # and describe it, then its values."""
    row = page.row_with("Timestamp", "Value")
    if row is None or not (page.head[row][0].startswith("#") or "qualitycode" in page.keys[row]):
        return None
    rows = page.sheet.rows
    starts = [n for n in range(row + 2, len(rows)) if rows[n][0][:1] == "#" != rows[n - 1][0][:1]]
    found, others = [], []
    for number, (start, end) in enumerate(pairwise([0, *starts, len(rows)]), 1):
        block = replace(page.sheet, rows=rows[start:end], lines=page.sheet.lines[start:end])
        code = f"{page.own_code}_{number}" if starts else page.own_code
        try:
            found += _read_block(replace(page, content=block, own_code=code))
        except OtherKindError as error:
            others.append(error)
    if not found:
        raise others[0]
    return found


def _read_block(page: Page) -> list[Readings]:
    row = page.row_with("Timestamp", "Value")
    if row is None or row == len(page.sheet.rows) - 1:
        raise OtherKindError.of("records.only_header", source=page.label)
    table: Table = page.table(row)
    title, name = read_title(table.title_rows), table.require("Value")
    quality = stated_quality(table, one_series=True)
    quality.doubtful[rows_marked(table, "Quality Code", _BUREAU_UNFIT)] = True
    columns = [describe(name, table.unit(name))]
    return read_dated(table, page, columns=columns, title=title, quality=quality)
