"""Open a raster of elevations or of D8 flow directions, told apart by its values."""

import hashlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError
from regiotool.formats.files.array_cache import load_arrays, save_arrays
from regiotool.formats.gis.dem_files import DemInput, dem_name, dem_tiles
from regiotool.formats.gis.dem_mosaic import LAND_M, read_mosaic
from regiotool.messages import Message
from regiotool.terrain.catchments import Terrain
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import (
    CODES,
    NODATA,
    OUTLET,
    Directions,
    Singles,
    directions_from_codes,
    directions_from_elevation,
    drained_area_km2,
)

_METHOD_VERSION = 1  # raise it when the same raster would give other directions or areas
_OUTLET_CODES = (0, -1, 255)


def open_terrain(path: DemInput, progress: Progress = silent) -> Terrain:
    """The drainage network of an elevation or D8 raster, in any CRS.

    Directions are cached under a hash of the cells and their georeferencing, so a changed raster
    is never served the old ones.

    Parameters
    ----------
    path : path or list of paths
        A raster of elevations in metres, or in feet if it says so, or of ESRI's D8 codes.
        Several tiles, or a folder of them, are joined.
    progress : callable
        Called with a step's name, the units done and their total.

    Returns
    -------
    Terrain
        Its ``delineate(lat, lon, area_km2)`` gives a catchment, and ``drained_km2`` is the area
        above each cell.

    Raises
    ------
    InputError
        If the raster cannot be used, or has over 100 million cells.
    MissingExtraError
        If the extra ``terrain`` is needed and not installed.

    Examples
    --------
    >>> import numpy as np, rasterio, tempfile, regiotool as rt
    >>> cells = rasterio.Affine(1000, 0, 600e3, 0, -1000, 7000e3)
    >>> grid = dict(width=3, height=3, count=1, dtype="uint8", crs="EPSG:31982", transform=cells)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     with rasterio.open(f"{folder}/d8.tif", "w", **grid) as raster:
    ...         raster.write(np.array([[2, 4, 8], [2, 4, 8], [1, 4, 16]], "uint8"), 1)
    ...     terrain = rt.open_terrain(f"{folder}/d8.tif")
    >>> round(float(terrain.drained_km2.max()))
    9
    """
    progress("Reading the terrain", 0, 1)
    mosaic = read_mosaic(dem_tiles(path))
    values, layout, path = mosaic.values, mosaic.layout, Path(dem_name(path))
    codes = _as_codes(values, path)
    elevation_m, notes = (None, []) if codes is not None else _as_elevation(values, path)
    progress("Reading the terrain", 1, 1)
    key = _cache_key(values if codes is None else codes, layout)
    if cached := load_arrays(key, ["directions", "drained_km2"]):
        return Terrain(layout, cached[0], cached[1], elevation_m, tuple(notes))
    progress("Tracing flow directions", 0, 2)
    directions = (
        directions_from_elevation(values) if codes is None else directions_from_codes(codes)
    )
    progress("Tracing flow directions", 1, 2)
    try:
        drained_km2 = drained_area_km2(directions, layout)
    except InputError as error:
        raise InputError.of("common.about", subject=path, remark=error) from error
    if not save_arrays(key, {"directions": directions, "drained_km2": drained_km2}):
        notes.append(Message("terrain.not_cached"))
    progress("Tracing flow directions", 2, 2)
    return Terrain(layout, directions, drained_km2, elevation_m, tuple(notes))


def _as_codes(values: Singles, path: Path) -> Directions | None:
    """The raster as D8 codes, or None if it holds more than directions and marks of nodata."""
    if len(np.unique(values[:: max(len(values) // 50, 1)])) > 30:
        return None
    found = np.unique(values)
    found = found[np.isfinite(found)]
    marks = np.setdiff1d(found, CODES)
    if len(found) - len(marks) >= 2 and len(marks) <= 4 and np.all((marks <= 0) | (marks >= 247)):
        codes = np.full(values.shape, NODATA, dtype=np.uint8)
        codes[np.isin(values, _OUTLET_CODES)] = OUTLET
        np.copyto(codes, values, casting="unsafe", where=np.isin(values, CODES))
        return codes
    small = found[np.abs(found) < 247]
    if np.isin([3, 5, 7], small).all() and np.isin(small, np.arange(-8, 10)).all():
        raise InputError.of("terrain.numbered_directions", path=path)
    return None


def _as_elevation(values: Singles, path: Path) -> tuple[Singles, list[str]]:
    """Blank, in place, what cannot be land: nodata that the file does not declare, or sea bed."""
    too_high = values > LAND_M[1]
    if len(np.unique(values[too_high])) > 2:
        raise InputError.of("terrain.not_elevations", path=path, nanmax=np.nanmax(values))
    impossible = too_high | (values < LAND_M[0])
    values[impossible] = np.nan
    if not np.fmax.reduce(values, axis=None) > np.fmin.reduce(values, axis=None):
        raise InputError.of("terrain.flat", path=path)
    if not impossible.any():
        return values, []
    return values, [
        Message(
            "terrain.odd_elevations",
            count=int(impossible.sum()),
            file=path.name,
            low=LAND_M[0],
            high=LAND_M[1],
        )
    ]


def _cache_key(cells: NDArray[Any], layout: CellLayout) -> str:
    header = (_METHOD_VERSION, cells.dtype, layout.shape, layout.transform[:6], layout.crs.to_wkt())
    digest = hashlib.sha256(repr(header).encode())
    digest.update(cells.data)
    return f"terrain-{digest.hexdigest()}"
