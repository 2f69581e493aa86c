"""The Copernicus terrain model, joined from its tiles of one degree."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from affine import Affine
from numpy.typing import NDArray
from rasterio.windows import Window

from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress
from regiotool.errors import ServiceError, listing
from regiotool.messages import Message
from regiotool.services.client import Client
from regiotool.services.rasters.remote_file import RemoteFile
from regiotool.services.rasters.window import Box, RasterWindow, covering, moved, read_cells
from regiotool.services.service import Service

CELLS_A_DEGREE = {90: 1200, 30: 3600}
"""By the cell's size in metres."""

Corner = tuple[int, int]  # the latitude and longitude of a tile's south-west corner


def dem_service(cell_m: int) -> Service:
    """The 90 m or the 30 m product, with the credit that its licence prescribes."""
    return Service(
        f"Copernicus DEM GLO-{cell_m}",
        "REGIOTOOL_DEM_URL",
        f"https://copernicus-dem-{cell_m}m.s3.amazonaws.com",
        interval_s=0.05,
        credit=f"Produced using Copernicus WorldDEM-{cell_m} © DLR e.V. 2010-2014 and © Airbus "
        "Defence and Space GmbH 2014-2018 provided under COPERNICUS by the European Union and "
        "ESA; all rights reserved",
    )


def tile_name(lat: int, lon: int, cell_m: int) -> str:
    """The tile with this south-west corner. The first number is in tenths of an arc second.

    >>> tile_name(-27, -50, 90), tile_name(0, 180, 30)
    ('Copernicus_DSM_COG_30_S27_00_W050_00_DEM', 'Copernicus_DSM_COG_10_N00_00_W180_00_DEM')
    """
    lon = (lon + 180) % 360 - 180
    place = f"{'NS'[lat < 0]}{abs(lat):02}_00_{'EW'[lon < 0]}{abs(lon):03}_00"
    return f"Copernicus_DSM_COG_{36000 // CELLS_A_DEGREE[cell_m]}_{place}_DEM"


def read_dem(box: Box, cell_m: int, refresh: bool, progress: Progress) -> RasterWindow:
    """Elevations in m on the grid of the finest tile. Where there is no tile there are no data."""
    west, south, east, north = box
    names = {
        (lat, lon): tile_name(lat, lon, cell_m)
        for lat in range(math.floor(south), math.ceil(north))
        for lon in range(math.floor(west), math.ceil(east))
    }
    with Client(dem_service(cell_m), refresh) as client:
        files = {at: RemoteFile(client, client.address(f"{n}/{n}.tif")) for at, n in names.items()}
        grids = {}
        for done, (corner, file) in enumerate(files.items(), 1):
            if file.find(absent=(403, 404)):  # a bucket may answer either for what it lacks
                with file.raster() as tile:
                    grids[corner] = _unwrapped(tile.transform, corner), tile.shape
            progress("Finding tiles", done, len(files))
        if not grids:
            raise ServiceError.of(
                "services.no_tiles", url=client.service.shown_url, tiles=listing(names.values(), 2)
            )
        absent = [corner for corner in files if corner not in grids]
        for corner in absent:
            files[corner].note_absence()
        transform, values = _empty_grid(grids, box)
        for done, corner in enumerate(grids, 1):
            with files.pop(corner).raster() as tile:
                _paste(tile, grids[corner][0], values, transform)
            progress("Fetching tiles", done, len(grids))
    sea = Message("services.sea_tiles", tiles=listing(names[corner] for corner in absent))
    warnings = (sea,) * bool(absent) + client.warnings
    return RasterWindow(values, transform, "m", client.provenance, warnings)


def _unwrapped(transform: Affine, corner: Corner) -> Affine:
    """A tile's transform, moved by a whole turn if the box crosses the antimeridian."""
    turns = round((corner[1] - transform.c) / 360)
    return Affine(transform.a, 0, transform.c + 360 * turns, 0, transform.e, transform.f)


def _empty_grid(
    grids: Mapping[Corner, tuple[Affine, tuple[int, int]]], box: Box
) -> tuple[Affine, NDArray[np.float32]]:
    """The cells that cover the box, less a last row or column that belongs to the next tile."""
    finest = min((transform for transform, _ in grids.values()), key=lambda each: each.a)
    edges = np.array([(t.c, t.f + t.e * h, t.c + t.a * w, t.f) for t, (h, w) in grids.values()])
    held = np.append(edges[:, :2].min(axis=0), edges[:, 2:].max(axis=0))
    beyond = (held - box) * (1, 1, -1, -1)
    sliver = (beyond > 0) & (beyond < max(-finest.e, *(t.a for t, _ in grids.values())))
    window = covering(finest, tuple(np.where(sliver, held, box)))
    return moved(finest, window), np.full((window.height, window.width), np.nan, np.float32)


def _paste(tile: Any, own: Affine, values: NDArray[np.float32], grid: Affine) -> None:
    """Copy a tile's cells. Beyond 50° a tile has fewer columns, and those are interpolated."""
    rows, at_rows = _places(grid.f - own.f, grid.e, len(values), own.e, tile.height)
    columns, at_columns = _places(grid.c - own.c, grid.a, values.shape[1], own.a, tile.width)
    if not (len(at_rows) and len(at_columns)):
        return
    top, left = round(at_rows[0]), math.floor(at_columns[0])
    size = math.ceil(at_columns[-1]) - left + 1, round(at_rows[-1]) - top + 1
    cells = read_cells(tile, Window(left, top, *size))[at_rows.round().astype(int) - top]
    before, after = (cells[:, end(at_columns).astype(int) - left] for end in (np.floor, np.ceil))
    values[rows, columns] = before + (after - before) * (at_columns % 1).astype(np.float32)


def _places(
    offset: float, step: float, count: int, tile_step: float, tile_count: int
) -> tuple[slice, Floats]:
    """The cells of one axis whose centres lie on a tile, and their places among its centres."""
    places = ((offset + step * (np.arange(count) + 0.5)) / tile_step - 0.5).round(4)
    first, stop = np.searchsorted(places, [-0.5, tile_count - 0.5])
    return slice(first, stop), places[first:stop].clip(0, tile_count - 1)
