"""Boundaries and catchments from any vector file, in longitude and latitude."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from regiotool.errors import InputError, listing
from regiotool.formats.gis.attributes import is_cut_from
from regiotool.formats.gis.source_path import choices_of
from regiotool.formats.gis.vector_file import Features
from regiotool.formats.gis.vector_layer import POLYGON_CHOICES, read_features
from regiotool.formats.tables.frames import Input, input_name, is_path
from regiotool.formats.tables.gauge_codes import code_key
from regiotool.formats.tables.headers import CODE, NAME, key, unaccented
from regiotool.messages import Message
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
_STRAY_SHARE, _MAX_GAP = 0.01, 0.1
_BASIN = re.compile("bacia|basin|catchment|watershed|drenagem|drainage|cuenca", re.IGNORECASE)


def read_boundary(path: Input) -> Geometry:
    """All the polygons of a file, merged.

    ``file.gpkg|layername=x`` picks a layer, and ``file.kml|feature=x`` a polygon by name or code.
    """
    return shapely.union_all([area for area in _areas(_features(path, "boundary")) if area])


def read_catchment(path: Input, notices: list[Message] | None = None) -> Geometry:
    """One catchment. Pieces are merged, which ``notices`` is told; several basins are refused."""
    features, notices = _features(path, "catchment"), [] if notices is None else notices
    areas, labels = _areas(features, large_outlines=True), _labels(features)
    pieces = [area for area in areas if area]
    whole = shapely.union_all(pieces)
    if len(pieces) == 1:
        return whole
    named = [(label, area) for label, area in zip(labels, areas, strict=True) if area]
    names = listing(label for label, _ in named)
    file = input_name(path)
    if not (_overlap(pieces, whole) or _scattered(whole) or _in_outline(features, areas)):
        if sum(area.area > _STRAY_SHARE * whole.area for area in pieces) > 1:
            notices.append(Message("gis.merged", path=file, count=len(pieces), names=names))
        return whole
    basins = [(label, area) for label, area in named if _BASIN.search(unaccented(label))]
    if len(basins) == 1 and basins[0][1].area > _MAIN_SHARE * whole.area:
        notices.append(Message("gis.basin_by_name", path=file, names=names, name=basins[0][0]))
        return basins[0][1]
    raise InputError.of(
        "gis.not_one_catchment", path=file, count=len(pieces), names=names, name=named[0][0]
    )


def read_catchments(path: Input, wanted: Sequence[str] = ()) -> dict[str, Geometry]:
    """The catchment of each code. Features that share a code are pieces of one catchment.

    The codes are in the first column of codes, or else of names, that has any of ``wanted``.
    """
    features = _features(path, "catchments")
    areas = _areas(features, all_outlines=features.drawn)
    if features.drawn:
        features, areas = features.only([bool(a) for a in areas]), [a for a in areas if a]
    pieces: dict[str, list[Geometry]] = {}
    for number, (area, code) in enumerate(zip(areas, _codes(features, wanted), strict=True), 1):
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


def _features(path: Input, usual_layer: str) -> Features:
    features = read_features(path, usual_layer)
    if not is_path(path) or not (wanted := choices_of(path, POLYGON_CHOICES).get("feature")):
        return features
    for texts in (labels := _labels(features), *identities(features, (*NAME, *CODE))):
        if any(keep := [code_key(text) == code_key(wanted) for text in texts]):
            return features.only(keep)
    raise InputError.of(
        "gis.unknown_feature", file=features.source, wanted=wanted, names=listing(labels)
    )


def _in_outline(features: Features, areas: list[Geometry]) -> bool:
    """Whether any of the areas was drawn as a line, while others are polygons."""
    kinds = {
        bool(shapely.get_dimensions(s) == 2)
        for s, a in zip(features.geometries, areas, strict=True)
        if a
    }
    return len(kinds) > 1


def _overlap(pieces: list[Geometry], whole: Geometry) -> bool:
    return bool(shapely.area(pieces).sum() > _MAX_OVERLAP_RATIO * whole.area)


def _scattered(whole: Geometry) -> bool:
    parts = shapely.area(shapely.get_parts(whole.buffer(0.002 * whole.area**0.5)))
    return bool(parts.max() < _MAIN_SHARE * parts.sum())


def identities(features: Features, aliases: Sequence[str]) -> Iterator[list[str]]:
    """The columns that answer to ``aliases`` and are not blank, as text."""
    for alias in aliases:
        for name, cells in features.columns.items():
            is_named = key(name) == key(alias) or is_cut_from(name, alias)
            if is_named and any(texts := [_code_text(cell) for cell in cells]):
                yield texts


def _labels(features: Features) -> list[str]:
    """What each feature is called: its name, its code, or its number."""
    texts = next(identities(features, (*NAME, *CODE)), [""] * len(features.geometries))
    return [text or str(number) for number, text in enumerate(texts, 1)]


def _codes(features: Features, wanted: Sequence[str]) -> list[str]:
    if not (columns := list(identities(features, (*CODE, *NAME)))):
        names = ", ".join(features.columns) or "none"
        raise InputError.of("gis.no_code_column", source=features.source, text=names)
    keys = set(map(code_key, wanted))
    return next((c for c in columns if not keys.isdisjoint(map(code_key, c))), columns[0])


def _code_text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell).strip()


def _areas(
    features: Features, large_outlines: bool = False, all_outlines: bool = False
) -> list[Geometry]:
    """Each feature as a valid polygon in longitude and latitude; empty if it encloses nothing.

    A closed line is an outline, as in CAD and Google Earth. Beside polygons it is passed over,
    unless all outlines are asked for, or the large ones that enclose more than the polygons do.
    """
    shapes = [shapely.force_2d(shape or shapely.Polygon()) for shape in features.geometries]
    crs = checked_crs(features, shapes)
    if parse_crs(crs).is_geographic:
        shapes = [shapely.transform(shape, unwrap_longitudes) for shape in shapes]
    areas = [valid_polygon(shape) for shape in shapes]
    if large_outlines or all_outlines or not any(areas):
        least = 0 if all_outlines else _MAX_OVERLAP_RATIO * shapely.area(areas).sum()
        outlines = [area or _enclosed(shape) for area, shape in zip(areas, shapes, strict=True)]
        areas = [o if o.area > least else a for o, a in zip(outlines, areas, strict=True)]
    if not any(areas):
        kinds = sorted({shape.geom_type for shape in shapes if shape})
        raise InputError.of(
            "gis.no_area", source=features.source, text=", ".join(kinds) or "no geometry"
        )
    try:
        return list(transform_geometry(areas, crs, LONLAT))
    except InputError as error:
        raise InputError.of("common.about", subject=features.source, remark=error) from error


def _enclosed(line: Geometry) -> Geometry:
    """The land inside a line. One drawn by hand may stop just short of where it began."""
    if shapely.get_dimensions(line) != 1 or not line:
        return shapely.Polygon()
    xy = shapely.get_coordinates(line)
    if shapely.get_num_geometries(line) == 1 and len(xy) > 3:
        gap, width = np.hypot(*(xy[0] - xy[-1])), np.ptp(xy, axis=0).min()
        if 0 < gap < _MAX_GAP * width:
            return valid_polygon(shapely.Polygon(xy))
    return valid_polygon(shapely.build_area(shapely.node(line)))


def checked_crs(features: Features, shapes: list[Geometry]) -> str:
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
