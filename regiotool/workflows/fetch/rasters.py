"""``fetch dem`` and ``fetch annual-rain``: a window of a public raster, as a GeoTIFF."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix
from regiotool.formats.tables.frames import Input
from regiotool.services.rasters import chelsa, copernicus
from regiotool.services.rasters.window import Box, RasterWindow
from regiotool.workflows.fetch.region import raster_box

MAX_CELLS = 100_000_000


@dataclass(frozen=True)
class FetchedRaster(Result):
    """A raster that was written.

    Attributes
    ----------
    path : Path
        The GeoTIFF, in WGS 84.
    rows, columns : int
        Its size in cells.
    bounds : tuple
        West, south, east and north, in degrees.
    minimum, maximum, unit : float, float, str
        The range of its values, in "m" or "mm".
    source, url, date, credit : str
        Where it came from, the day of the download, and the credit that must go with it.
    warnings : tuple of str
        Tiles that the server lacks, and any other doubt.
    """

    path: Path
    rows: int
    columns: int
    bounds: Box
    minimum: float
    maximum: float
    unit: str
    source: str
    url: str
    date: str
    credit: str
    warnings: tuple[str, ...]

    def _columns(self) -> dict[str, Any]:
        return {name: [value] for name, value in vars(self).items() if name != "warnings"}


def fetch_dem(
    path: Path | str,
    near: tuple[float, float] | None = None,
    radius_km: float | None = None,
    boundary: Input | None = None,
    cell_m: int = 90,
    *,
    refresh: bool = False,
    overwrite: bool = False,
    progress: Progress = silent,
) -> FetchedRaster:
    """Download the Copernicus terrain model of a region.

    Parameters
    ----------
    path : path
        The GeoTIFF to write, of elevations in m.
    near, radius_km : (lat, lon), float
        The circle to cover, in degrees and km.
    boundary : path, GeoDataFrame or shapely polygon, optional
        The land to cover, in place of a circle.
    cell_m : int
        90 or 30.
    refresh : bool
        Whether to ask again for what is cached.
    overwrite : bool
        Whether to replace a file that exists.
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    FetchedRaster
        The file's size and range, its source and its credit.

    Raises
    ------
    InputError
        If the file exists, or the region is unclear or has over 100 million cells.
    ServiceError
        If the server fails, or has no tile of the region.

    Examples
    --------
    >>> import tempfile, regiotool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     dem = rt.fetch_dem(f"{folder}/dem.tif", near=(-26.90, -49.55), radius_km=20)
    >>> dem.source
    'Copernicus DEM GLO-90'
    """
    if cell_m not in copernicus.CELLS_A_DEGREE:
        raise InputError.of("fetch.bad_cell", cell_m=cell_m)
    box = raster_box(near, radius_km, boundary)
    _check(Path(path), overwrite, boundary, box, copernicus.CELLS_A_DEGREE[cell_m])
    return _written(copernicus.read_dem(box, int(cell_m), refresh, progress), Path(path), overwrite)


def fetch_annual_rain(
    path: Path | str,
    near: tuple[float, float] | None = None,
    radius_km: float | None = None,
    boundary: Input | None = None,
    *,
    refresh: bool = False,
    overwrite: bool = False,
    progress: Progress = silent,
) -> FetchedRaster:
    """Download CHELSA's mean annual rain of 1981-2010 for a region, in cells of about 1 km.

    Parameters
    ----------
    path : path
        The GeoTIFF to write, of rain in mm a year.
    near, radius_km, boundary, refresh, overwrite, progress
        As for ``fetch_dem``.

    Returns
    -------
    FetchedRaster
        The file's size and range, its source and its credit.

    Raises
    ------
    InputError
        If the file exists, or the region is unclear, too large or without data.
    ServiceError
        If the server fails, or its values cannot be annual rain.

    Examples
    --------
    >>> import tempfile, regiotool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rain = rt.fetch_annual_rain(f"{folder}/rain.tif", near=(-26.90, -49.55), radius_km=50)
    >>> 1000 < rain.minimum < rain.maximum < 4000
    True
    """
    box = raster_box(near, radius_km, boundary)
    _check(Path(path), overwrite, boundary, box, chelsa.CELLS_A_DEGREE)
    return _written(chelsa.read_annual_rain(box, refresh, progress), Path(path), overwrite)


def _check(path: Path, overwrite: bool, boundary: object, box: Box, cells_a_degree: int) -> None:
    check_suffix(path, ".tif", ".tiff")
    check_outputs([path], overwrite, [boundary])
    cells = (box[2] - box[0]) * (box[3] - box[1]) * cells_a_degree**2
    if cells > MAX_CELLS:
        raise InputError.of("fetch.too_many_cells", millions=cells / 1e6, most=MAX_CELLS / 1e6)


def _written(window: RasterWindow, path: Path, overwrite: bool) -> FetchedRaster:
    if np.isnan(low := np.fmin.reduce(window.values, axis=None)):
        raise InputError.of("fetch.no_land")
    window.write(path, overwrite)
    (rows, columns), grid = window.values.shape, window.transform
    bounds = grid.c, grid.f + grid.e * rows, grid.c + grid.a * columns, grid.f
    span = float(low), float(np.nanmax(window.values))
    about = {**vars(window.provenance), "warnings": window.warnings}
    return FetchedRaster(path, rows, columns, bounds, *span, window.unit, **about)
