"""A plant as the user describes it, which a river's flows then turn into a ``Plant``."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any

from regiotool.energy.plant import NUMBER_FIELDS, Plant
from regiotool.energy.plant_field import PlantField
from regiotool.errors import InputError
from regiotool.messages import Message

PLANT_FIELDS = {field.name: field for field in (*NUMBER_FIELDS, PlantField("forebay_level_m", "m"))}
"""The table of fields: the numbers of ``Plant``, and those that ``resolve`` turns into them.

It gives the options, the TOML keys, the columns of a table of sites and the forms.
"""

ALTERNATIVES = (
    ("efficiency", "efficiency_curve"),
    ("head_m", "forebay_level_m"),
    ("design_flow_m3s", "design_ratio"),
)
_KEYS = dict.fromkeys([*PLANT_FIELDS, *(field.name for field in fields(Plant)), "design_ratio"])


@dataclass(frozen=True)
class SiteFlows:
    """What a description may refer to, at a site or on a record."""

    mean_flow_m3s: float


class PlantDescription(Mapping[str, Any]):
    """The values that were given for a plant, without defaults. They need not be complete.

    Parameters
    ----------
    values : Plant or mapping
        A ``Plant``, or values named as its attributes. ``forebay_level_m`` may stand for
        ``head_m``, and ``design_ratio`` (design flow over mean flow) for ``design_flow_m3s``.
    source : str
        The file that they came from, which errors then name.

    Examples
    --------
    >>> PlantDescription({"head_m": 30, "design_ratio": 2}).resolve(SiteFlows(6.0)).design_flow_m3s
    12.0
    """

    def __init__(self, values: Plant | Mapping[str, Any] | None = None, source: str = "") -> None:
        self._values = dict(vars(values) if isinstance(values, Plant) else values or {})
        self._source = source
        check_keys(self._values, _KEYS, source or "plant")

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"PlantDescription({self._values})"

    def overridden(self, values: Mapping[str, Any]) -> "PlantDescription":
        """With these values on top. An efficiency replaces a curve, and a head a forebay level."""
        gone = {key for pair in ALTERNATIVES if not values.keys().isdisjoint(pair) for key in pair}
        kept = {key: value for key, value in self._values.items() if key not in gone}
        return PlantDescription(kept | dict(values), self._source)

    def resolve(self, flows: SiteFlows | None = None) -> Plant:
        """The plant on a river with these flows, which only a design ratio needs."""
        try:
            return _plant(dict(self._values), flows)
        except InputError as error:
            if not self._source:
                raise
            raise InputError.of("common.about", subject=self._source, remark=error) from error

    def resized(self, design_flow_m3s: float) -> Plant:
        """The plant with another design flow.

        A minimum flow that was given with a design flow keeps its share of it.
        """
        size = {"design_flow_m3s": design_flow_m3s}
        if "design_flow_m3s" in self._values:
            own = self.resolve()
            share = own.min_flow_m3s / own.unit_flow_m3s
            size["min_flow_m3s"] = share * (design_flow_m3s / own.units)
        return self.overridden(size).resolve()


def check_keys(given: Iterable[str], known: Mapping[str, object], source: object) -> None:
    """Refuse the first key that is not known, and suggest the nearest."""
    for key in (key for key in given if key not in known):
        mend = Message("plant.known_keys", keys=tuple(known))
        if close := difflib.get_close_matches(key, known, n=1):
            mend = Message("plant.nearest_key", key=close[0])
        raise InputError.of("plant.unknown_key", path=source, key=key, mend=mend)


def _plant(given: dict[str, Any], flows: SiteFlows | None) -> Plant:
    forebay_level_m = given.pop("forebay_level_m", None)
    if forebay_level_m is None and "head_m" not in given:
        raise InputError.of("plant.no_head")
    if (ratio := given.pop("design_ratio", None)) is not None:
        if "design_flow_m3s" in given:
            raise InputError.of("plant.flow_and_ratio")
        if flows is not None:
            given["design_flow_m3s"] = ratio * flows.mean_flow_m3s
    if "design_flow_m3s" not in given:
        raise InputError.of("plant.no_design_flow")
    if float(given.get("units", 0.5)).is_integer():
        given["units"] = int(given["units"])
    if forebay_level_m is not None:
        given["head_m"] = _head_below_m(forebay_level_m, given)
    return Plant(**given)


def _head_below_m(forebay_level_m: float, given: Mapping[str, Any]) -> float:
    """Forebay level less the tailwater level at full load."""
    if "head_m" in given:
        raise InputError.of("plant.head_and_forebay")
    plant = Plant(**{**given, "head_m": 1.0, "head_loss_m": 0.0})
    if plant.tailrace is None:
        raise InputError.of("plant.forebay_needs_tailrace")
    level_m = float(plant.tailrace.level_m(plant.full_load_flow_m3s, plant.downstream_level_m))
    if not forebay_level_m > level_m:
        raise InputError.of(
            "plant.forebay_too_low", forebay_level_m=forebay_level_m, level_m=level_m
        )
    return forebay_level_m - level_m
