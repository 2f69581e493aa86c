"""Thiessen polygons, clipped to a boundary."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.spatial.geometry import Geometry, valid_polygon

_SAME_PLACE_DIGITS = 9  # points that agree to this many digits of the extent are one place


def thiessen_polygons(xy: ArrayLike, boundary: Geometry) -> list[Geometry]:
    """For each point, the part of the boundary that is nearer to it than to any other.

    A point outside the boundary may have an empty polygon. Of several points at one place the
    first has the cell and the others an empty polygon, so that no two polygons overlap.
    """
    cells, place, first = _cells_of_places(xy, boundary)
    return [cells[p] if first[p] == i else shapely.Polygon() for i, p in enumerate(place)]


def thiessen_weights(xy: ArrayLike, boundary: Geometry) -> Floats:
    """Each point's share of the boundary's area. Points at one place share their cell equally."""
    cells, place, _ = _cells_of_places(xy, boundary)
    areas: Floats = shapely.area(cells)
    shares: Floats = (areas / np.bincount(place))[place] / areas.sum()
    return shares


def _cells_of_places(xy: ArrayLike, boundary: Geometry) -> tuple[list[Geometry], Ints, Ints]:
    """The cell of each distinct place, the place of each point, and each place's first point."""
    points = np.asarray(xy, dtype=float).reshape(-1, 2)
    boundary = valid_polygon(boundary)
    if len(points) == 0 or not np.isfinite(points).all() or boundary.is_empty:
        raise InputError.of("spatial.thiessen_needs_gauges")
    corners = np.vstack([points, np.reshape(boundary.bounds, (2, 2))])
    origin, extent = corners.min(axis=0), float(np.ptp(corners, axis=0).max())
    rounded = np.round((points - origin) / extent, _SAME_PLACE_DIGITS)
    _, first, place = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
    whole = _voronoi((points[first] - origin) / extent, origin, extent)
    shapely.prepare(boundary)
    inside = shapely.contains_properly(boundary, whole)
    cells = [
        cell if keep else valid_polygon(cell.intersection(boundary))
        for cell, keep in zip(whole, inside, strict=True)
    ]
    return cells, place.ravel(), first


def _voronoi(unit_points: Floats, origin: Floats, extent: float) -> list[Geometry]:
    """The cells of points in the unit square, scaled back to the map.

    Qhull copes with points on a grid or a circle, where GEOS may return overlapping cells.
    Four far corners close every cell, and make one, two or collinear points an ordinary case.
    """
    from scipy.spatial import Voronoi

    diagram = Voronoi(np.vstack([unit_points, [(-3, -3), (-3, 4), (4, -3), (4, 4)]]))
    vertices = diagram.vertices * extent + origin
    regions = diagram.point_region[: len(unit_points)]
    cells = [shapely.multipoints(vertices[diagram.regions[r]]).convex_hull for r in regions]
    # Qhull gives one region to points that it cannot tell apart: the first of them keeps it.
    owners = set(np.unique(regions, return_index=True)[1].tolist())
    return [cell if i in owners else shapely.Polygon() for i, cell in enumerate(cells)]
