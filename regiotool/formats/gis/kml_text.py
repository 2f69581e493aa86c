"""KML that Google Earth opens but GDAL refuses, or reads only in part."""

import re

from regiotool.formats.tables.read_options import AUTO
from regiotool.formats.tables.text import decode

_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_AMPERSAND = re.compile(r"(<!\[CDATA\[.*?(?:\]\]>|\Z))|&(?!#?\w+;)", re.DOTALL)
_SIMPLE_DATA = re.compile(
    r"<SimpleData (name=[^<>]*[^<>/])>(<!\[CDATA\[[^]]*\]\]>|[^<>]*)</SimpleData>"
)
_SCHEMA_TAGS = re.compile(r"</?(SchemaData|Schema|SimpleField)\b[^<>]*>|<SimpleData [^<>]*/>")


def is_kml(data: bytes) -> bool:
    """Whether a file begins as KML does, whatever its name."""
    return bool(re.match(rb"\W*<", data[:100]) and re.search(rb"<(kml:)?kml\b", data[:1000]))


def tidy_kml(data: bytes, source: str) -> bytes:
    """Well-formed UTF-8, with plain attributes where typed ones would be misread.

    GDAL drops those whose schema is missing, and reads a number only up to its decimal comma.
    """
    text = _DECLARATION.sub("", decode(data, source, AUTO)[0]).strip()
    text = _AMPERSAND.sub(lambda found: found[1] or "&amp;", text)
    if "<Schema " not in text or re.search(r">-?[\d.]+,\d+</SimpleData>", text):
        text = _SCHEMA_TAGS.sub("", _SIMPLE_DATA.sub(r"<Data \1><value>\2</value></Data>", text))
    return text.encode()
