"""Open a raster of elevations or of D8 flow directions, told apart by its values."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from regiotool.base.arrays import Bools
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError, listing
from regiotool.formats.files.array_cache import load_arrays, save_arrays
from regiotool.formats.gis.dem_files import DemInput, dem_name, dem_tiles
from regiotool.formats.gis.dem_mosaic import LAND_M, check_units, read_mosaic
from regiotool.formats.gis.raster_band import RASTER_CHOICES
from regiotool.formats.gis.source_path import choices_of
from regiotool.messages import Message
from regiotool.terrain.catchments import Terrain
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.direction_codes import CODINGS, directions_in_coding, recognise_coding
from regiotool.terrain.flow_directions import (
    NODATA,
    OUTLET,
    Directions,
    Singles,
    beside,
    drained_area_km2,
)
from regiotool.terrain.gaps import blank_zeros, fill_voids

_METHOD_VERSION = 2  # raise it when the same raster would give other directions or areas
_ELEVATION = "elevation"


def open_terrain(path: DemInput, progress: Progress = silent) -> Terrain:
    """The drainage network of an elevation or D8 raster, in any CRS.

    Directions are cached under a hash of the cells and their georeferencing, so a changed raster
    is never served the old ones.

    Parameters
    ----------
    path : path or list of paths
        A raster of elevations, in metres unless it says otherwise, or of D8 directions. Several
        tiles, or a folder of them, are joined. ``"d8.tif|coding=taudem"`` names the directions'
        coding, and ``"dem.tif|band=2"`` a band.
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
    tiles, name = dem_tiles(path), dem_name(path)
    mosaic = read_mosaic(tiles)
    values, layout = mosaic.values, mosaic.layout
    notes: list[str] = []
    coding, zeros = _named_coding(tiles), None
    if coding is None:
        with _about(name):
            coding = recognise_coding(values) or _ELEVATION
        if coding not in (_ELEVATION, "esri"):
            notes.append(Message("terrain.coding_recognised", file=name, coding=coding))
    if coding == _ELEVATION:
        check_units(tiles)
        zeros = _keep_land(values, layout, name, notes)
    elif mosaic.resampled:
        raise InputError.of("terrain.directions_off_grid", names=listing(mosaic.resampled))
    progress("Reading the terrain", 1, 1)
    with _about(name):
        directions, drained_km2 = _network(values, layout, coding, notes, progress)
    if coding == _ELEVATION:
        return Terrain(layout, directions, drained_km2, values, tuple(notes), zeros)
    sinks = (directions == OUTLET) & ~beside(directions == NODATA)
    if np.count_nonzero(directions == OUTLET) > 1 and sinks.any():
        area_km2 = float(drained_km2[sinks].sum())
        notes.append(Message("terrain.sinks", file=name, count=int(sinks.sum()), area=area_km2))
    return Terrain(layout, directions, drained_km2, None, tuple(notes))


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError.of("common.about", subject=name, remark=error) from error


def _named_coding(tiles: Sequence[Path]) -> str | None:
    named = {choices_of(tile, RASTER_CHOICES).get("coding", "").lower() for tile in tiles} - {""}
    if len(named) > 1 or not named <= {*CODINGS, _ELEVATION}:
        given = tuple(sorted(named))
        raise InputError.of("terrain.unknown_coding", given=given, known=(*CODINGS, _ELEVATION))
    return named.pop() if named else None


def _keep_land(values: Singles, layout: CellLayout, name: str, notes: list[str]) -> Bools | None:
    """Blank what cannot be land and fill small voids, in place. Returns the zeros blanked."""
    low, high = LAND_M
    too_high = values > high
    if len(np.unique(values[too_high])) > 2:
        raise InputError.of("terrain.not_elevations", path=name, nanmax=np.nanmax(values))
    impossible = too_high | (values < low)
    values[impossible] = np.nan
    if count := int(impossible.sum()):
        notes.append(Message("terrain.odd_elevations", count=count, file=name, low=low, high=high))
    zeros = blank_zeros(values)
    if not np.fmax.reduce(values, axis=None) > np.fmin.reduce(values, axis=None):
        raise InputError.of("terrain.flat", path=name)
    if count := fill_voids(values, float(layout.area_km2(np.array([values.size // 2]))[0])):
        notes.append(Message("terrain.voids_filled", count=count, file=name))
    return zeros


def _network(
    values: Singles, layout: CellLayout, coding: str, notes: list[str], progress: Progress
) -> tuple[Directions, Singles]:
    """Directions and drained areas, from the cache if they are there."""
    header = (_METHOD_VERSION, coding, layout.shape, layout.transform[:6], layout.crs.to_wkt())
    digest = hashlib.sha256(repr(header).encode())
    digest.update(values.data)
    key = f"terrain-{digest.hexdigest()}"
    if cached := load_arrays(key, ["directions", "drained_km2"]):
        return cached[0], cached[1]
    progress("Tracing flow directions", 0, 2)
    if coding == _ELEVATION:
        from regiotool.terrain import routing  # numba is slow to load

        directions = routing.directions_from_elevation(values, layout)
    else:
        directions = directions_in_coding(values, coding)
    progress("Tracing flow directions", 1, 2)
    drained_km2 = drained_area_km2(directions, layout)
    if not save_arrays(key, {"directions": directions, "drained_km2": drained_km2}):
        notes.append(Message("terrain.not_cached"))
    progress("Tracing flow directions", 2, 2)
    return directions, drained_km2
