"""Write an atlas's rasters and vector layers from its fitted surfaces."""

import errno
import shutil
from collections.abc import Generator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from regiotool.atlas.store.cluster import compute_on_cluster
from regiotool.atlas.store.tiles import Surface, TileValues, compute_tile, count_tiles, cut_tiles
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError
from regiotool.formats.files.names import safe_stems, unused_name
from regiotool.formats.gis.cog import CogWriter, RasterLayout, grid_transform, read_overview
from regiotool.formats.gis.geopackage import Columns, add_layer
from regiotool.formats.gis.mapped_variable import GEOPACKAGE, MappedVariable, Variable, raster_paths
from regiotool.formats.qgis.classes import surface_limits
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry, geodesic_area_km2
from regiotool.spatial.grid import Grid
from regiotool.spatial.isolines import clip_isolines, round_levels, trace_isolines
from regiotool.spatial.projection import Projection
from regiotool.spatial.thiessen_polygons import thiessen_polygons

ISOLINE_SIDE = 2048
"""On a grid with a longer side than this, isolines are traced on the raster's overview."""


@dataclass(frozen=True)
class MapContent:
    """What the maps show, all in the map's CRS. ``gauge_columns`` have a row for each gauge.

    Without ``even_levels``, the isolines of a skewed variable follow its classes of colour.
    """

    variables: Sequence[Variable]
    grid: Grid
    projection: Projection
    boundary: Geometry
    gauge_xy: Floats
    gauge_columns: Mapping[str, Any]
    catchments: Mapping[str, Geometry] = field(default_factory=dict)
    even_levels: bool = True


@dataclass(frozen=True)
class WrittenMaps:
    """Each variable's files, range and levels."""

    variables: tuple[MappedVariable, ...]
    warnings: tuple[Message, ...]


