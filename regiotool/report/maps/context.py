"""Rivers, lakes, states and countries, from the bundled extract of Natural Earth.

It needs only NumPy and shapely.
"""

from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numpy as np
import shapely

from regiotool.base.resources import DATA_DIR
from regiotool.spatial.geometry import Geometry

CONTEXT_FILE = DATA_DIR / "context.npz"
STEPS_A_DEGREE = 1000

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True)
class Landmark:
    """A shape and its name, which may be empty. The lower its ``rank``, the more it matters."""

    name: str
    geometry: Geometry
    rank: int = 0


@dataclass(frozen=True)
class MapContext:
    """What places a map. Countries are also the land; borders are lines, and leave out coasts."""

    countries: tuple[Landmark, ...] = ()
    states: tuple[Landmark, ...] = ()
    country_borders: tuple[Landmark, ...] = ()
    state_borders: tuple[Landmark, ...] = ()
    lakes: tuple[Landmark, ...] = ()
    rivers: tuple[Landmark, ...] = ()


LAYERS = tuple(field.name for field in fields(MapContext))


def context_in(bounds: Bounds, lang: str = "en", tolerance_degrees: float = 0.0) -> MapContext:
    """All that lies within west, south, east and north, cut at them, in longitude and latitude.

    Longitudes may run on past 180°. An island, or a stretch of a river, is a landmark of its own.

    >>> context = context_in((-58.5, -21, -56, -18), "pt")
    >>> sorted({river.name for river in context.rivers})
    ['Miranda', 'Paraguai', 'Taquari']
    >>> sorted({country.name for country in context.countries})
    ['Bolívia', 'Brasil', 'Paraguai']
    """
    return MapContext(*(landmarks_in(name, bounds, lang, tolerance_degrees) for name in LAYERS))


def landmarks_in(
    layer: str, bounds: Bounds, lang: str = "en", tolerance_degrees: float = 0.0
) -> tuple[Landmark, ...]:
    """The same for one of ``LAYERS``."""
    table, (west, south, east, north) = _layer(layer), bounds
    found = []
    for turn in (-360, 0, 360):
        box = shapely.box(west - turn, south, east - turn, north)
        rows = np.sort(table["tree"].query(box))
        shapes = shapely.intersection(table["tree"].geometries[rows], box)
        if tolerance_degrees:
            shapes = shapely.simplify(shapes, tolerance_degrees, preserve_topology=False)
        parts, owners = shapely.get_parts(shapes, return_index=True)
        kept = (shapely.length(parts) > 0) & (shapely.get_dimensions(parts) == table["dimension"])
        for part, row in zip(parts[kept], rows[owners[kept]], strict=True):
            moved = shapely.affinity.translate(part, turn) if turn else part
            found.append(Landmark(str(table[lang][row]), moved, int(table["rank"][row])))
    return tuple(found)


@cache
def _layer(name: str) -> dict[str, Any]:
    with np.load(CONTEXT_FILE) as file:
        table = {key.split(".")[1]: file[key] for key in file if key.startswith(f"{name}.")}
    offsets = [table[key] for key in ("offsets0", "offsets1") if key in table]
    kind = shapely.GeometryType.POLYGON if len(offsets) == 2 else shapely.GeometryType.LINESTRING
    lonlat = np.ascontiguousarray(np.cumsum(table.pop("steps"), axis=1).T / STEPS_A_DEGREE)
    tree = shapely.STRtree(shapely.from_ragged_array(kind, lonlat, offsets))
    return table | {"tree": tree, "dimension": len(offsets)}
