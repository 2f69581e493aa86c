"""One layer of polygons as its file has it. GeoJSON is read without GDAL, which is slow to load."""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import shapely
from shapely.errors import ShapelyError

from regiotool.errors import InputError
from regiotool.formats.tables.frames import (
    Input,
    frame_columns,
    frame_geometry,
    input_name,
    is_path,
)
from regiotool.formats.tables.text import read_text
from regiotool.spatial.geometry import Geometry, parse_crs

_LAYER_MARK = "|layername="  # as QGIS shows a layer's source
_GEOJSON_TYPES = ("FeatureCollection", "Feature", "Polygon", "MultiPolygon")


@dataclass(frozen=True)
class Features:
    """Geometries (None where a feature has none) and attributes, in the file's own CRS."""

    source: str
    geometries: list[Geometry]
    columns: dict[str, list[Any]]
    crs: str | None


def read_features(path: Input, usual_layer: str) -> Features:
    """Read the layer that ``path`` names, else its only layer of polygons, else ``usual_layer``."""
    if not is_path(path):
        if (found := frame_geometry(path)) is None:
            raise InputError.of("gis.not_shapes", source=input_name(path))
        crs = found[1] and found[1].to_wkt()
        return Features(input_name(path), found[0], dict(frame_columns(path)), crs)
    name, _, layer = str(path).partition(_LAYER_MARK)
    file = Path(name)
    if not file.exists():
        raise InputError.of("common.missing_file", path=file)
    if file.suffix.lower() in (".geojson", ".json") and not layer:
        document = _parse_json(file)
        if isinstance(document, dict) and document.get("type") in _GEOJSON_TYPES:
            return _from_geojson(file, document)
    return _from_gdal(file, layer, usual_layer)


def _parse_json(file: Path) -> Any:
    try:
        return json.loads(read_text(file), strict=False)
    except json.JSONDecodeError as error:
        raise InputError.of(
            "gis.bad_json", file=file, lineno=error.lineno, msg=error.msg
        ) from error


def _from_geojson(file: Path, document: dict[str, Any]) -> Features:
    try:
        if document["type"] == "FeatureCollection":
            features = document["features"]
        else:
            features = [document if document["type"] == "Feature" else {"geometry": document}]
        shapes = [feature.get("geometry") for feature in features]
        geometries = [shapely.geometry.shape(shape) if shape else None for shape in shapes]
        rows = [
            ({"id": feature["id"]} if "id" in feature else {}) | (feature.get("properties") or {})
            for feature in features
        ]
        crs = document["crs"]["properties"]["name"] if document.get("crs") else None
        if crs:
            parse_crs(crs)
    except (AttributeError, LookupError, TypeError, ValueError, ShapelyError) as error:
        raise InputError.of("gis.bad_geojson", file=file, error=error) from error
    names = dict.fromkeys(name for row in rows for name in row)
    return Features(str(file), geometries, {n: [row.get(n) for row in rows] for n in names}, crs)


def _from_gdal(file: Path, layer: str, usual_layer: str) -> Features:
    import pyogrio

    try:
        with warnings.catch_warnings():
            # GDAL remarks on what it mends, such as an open ring or a measured coordinate.
            warnings.simplefilter("ignore")
            layer = _choose_layer(file, layer, usual_layer)
            meta, keys, shapes, cells = pyogrio.raw.read(file, layer=layer, return_fids=True)
            key_column = pyogrio.read_info(file, layer=layer)["fid_column"]
    except (RuntimeError, UnicodeError) as error:
        hint = (
            "Keep its .shx, .dbf and .prj files beside it."
            if file.suffix.lower() == ".shp"
            else "Give a GeoPackage, Shapefile, GeoJSON or KML file."
        )
        raise InputError.of("gis.unreadable_vector", file=file, hint=hint) from error
    columns = {name: column.tolist() for name, column in zip(meta["fields"], cells, strict=True)}
    if key_column:
        columns.setdefault(key_column, keys.tolist())
    return Features(str(file), list(shapely.from_wkb(shapes, "fix")), columns, meta["crs"])


def _choose_layer(file: Path, wanted: str, usual: str) -> str:
    import pyogrio

    kinds = {str(name): kind for name, kind in pyogrio.list_layers(file) if kind}
    if not kinds:
        raise InputError.of("gis.no_geometry", file=file)
    if wanted:
        if wanted not in kinds:
            raise InputError.of(
                "gis.unknown_layer", file=file, wanted=wanted, names=", ".join(kinds)
            )
        return wanted
    names = [name for name, kind in kinds.items() if "Point" not in kind and "Line" not in kind]
    if len(names) > 1:  # KML does not say what a layer holds
        names = [name for name in names if _has_polygons(file, name)]
    names = names or list(kinds)
    if len(names) == 1 or usual in names:
        return usual if usual in names else names[0]
    raise InputError.of(
        "gis.several_layers",
        file=file,
        names=", ".join(names),
        layer_mark=_LAYER_MARK,
        name=names[0],
    )


def _has_polygons(file: Path, layer: str) -> bool:
    import pyogrio

    shapes = pyogrio.raw.read(file, layer=layer, columns=[], max_features=1000)[2]
    return bool((shapely.get_dimensions(shapely.from_wkb(shapes, "fix")) == 2).any())
