"""Positions and attributes from a layer of points in a vector file."""

import warnings
from pathlib import Path

import numpy as np
from pyproj import CRS

from regiotool.errors import InputError, listing
from regiotool.formats.points.columns import Positions
from regiotool.formats.tables.read_options import ReadOptions
from regiotool.formats.tables.sheets import Sheet, cell_of, choose_names
from regiotool.formats.tables.table import Table
from regiotool.messages import Message


def read_point_layer(path: Path, crs: CRS | None, options: ReadOptions) -> tuple[Table, Positions]:
    """Read the file's one layer of points, or the one that ``options`` names."""
    import geopandas
    import shapely
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on what it mended
            layer, notices = _choose_layer(path, options)
            frame = geopandas.read_file(path, layer=layer, encoding=options.encoding)
    except (DataSourceError, DataLayerError, UnicodeError, shapely.errors.GEOSException) as error:
        raise InputError.of("points.unreadable", path=path, error=error) from None
    if frame.empty:
        raise InputError.of("points.no_features", path=path)
    own = frame.crs or crs
    if own is None:
        raise InputError.of("points.layer_without_crs", path=path)
    if crs is not None and not crs.equals(own, ignore_axis_order=True):
        notices += (Message("points.own_crs_used", source=str(path), name=own.name),)
    shapes = frame.geometry.to_numpy()
    single = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    xy = np.full((len(frame), 2), np.nan)
    xy[single] = shapely.get_coordinates(shapes[single])
    cause = "its geometry is not one point. Give each gauge or site a point."
    problems = dict.fromkeys(np.flatnonzero(~single).tolist(), cause)
    attributes = frame.drop(columns=frame.geometry.name).astype(object)
    values = attributes.where(attributes.notna(), None).to_numpy().tolist()
    rows = [[*map(str, attributes.columns), ""], *([*map(cell_of, row), " "] for row in values)]
    sheet = Sheet(str(path), rows, list(range(len(rows))), row_word="feature", warnings=notices)
    return Table(sheet, 0, options), Positions(xy, own, (), problems)


def _choose_layer(path: Path, options: ReadOptions) -> tuple[str, tuple[Message, ...]]:
    import pyogrio

    kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(path) if kind}
    points = [name for name, kind in kinds.items() if "Point" in kind or kind == "Unknown"]
    if not points:
        raise InputError.of("points.no_point_layer", path=path)
    names, notices = choose_names(points, points, str(path), options)
    if len(names) > 1:
        raise InputError.of("points.several_layers", path=path, names=listing(names))
    return names[0], notices
