"""Several sites at once: those that the user kept, and those of an uploaded table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.base.estimate import Estimate, estimate_columns
from regiotool.energy.flow_share import FlowShare
from regiotool.energy.plant_description import SIZES
from regiotool.energy.plant_review import plant_summary
from regiotool.errors import InputError
from regiotool.formats.points.reader import Points, read_points
from regiotool.formats.tables.read_options import ReadOptions
from regiotool.formats.tables.sheets import ZIP_MAGIC, is_workbook
from regiotool.formats.tables.text import is_binary
from regiotool.web.jobs import report_progress
from regiotool.web.parameters import (
    LONGEST_TEXT,
    OF_THE_MODEL,
    SiteRequest,
    read_request,
    site_fields,
    value_text,
)
from regiotool.web.views.words import Words
from regiotool.web.workspace import Workspace
from regiotool.workflows.site.batch import Batch
from regiotool.workflows.site.site_rows import SiteRows
from regiotool.workflows.site.sites import evaluate_sites

MOST_KEPT, MOST_ROWS = 50, 2000
# GDAL would be given such a file, and some of its formats can name other files and addresses.
_MARKUP = re.compile(rb"(\xef\xbb\xbf)?\s*[\x1e{<!]")


@dataclass(frozen=True)
class SiteTable:
    """The columns of ``sites``, and for each row the fields that open it in the form."""

    batch: Batch
    fields: list[dict[str, str]]
    title: str = ""

    def estimate(self, key: str, row: int) -> Estimate | None:
        """A figure of a row, if it has it."""
        cells = (self.cell(key + end, row) for end in ("", "_low", "_high"))
        value, low, high = (
            cell if isinstance(cell, float) and cell == cell else None for cell in cells
        )
        return None if value is None else Estimate(value, low, high)

    def cell(self, column: str, row: int) -> Any:
        """A cell, or None if there is no such column."""
        cells: Any = self.batch.table.get(column)
        return None if cells is None else cells[row]

    def file(self, suffix: str, folder: Path) -> bytes:
        """The table as CSV, as a workbook or as a GeoPackage."""
        self.batch.write(path := folder / f"sites.{suffix}")
        return path.read_bytes()


def kept_table(workspace: Workspace, queries: Sequence[str], say: Words) -> SiteTable:
    """Each query's answer, as the page gives it. One that fails is a row that says why."""
    if len(queries) > MOST_KEPT:
        raise InputError.of("web.too_many_sites", count=len(queries), most=MOST_KEPT)
    rows = []
    for done, query in enumerate(queries):
        report_progress("Sites", done, len(queries))
        rows.append(_kept_row(workspace, query, say))
    last = ("error", "warnings", "atlas", "period")
    names = [*dict.fromkeys(name for row in rows for name in row if name not in last), *last]
    columns = {name: _column(rows, name) for name in names}
    return SiteTable(Batch(dict(columns), ()), [dict(parse_qsl(query)) for query in queries])


def _kept_row(workspace: Workspace, query: str, say: Words) -> dict[str, Any]:
    pairs = parse_qsl(query)
    row: dict[str, Any] = {"name": dict(pairs).get("name", ""), "lat": np.nan, "lon": np.nan}
    try:
        answer = workspace.page_answer(asked := read_request(pairs))
    except InputError as error:
        return row | {"error": say.message(error)}
    row |= {"lat": asked.lat, "lon": asked.lon}
    for key, estimate in answer.estimates.items():
        row |= {name: cells[0] for name, cells in estimate_columns(key, [estimate]).items()}
    if answer.plant:
        row |= {f"plant_{key}": value for key, value in plant_summary(answer.plant).items()}
        row |= _plant_columns(asked, answer.plant.design_flow_m3s)
    row |= {f"input_{key}": asked.fields[key] for key in OF_THE_MODEL if key in asked.fields}
    warnings = " ".join(map(say.message, answer.warnings))
    return row | {"warnings": warnings, "atlas": answer.atlas, "period": str(answer.period or "")}


def _plant_columns(asked: SiteRequest, design_flow_m3s: float) -> dict[str, object]:
    """The plant as it was given, in columns from which ``sites`` reads the same plant again."""
    given = {
        f"input_{name}" if name in SIZES else name: value_text(value)
        if isinstance(value, FlowShare)
        else value
        for name, value in (asked.plant or {}).items()
    }
    return given | {"design_flow_m3s": design_flow_m3s}


def _column(rows: Sequence[Mapping[str, Any]], name: str) -> list[Any]:
    cells = [row.get(name) for row in rows]
    filled = [cell for cell in cells if cell is not None]
    if filled and not any(isinstance(cell, str) for cell in filled):
        return [np.nan if cell is None else float(cell) for cell in cells]
    return ["" if cell is None else cell for cell in cells]


def uploaded_table(
    workspace: Workspace, name: str, data: bytes, choices: Mapping[str, str], say: Words
) -> SiteTable:
    """What ``sites`` makes of a file's content. Its ``name`` is only shown."""
    is_text = not (is_binary(data) or data.startswith(ZIP_MAGIC) or _MARKUP.match(data))
    if not (is_text or is_workbook(data)):
        raise InputError.of("web.not_a_table")
    if (crs := choices.get("crs", "").strip()) and not re.fullmatch(r"(?i)(EPSG:)?\d{4,6}", crs):
        raise InputError.of("web.bad_crs")
    sheets = tuple(filter(None, [choices.get("sheet", "").strip()]))
    options = ReadOptions(decimal=choices.get("decimal") or None, sheets=sheets)
    key, uses_terrain = workspace.atlases.key(choices.get("atlas")), choices.get("terrain") != "no"
    dem = workspace.terrain.dem if workspace.terrain and uses_terrain else None
    with workspace.scratch() as folder, workspace.atlases.lend(key) as atlas:
        (path := folder / "upload").write_bytes(data)

        def told(text: object) -> str:
            return say.message(text).replace(str(path), name)

        try:
            points = read_points(path, crs or None, options, lenient=True, bounds=atlas.bounds)
            if len(points) > MOST_ROWS:
                raise InputError.of("web.too_many_sites", count=len(points), most=MOST_ROWS)
            batch = evaluate_sites(
                path,
                atlas=atlas,
                dem=dem,
                crs=crs or None,
                read_options=options,
                progress=report_progress,
            )
        except InputError as error:
            raise InputError(told(error)) from error
        shared = {"atlas": key} | ({} if uses_terrain else {"terrain": "no"})
        fields = [own | shared for own in _row_fields(points, atlas, dem is not None)]
    errors = {"error": [told(text) for text in batch.table["error"]]}
    warnings, notes = tuple(map(told, batch.warnings)), tuple(map(told, batch.notes))
    return SiteTable(
        replace(batch, table=batch.table | errors, warnings=warnings, notes=notes), fields, name
    )


def _row_fields(points: Points, atlas: Atlas, has_terrain: bool) -> Iterator[dict[str, str]]:
    rows = SiteRows(points, atlas.model.drift, None)
    for row in range(len(points)):
        fields = {"name": (points.names[row] or points.codes[row])[:LONGEST_TEXT]}
        try:
            site = rows.site(row, None)
            with_area = replace(site, area_km2=site.area_km2 or 1.0) if has_terrain else site
            yield fields | site_fields(site, rows.plant(row, with_area))
        except InputError:
            yield fields
