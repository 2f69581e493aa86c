"""Attributes as Google Earth and Shapefiles leave them."""

import codecs
import html
import re
from typing import Any

from regiotool.formats.tables.headers import key

Columns = dict[str, list[Any]]

_KML_DISPLAY = ("altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon")
_TWO_CELLS = re.compile(
    r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<>]{1,80})</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.I
)
_SHAPEFILE_LETTERS = 10


def kml_attributes(columns: Columns) -> Columns:
    """Drop the fields that only style a placemark, and read the table in its description.

    ArcGIS exports a layer's attributes so, as HTML.
    """
    kept = {name: cells for name, cells in columns.items() if name not in _KML_DISPLAY}
    field = next((name for name in kept if name.lower() == "description"), "")
    rows = [dict(_TWO_CELLS.findall(str(text or ""))) for text in kept.get(field, ())]
    if any(rows):
        del kept[field]
    for name in dict.fromkeys(name for row in rows for name in row):
        if key(title := html.unescape(name).strip()) not in map(key, kept):
            cells = (html.unescape(row.get(name, "")).strip() for row in rows)
            kept[title] = [None if cell == "<Null>" else cell for cell in cells]
    return kept


def mend_accents(columns: Columns) -> Columns:
    """Decode again text that is UTF-8, and was taken for Latin-1 for want of a .cpg file."""
    texts = {cell for cells in (columns, *columns.values()) for cell in cells if type(cell) is str}
    decoded = {text: _as_utf8(text) for text in texts if not text.isascii()}
    proofs = sum(not text.isascii() for text in decoded.values() if text)
    if proofs <= list(decoded.values()).count(None):
        return columns

    def mended(cell: Any) -> Any:
        return (decoded.get(cell) or cell) if isinstance(cell, str) else cell

    return {mended(name): [mended(cell) for cell in cells] for name, cells in columns.items()}


def is_cut_from(field: str, name: str) -> bool:
    """Whether a field is a longer name, cut in the middle of a word to a Shapefile's ten letters.

    >>> is_cut_from("DESIGN_FLO", "design_flow"), is_cut_from("efficiency", "efficiency_curve")
    (True, False)
    """
    if _SHAPEFILE_LETTERS not in (len(field), len(field.encode(errors="replace"))):
        return False
    words = name.split("_")
    whole_words = {key("".join(words[:count])) for count in range(len(words) + 1)}
    return (
        len(key(field)) > 6 and key(name).startswith(key(field)) and key(field) not in whole_words
    )


def _as_utf8(text: str) -> str | None:
    """None if it is not UTF-8. A last letter that the field's width cut in two is dropped."""
    for encoding in ("latin-1", "cp1252"):
        try:
            return codecs.getincrementaldecoder("utf-8")().decode(text.encode(encoding))
        except UnicodeError:
            continue
    return None
