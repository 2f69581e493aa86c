"""What is known of the land above each gauge: its polygon, its terrain and its covariates."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from regiotool.atlas.fit.covariates import WELL_COVERED, covariate_values
from regiotool.atlas.gauges import AREA_TOLERANCE, Gauges
from regiotool.base.progress import Progress
from regiotool.errors import InputError, listing
from regiotool.formats.gis.dem_files import DemInput, dem_name
from regiotool.formats.gis.polygons import read_catchments
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.gauge_codes import match_codes
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry, geodesic_area_km2
from regiotool.terrain.nesting import land_above
from regiotool.workflows.site.location import TERRAIN_ATTRIBUTES, WORST_MISMATCH
from regiotool.workflows.site.terrain_source import terrain_for

_ASTRAY_DEGREES = 0.1


def catchments_by_code(
    file: Input, codes: Sequence[str], names: Sequence[str] = ()
) -> dict[str, Geometry]:
    """The polygons of those of a table's rows that have one, joined by code or else by name."""
    found = read_catchments(file, codes)
    if not (matches := match_codes(codes, found)) and any(names):
        by_name = read_catchments(file, names)
        named = match_codes([name for name, n in Counter(names).items() if n == 1], by_name)
        matches = {c: named[name] for c, name in zip(codes, names, strict=True) if name in named}
        found = by_name if matches else found
    if not matches:
        raise InputError.of(
            "build.no_matching_code",
            file=input_name(file),
            found=listing(found, most=12),
            listed=listing(codes, most=12),
        )
    return {code: found[theirs] for code, theirs in matches.items()}


def whole_catchments(
    file: Input, outlets: Gauges | Points
) -> tuple[dict[str, Geometry], list[Message]]:
    """The outlets' polygons. One of just the land between outlets gains the land upstream."""
    catchments = catchments_by_code(file, outlets.codes, outlets.names)
    placed = np.isfinite(outlets.lonlat.sum(axis=1))
    rows = {
        code: row for row, code in enumerate(outlets.codes) if code in catchments and placed[row]
    }
    if len(rows) < 2:
        return catchments, []
    codes, polygons, some = list(rows), [catchments[code] for code in rows], list(rows.values())
    above, is_sure = land_above(polygons, outlets.lonlat[some], outlets.area_km2[some])
    if not (partial := listing((codes[row] for row in above), most=12)):
        return catchments, []
    if not is_sure:
        return catchments, [Message("terrain.polygons_may_be_between", codes=partial)]
    whole = {
        codes[row]: shapely.union_all([polygons[part] for part in (row, *parts)])
        for row, parts in above.items()
    }
    return catchments | whole, [Message("terrain.polygons_between_outlets", codes=partial)]


def add_catchments(
    gauges: Gauges, file: Input | None, dem: DemInput | None, progress: Progress
) -> tuple[Gauges, list[Message]]:
    """Join the polygons by code, find the others on the terrain, and fill in missing areas."""
    notices: list[Message] = []
    if file is not None:
        catchments, notices = whole_catchments(file, gauges)
        gauges = replace(gauges, catchments=catchments)
    if dem is not None:
        gauges = _delineated(gauges, dem, notices, progress)
    if not gauges.catchments:
        return gauges, notices
    polygons = [gauges.catchments.get(code) for code in gauges.codes]
    drawn_km2 = np.array([np.nan if p is None else geodesic_area_km2(p) for p in polygons])
    area_km2 = np.where(np.isnan(gauges.area_km2), drawn_km2, gauges.area_km2)
    columns = {"area_km2": area_km2, "polygon_area_ratio": drawn_km2 / area_km2}
    gauges = replace(gauges, area_km2=area_km2, columns=gauges.columns | columns)
    return gauges, [*notices, *_polygon_notices(gauges)]


def _delineated(
    gauges: Gauges, dem: DemInput, notices: list[Message], progress: Progress
) -> Gauges:
    terrain = terrain_for(dem, progress)
    catchments = dict(gauges.catchments)
    columns = {name: np.full(len(gauges), np.nan) for name in TERRAIN_ATTRIBUTES}
    served = 0
    for row, (code, (lon, lat)) in enumerate(zip(gauges.codes, gauges.lonlat, strict=True)):
        progress("Delineating catchments", row + 1, len(gauges))
        area_km2 = None if np.isnan(gauges.area_km2[row]) else float(gauges.area_km2[row])
        try:
            found = terrain.delineate(lat, lon, area_km2)
        except InputError as error:
            notices.append(Message("build.gauge_remark", code=code, remark=error.message))
            continue
        for remark in found.warnings:
            if not (isinstance(remark, Message) and remark.code == "fetch.credit"):
                notices.append(Message("build.gauge_remark", code=code, remark=remark))
            elif remark not in notices:
                notices.append(remark)
        if found.cut if found.area_mismatch is None else abs(found.area_mismatch) > WORST_MISMATCH:
            continue
        served += 1
        catchments.setdefault(code, found.polygon)
        for name, column in columns.items():
            column[row] = np.nan if getattr(found, name) is None else getattr(found, name)
    if not served:
        raise InputError.of(
            "build.no_whole_catchment", dem=dem_name(dem), names=" ".join(notices[:1])
        )
    ordered = {code: catchments[code] for code in gauges.codes if code in catchments}
    return replace(gauges, catchments=ordered, columns=columns | gauges.columns)


def _polygon_notices(gauges: Gauges) -> Iterator[Message]:
    codes = np.array(gauges.codes)
    if lacking := listing(
        (code for code in gauges.codes if code not in gauges.catchments), most=12
    ):
        yield Message("build.no_polygon", gauges=lacking)
    off = np.abs(gauges.columns["polygon_area_ratio"] - 1) > AREA_TOLERANCE
    if off.any():
        yield Message("build.polygon_area_differs", gauges=listing(codes[off].tolist(), most=12))
    polygons = np.array([gauges.catchments.get(code) for code in gauges.codes])
    turns = shapely.points(gauges.lonlat + np.array([[[0, 0]], [[360, 0]]]))  # the antimeridian
    astray = shapely.distance(polygons, turns).min(axis=0) > _ASTRAY_DEGREES
    if astray.any():
        yield Message("build.far_from_polygon", gauges=listing(codes[astray].tolist(), most=12))


def add_covariates(gauges: Gauges, rasters: Mapping[str, Path]) -> tuple[Gauges, list[Message]]:
    """A column for each raster: its mean over the catchment, or else its value at the gauge."""
    columns = dict(gauges.columns)
    notices: list[Message] = []
    polygons = [gauges.catchments.get(code) for code in gauges.codes]
    for name, raster in rasters.items():
        columns[name], coverage = covariate_values(Path(raster), gauges.lonlat, polygons)
        if not coverage.any():
            raise InputError.of("build.covariate_without_data", name=name, raster=raster)
        from regiotool.formats.gis.rasters import nodata_doubts

        notices += nodata_doubts(raster)
        if partial := [
            f"{code} ({share:.0%})"
            for code, share in zip(gauges.codes, coverage, strict=True)
            if 0 < share < WELL_COVERED
        ]:
            notices.append(
                Message("build.covariate_partial", name=name, gauges=listing(partial, most=12))
            )
    return replace(gauges, columns=columns), notices
