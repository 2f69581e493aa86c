"""The ``sites`` command: flows and energy for each row of a table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.answer import SiteAnswer
from regiotool.atlas.query.answering import answer_sites
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, Assumptions, choose_model
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.default_atlas import BRAZIL_BOUNDS, atlases_for, opened
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress, silent
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PlantDescription
from regiotool.energy.plant_review import plant_summary
from regiotool.errors import InputError
from regiotool.formats.gis.dem_files import DemInput
from regiotool.formats.points.reader import read_points
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry
from regiotool.workflows.site.batch import Batch, column_names, make_batch
from regiotool.workflows.site.location import delineated
from regiotool.workflows.site.site_rows import SiteRows
from regiotool.workflows.site.terrain_source import terrain_for

_ENDS = ("", "_low", "_high")
_OF_THE_TERRAIN = ("outlet_lat", "outlet_lon", "moved_m", "area_mismatch")


def evaluate_sites(
    sites: Input,
    plant: Plant | Mapping[str, Any] | None = None,
    atlas: Atlas | Path | str | None = None,
    assumptions: Assumptions = DEFAULT_ASSUMPTIONS,
    *,
    catchments: Input | None = None,
    dem: DemInput | None = None,
    crs: str | None = None,
    read_options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> Batch:
    """Flows and energy for each row of a table, with 90% intervals.

    Parameters
    ----------
    sites : path, DataFrame or GeoDataFrame
        A row a site: ``lat`` and ``lon`` in degrees, ``area_km2``, and any of the plant's fields,
        such as ``head_m`` and ``design_flow_m3s``, or ``gross_head_m`` and ``power_kw``.
    plant : Plant or dict, optional
        The plant, or just some of its fields. A row's own cells override it.
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers a site, else Brazil's.
    assumptions : Assumptions, optional
        The model of daily flow, the power system and the seed.
    catchments : path or GeoDataFrame, optional
        The sites' polygons, joined by ``code``.
    dem : path or list of paths, optional
        A raster of elevations in m, or of D8 flow directions, to find the other catchments on.
    crs : str, optional
        Of coordinates that are not latitude and longitude, such as "EPSG:31982".
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark.
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    Batch
        A row a site, with flows in m³/s and energies in MW. A row that fails says why.

    Raises
    ------
    InputError
        If the table cannot be read, or no row can be served.
    AtlasError
        If the atlas cannot be opened.

    Examples
    --------
    >>> import regiotool as rt
    >>> import pandas as pd
    >>> sites = pd.DataFrame({"lat": [-26.9], "lon": [-49.55], "area_km2": [420]})
    >>> rt.evaluate_sites(sites, rt.Plant(45, 12)).to_frame().firm_energy_mw.round(1).tolist()
    [2.2]
    """
    named = None if atlas is None else opened(atlas)
    bounds = BRAZIL_BOUNDS if named is None else named.bounds
    points = read_points(sites, crs, read_options, lenient=True, bounds=bounds)
    atlases = atlases_for(named, points.lonlat)
    serving = dict.fromkeys(atlases)
    for each in serving:
        choose_model(each.names, assumptions)  # refuses a model once, not for each row
    rows = SiteRows(points, max(serving, key=lambda each: len(each.rasters)).model.drift, plant)
    assumptions.check_plant(rows.has_plants)
    polygons: dict[str, Geometry] = {}
    terrain = None
    notices: list[Message] = []
    if catchments is not None:
        from regiotool.workflows.atlas.gauge_catchments import whole_catchments

        polygons, notices = whole_catchments(catchments, points)
    if dem is not None:
        terrain = terrain_for(dem, progress)

    done = iter(range(1, len(points) + 1))

    def asked(own: Atlas) -> Iterator[tuple[int, Site, PlantDescription | None]]:
        for row in (row for row, each in enumerate(atlases) if each is own):
            progress("Sites", next(done), len(points))
            if row in rows.problems:
                continue
            try:
                site = rows.site(row, polygons.get(points.codes[row]))
                if terrain is not None and site.catchment is None:
                    site = delineated(site, terrain)
                yield row, site, rows.plant(row, site)
            except InputError as error:
                rows.problems[row] = error.message

    table = _Table(len(points))
    answers = (answer_sites(each, asked(each), assumptions) for each in serving)
    for row, found in chain.from_iterable(answers):
        if isinstance(found, InputError):
            rows.problems[row] = found.message
        else:
            table.add(row, found, rows.sized_by.get(row))
    warnings = (*rows.warnings, *notices)
    return make_batch(atlases, points, table.columns(), rows.problems, table.remarks, warnings)


class _Table:
    """The columns of the answers, filled as they come so that none has to be kept."""

    def __init__(self, count: int) -> None:
        self._figures: dict[str, Floats] = defaultdict(lambda: np.full((count, 3), np.nan))
        self._mapped: dict[str, Floats] = defaultdict(lambda: np.full((count, 3), np.nan))
        self._terrain: dict[str, Floats] = defaultdict(lambda: np.full(count, np.nan))
        self._plants: dict[str, list[Any]] = {}
        self._gauges = [""] * count
        self.remarks: dict[int, tuple[str, ...]] = {}

    def add(self, row: int, answer: SiteAnswer, sized_by: str | None) -> None:
        plant = answer.plant and plant_summary(answer.plant) | {"sized_by": sized_by}
        for key, value in (plant or {}).items():
            if key not in self._plants:
                blank = "" if isinstance(value, str | None) else np.nan
                self._plants[key] = [blank] * len(self._gauges)
            self._plants[key][row] = float(value) if isinstance(value, int | float) else value or ""
        for columns, found in (
            (self._figures, answer.estimates),
            (self._mapped, answer.parameters),
        ):
            for key, estimate in found.items():
                columns[key][row] = estimate.value, estimate.low, estimate.high
        for key in _OF_THE_TERRAIN if answer.site.delineation else ():
            self._terrain[key][row] = getattr(answer.site.delineation, key)
        self._gauges[row] = ", ".join(f"{g.code} ({g.weight:.0%})" for g in answer.gauges)
        self.remarks[row] = answer.warnings

    def columns(self) -> dict[str, list[Any]]:
        def spread(key: str, cells: Floats) -> dict[str, Floats]:
            return dict(zip((key + end for end in _ENDS), cells.T, strict=True))

        found = {
            n: c for key, cells in self._figures.items() for n, c in spread(key, cells).items()
        }
        found |= self._terrain
        for name, column in column_names(self._mapped, _ENDS, [*found, "gauges"]).items():
            found |= spread(column, self._mapped[name])
        plants = {f"plant_{key}": column for key, column in self._plants.items()}
        numbers = {name: column.tolist() for name, column in found.items()}
        return numbers | plants | {"gauges": self._gauges}
