"""Write GeoPackage layers whose columns and text stay as the user had them."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from regiotool.base.arrays import Bools
from regiotool.formats.files.failures import write_failure
from regiotool.formats.files.names import unused_name
from regiotool.formats.files.output import new_file
from regiotool.formats.files.plain_name import plain_name
from regiotool.messages import Message
from regiotool.spatial.geometry import LONLAT, Geometry

Columns = Mapping[str, Iterable[Any]]


def write_geopackage(
    path: Path,
    layer: str,
    geometries: Iterable[Geometry],
    columns: Columns,
    crs: str = LONLAT,
    overwrite: bool = False,
) -> tuple[Message, ...]:
    """Write a file of one layer. The warnings name the columns that had to be renamed."""
    with new_file(path, overwrite) as scratch:
        return add_layer(scratch, layer, geometries, columns, crs)


def add_layer(
    path: Path,
    layer: str,
    geometries: Iterable[Geometry],
    columns: Columns,
    crs: str,
    kind: str | None = None,
) -> tuple[Message, ...]:
    """Add a layer of ``kind`` (by default, that of the geometries) to a new or existing file.

    The table's own key and geometry columns give way to a user's ``fid`` or ``geom``.
    """
    shapes = [shape if _is_located(shape) else None for shape in geometries]
    names = _field_names(columns)
    fields = [_field(cells) for cells in columns.values()]
    kind = kind or _common_kind(shapes)
    try:
        with plain_name(path, writing=True) as plain:
            pyogrio.raw.write(
                plain,
                shapely.to_wkb(np.array(shapes, dtype=object)),
                [values for values, _ in fields],
                names,
                field_mask=[blank for _, blank in fields],
                layer=layer,
                driver="GPKG",
                geometry_type=kind,
                crs=crs,
                promote_to_multi=kind.startswith("Multi"),
                dataset_options={"VERSION": "1.2"},  # an older QGIS warns of later versions
                layer_options={
                    "FID": unused_name("fid", names),
                    "GEOMETRY_NAME": unused_name("geom", names),
                },
            )
    except RuntimeError as error:
        raise write_failure(path) from error
    check_written(path, layer, len(shapes))
    return tuple(
        Message("gis.column_renamed", column=column, field=name)
        for column, name in zip(columns, names, strict=True)
        if column != name
    )


def check_written(path: Path, layer: str | None, count: int) -> None:
    """Read a layer back, since GDAL does not report a write that fails as the file is closed."""
    try:
        with plain_name(path) as plain:
            found = len(pyogrio.raw.read(plain, layer=layer, return_fids=True)[1])
    except RuntimeError as error:
        raise write_failure(path) from error
    if found != count:
        raise write_failure(path)


def _is_located(shape: Geometry) -> bool:
    return bool(shape) and bool(np.isfinite(shape.bounds).all())


def _common_kind(shapes: list[Geometry]) -> str:
    kinds = {shape.geom_type for shape in shapes if shape} or {"Point"}
    if len({kind.removeprefix("Multi") for kind in kinds}) > 1:
        return "Unknown"
    return str(max(kinds, key=len))


def _field_names(columns: Iterable[str]) -> list[str]:
    names: list[str] = []
    for column in columns:
        clashes = not column or column.casefold() in map(str.casefold, names)
        names.append(unused_name(column or "column", [*names, *columns]) if clashes else column)
    return names


def _field(cells: Iterable[Any]) -> tuple[NDArray[Any], Bools | None]:
    """A column as an array of one type, and where it is blank. Text is never read as a number."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        return cells, None
    items = [None if cell is None or cell != cell else cell for cell in cells]
    given = [item for item in items if item is not None]
    blank = np.array([item is None for item in items], dtype=bool)
    for kind, dtype in ((bool | np.bool_, np.bool_), (Integral, np.int64), (Real, np.float64)):
        if given and all(isinstance(item, kind) for item in given):
            return np.array([item or 0 for item in items], dtype=dtype), blank
    if not given and any(isinstance(cell, float) for cell in cells):
        return np.full(len(items), np.nan), None
    return np.array([None if item is None else str(item) for item in items], dtype=object), None
