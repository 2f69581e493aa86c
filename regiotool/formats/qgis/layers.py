"""A layer of a project, and the layers that place its maps."""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import shapely

from regiotool.formats.gis.geopackage import add_layer
from regiotool.formats.qgis.stored_styles import stored_layer
from regiotool.formats.qgis.templates import Style, style
from regiotool.spatial.geometry import Geometry

CONTEXT_GEOPACKAGE = "context.gpkg"

_KINDS = ("MultiPoint", "MultiLineString", "MultiPolygon")


def _new_id() -> str:
    return f"regiotool_{uuid.uuid4().hex}"


@dataclass(frozen=True)
class ProjectLayer:
    """``crs`` is given only where it is not the project's."""

    name: str
    provider: str
    source: str
    style: Style
    shown: bool
    abstract: str = ""
    crs: str | None = None
    in_legend: bool = True
    id: str = field(default_factory=_new_id)

    def twin(self) -> Self:
        """The same layer, for another place in the tree."""
        return replace(self, id=_new_id())


@dataclass(frozen=True)
class ContextTable:
    """Shapes of one dimension with their ``names``. ``look`` fills the template context.xml."""

    table: str
    title: str
    shapes: Sequence[Geometry]
    names: Sequence[str]
    look: Mapping[str, Any]
    in_legend: bool = True


def styled_table(path: Path, table: str, name: str, look: Style, shown: bool) -> list[ProjectLayer]:
    """Store a table's default style, and give its layer of the project unless it is empty."""
    with stored_layer(path, table) as stored:
        stored.set_style(look)
        if stored.is_empty():
            return []
    return [ProjectLayer(name, "ogr", f"./{path.name}|layername={table}", look, shown)]


def context_layer(folder: Path, table: ContextTable, crs: str) -> ProjectLayer:
    """Write a table, with its style, into the atlas's file of context."""
    path, dimension = folder / CONTEXT_GEOPACKAGE, int(shapely.get_dimensions(table.shapes[0]))
    add_layer(path, table.table, table.shapes, {"name": table.names}, crs, _KINDS[dimension])
    look = style("context.xml", dimension=dimension, look=table.look)
    (layer,) = styled_table(path, table.table, table.title, look, shown=True)
    return replace(layer, in_legend=table.in_legend)
