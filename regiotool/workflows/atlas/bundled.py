"""A build from a bundled atlas, or for some of Brazil's states."""

from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import shapely

import regiotool
from regiotool.atlas.atlas import Atlas
from regiotool.atlas.fit.settings import DEFAULT_INTERPOLATION, Interpolation
from regiotool.atlas.store.bundled import BICCA, BRAZIL, BUNDLED_FOLDERS
from regiotool.atlas.store.default_atlas import bundled_atlas
from regiotool.atlas.variables import UNLISTED
from regiotool.base.arrays import Ints
from regiotool.errors import InputError
from regiotool.formats.gis.polygons import read_boundary
from regiotool.formats.gis.states import MARGIN_KM, find_state, state_polygon
from regiotool.formats.tables.frames import input_name
from regiotool.messages import Term
from regiotool.spatial.geometry import Geometry, valid_polygon
from regiotool.spatial.grid import round_up
from regiotool.spatial.thiessen_polygons import thiessen_polygons
from regiotool.workflows.atlas.sources import AtlasSources, Study

BICCA_STATES = ("PR", "SC")
_OF_ANY_BUILD = ("bundled", "state", "boundary", "variables")
_CELLS_ACROSS = 450  # the climate behind Brazil's surfaces has cells of 25 km


def is_national(sources: AtlasSources) -> bool:
    """Whether Brazil's atlas is asked for: by name, or by a state that Bicca's does not cover."""
    beyond = [state.code for state in map(find_state, sources.states)]
    beyond = [code for code in beyond if code not in BICCA_STATES]
    if sources.bundled is None:
        return bool(beyond) and sources.gauges is None and not sources.flow_inputs
    if (name := sources.bundled.lower()) not in BUNDLED_FOLDERS:
        raise InputError.of("brazil.unknown_bundled", text=name, names=tuple(BUNDLED_FOLDERS))
    if sources.gauges is not None:
        raise InputError.of("brazil.bundled_with_gauges")
    if name == BICCA and beyond:
        raise InputError.of("brazil.state_beyond_bicca", codes=tuple(beyond))
    return name == BRAZIL


def asked_region(sources: AtlasSources) -> Geometry | None:
    """The land that is in both the states and the boundary, as far as they are given."""
    outline = None if sources.boundary is None else read_boundary(sources.boundary)
    if not sources.states:
        return outline
    states = state_polygon(sources.states, MARGIN_KM)
    return states if outline is None else _shared(outline, states, sources)


def region_entries(sources: AtlasSources) -> dict[str, str]:
    """The ``region_name`` of atlas.json, where the states say what it is."""
    names = dict.fromkeys(find_state(text).name for text in sources.states)
    return {"region_name": ", ".join(names)} if names and sources.boundary is None else {}


def boundary_name(sources: AtlasSources) -> str | None:
    """The states' codes and the boundary's file, without its folder."""
    file = [] if sources.boundary is None else [Path(input_name(sources.boundary)).name]
    return ", ".join([*(find_state(text).code for text in sources.states), *file]) or None


def national_atlas(
    sources: AtlasSources, interpolation: Interpolation, map_crs: str | None
) -> tuple[Atlas, Study]:
    """Brazil's fitted atlas, cut to a region. Its sites keep their answers."""
    _refuse_refitting(sources, interpolation, map_crs)
    atlas = bundled_atlas(BRAZIL)
    made = ("name", "format_version", "files", "checksums")
    description = {key: value for key, value in atlas.description.items() if key not in made}
    description["regiotool_version"] = regiotool.__version__
    if (region := asked_region(sources)) is not None:
        del description["region_name"]
        description |= region_entries(sources)
        description["inputs"] = description["inputs"] | {"boundary": boundary_name(sources)}
        atlas = replace(atlas, boundary=_shared(region, atlas.boundary, sources))
    mapped = tuple(dict.fromkeys(name.lower() for name in sources.variables))
    for name in mapped:
        atlas.model.surface(name)  # refuses one that is not there
    mapped = mapped or tuple(name for name in atlas.names if name not in UNLISTED)
    study = Study(atlas.gauges.take(_around(atlas)), mapped, (), atlas.model.drift, None, {}, ())
    return replace(atlas, description=description), study


def national_cell_m(atlas: Atlas) -> float:
    """A round size of cell: 10 km for the country, and 1 to 5 km for most states."""
    west, south, east, north = atlas.boundary_xy.bounds
    return round_up(max(east - west, north - south) / _CELLS_ACROSS)


def _refuse_refitting(
    sources: AtlasSources, interpolation: Interpolation, map_crs: str | None
) -> None:
    usual = AtlasSources()
    for name in (field.name for field in fields(sources) if field.name not in _OF_ANY_BUILD):
        value, default = getattr(sources, name), getattr(usual, name)
        if name == "flows":
            value = tuple(map(id, sources.flow_inputs))
        if value is not None if default is None else value and value != default:
            raise InputError.of("brazil.already_fitted", option=Term(name))
    if interpolation != DEFAULT_INTERPOLATION:
        raise InputError.of("brazil.already_fitted", option=Term("method"))
    if map_crs is not None:
        raise InputError.of("brazil.own_projection")


def _shared(region: Geometry, within: Geometry, sources: AtlasSources) -> Geometry:
    if (shared := valid_polygon(shapely.intersection(region, within))).is_empty:
        raise InputError.of("brazil.boundary_outside", outline=input_name(sources.boundary))
    return shared


def _around(atlas: Atlas) -> Ints:
    """The rows of the gauges of mean flow that are the nearest one to some of the region."""
    rows = np.flatnonzero(atlas.gauges.columns["mlt"] > 0)
    cells = thiessen_polygons(atlas.model.layout.xy[rows], atlas.boundary_xy)
    return np.asarray(rows[~shapely.is_empty(cells) | atlas.covers(atlas.gauges.lonlat[rows])])
