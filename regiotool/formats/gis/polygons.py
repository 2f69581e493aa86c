"""Boundaries and catchments from any vector file, in longitude and latitude."""

import numpy as np
import shapely

from regiotool.errors import InputError
from regiotool.formats.gis.vector_layer import Features, read_features
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.headers import CODE, key
from regiotool.spatial.geometry import (
    LONLAT,
    Geometry,
    parse_crs,
    transform_geometry,
    unwrap_longitudes,
    valid_polygon,
)

_MAX_OVERLAP_RATIO = 1.02  # pieces of one catchment may overlap by slivers, and no more
_MAIN_SHARE = 0.9  # and all but stray cells must hang together


def read_boundary(path: Input) -> Geometry:
    """All the polygons of a file, merged. ``file.gpkg|layername=x`` picks a layer."""
    return shapely.union_all([area for area in _areas(read_features(path, "boundary")) if area])


def read_catchment(path: Input) -> Geometry:
    """One catchment. Its pieces are merged; a file of several catchments is refused."""
    pieces = [area for area in _areas(read_features(path, "catchment")) if area]
    whole = shapely.union_all(pieces)
    if len(pieces) > 1 and (_overlap(pieces, whole) or _scattered(whole)):
        raise InputError.of("gis.not_one_catchment", path=input_name(path), count=len(pieces))
    return whole


def read_catchments(path: Input) -> dict[str, Geometry]:
    """The catchment of each code. Features that share a code are pieces of one catchment."""
    features = read_features(path, "catchments")
    pieces: dict[str, list[Geometry]] = {}
    for number, (area, code) in enumerate(zip(_areas(features), _codes(features), strict=True), 1):
        if code and not area:
            raise InputError.of("gis.no_polygon", path=input_name(path), number=number, code=code)
        if area and not code:
            raise InputError.of("gis.no_code", path=input_name(path), number=number)
        if code:
            pieces.setdefault(code, []).append(area)
    catchments = {code: shapely.union_all(parts) for code, parts in pieces.items()}
    for code, whole in catchments.items():
        if _overlap(pieces[code], whole):
            raise InputError.of("gis.overlapping_polygons", path=input_name(path), code=code)
    return catchments


def _overlap(pieces: list[Geometry], whole: Geometry) -> bool:
    return bool(shapely.area(pieces).sum() > _MAX_OVERLAP_RATIO * whole.area)


def _scattered(whole: Geometry) -> bool:
    parts = shapely.area(shapely.get_parts(whole.buffer(0.002 * whole.area**0.5)))
    return bool(parts.max() < _MAIN_SHARE * parts.sum())


def _codes(features: Features) -> list[str]:
    columns = {key(name): cells for name, cells in reversed(features.columns.items())}
    for alias in CODE:
        if key(alias) in columns:
            return [_code_text(cell) for cell in columns[key(alias)]]
    raise InputError.of(
        "gis.no_code_column", source=features.source, text=", ".join(features.columns) or "none"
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
        raise InputError.of(
            "gis.no_area", source=features.source, text=", ".join(kinds) or "no geometry"
        )
    try:
        return list(transform_geometry(areas, crs, LONLAT))
    except InputError as error:
        raise InputError.of("common.about", subject=features.source, remark=error) from error


def _checked_crs(features: Features, shapes: list[Geometry]) -> str:
    """The layer's CRS, if its coordinates can be in it. Degrees need no declared CRS."""
    xy = shapely.get_coordinates(shapes)
    if not np.isfinite(xy).all():
        raise InputError.of("gis.bad_vertex", source=features.source)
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
    raise InputError.of("gis.wrong_crs", source=features.source, problem=problem, x=x, y=y)
