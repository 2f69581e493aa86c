"""A site and its plant from a query string, whose names are the options of ``site``."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.query.site import Site
from regiotool.energy.flow_share import FlowShare, is_share
from regiotool.energy.plant_description import PLANT_FIELDS, PlantDescription
from regiotool.errors import InputError
from regiotool.formats.points.coordinates import Axis, parse_degrees
from regiotool.formats.points.pasted import is_pair, parse_pair
from regiotool.formats.tables.cells import spell
from regiotool.messages import Term

ATTRIBUTE = "attribute."
"""Before the name of one of the atlas's attributes, as in ``attribute.rain_mm=1600``."""

LONGEST_TEXT = 200
_LARGEST = 1e30


def parameter(term: str) -> str:
    """An input's name in an address and in the form.

    >>> parameter("design_flow_m3s"), parameter("area_km2")
    ('design_flow', 'area')
    """
    return Term(term).option.lstrip("-").replace("-", "_")


_OF_THE_SITE = ("lat", "lon", "area_km2", "name", "atlas")
OF_THE_MODEL = ("model", "correlation", "variance_ratio", "seed")
_TERMS = {parameter(term): term for term in (*_OF_THE_SITE, *PLANT_FIELDS, *OF_THE_MODEL)}
_OF_THE_PAGE = ("terrain", "lang", "layer")


@dataclass(frozen=True)
class SiteRequest:
    """What a query string asks for. ``fields`` are its own texts, without the blank ones."""

    fields: dict[str, str]
    lat: float
    lon: float
    area_km2: float | None
    plant: PlantDescription | None
    assumptions: Assumptions

    @property
    def atlas(self) -> str | None:
        """The key of the atlas, if one is named."""
        return self.fields.get("atlas")

    @property
    def name(self) -> str | None:
        """The site's name, if it has one."""
        return self.fields.get("name")

    @property
    def uses_terrain(self) -> bool:
        """Whether the server's terrain, if it has one, is to give the catchment."""
        return self.fields.get("terrain") != "no"

    def site(self, atlas: Atlas) -> Site:
        """The site, before any terrain. It must lie on the atlas."""
        if reason := atlas.outside(self.lon, self.lat):
            raise InputError(reason)
        return Site(self.lat, self.lon, self.area_km2, attributes=self._attributes(atlas))

    def _attributes(self, atlas: Atlas) -> dict[str, float | str]:
        drift = atlas.model.drift
        known = (*drift.asked_of_sites, *drift.covariates)
        found: dict[str, float | str] = {}
        for key, text in self.fields.items():
            if (name := key.removeprefix(ATTRIBUTE)) == key:
                continue
            if name not in known:
                raise InputError.of("web.unknown_attribute", name=name)
            found[name] = text if name == drift.region else number(text, key)
        return found


def read_request(pairs: Iterable[tuple[str, str]]) -> SiteRequest:
    """Read every parameter. One that is misspelt or repeated is refused, and never ignored."""
    fields: dict[str, str] = {}
    for key, text in pairs:
        if key in fields:
            raise InputError.of("web.parameter_twice", name=key[:40])
        if not key.startswith(ATTRIBUTE):
            _check_known(key)
        if len(text) > LONGEST_TEXT:
            raise InputError.of("web.too_long", term=Term(_TERMS.get(key, key)), most=LONGEST_TEXT)
        fields[key] = text.strip()
    fields = {key: text for key, text in fields.items() if text}
    if fields.get("terrain", "no") not in ("yes", "no"):
        raise InputError.of("web.bad_terrain_choice")
    given = {_TERMS[key]: text for key, text in fields.items() if key in _TERMS}
    lat, lon = _degrees(given, "lat"), _degrees(given, "lon")
    area_km2 = _optional(given, "area_km2")
    return SiteRequest(fields, lat, lon, area_km2, _plant(given), _assumptions(given))


def number(text: str, term: str) -> float:
    """A number with a point or a comma. As on the command line, 1,234 is refused as doubtful."""
    spelling = spell(text)
    if spelling is None or not (
        spelling.value == 0 or 1 / _LARGEST < abs(spelling.value) < _LARGEST
    ):
        raise InputError.of("web.not_a_number", term=Term(term))
    if spelling.doubtful == ",":
        raise InputError.of("web.doubtful_number", term=Term(term))
    return spelling.value


def pasted_position(text: str) -> tuple[float, float] | None:
    """The latitude and longitude in a text that holds both, and cannot be one angle."""
    for axis in ("lat", "lon"):
        with suppress(InputError):
            parse_degrees(text, axis)
            return None
    return parse_pair(text) if is_pair(text) else None


def site_fields(site: Site, plant: PlantDescription | None) -> dict[str, str]:
    """The reverse of ``read_request``, for a row of a table."""
    values = {"lat": site.lat, "lon": site.lon, "area_km2": site.area_km2, **(plant or {})}
    named = {parameter(term): value for term, value in values.items() if value is not None}
    named |= {ATTRIBUTE + name: value for name, value in site.attributes.items()}
    return {key: value_text(value) for key, value in named.items()}


def value_text(value: object) -> str:
    """A value as a user would type it."""
    if isinstance(value, FlowShare):
        return f"{100 * value.share:.12g}% {value.name}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _check_known(key: str) -> None:
    if key not in _TERMS and key not in _OF_THE_PAGE:
        raise InputError.of("web.unknown_parameter", name=key[:40], names=tuple(_TERMS))


def _degrees(given: Mapping[str, str], axis: Axis) -> float:
    if axis not in given:
        raise InputError.of("web.no_position", term=Term(axis))
    try:
        return parse_degrees(given[axis], axis)
    except InputError as error:
        code = "web.bad_latitude" if axis == "lat" else "web.bad_longitude"
        raise InputError.of(code) from error


def _optional(given: Mapping[str, str], term: str) -> float | None:
    return number(given[term], term) if term in given else None


def _plant(given: Mapping[str, str]) -> PlantDescription | None:
    values: dict[str, float | str] = {}
    for name, field in PLANT_FIELDS.items():
        if text := given.get(name):
            is_words = field.choices or (field.text and is_share(text))
            values[name] = text if is_words else number(text, name)
    plant = PlantDescription(values)
    if not plant.needs_flows:
        plant.resolve()
    return plant or None


def _assumptions(given: Mapping[str, str]) -> Assumptions:
    seed = given.get("seed", "0")
    if not (seed.isascii() and seed.isdigit()):
        raise InputError.of("web.bad_seed")
    return Assumptions(
        given["model"].lower() if "model" in given else None,
        correlation=_optional(given, "correlation"),
        variance_ratio=_optional(given, "variance_ratio"),
        seed=int(seed),
    )
