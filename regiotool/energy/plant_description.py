"""A plant as the user describes it, which a river's flows then turn into a ``Plant``."""

import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from regiotool.energy.flow_share import FlowShare, parse_residual_flow
from regiotool.energy.plant import NUMBER_FIELDS, NotGiven, Plant
from regiotool.energy.plant_field import POSITIVE, PlantField
from regiotool.energy.turbines import TURBINES
from regiotool.errors import InputError
from regiotool.messages import Message, Term

_RESIDUAL = "residual_flow_m3s"
_RESOLVED = (
    PlantField("forebay_level_m", "m"),
    PlantField("gross_head_m", "m", POSITIVE),
    PlantField("design_ratio", "ratio", POSITIVE),
    PlantField("installed_power_mw", "MW", POSITIVE),
)
PLANT_FIELDS = {
    row.name: replace(row, text=True) if row.name == _RESIDUAL else row
    for row in (*NUMBER_FIELDS, *_RESOLVED, PlantField("turbine", "", choices=TURBINES, text=True))
}
"""The table of fields: those of ``Plant``, and those that ``resolve`` turns into them.

It gives the options, the TOML keys, the columns of a table of sites and the forms.
"""

HEADS = ("head_m", "forebay_level_m", "gross_head_m")
SIZES = ("design_flow_m3s", "design_ratio", "installed_power_mw")
ALTERNATIVES = (("efficiency", "efficiency_curve", "turbine"), HEADS, SIZES)
ASSUMED_HEAD_LOSS = 0.03  # of a gross head, at the design flow

_KEYS = dict.fromkeys([*PLANT_FIELDS, *(each.name for each in fields(Plant))])
_MOST_SIZING_STEPS = 50


@dataclass(frozen=True)
class SiteFlows:
    """What a description may refer to, at a site or on a record.

    ``low_flows_m3s`` are keyed as in an answer, and ``lacking`` says where to get any other.
    """

    mean_flow_m3s: float
    low_flows_m3s: Mapping[str, float] = field(default_factory=dict)
    lacking: str = ""

    def flow_m3s(self, share: FlowShare) -> float:
        """That share of one of the flows."""
        known = {"mean_flow_m3s": self.mean_flow_m3s, **self.low_flows_m3s}
        if math.isnan(flow_m3s := known.get(share.key, math.nan)):
            raise InputError.of("plant.unknown_flow", name=share.name, mend=self.lacking)
        return share.share * flow_m3s


class PlantDescription(Mapping[str, Any]):
    """The values that were given for a plant, without defaults. They need not be complete.

    Parameters
    ----------
    values : Plant or mapping
        A ``Plant``, or values named as its attributes. ``gross_head_m`` or ``forebay_level_m``
        may stand for ``head_m``. ``installed_power_mw`` or ``design_ratio`` (design flow over mean
        flow) may stand for ``design_flow_m3s``; with none of them it is the mean flow.
        ``residual_flow_m3s`` may be text such as "50% Q95".
    source : str
        The file that they came from, which errors then name.

    Examples
    --------
    >>> PlantDescription({"head_m": 30, "design_ratio": 2}).resolve(SiteFlows(6.0)).design_flow_m3s
    12.0
    """

    def __init__(self, values: Plant | Mapping[str, Any] | None = None, source: str = "") -> None:
        self._plant: Plant | None = values if isinstance(values, Plant) else None
        self._source: str = values._source if isinstance(values, PlantDescription) else source
        given = dict(vars(values) if isinstance(values, Plant) else values or {})
        check_keys(given, _KEYS, source or "plant")
        self._values = {key: value for key, value in given.items() if _is_given(value)}
        if isinstance(text := self._values.get(_RESIDUAL), str):
            self._values[_RESIDUAL] = parse_residual_flow(text)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return f"PlantDescription({self._values})"

    @property
    def sized_by(self) -> str:
        """The one of ``SIZES`` that is given, or else "mean_flow_m3s"."""
        return next((key for key in SIZES if key in self._values), "mean_flow_m3s")

    @property
    def residual_share(self) -> FlowShare | None:
        """The residual flow, if it is given as a share of one of the river's flows."""
        return share if isinstance(share := self._values.get(_RESIDUAL), FlowShare) else None

    @property
    def needs_flows(self) -> bool:
        """Whether it takes a river to make a ``Plant`` of it."""
        return self.sized_by in ("design_ratio", "mean_flow_m3s") or bool(self.residual_share)

    @property
    def assumes_head_loss(self) -> bool:
        """Whether a gross head is given without its loss."""
        return "gross_head_m" in self._values and "head_loss_m" not in self._values

    def overridden(self, values: Mapping[str, Any]) -> "PlantDescription":
        """With these values on top. Each also replaces its ``ALTERNATIVES``."""
        gone = {key for keys in ALTERNATIVES if not values.keys().isdisjoint(keys) for key in keys}
        kept = {key: value for key, value in self._values.items() if key not in gone}
        return PlantDescription(kept | dict(values), self._source)

    def resolve(self, flows: SiteFlows | None = None) -> Plant:
        """The plant on a river with these flows, which are read only if it ``needs_flows``."""
        try:
            if self.needs_flows:
                return _plant(dict(self._values), flows)
            self._plant = self._plant or _plant(dict(self._values), None)
            return self._plant
        except InputError as error:
            if not self._source:
                raise
            raise InputError.of("common.about", subject=self._source, remark=error) from error

    def on_river(self, flows: SiteFlows) -> "PlantDescription":
        """With its residual flow in m³/s, and any size that is given as a design flow."""
        fixed = {_RESIDUAL: flows.flow_m3s(self.residual_share)} if self.residual_share else {}
        if self.sized_by in SIZES:
            fixed["design_flow_m3s"] = self.resolve(flows).design_flow_m3s
        return self.overridden(fixed)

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


