"""Brazil's states, from the bundled layer."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import shapely

from regiotool.base.resources import DATA_DIR
from regiotool.errors import InputError
from regiotool.formats.tables.headers import unaccented
from regiotool.spatial.geometry import Geometry

STATES_FILE = DATA_DIR / "states.geojson"
MARGIN_KM = 10.0
"""How far a drawn border or coast may lie from the true one."""

_KM_A_DEGREE = 111.2


@dataclass(frozen=True)
class State:
    """A state's two letters, its name, and its outline in longitude and latitude."""

    code: str
    name: str
    polygon: Geometry


@cache
def states() -> tuple[State, ...]:
    """The 26 states and the Federal District, by code."""
    features = json.loads(STATES_FILE.read_text(encoding="utf-8"))["features"]
    return tuple(
        State(**feature["properties"], polygon=shapely.geometry.shape(feature["geometry"]))
        for feature in features
    )


def find_state(text: str) -> State:
    """The state of a code or a name, in any case and with or without accents.

    >>> find_state("mg").name, find_state("Sao Paulo").code
    ('Minas Gerais', 'SP')
    """
    wanted = unaccented(text).strip().upper()
    for state in states():
        if wanted in (state.code, unaccented(state.name).upper()):
            return state
    raise InputError.of("brazil.unknown_state", text=text, codes=tuple(s.code for s in states()))


def state_polygon(codes: str | Iterable[str], margin_km: float = 0.0) -> Geometry:
    """One state or several as one shape, in longitude and latitude, widened by about this much."""
    chosen = [codes] if isinstance(codes, str) else codes
    outline = shapely.union_all([find_state(code).polygon for code in chosen])
    if not margin_km:
        return outline
    margin = margin_km / _KM_A_DEGREE
    return shapely.simplify(shapely.buffer(outline, margin, quad_segs=4), margin / 20)
