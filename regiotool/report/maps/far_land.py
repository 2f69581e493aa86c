"""The land that is far from the gauges, by the rule with which a site there is warned."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely
from scipy.spatial import KDTree

from regiotool.atlas.atlas import Atlas
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry, valid_polygon

_NODES = 250
_ONE_PLACE_M = 3000.0  # the reach of gauges that are all at one place
_SPECK_SHARE = 5e-4  # of the region


@dataclass(frozen=True)
class FarLand:
    """A polygon in the map's CRS, perhaps empty, and what a legend says of it."""

    polygon: Geometry
    label: Message


def far_lands(atlas: Atlas, names: tuple[str, ...], region: Geometry) -> dict[str, FarLand]:
    """For each variable, the part of a region that is far from the gauges that have it."""
    layout, count = atlas.model.layout, 1
    radius_m = layout.reach_m or _ONE_PLACE_M
    label = Message("maps.far", distance=float(f"{radius_m / 1000:.2g}"))
    if limits := atlas.description.get("limits"):
        count, radius_m = limits["least_gauges"], 1000 * limits["gauged_within_km"]
        label = Message("maps.thin", count=count, distance=radius_m / 1000)
    west, south, east, north = region.bounds
    x, y = np.linspace(west, east, _NODES), np.linspace(south, north, _NODES)
    nodes = np.stack(np.meshgrid(x, y), axis=-1)
    by_gauges: dict[bytes, FarLand] = {}
    found = {}
    for name in names:
        valued = np.isfinite(atlas.model.column(name))
        if (key := valued.tobytes()) not in by_gauges:
            distance_m = KDTree(layout.xy[valued]).query(nodes, [count])[0][..., 0]
            tracer = contourpy.contour_generator(
                x, y, np.minimum(distance_m, 1e9), fill_type="OuterOffset"
            )
            pieces = [
                shapely.Polygon((rings := np.split(points, starts[1:-1]))[0], rings[1:])
                for points, starts in zip(*tracer.filled(radius_m, np.inf), strict=True)
            ]
            parts = shapely.get_parts(valid_polygon(shapely.MultiPolygon(pieces)) & region)
            large = parts[shapely.area(parts) > _SPECK_SHARE * region.area]
            by_gauges[key] = FarLand(shapely.MultiPolygon(list(large)), label)
        found[name] = by_gauges[key]
    return found