def _is_given(value: object) -> bool:
    return not (
        value is None or isinstance(value, NotGiven) or (type(value) is tuple and not value)
    )


def _plant(given: dict[str, Any], flows: SiteFlows | None) -> Plant:
    if given.keys().isdisjoint(HEADS):
        raise InputError.of("plant.no_head")
    for keys in (HEADS, SIZES):
        if len(both := [Term(key) for key in keys if key in given]) > 1:
            raise InputError.of("plant.two_ways", one=both[0], other=both[1])
    for row in (row for row in _RESOLVED if row.name in given):
        row.check(given[row.name])
    if isinstance(units := given.get("units"), float) and units.is_integer():
        given["units"] = int(units)
    if (gross_head_m := given.pop("gross_head_m", None)) is not None:
        given = {"head_m": gross_head_m, "head_loss_m": ASSUMED_HEAD_LOSS * gross_head_m} | given
    if isinstance(share := given.get(_RESIDUAL), FlowShare):
        if flows is None:
            raise InputError.of("plant.share_needs_river", name=share.name)
        given[_RESIDUAL] = flows.flow_m3s(share)
    if "installed_power_mw" in given:
        return _of_power(given.pop("installed_power_mw"), given)
    if "design_flow_m3s" not in given:
        if flows is None or not flows.mean_flow_m3s > 0:
            raise InputError.of("plant.no_design_flow")
        given["design_flow_m3s"] = given.pop("design_ratio", 1.0) * flows.mean_flow_m3s
    return _with_head(given)


def _of_power(power_mw: float, given: Mapping[str, Any]) -> Plant:
    """Find the design flow by iteration, since a turbine's efficiency and a tailwater follow it."""
    trial = {**given, "design_flow_m3s": 1.0, "min_flow_m3s": 0.0}
    plant = _with_head({**trial, "turbine": None})
    for step in range(_MOST_SIZING_STEPS):
        trial["design_flow_m3s"] *= power_mw / plant.installed_power_mw
        plant = _with_head(trial)
        if math.isclose(plant.installed_power_mw, power_mw, rel_tol=1e-10):
            return replace(plant, min_flow_m3s=given.get("min_flow_m3s", 0.0))
        if step:  # "auto" could flip for ever at the border between two turbines
            trial["turbine"] = plant.turbine
    raise InputError.of("plant.power_out_of_reach", power_mw=power_mw)


def _with_head(given: Mapping[str, Any]) -> Plant:
    """The head is given, or is the forebay level less the tailwater level at full load."""
    values = dict(given)
    if (forebay_level_m := values.pop("forebay_level_m", None)) is None:
        return Plant(**values)
    any_head: dict[str, Any] = {"head_m": 1.0, "head_loss_m": 0.0, "turbine": None}
    plant = Plant(**values | any_head)
    if plant.tailrace is None:
        raise InputError.of("plant.forebay_needs_tailrace")
    level_m = float(plant.tailrace.level_m(plant.full_load_flow_m3s, plant.downstream_level_m))
    if not forebay_level_m > level_m:
        raise InputError.of(
            "plant.forebay_too_low", forebay_level_m=forebay_level_m, level_m=level_m
        )
    return Plant(head_m=forebay_level_m - level_m, **values)
