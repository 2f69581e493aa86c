"""An atlas's surfaces as grids: read from its rasters or, for a bundled atlas, computed."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.map_values import MapSurfaces
from regiotool.atlas.store.stored_model import own_file
from regiotool.atlas.store.tiles import TileValues, compute_tile, cut_tiles
from regiotool.atlas.variables import UNLISTED, describe
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress
from regiotool.errors import InputError
from regiotool.formats.gis.cog import CogWriter, RasterLayout, grid_transform, read_overview
from regiotool.spatial.grid import Grid, round_up
from regiotool.workflows.atlas.bundled import national_cell_m

_CELLS_ON_SCREEN = 250
_POINTS_A_STEP = 4000


def layer_names(atlas: Atlas) -> list[str]:
    """The variables that the atlas has maps of."""
    if atlas.folder is None:
        return [name for name in atlas.names if name not in UNLISTED]
    return [name for name, entry in atlas.description["variables"].items() if "raster" in entry]


def surface_grid(atlas: Atlas, name: str, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """Eastings, northings and values, on as many cells as a screen needs."""
    if stored := _stored_raster(atlas, name):
        return read_overview(stored, 2 * _CELLS_ON_SCREEN)
    west, south, east, north = atlas.boundary_xy.bounds
    cell_m = round_up(max(east - west, north - south) / _CELLS_ON_SCREEN)
    grid = Grid.covering(atlas.boundary_xy, cell_m)
    values = np.full((grid.rows, grid.columns), np.nan)
    for tile in _tiles(atlas, name, grid, progress):
        cells = tile.layers[name][0]
        values[tile.row :, tile.column :][: cells.shape[0], : cells.shape[1]] = cells
    return *grid.axes(), values


def surface_geotiff(atlas: Atlas, name: str, folder: Path, progress: Progress) -> bytes:
    """The atlas's own raster, or else one that is computed in ``folder``."""
    if stored := _stored_raster(atlas, name):
        return stored.read_bytes()
    grid = Grid.covering(atlas.boundary_xy, national_cell_m(atlas))
    layout = RasterLayout(grid.columns, grid.rows, grid_transform(grid), atlas.projection.crs)
    with CogWriter(folder / "layer.tif", layout, *describe(name)) as writer:
        for tile in _tiles(atlas, name, grid, progress):
            writer.write(tile.row, tile.column, tile.layers[name][0])
    return writer.path.read_bytes()


def _stored_raster(atlas: Atlas, name: str) -> Path | None:
    if name not in (names := layer_names(atlas)):
        raise InputError.of("web.unknown_layer", text=name[:40], names=tuple(names))
    return atlas.folder and own_file(atlas.folder, atlas.description["variables"][name]["raster"])


def _tiles(atlas: Atlas, name: str, grid: Grid, progress: Progress) -> Iterator[TileValues]:
    surfaces = MapSurfaces(atlas.model, [name], atlas.rasters)

    def in_steps(xy: Floats) -> dict[str, tuple[Floats, Floats]]:
        parts = []
        for start in range(0, len(xy), _POINTS_A_STEP):
            progress("Computing tiles", start, len(xy))
            parts.append(surfaces(xy[start : start + _POINTS_A_STEP])[name])
        values, errors = np.hstack(parts)
        return {name: (values, errors)}

    tiles = (compute_tile(in_steps, tile) for tile in cut_tiles(grid, atlas.boundary_xy))
    return (tile for tile in tiles if tile.cells_inside)
