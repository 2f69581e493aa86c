"""Shapes in longitude and latitude, as GeoJSON features."""

from typing import Any

import numpy as np
import shapely

from regiotool.spatial.geometry import Geometry

Feature = dict[str, Any]


def feature(shape: Geometry, decimals: int = 4, **properties: object) -> Feature:
    """A feature whose coordinates are rounded: to about 10 m, with four decimals."""
    rounded = shapely.transform(shape, lambda points: np.round(points, decimals))
    return {"type": "Feature", "geometry": rounded.__geo_interface__, "properties": properties}


def label(point: Geometry, text: str, kind: str, min_zoom: float = 0) -> dict[str, Any]:
    """A text for the map, which shows it from a zoom on, and where there is room."""
    at = [round(point.y, 4), round(point.x, 4)]
    return {"at": at, "text": text, "kind": kind, "min_zoom": min_zoom}