def write_maps(
    folder: Path,
    content: MapContent,
    surface: Surface,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> WrittenMaps:
    """Write ``rasters/*.tif`` and ``atlas.gpkg``, holding only a few tiles in memory.

    With ``scheduler``, the address of a Dask scheduler, its workers compute the tiles.
    """
    folder.mkdir(parents=True, exist_ok=True)
    _check_space(folder, content)
    tiles = cut_tiles(content.grid, content.boundary)
    if scheduler is None:
        computed = (compute_tile(surface, tile) for tile in tiles)
    else:
        computed = compute_on_cluster(scheduler, surface, tiles)
    with closing(computed):
        rasters = _write_rasters(folder, content, computed, progress)
    (folder / GEOPACKAGE).unlink(missing_ok=True)
    renamed = _write_base_layers(folder / GEOPACKAGE, content)
    variables = []
    for done, variable in enumerate(rasters.variables, 1):
        variables.append(_write_isolines(folder, content, variable))
        progress("Tracing isolines", done, len(rasters.variables))
    return WrittenMaps(tuple(variables), rasters.warnings + renamed)


def _check_space(folder: Path, content: MapContent) -> None:
    """Every raster is held uncompressed on disk until the last tile is done."""
    cells = content.boundary.area / content.grid.cell_m**2
    needed, free = cells * 4 * 2 * len(content.variables), shutil.disk_usage(folder).free
    if needed > free:
        raise OSError(
            errno.ENOSPC, Message("store.disk_full", needed=needed / 1e6, free=free / 1e6)
        )


def _write_rasters(
    folder: Path,
    content: MapContent,
    computed: Generator[TileValues, None, None],
    progress: Progress,
) -> WrittenMaps:
    grid = content.grid
    layout = RasterLayout(grid.columns, grid.rows, grid_transform(grid), content.projection.crs)
    stems = safe_stems(variable.name for variable in content.variables)
    total, inside = count_tiles(grid, content.boundary), 0
    writers: dict[str, list[CogWriter]] = {}
    with ExitStack() as unfinished:
        stacks = [unfinished.enter_context(ExitStack()) for _ in content.variables]
        for variable, stack in zip(content.variables, stacks, strict=True):
            titles = variable.title, f"{variable.title}: standard error"
            writers[variable.name] = [
                stack.enter_context(CogWriter(folder / path, layout, title, variable.unit))
                for path, title in zip(raster_paths(stems[variable.name]), titles, strict=True)
            ]
        for done, tile in enumerate(computed, 1):
            inside += tile.cells_inside
            for name in writers if tile.cells_inside else ():
                for writer, cells in zip(writers[name], tile.layers[name], strict=True):
                    writer.write(tile.row, tile.column, cells)
            progress("Computing tiles", done, total)
        gaps = [
            _gap_warning(name, pair[0].statistics.count, inside) for name, pair in writers.items()
        ]
        for done, stack in enumerate(stacks, 1):
            stack.close()
            progress("Compressing rasters", done, len(stacks))
    mapped = (_describe(v, stems[v.name], *writers[v.name]) for v in content.variables)
    return WrittenMaps(tuple(mapped), tuple(gap for gap in gaps if gap))


def _gap_warning(name: str, valued: int, inside: int) -> Message | None:
    if valued == 0:
        raise InputError.of("store.empty_map", name=name)
    if valued == inside:
        return None
    return Message(
        "store.empty_cells", name=name, count=inside - valued, percent=100 * (1 - valued / inside)
    )


def _describe(variable: Variable, stem: str, value: CogWriter, error: CogWriter) -> MappedVariable:
    low, high = value.statistics.low, value.statistics.high
    levels = round_levels(low, high)
    return MappedVariable(
        variable.name,
        variable.title,
        variable.unit,
        variable.method[:1].upper() + variable.method[1:],
        variable.stepped,
        stem=stem,
        low=low,
        high=high if levels else low,
        levels=levels,
        error_low=error.statistics.low,
        error_high=error.statistics.high,
    )


def _write_base_layers(path: Path, content: MapContent) -> tuple[Message, ...]:
    crs = content.projection.crs

    def add_areas(layer: str, shapes: list[Geometry], columns: Columns, area: str) -> None:
        areas = np.array([geodesic_area_km2(shape, crs) for shape in shapes], dtype=float)
        columns = {**columns, unused_name(area, columns): areas}
        add_layer(path, layer, shapes, columns, crs, "MultiPolygon")

    points = shapely.points(content.gauge_xy)
    renamed = add_layer(path, "gauges", points, content.gauge_columns, crs, "Point")
    cells = thiessen_polygons(content.gauge_xy, content.boundary)
    kept = [row for row, cell in enumerate(cells) if not cell.is_empty]
    shown = {"code", "name", *(variable.name for variable in content.variables)}
    columns = {
        name: np.array(column, dtype=object)[kept]
        for name, column in content.gauge_columns.items()
        if name in shown
    }
    add_areas("thiessen", [cells[row] for row in kept], columns, "cell_km2")
    add_areas("boundary", [content.boundary], {}, "area_km2")
    # Largest first, so that a catchment is drawn over the one that holds it.
    codes = sorted(content.catchments, key=lambda code: -content.catchments[code].area)
    add_areas("catchments", [content.catchments[c] for c in codes], {"code": codes}, "area_km2")
    return renamed


def _write_isolines(folder: Path, content: MapContent, variable: MappedVariable) -> MappedVariable:
    """Returns the variable with the levels that were traced."""
    x, y, values = read_overview(folder / variable.raster, ISOLINE_SIDE)
    if not content.even_levels:
        variable = replace(variable, levels=surface_limits(values, variable.levels))
    traced = trace_isolines(x, y, values, variable.levels)
    lines = clip_isolines(traced, content.boundary)
    levels = [level for level, _ in lines]
    add_layer(
        folder / GEOPACKAGE,
        variable.isolines,
        [line for _, line in lines],
        {"level": np.array(levels, dtype=float), "label": [f"{level:.12g}" for level in levels]},
        content.projection.crs,
        "LineString",
    )
    return variable
