"""Latitudes and longitudes as people write them, and the usual slips."""

import re
from typing import Literal

from regiotool.errors import InputError
from regiotool.messages import Message

Axis = Literal["lat", "lon"]
Bounds = tuple[float, float, float, float]
"""West, south, east and north, in degrees."""

_NAMES = {"lat": "latitude", "lon": "longitude"}
_LIMITS = {"lat": 90, "lon": 180}
_SIGNS = {"lat": {"N": 1, "S": -1}, "lon": {"E": 1, "L": 1, "W": -1, "O": -1}}
_PART = r"(\d+(?:\.\d*)?|\.\d+)"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWLO])?\s*(?P<sign>[-+])?\s*{_PART}"
    rf"(?:(?:\s*[°:]\s*|\s+){_PART}(?:(?:\s*[':]\s*|\s+){_PART}\s*(?:\"|'')?|\s*')?|\s*°)?"
    r"\s*(?P<after>[NSEWLO])?"
)
_SIDE = re.compile(r"\b(?:NORTE|NORTH|SUL|SOUTH|LESTE|EAST|OESTE|WEST|WGR)\b")
_LETTERED = re.compile(r"(\d) ?[GD] ?([\d.]+) ?M ?([\d.]+) ?S(?= ?[NSEWLO]$)")  # 26g47m00s S
_LOOKALIKES = str.maketrans("º˚′’‘´`″”“−–,\xa0", "°°'''''\"\"\"--. ")


def parse_degrees(text: str, axis: Axis) -> float:
    """Decimal degrees, from those or from degrees, minutes and seconds.

    >>> [round(parse_degrees(text, "lat"), 4) for text in ("26°47'S", "26 47 00 S", "-26,7833")]
    [-26.7833, -26.7833, -26.7833]
    """
    spelled = text.strip().translate(_LOOKALIKES).upper()
    spelled = _LETTERED.sub(r"\1 \2 \3 ", _SIDE.sub(lambda word: word[0][0], spelled))
    is_exponent = re.fullmatch(r"[-+]?\d+(\.\d*)?E[-+]?\d+", spelled)
    degrees = float(spelled) if is_exponent else _angle(spelled, text.strip()[:40], axis)
    if abs(degrees) > _LIMITS[axis]:
        code = "points.metres_for_degrees" if abs(degrees) > 360 else "points.beyond_limit"
        raise InputError.of(code, axis=_NAMES[axis], text=text.strip()[:40], limit=_LIMITS[axis])
    return degrees


def _angle(spelled: str, text: str, axis: Axis) -> float:
    named = {"name": _NAMES[axis], "text": text}
    match = _ANGLE.fullmatch(spelled)
    parts = [part for part in match.groups()[2:5] if part] if match else []
    if not match or (match["before"] and match["after"]) or "." in "".join(parts[:-1]):
        example = Message("points.a_latitude") if axis == "lat" else Message("points.a_longitude")
        raise InputError.of("points.not_an_angle", **named, example=example)
    for part, code in zip(parts[1:], ("points.many_minutes", "points.many_seconds"), strict=False):
        if float(part) >= 60:
            raise InputError.of(code, **named, part=part)
    sign = -1 if match["sign"] == "-" else 1
    if letter := match["before"] or match["after"]:
        if letter not in _SIGNS[axis]:
            raise InputError.of("points.other_axis", **named, letter=letter)
        if sign < 0 < _SIGNS[axis][letter]:
            raise InputError.of("points.two_signs", **named, letter=letter)
        sign = _SIGNS[axis][letter]
    return sign * sum(float(part) / 60**place for place, part in enumerate(parts))


def is_within(lon: float, lat: float, bounds: Bounds, margin: float = 0.0) -> bool:
    """Whether a point is inside some bounds, widened by ``margin`` degrees."""
    west, south, east, north = bounds
    width = east - west if east >= west else east - west + 360
    return (lon - west + margin) % 360 <= width + 2 * margin and (
        south - margin <= lat <= north + margin
    )


def likely_mend(lon: float, lat: float, bounds: Bounds, margin: float = 0.5) -> str | None:
    """For a point outside a region, the swap or change of sign that would put it inside.

    >>> likely_mend(-26.8, -49.4, (-55, -30, -48, -22))
    'Latitude and longitude look swapped: try latitude -26.8, longitude -49.4.'
    """
    if is_within(lon, lat, bounds, margin):
        return None
    trials = (
        (lat, lon, Message("points.swapped")),
        (lon, -lat, Message("points.latitude_slip", slip=_sign_slip(lat))),
        (-lon, lat, Message("points.longitude_slip", slip=_sign_slip(lon))),
        (-lon, -lat, Message("points.both_slip", slip=_sign_slip(min(lon, lat)))),
        *(
            (a * lat, b * lon, Message("points.swapped_and_sign"))
            for a, b in ((-1, -1), (-1, 1), (1, -1))
        ),
    )
    for new_lon, new_lat, cause in trials:
        if abs(new_lon) <= 180 and is_within(new_lon, new_lat, bounds, margin):
            return Message("points.try_position", cause=cause, lat=new_lat, lon=new_lon)
    return None


def _sign_slip(value: float) -> str:
    return Message("points.lost_minus") if value > 0 else Message("points.wrong_sign")
