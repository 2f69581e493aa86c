"""The ``sites`` command: flows and energy for each row of a table."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer, brief_answer, parameters
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, Assumptions, FlowModel
from regiotool.atlas.query.site import Site
from regiotool.atlas.query.site_parameters import LocalParameters, predict_together
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.atlas.variables import reported
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.estimate import estimate_columns
from regiotool.formats.points.reader import read_points
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.progress import Progress, silent
from regiotool.workflows.atlas.gauge_catchments import catchments_by_code
from regiotool.workflows.site.batch import Batch, column_names, make_batch
from regiotool.workflows.site.location import delineated
from regiotool.workflows.site.site_rows import SiteRows

_OF_THE_TERRAIN = ("outlet_lat", "outlet_lon", "moved_m", "area_mismatch")


def evaluate_sites(
    sites: Path | str,
    plant: Plant | Mapping[str, Any] | None = None,
    atlas: Atlas | Path | str | None = None,
    assumptions: Assumptions = DEFAULT_ASSUMPTIONS,
    *,
    catchments: Path | None = None,
    dem: Path | None = None,
    crs: str | None = None,
    read_options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> Batch:
    """Evaluate each row. Its plant columns override ``plant``, which may be just some fields."""
    atlas = atlas if isinstance(atlas, Atlas) else open_atlas(atlas)
    flow = FlowModel.choose(atlas.names, atlas.model.cap_curves, assumptions)
    points = read_points(Path(sites), crs, read_options, lenient=True, bounds=atlas.bounds)
    given = vars(plant) if isinstance(plant, Plant) else plant or {}
    rows = SiteRows(points, atlas.model.drift, given)
    assumptions.check_plant(rows.has_plants)
    polygons = {} if catchments is None else catchments_by_code(catchments, points.codes)
    terrain = None
    if dem is not None:
        from regiotool.formats.gis.dem import open_terrain

        terrain = open_terrain(Path(dem), progress=progress)
    placed: dict[int, tuple[LocalParameters, Site, Plant | None]] = {}
    for row in (row for row in range(len(points)) if row not in rows.problems):
        with _noting(rows.problems, row):
            site = rows.site(row, polygons.get(points.codes[row]))
            if terrain is not None and site.catchment is None:
                site = delineated(site, terrain)
            placed[row] = atlas.at(site), site, rows.plant(row)
        progress("Placing sites", row + 1, len(points))
    names = list(dict.fromkeys((*flow.reads, *reported(atlas.names, flow.name))))
    with suppress(InputError):  # the rows are then read one by one, and the guilty one is named
        predict_together([local for local, _, _ in placed.values()], names)
    answers: dict[int, SiteAnswer] = {}
    for row, (local, site, own_plant) in placed.items():
        with _noting(rows.problems, row):
            found = brief_answer(local, site, own_plant, assumptions)
            answers[row] = replace(found, parameters=parameters(local, flow.name))
        progress("Sites", row + 1, len(points))
    remarks = {row: found.warnings for row, found in answers.items()}
    return make_batch(points, _columns(answers, len(points)), rows.problems, remarks, rows.warnings)


@contextmanager
def _noting(problems: dict[int, str], row: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems[row] = error.message


def _columns(answers: Mapping[int, SiteAnswer], count: int) -> dict[str, list[Any]]:
    rows = [answers.get(row) for row in range(count)]
    figures = [row.estimates if row else {} for row in rows]
    mapped = [row.parameters if row else {} for row in rows]
    columns: dict[str, list[Any]] = {}
    for key in dict.fromkeys(key for each in sorted(figures, key=len)[::-1] for key in each):
        columns |= estimate_columns(key, [each.get(key) for each in figures])
    found = [row.site.delineation if row else None for row in rows]
    for key in _OF_THE_TERRAIN if any(found) else ():
        columns[key] = np.array([getattr(each, key, None) for each in found], float).tolist()
    names = dict.fromkeys(name for each in mapped for name in each)
    for name, column in column_names(names, ("", "_low", "_high"), [*columns, "gauges"]).items():
        columns |= estimate_columns(column, [each.get(name) for each in mapped])
    columns["gauges"] = [
        ", ".join(f"{gauge.code} ({gauge.weight:.0%})" for gauge in row.gauges) if row else ""
        for row in rows
    ]
    return columns
