"""A latitude and a longitude in one cell, as they are copied from a map."""

import re

from regiotool.errors import InputError
from regiotool.formats.points.coordinates import parse_degrees

_NUMBER = r"([-+]?\d{1,3}\.\d+)"
_LINK = re.compile(
    rf"!3d{_NUMBER}!4d{_NUMBER}|(?:[?&]q(?:uery)?=|geo:){_NUMBER}(?:,|%2C)\+?{_NUMBER}"
)
_WKT = re.compile(r"POINT ?Z? ?\( ?([-+\d.]+) ([-+\d.]+)( [-+\d.]+)? ?\)", re.IGNORECASE)
_LABELS = re.compile(r"\b(lat(itude)?|lon(g|gitude)?|lng)\b\.?\s*[:=]?", re.IGNORECASE)
_GAP = re.compile(r"\s*[,;/|]\s*|\s+")
_MAX_LETTERS = 80


def parse_pair(text: str, lon_first: bool = False) -> tuple[float, float]:
    """Latitude and longitude. Labels and hemispheres' letters overrule the usual order.

    >>> parse_pair("-26,9; -49,55"), parse_pair("49°30'W 26°45'S")
    ((-26.9, -49.55), (-26.75, -49.5))
    """
    if link := _LINK.search(text):
        lat, lon = filter(None, link.groups())
        return parse_degrees(lat, "lat"), parse_degrees(lon, "lon")
    if point := _WKT.fullmatch(text.strip()):
        return parse_degrees(point[2], "lat"), parse_degrees(point[1], "lon")
    if label := _LABELS.search(text):
        lon_first = not label[0].lower().startswith("lat")
    plain = " ".join(_LABELS.sub(" ", text).split()).strip("()[] ")
    gaps = _GAP.finditer(plain) if len(plain) <= _MAX_LETTERS else ()
    readings = {
        pair for gap in gaps if (pair := _pair(plain[: gap.start()], plain[gap.end() :], lon_first))
    }
    if len(readings) != 1:
        raise InputError.of("points.bad_pair", text=text.strip()[:_MAX_LETTERS])
    return readings.pop()


def is_pair(text: str) -> bool:
    """Whether ``parse_pair`` reads it."""
    try:
        parse_pair(text)
    except InputError:
        return False
    return True


def _pair(first: str, second: str, lon_first: bool) -> tuple[float, float] | None:
    if not all(re.search(r"\d[.,]\d|\d\s*[°º˚:]|\d \d", half) for half in (first, second)):
        return None  # "-26,9" is one number
    letters = [re.findall("[NSEWLO]", half.upper()) for half in (first, second)]
    if any(letters):
        lon_first = any(c in "EWLO" for c in letters[0]) or any(c in "NS" for c in letters[1])
    lat, lon = (second, first) if lon_first else (first, second)
    try:
        return parse_degrees(lat, "lat"), parse_degrees(lon, "lon")
    except InputError:
        return None
