"""Positions and attributes from a layer of points in a vector file."""

import warnings
from pathlib import Path

import numpy as np
from pyproj import CRS

from regiotool.errors import InputError, listing
from regiotool.formats.points.columns import Positions
from regiotool.formats.tables.frames import Input, frame_columns, frame_geometry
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
    return layer_points(frame, str(path), crs, options, notices)


def layer_points(
    layer: Input,
    source: str,
    crs: CRS | None,
    options: ReadOptions,
    notices: tuple[Message, ...] = (),
) -> tuple[Table, Positions]:
    """The points of a GeoDataFrame or a GeoSeries, in its own CRS, or one shapely point."""
    import shapely

    found, own = frame_geometry(layer) or ([], None)
    if not found:
        raise InputError.of("points.no_features", path=source)
    own = own or crs or (CRS("EPSG:4326") if isinstance(layer, shapely.Geometry) else None)
    if own is None:
        raise InputError.of("points.layer_without_crs", path=source)
    if crs is not None and not crs.equals(own, ignore_axis_order=True):
        notices += (Message("points.own_crs_used", source=source, name=own.name),)
    shapes = np.array(found, dtype=object)
    single = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    xy = np.full((len(shapes), 2), np.nan)
    xy[single] = shapely.get_coordinates(shapes[single])
    cause = "its geometry is not one point. Give each gauge or site a point."
    problems = dict.fromkeys(np.flatnonzero(~single).tolist(), cause)
    columns = [[name, *map(cell_of, cells)] for name, cells in frame_columns(layer)]
    rows = [list(row) for row in zip(*columns, ["", *" " * len(shapes)], strict=True)]
    sheet = Sheet(source, rows, list(range(len(rows))), row_word="feature", warnings=notices)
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
