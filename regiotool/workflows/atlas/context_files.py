"""A user's own layers, to draw on the maps."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from regiotool.errors import InputError
from regiotool.formats.files.names import unused_name
from regiotool.formats.gis.polygons import checked_crs, identities
from regiotool.formats.gis.source_path import choices_of, file_of
from regiotool.formats.gis.vector_file import UNREADABLE, Features, read_together, vector_layers
from regiotool.formats.gis.vector_layer import read_features
from regiotool.formats.tables.headers import NAME
from regiotool.messages import Message
from regiotool.report.maps.backdrop import landmarks_on
from regiotool.report.maps.context import Landmark
from regiotool.report.maps.frame import MapFrame
from regiotool.spatial.geometry import LONLAT, transform_points

MOST_VERTICES = 2_000_000
_NAMES = (*NAME, "nm_mun", "noriocomp", "label")  # with IBGE's and ANA's


def read_context(paths: Sequence[Path | str]) -> dict[str, list[Landmark]]:
    """Every layer of each file, or the one that ``file|layername=x`` names, in degrees."""
    layers: dict[str, list[Landmark]] = {}
    for path in paths:
        for name, features in _layers(path).items():
            layers[unused_name(name, layers)] = _landmarks(features)
    return layers


def placed_context(
    layers: dict[str, list[Landmark]], frame: MapFrame
) -> tuple[dict[str, tuple[Landmark, ...]], list[Message]]:
    """What lies on the frame, in its CRS, and a warning for each layer of which nothing does."""
    placed, warnings = {}, []
    west, south, east, north = frame.lonlat_bounds
    near = shapely.multipolygons([shapely.box(west - t, south, east - t, north) for t in (0, 360)])
    for name, landmarks in layers.items():
        seen = shapely.intersects(near, [each.geometry for each in landmarks])
        kept = [each for each, shown in zip(landmarks, seen, strict=True) if shown]
        count = int(shapely.get_num_coordinates([each.geometry for each in kept] or None).sum())
        if count > MOST_VERTICES:
            raise InputError.of(
                "maps.context_too_large", path=name, count=count, most=MOST_VERTICES
            )
        if kept:
            placed[name] = landmarks_on(frame, kept)
        else:
            warnings.append(Message("maps.context_elsewhere", path=name))
    return placed, warnings


def _layers(path: Path | str) -> dict[str, Features]:
    file, chosen = file_of(path), choices_of(path, ("layername",)).get("layername")
    if chosen or not file.exists() or file.suffix.lower() in (".geojson", ".json"):
        return {chosen or file.stem: read_features(Path(path), "")}
    try:
        with vector_layers(file) as layers:
            if not layers:
                raise InputError.of("gis.no_geometry", file=file)
            if len(layers) == 1 or all(layer.is_kml for layer in layers):
                return {file.stem: read_together(layers, str(file))}
            return {layer.name: layer.read(str(file)) for layer in layers}
    except InputError:
        raise
    except UNREADABLE as error:
        raise InputError.of("gis.unreadable_vector", file=file) from error


def _landmarks(features: Features) -> list[Landmark]:
    """A landmark for each part of each feature."""
    shapes = shapely.force_2d(np.array(features.geometries, dtype=object))
    crs = checked_crs(features, list(shapes))
    names = next(identities(features, _NAMES), [""] * len(shapes))
    parts, rows = shapely.get_parts(shapes, return_index=True)
    parts, inner = shapely.get_parts(parts, return_index=True)  # of a collection's members
    parts = shapely.transform(parts, lambda xy: transform_points(xy, crs, LONLAT))
    kept = np.isfinite(shapely.bounds(parts)).all(axis=1)
    return [
        Landmark(names[row], part) for row, part in zip(rows[inner][kept], parts[kept], strict=True)
    ]
