"""One layer of polygons as its file has it. GeoJSON is read without GDAL, which is slow to load."""

import json
from pathlib import Path
from typing import Any

import shapely
from shapely.errors import ShapelyError

from regiotool.errors import InputError
from regiotool.formats.gis.source_path import choices_of, file_of
from regiotool.formats.gis.vector_file import (
    UNREADABLE,
    Features,
    VectorLayer,
    read_together,
    vector_layers,
)
from regiotool.formats.tables.frames import (
    Input,
    frame_columns,
    frame_geometry,
    input_name,
    is_path,
)
from regiotool.formats.tables.text import read_text
from regiotool.spatial.geometry import parse_crs

POLYGON_CHOICES = ("layername", "feature")
_GEOJSON_TYPES = ("FeatureCollection", "Feature", "Polygon", "MultiPolygon")


def read_features(path: Input, usual_layer: str) -> Features:
    """Read the layer that ``path`` names, else its only layer of polygons, else ``usual_layer``."""
    if not is_path(path):
        if (found := frame_geometry(path)) is None:
            raise InputError.of("gis.not_shapes", source=input_name(path))
        crs = found[1] and found[1].to_wkt()
        return Features(input_name(path), found[0], dict(frame_columns(path)), crs)
    file, layer = file_of(path), choices_of(path, POLYGON_CHOICES).get("layername", "")
    if not file.exists():
        raise InputError.of("common.missing_file", path=file)
    if file.suffix.lower() in (".geojson", ".json") and not layer:
        document = _parse_json(file)
        if isinstance(document, dict) and document.get("type") in _GEOJSON_TYPES:
            return _from_geojson(file, document)
    return _from_gdal(file, layer, usual_layer)


def _parse_json(file: Path) -> Any:
    text = read_text(file)
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        raise InputError.of(
            "gis.bad_json", file=file, lineno=error.lineno, msg=error.msg
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError.of("gis.bad_geojson", file=file, error=error) from error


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
    except (
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        OverflowError,
        ShapelyError,
    ) as error:
        raise InputError.of("gis.bad_geojson", file=file, error=error) from error
    names = dict.fromkeys(name for row in rows for name in row)
    return Features(str(file), geometries, {n: [row.get(n) for row in rows] for n in names}, crs)


def _from_gdal(file: Path, wanted: str, usual: str) -> Features:
    try:
        with vector_layers(file) as layers:
            return read_together(_choose_layers(file, layers, wanted, usual), str(file), keys=True)
    except InputError:
        raise
    except UNREADABLE as error:
        is_shapefile = file.suffix.lower() in (".shp", ".zip")
        code = "gis.unreadable_shapefile" if is_shapefile else "gis.unreadable_vector"
        raise InputError.of(code, file=file) from error


def _choose_layers(
    file: Path, layers: list[VectorLayer], wanted: str, usual: str
) -> list[VectorLayer]:
    """One layer, or all the folders of a KML file."""
    if not layers:
        raise InputError.of("gis.no_geometry", file=file)
    if wanted:
        if named := [layer for layer in layers if layer.name.strip() == wanted]:
            return named if all(layer.is_kml for layer in named) else named[:1]
        names = ", ".join(layer.name for layer in layers)
        raise InputError.of("gis.unknown_layer", file=file, wanted=wanted, names=names)
    found = [layer for layer in layers if "Point" not in layer.kind and "Line" not in layer.kind]
    if len(found) > 1:  # a layer need not say what it holds
        found = [layer for layer in found if layer.holds(2)]
    found = found or [layer for layer in layers if layer.holds(1)] or layers[:1]
    if named := [layer for layer in found if layer.name == usual]:
        return named[:1]
    if all(layer.is_kml for layer in layers) and (len(found) == 1 or usual != "boundary"):
        return layers
    if len(found) == 1:
        return found
    names = ", ".join(layer.name for layer in found)
    raise InputError.of("gis.several_layers", file=file, names=names, name=found[0].name)
