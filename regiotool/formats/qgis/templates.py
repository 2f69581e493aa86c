"""Fill the QGIS templates so that users' text stays text, in XML and in QGIS expressions."""

import re
import uuid
from dataclasses import dataclass
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from regiotool.base.resources import GIS_DIR
from regiotool.spatial.geometry import parse_crs

# XML cannot hold most of these, and turns the others into spaces inside an attribute.
_UNPRINTABLE = re.compile("([\x00-\x1f\ud800-\udfff\ufffe\uffff])")


@dataclass(frozen=True)
class Style:
    """The elements that style a layer, which are the same in a project and in a .qml file."""

    xml: Markup

    @property
    def labelled(self) -> bool:
        return "<labeling" in self.xml

    @property
    def stops(self) -> int:
        """How many colours a raster's legend lists."""
        return self.xml.count(Markup("<item "))

    @property
    def qml(self) -> str:
        """The style as a document of its own."""
        return render("style.qml", style=self)


def rgba(colour: str) -> str:
    """QGIS's spelling of ``#rrggbb`` or ``#rrggbbaa``.

    >>> rgba("#0072b2")
    '0,114,178,255'
    """
    return ",".join(str(part) for part in bytes.fromhex(colour[1:].ljust(8, "f")))


def column(name: str) -> str:
    """The expression for the value of a field of any name."""
    if not _UNPRINTABLE.search(name):
        return '"' + name.replace('"', '""') + '"'
    pieces = [
        f"char({ord(piece)})"
        if _UNPRINTABLE.match(piece)
        else "'" + piece.replace("\\", "\\\\").replace("'", "''") + "'"
        for piece in _UNPRINTABLE.split(name)
    ]
    return f"attribute($currentfeature, {' || '.join(pieces)})"


def literal(text: str) -> str:
    """Text for a layout, which would else run what is between ``[%`` and ``%]``, and fill in dates.

    >>> literal("[% 1 + 1 %] $CURRENT_DATE")
    "[% '[' %]% 1 + 1 %] [% '$' %]CURRENT_DATE"
    """
    return re.sub(r"\[(?=%)|\$", lambda found: f"[% '{found[0]}' %]", text)


def new_uuid() -> str:
    """An identifier for an item of a layout."""
    return f"{{{uuid.uuid4()}}}"


@cache
def _reference(crs: str) -> dict[str, Any]:
    found = parse_crs(crs)
    code = ":".join(found.to_authority(min_confidence=100) or ())
    return {"wkt": found.to_wkt(), "code": code, "name": found.name, "degrees": found.is_geographic}


def _as_text(value: object) -> Markup:
    return value if isinstance(value, Markup) else escape(_UNPRINTABLE.sub(" ", str(value)))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(GIS_DIR / "templates"),
        autoescape=True,
        finalize=_as_text,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,  # most are filled once, so compiling is what takes the time
    )
    environment.filters |= {"rgba": rgba, "literal": literal, "reference": _reference}
    environment.globals["new_uuid"] = new_uuid
    return environment


def render(template: str, /, **values: Any) -> str:
    """One of the templates in gis/templates, filled in."""
    return _environment().get_template(template).render(values)


def style(template: str, /, **values: Any) -> Style:
    """The style that a template gives."""
    return Style(Markup(render(template, **values)))
