"""Units of flow and of area, as files spell them."""

import re
from functools import lru_cache

from regiotool.formats.tables.headers import key

# Each unit's spellings, as keys, and its size in m³/s (or in m³/s per km², for the last two).
_FLOW = {
    "m3/s": (("m3s", "m3sec", "m3seg", "m3s1", "cms", "cumec", "cumecs", "mcs"), 1.0),
    "l/s": (("ls", "lps", "lsec", "ls1"), 1e-3),
    "cfs": (
        ("cfs", "ft3s", "ft3sec", "cusec", "cusecs", "cubicfeet", "cubicfeets"),
        0.3048**3,
    ),
    "m3/h": (("m3h", "m3hr"), 1 / 3600),
    "m3/day": (("m3d", "m3day", "m3dia"), 1 / 86400),
    "ML/day": (("mld", "mlday"), 1000 / 86400),
    "mm/day": (("mmd", "mmday", "mmdia", "mmd1"), 1000 / 86400),
    "l/s/km2": (("lskm2", "ls1km2"), 1e-3),
}
_BY_SPELLING = {spelling: unit for unit, (spellings, _) in _FLOW.items() for spelling in spellings}
_IN_WORDS = {
    "(per|por)?(second|segundo)": "/s",  # the stroke keeps it from passing for a plural
    "per|por": "",
    "cubicmet(re|er)s?|metroscubicos": "m3",
    "megalit(re|er)s?": "ml",
    "lit(re|er|ro)s?": "l",
    "/": "",
}

FLOW_UNITS = {unit: size for unit, (_, size) in _FLOW.items()}
PER_AREA = ("mm/day", "l/s/km2")
KM2_PER_AREA_UNIT = {"km2": 1.0, "sqkm": 1.0, "km": 1.0, "ha": 0.01, "m2": 1e-6}
KM2_PER_AREA_UNIT |= dict.fromkeys(("mi2", "sqmi"), 1.609344**2)


@lru_cache(maxsize=4096)
def flow_unit(text: str) -> str | None:
    """The unit of flow that some text spells, if any.

    >>> flow_unit("ft³/s")
    'cfs'
    """
    spelling = key(re.sub(r"^\s*(en|em|in)\s", "", text))
    for words, symbol in _IN_WORDS.items():
        spelling = re.sub(words, symbol, spelling)
    return _BY_SPELLING.get(spelling)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit, as those of a row of units do."""
    others = ("m", "mm", "cm", "km", "mw", "mwmed", "hm3", "deg", "degrees", "graus", "yyyymmdd")
    known = key(text) in (*others, "ddmmyyyy", "ddmmaaaa", *_BY_SPELLING, *KM2_PER_AREA_UNIT)
    return known or text in ("°", "º", "%") or text[:1] + text[-1:] in ("()", "[]")
