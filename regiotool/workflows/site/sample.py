"""The ``sample`` command: an atlas's maps at a list of points."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.map_values import MapSurfaces
from regiotool.atlas.store.default_atlas import opened
from regiotool.atlas.store.stored_model import own_file
from regiotool.atlas.variables import UNLISTED
from regiotool.base.arrays import Floats
from regiotool.errors import AtlasError, InputError
from regiotool.formats.gis.rasters import sample_raster
from regiotool.formats.points.reader import read_points
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.workflows.site.batch import Batch, column_names, make_batch

_ROUNDING = 1e-5


def sample_atlas(
    atlas: Atlas | Path | str,
    points: Input,
    crs: str | None = None,
    read_options: ReadOptions = AUTO,
) -> Batch:
    """Each mapped variable and its standard error, from the raster's cell under each point.

    Parameters
    ----------
    atlas : Atlas, path or str
        "brazil", "bicca" or a folder. One that has no rasters is computed at the points.
    points : path, DataFrame or GeoDataFrame
        A row a point, with ``lat`` and ``lon`` in degrees.
    crs : str, optional
        Of coordinates that are not latitude and longitude, such as "EPSG:31982".
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark.

    Returns
    -------
    Batch
        A row a point. Each variable is in its own unit, such as L/s/km².

    Raises
    ------
    InputError
        If no row can be served.
    AtlasError
        If the atlas is damaged.

    Examples
    --------
    >>> import regiotool as rt
    >>> import tempfile
    >>> from regiotool.base.resources import DATA_DIR
    >>> sources, maps = rt.AtlasSources(variables=["mlt"]), rt.MapSettings(cell_m=40_000)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     atlas = rt.build_atlas(folder, sources, rt.Interpolation("idw"), maps)
    ...     batch = rt.sample_atlas(atlas, DATA_DIR / "examples" / "sites.csv")
    >>> batch.to_frame()[["mlt", "mlt_error"]].shape
    (3, 2)
    """
    atlas = opened(atlas)
    rows = read_points(points, crs, read_options, lenient=True, bounds=atlas.bounds)
    placed = ~np.isnan(rows.lonlat).any(axis=1)
    xy = atlas.projection.to_xy(rows.lonlat[placed])
    sampled = _from_surfaces(atlas, xy) if atlas.folder is None else _from_rasters(atlas, xy)
    columns: dict[str, Floats] = {}
    errors: dict[str, Floats] = {}
    for variable, name in column_names(sampled, ("", "_error")).items():
        found = np.full((2, len(rows)), np.nan)
        found[:, placed] = sampled[variable]
        columns[name], errors[f"{name}_error"] = found
    problems, remarks = dict(rows.problems), {}
    blank = np.isnan(list(columns.values())).T
    beyond = np.zeros(len(rows), dtype=bool)
    beyond[placed] = ~shapely.intersects_xy(atlas.boundary_xy, xy)
    for row in np.flatnonzero(beyond | (placed & blank.any(axis=1))).tolist():
        reasons = [atlas.outside(*rows.lonlat[row])]
        if names := ", ".join(np.array(list(columns))[blank[row]]):
            reasons += [Message("site.no_sample", names=names)]
        remarks[row] = [reason for reason in reasons if reason]
        if blank[row].all():
            problems[row] = remarks.pop(row)[0]
    return make_batch(
        [atlas] * len(rows), rows, columns | errors, problems, remarks, atlas.warnings
    )


def _from_rasters(atlas: Atlas, xy: Floats) -> dict[str, Floats]:
    assert atlas.folder is not None
    entries = {n: entry for n, entry in atlas.description["variables"].items() if "raster" in entry}
    return {n: _read(atlas.folder, entry, xy, atlas.projection.crs) for n, entry in entries.items()}


def _from_surfaces(atlas: Atlas, xy: Floats) -> dict[str, Floats]:
    """What the rasters would hold, at the points themselves."""
    names = [name for name in atlas.names if name not in UNLISTED] or atlas.names
    inside = shapely.intersects_xy(atlas.boundary_xy, xy)
    found = {name: np.full((2, len(xy)), np.nan) for name in names}
    for name, pair in MapSurfaces(atlas.model, names, atlas.rasters)(xy[inside]).items():
        found[name][:, inside] = pair
    return found


def _read(folder: Path, entry: Mapping[str, Any], xy: Floats, crs: str) -> Floats:
    """A variable's values and its standard errors, as two rows."""
    files = [own_file(folder, entry[key]) for key in ("raster", "error_raster")]
    try:
        found = np.array([sample_raster(file, xy, crs) for file in files], dtype=np.float32)
    except InputError as error:
        raise AtlasError.of("site.damaged_raster", error=error) from error
    low, high = np.array([entry["low"], entry["high"]], dtype=float)
    slack = _ROUNDING * max(abs(low), abs(high))
    if np.any((found[0] < low - slack) | (found[0] > high + slack)):
        raise AtlasError.of("site.raster_out_of_range", file=files[0], low=low, high=high)
    return found.astype(str).astype(float)  # the digits that a cell holds
