"""Positions and attributes from a layer of points in a vector file."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from regiotool.errors import InputError, listing
from regiotool.formats.gis.attributes import is_cut_from
from regiotool.formats.gis.vector_file import (
    UNREADABLE,
    Features,
    VectorLayer,
    read_together,
    vector_layers,
)
from regiotool.formats.points.positions import Positions
from regiotool.formats.tables.frames import Input, frame_columns, frame_geometry, input_name
from regiotool.formats.tables.read_options import ReadOptions
from regiotool.formats.tables.sheets import Sheet, cell_of, choose_names
from regiotool.formats.tables.table import Table
from regiotool.messages import Message


class LayerTable(Table):
    """A layer's attributes, whose names a Shapefile may have cut short."""

    def find_cut(self, names: Sequence[str], has_unit: bool = True) -> str | None:
        """The field that is the start of one of ``names``, with a warning if it lost a unit."""
        for name in names:
            for column in self.header:
                if is_cut_from(column, name):
                    notice = Message(
                        "points.cut_name", source=self.source, column=column, name=name
                    )
                    self._warnings += [notice] * has_unit
                    return column
        return None


def cut_column(table: Table, names: Sequence[str], has_unit: bool = True) -> str | None:
    """``LayerTable.find_cut``, and None for any other table."""
    return table.find_cut(names, has_unit) if isinstance(table, LayerTable) else None


def read_point_layer(path: Path, crs: CRS | None, options: ReadOptions) -> tuple[Table, Positions]:
    """The only layer of points or all of a KML's folders, unless ``options`` names some."""
    try:
        with vector_layers(path) as layers:
            chosen, notices = _choose_layers(path, layers, options)
            features = read_together(chosen, str(path), options.encoding)
    except InputError:
        raise
    except UNREADABLE as error:
        raise InputError.of("points.unreadable", path=path, error=error) from None
    is_pin = shapely.get_dimensions(features.geometries) == 0
    if features.drawn and is_pin.any() and not is_pin.all():
        notices += (Message("points.shapes_left_out", source=path, count=int((~is_pin).sum())),)
        features = features.only(is_pin.tolist())
    return _points(features, crs, options, notices)


def layer_points(layer: Input, crs: CRS | None, options: ReadOptions) -> tuple[Table, Positions]:
    """The points of a GeoDataFrame or a GeoSeries, in its own CRS, or one shapely point."""
    shapes, own = frame_geometry(layer) or ([], None)
    if isinstance(layer, shapely.Geometry):
        crs = crs or CRS("EPSG:4326")
    features = Features(input_name(layer), shapes, {}, own and own.to_wkt())
    return _points(features, crs, options, (), frame_columns(layer))


def _points(
    features: Features,
    crs: CRS | None,
    options: ReadOptions,
    notices: tuple[Message, ...],
    fields: Sequence[tuple[str, Sequence[object]]] = (),
) -> tuple[Table, Positions]:
    source = features.source
    if not features.geometries:
        raise InputError.of("points.no_features", path=source)
    if (own := _map_crs(features.crs) or crs) is None:
        raise InputError.of("points.layer_without_crs", path=source)
    if crs is not None and not crs.equals(own, ignore_axis_order=True):
        notices += (Message("points.own_crs_used", source=source, name=own.name),)
    shapes = np.array(features.geometries, dtype=object)
    single = (shapely.get_dimensions(shapes) == 0) & (shapely.get_num_coordinates(shapes) == 1)
    xy = np.full((len(shapes), 2), np.nan)
    xy[single] = shapely.get_coordinates(shapes[single])
    cause = "its geometry is not one point. Give each gauge or site a point."
    problems = dict.fromkeys(np.flatnonzero(~np.isfinite(xy).all(axis=1)).tolist(), cause)
    columns = [[name, *map(cell_of, cells)] for name, cells in fields or features.columns.items()]
    rows = [list(row) for row in zip(*columns, ["", *" " * len(shapes)], strict=True)]
    sheet = Sheet(source, rows, list(range(len(rows))), row_word="feature", warnings=notices)
    return LayerTable(sheet, 0, options), Positions(xy, own, (), problems)


def _map_crs(declared: str | None) -> CRS | None:
    """A layer's CRS, unless it is damaged or only a drawing's local grid."""
    try:
        crs = CRS(declared) if declared else None
    except CRSError:
        return None
    return crs if crs and (crs.is_geographic or crs.is_projected) else None


def _choose_layers(
    path: Path, layers: list[VectorLayer], options: ReadOptions
) -> tuple[list[VectorLayer], tuple[Message, ...]]:
    points = [layer for layer in layers if "Point" in layer.kind or layer.kind == "Unknown"]
    if not points:
        raise InputError.of("points.no_point_layer", path=path)
    if len(points) > 1 and not all(layer.is_kml for layer in points):
        points = [layer for layer in points if layer.holds(0)] or points[:1]
    names = [layer.name for layer in points]
    usual = ["waypoints"] if "waypoints" in names else names  # and not a GPS's track
    wanted, notices = choose_names(names, usual, str(path), options)
    chosen = [layer for layer in points if layer.name in wanted]
    if len(chosen) > 1 and not all(layer.is_kml for layer in chosen):
        raise InputError.of("points.several_layers", path=path, names=listing(wanted))
    return chosen, notices
