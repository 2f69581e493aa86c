"""Boundaries and catchments from any vector file, in longitude and latitude."""

from pathlib import Path

import numpy as np
import shapely

from regiotool.errors import InputError
from regiotool.formats.gis.vector_layer import Features, read_features
from regiotool.formats.tables.headers import CODE, key
from regiotool.spatial.geometry import (
    LONLAT,
    Geometry,
    parse_crs,
    transform_geometry,
    unwrap_longitudes,
    valid_polygon,
)

_OVERLAP = 1.02  # pieces of one catchment may overlap by slivers, and no more
_MAIN_SHARE = 0.9  # and all but stray cells must hang together


def read_boundary(path: Path | str) -> Geometry:
    """All the polygons of a file, merged. ``file.gpkg|layername=x`` picks a layer."""
    return shapely.union_all([area for area in _areas(read_features(path, "boundary")) if area])


def read_catchment(path: Path | str) -> Geometry:
    """One catchment. Its pieces are merged; a file of several catchments is refused."""
    pieces = [area for area in _areas(read_features(path, "catchment")) if area]
    whole = shapely.union_all(pieces)
    if len(pieces) > 1 and (_overlap(pieces, whole) or _scattered(whole)):
        raise InputError(
            f"{path} holds {len(pieces)} polygons that overlap or lie apart, so they are not one "
            "catchment. Save the site's catchment alone to a file."
        )
    return whole


def read_catchments(path: Path | str) -> dict[str, Geometry]:
    """The catchment of each code. Features that share a code are pieces of one catchment."""
    features = read_features(path, "catchments")
    pieces: dict[str, list[Geometry]] = {}
    for number, (area, code) in enumerate(zip(_areas(features), _codes(features), strict=True), 1):
        if code and not area:
            raise InputError(
                f"{path}, feature {number} (code {code}) has no polygon. Draw it, or delete it."
            )
        if area and not code:
            raise InputError(f"{path}, feature {number} has no code. Fill it in, or delete it.")
        if code:
            pieces.setdefault(code, []).append(area)
    catchments = {code: shapely.union_all(parts) for code, parts in pieces.items()}
    for code, whole in catchments.items():
        if _overlap(pieces[code], whole):
            raise InputError(f"{path} has overlapping polygons for the code {code}. Keep one.")
    return catchments


def _overlap(pieces: list[Geometry], whole: Geometry) -> bool:
    return bool(shapely.area(pieces).sum() > _OVERLAP * whole.area)


def _scattered(whole: Geometry) -> bool:
    parts = shapely.area(shapely.get_parts(whole.buffer(0.002 * whole.area**0.5)))
    return bool(parts.max() < _MAIN_SHARE * parts.sum())


def _codes(features: Features) -> list[str]:
    columns = {key(name): cells for name, cells in reversed(features.columns.items())}
    for alias in CODE:
        if key(alias) in columns:
            return [_code_text(cell) for cell in columns[key(alias)]]
    raise InputError(
        f"{features.source} has no column of codes (its columns: "
        f"{', '.join(features.columns) or 'none'}). Name the one that identifies each catchment "
        "'code'."
    )


def _code_text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _areas(features: Features) -> list[Geometry]:
    """Each feature as a valid polygon in longitude and latitude; empty if it encloses nothing."""
    shapes = [shapely.force_2d(shape or shapely.Polygon()) for shape in features.geometries]
    crs = _checked_crs(features, shapes)
    if parse_crs(crs).is_geographic:
        shapes = [shapely.transform(shape, unwrap_longitudes) for shape in shapes]
    areas = [valid_polygon(shape) for shape in shapes]
    if not any(areas):  # an outline drawn as a closed line, as in CAD and Google Earth
        areas = [valid_polygon(shapely.build_area(shapely.node(shape))) for shape in shapes]
    if not any(areas):
        kinds = sorted({shape.geom_type for shape in shapes if shape})
        raise InputError(
            f"{features.source} has no polygon that encloses an area (it holds "
            f"{', '.join(kinds) or 'no geometry'}). Give a layer of polygons."
        )
    try:
        return list(transform_geometry(areas, crs, LONLAT))
    except InputError as error:
        raise InputError(f"{features.source}: {error}") from error


def _checked_crs(features: Features, shapes: list[Geometry]) -> str:
    """The layer's CRS, if its coordinates can be in it. Degrees need no declared CRS."""
    xy = shapely.get_coordinates(shapes)
    if not np.isfinite(xy).all():
        raise InputError(f"{features.source} has a vertex that is not a number. Mend the shape.")
    declared = parse_crs(features.crs) if features.crs else None
    known = declared is not None and (declared.is_geographic or declared.is_projected)
    crs = features.crs if known and features.crs else LONLAT
    in_degrees = bool((np.abs(xy) <= (360, 90)).all())
    if parse_crs(crs).is_geographic and not in_degrees:
        problem = "declares no CRS" if not known else "is declared to be in degrees"
    elif parse_crs(crs).is_projected and in_degrees and len(xy):
        problem = f"is declared to be in {parse_crs(crs).name}"
    else:
        return crs
    x, y = xy[np.argmax(np.abs(xy).sum(axis=1))]
    raise InputError(
        f"{features.source} {problem}, but has coordinates such as ({x:.8g}, {y:.8g}). Give it its "
        "true CRS (in QGIS: Assign projection) and save it as a GeoPackage."
    )
