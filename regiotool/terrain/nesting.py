"""Whole catchments from polygons of the land between outlets, as GIS tools draw sub-basins."""

import numpy as np
import shapely

from regiotool.base.arrays import Floats
from regiotool.spatial.geometry import Geometry, geodesic_area_km2

_KM_A_DEGREE = 111.2
_MAX_OFF_RIM_KM, _SLACK_KM = 3.0, 0.2
_SLIVER = 0.1


def land_above(
    polygons: list[Geometry], lonlat: Floats, area_km2: Floats
) -> tuple[dict[int, list[int]], bool]:
    """For each polygon that leaves out the land of outlets upstream, the polygons that it lacks.

    A declared area decides whether a polygon is whole. The flag says whether the finding is sure:
    one undeclared pair alone may be neighbours whose divide passes close to an outlet.
    """
    below = _receivers(polygons, lonlat)
    above: dict[int, list[int]] = {}
    for first in below:
        path = [first]
        while path[-1] in below and below[path[-1]] not in path:
            path.append(below[path[-1]])
            above.setdefault(path[-1], []).append(first)
    own_km2 = np.array([geodesic_area_km2(polygon) for polygon in polygons] if above else [])

    def lacks_land(row: int) -> bool:
        whole_km2 = own_km2[[row, *above[row]]].sum()
        return not abs(area_km2[row] - own_km2[row]) <= abs(area_km2[row] - whole_km2)

    lacking = {row: above[row] for row in sorted(above) if lacks_land(row)}
    return lacking, len(below) > 1 or bool(np.isfinite(area_km2[list(lacking)]).all())


def _receivers(polygons: list[Geometry], lonlat: Floats) -> dict[int, int]:
    """The polygon across the rim from each outlet. There is none where polygons already nest."""
    shapes, outlets = np.array(polygons), shapely.points(lonlat)
    tree = shapely.STRtree(shapes)
    inner, outer = tree.query(shapely.point_on_surface(shapes), "within")
    for small, large in zip(inner[inner != outer], outer[inner != outer], strict=True):
        if shapes[small].intersection(shapes[large]).area > _SLIVER * shapes[small].area:
            return {}
    below = {}
    for row, outlet in enumerate(outlets):
        off_rim = shapes[row].boundary.distance(outlet)
        if off_rim < _MAX_OFF_RIM_KM / _KM_A_DEGREE:
            near = tree.query(outlet, "dwithin", off_rim + _SLACK_KM / _KM_A_DEGREE)
            # Outlets on two branches of a fork lie beside each other's polygon, but the land below
            # an outlet has its own outlet well away.
            apart = shapely.distance(shapes[row], outlets[near]) > off_rim + 1 / _KM_A_DEGREE
            touches = shapely.dwithin(shapes[near], shapes[row], _SLACK_KM / _KM_A_DEGREE)
            if len(others := near[(near != row) & apart & touches]):
                below[row] = int(others[shapely.distance(shapes[others], outlet).argmin()])
    return below
