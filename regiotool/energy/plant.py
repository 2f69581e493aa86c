"""A run-of-river plant: the power that it makes from a day's river flow."""

from collections.abc import Iterable
from dataclasses import MISSING, dataclass, fields
from functools import lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.energy import turbines
from regiotool.energy.plant_field import (
    COUNT,
    FRACTION,
    LOSS,
    NOT_NEGATIVE,
    POSITIVE,
    PlantField,
    bad_value,
)
from regiotool.energy.tailrace.curves import Tailrace
from regiotool.errors import InputError
from regiotool.messages import Message

MW_PER_M3S_PER_M = 9.81e-3
SIZE_CLASSES_MW = {"CGH": 5.0, "PCH": 30.0}


class NotGiven(float):
    """A default, which can be told from the same number given by the user."""


DEFAULT_EFFICIENCY = NotGiven(0.85)


@dataclass(frozen=True)
class Plant:
    """A plant without a reservoir of its own (Kern and Fill 2014, eq. 13; Costa 2017, 2.4.7).

    The residual flow stays in the river. What is left is turbined up to the design flow, and
    not at all below the minimum flow. Power is 9.81e-3 * efficiency * net head * turbined flow.

    Attributes
    ----------
    head_m : float
        Head at full load in m, before ``head_loss_m``.
    design_flow_m3s : float
        Largest flow through all the units together, in m³/s.
    efficiency : float
        Of turbine and generator together, as a fraction. A curve or a turbine takes its place.
    min_flow_m3s : float
        Smallest flow on which one unit runs, in m³/s.
    residual_flow_m3s : float
        Flow that must bypass the turbines, in m³/s.
    availability : float
        Share of the time in service. It scales energy, not installed power.
    units : int
        Number of equal units.
    efficiency_curve : tuple
        Pairs of (flow as a share of one unit's design flow, efficiency).
    head_loss_m : float
        Loss at the design flow, in m. It grows with the square of the turbined flow.
    tailrace : Tailrace, optional
        Tailwater level against river flow. Its rise above the level at full load is taken off the
        head.
    downstream_level_m : float, optional
        Level of the reservoir downstream in m, for a tailrace with backwater.
    upstream_storage_hm3 : float
        Useful storage upstream in hm³, which adds to the firm energy.
    turbine : str, optional
        "francis", "kaplan", "propeller", "pelton" or "cross-flow", for CANMET's efficiency curve
        less the generator's loss. "auto" is replaced by the one that suits the head and flow.
    consumptive_use_m3s : float
        Flow taken from the river upstream, in m³/s.
    teif, ip, electrical_losses : float
        Rates of forced and scheduled outage, and losses up to the grid, as fractions. They act on
        the physical guarantee alone.
    internal_use_mw : float
        The plant's own consumption in average MW, which is taken off the physical guarantee.

    Examples
    --------
    >>> Plant(head_m=100, design_flow_m3s=10, min_flow_m3s=2).power_mw([1, 5, 50]).round(3)
    array([0.   , 4.169, 8.338])
    """

    # A unit and a range here, and its words in wording/terms.toml, make a number an option,
    # a TOML key and a column.
    head_m: Annotated[float, "m", POSITIVE]
    design_flow_m3s: Annotated[float, "m3/s", POSITIVE]
    efficiency: Annotated[float, "fraction", FRACTION] = DEFAULT_EFFICIENCY
    min_flow_m3s: Annotated[float, "m3/s", NOT_NEGATIVE] = 0.0
    residual_flow_m3s: Annotated[float, "m3/s", NOT_NEGATIVE] = 0.0
    availability: Annotated[float, "fraction", FRACTION] = 1.0
    units: Annotated[int, "n", COUNT] = 1
    efficiency_curve: tuple[tuple[float, float], ...] = ()
    head_loss_m: Annotated[float, "m", NOT_NEGATIVE] = 0.0
    tailrace: Tailrace | None = None
    downstream_level_m: Annotated[float | None, "m", None] = None
    upstream_storage_hm3: Annotated[float, "hm3", NOT_NEGATIVE] = 0.0
    turbine: str | None = None
    consumptive_use_m3s: Annotated[float, "m3/s", NOT_NEGATIVE] = 0.0
    teif: Annotated[float, "fraction", LOSS] = 0.0
    ip: Annotated[float, "fraction", LOSS] = 0.0
    electrical_losses: Annotated[float, "fraction", LOSS] = 0.0
    internal_use_mw: Annotated[float, "MW", NOT_NEGATIVE] = 0.0

    def __post_init__(self) -> None:
        for field in NUMBER_FIELDS:
            field.check(getattr(self, field.name))
        if self.head_loss_m > self.head_m / 3:
            raise bad_value("head_loss_m", self.head_loss_m, Message("plant.third_of_head"))
        if self.min_flow_m3s > self.unit_flow_m3s:
            rule = Message("plant.within_one_unit", flow_m3s=self.unit_flow_m3s)
            raise bad_value("min_flow_m3s", self.min_flow_m3s, rule)
        object.__setattr__(self, "efficiency_curve", _checked_curve(self.efficiency_curve))
        given = not isinstance(self.efficiency, NotGiven)
        if given and self.efficiency_curve:
            raise InputError.of("plant.two_efficiencies")
        if self.turbine is not None:
            if given or self.efficiency_curve:
                raise InputError.of("plant.turbine_and_efficiency")
            kind = turbines.turbine_for(self.turbine, self.net_head_m, self.unit_flow_m3s)
            object.__setattr__(self, "turbine", kind)
        if self.tailrace is not None:
            self.tailrace.check_downstream_level(self.downstream_level_m)
        elif self.downstream_level_m is not None:
            raise InputError.of("plant.downstream_needs_tailrace")

    @property
    def net_head_m(self) -> float:
        """Head at full load, less the loss."""
        return self.head_m - self.head_loss_m

    @property
    def withheld_flow_m3s(self) -> float:
        """River flow that never reaches the turbines: residual flow and consumptive use."""
        return self.residual_flow_m3s + self.consumptive_use_m3s

    @property
    def unit_flow_m3s(self) -> float:
        """Design flow of one unit."""
        return self.design_flow_m3s / self.units

    @property
    def start_flow_m3s(self) -> float:
        """Smallest flow through one unit: the minimum flow, or where its curve begins."""
        curve_start = self.efficiency_curve[0][0] if self.efficiency_curve else 0.0
        return max(self.min_flow_m3s, curve_start * self.unit_flow_m3s)

    @property
    def full_load_flow_m3s(self) -> float:
        """River flow at which the plant reaches full load."""
        return self.design_flow_m3s + self.withheld_flow_m3s

    @property
    def full_load_efficiency(self) -> float:
        """Efficiency at the design flow."""
        if self.turbine:
            return _peak_and_full_load(self.turbine, self.net_head_m, self.unit_flow_m3s)[1]
        return float(self.efficiency_curve[-1][1] if self.efficiency_curve else self.efficiency)

    @property
    def peak_efficiency(self) -> float:
        """Efficiency at the best load."""
        if self.turbine:
            return _peak_and_full_load(self.turbine, self.net_head_m, self.unit_flow_m3s)[0]
        return max((value for _, value in self.efficiency_curve), default=float(self.efficiency))

    @property
    def installed_power_mw(self) -> float:
        """Power at full load, which is never exceeded."""
        return MW_PER_M3S_PER_M * self.full_load_efficiency * self.net_head_m * self.design_flow_m3s

    @property
    def size_class(self) -> str:
        """By installed power alone: "CGH" up to 5 MW, "PCH" up to 30 MW, and "UHE" above."""
        power_mw = round(self.installed_power_mw, 6)
        return next((name for name, most in SIZE_CLASSES_MW.items() if power_mw <= most), "UHE")

    @property
    def has_guarantee_losses(self) -> bool:
        """Whether any of the values that act on the physical guarantee alone is given."""
        return any((self.teif, self.ip, self.electrical_losses, self.internal_use_mw))

    @property
    def is_linear(self) -> bool:
        """Whether power is in proportion to the usable flow between minimum and design flow."""
        stepped = self.units > 1 and 2 * self.min_flow_m3s > self.unit_flow_m3s
        curved = self.efficiency_curve or self.turbine
        return not (stepped or curved or self.head_loss_m or self.tailrace)

    def power_mw(self, river_flow_m3s: ArrayLike) -> Floats:
        """Mean power on days with these flows, availability included. NaN stays NaN."""
        river = np.asarray(river_flow_m3s, dtype=np.float64)
        usable = np.clip(river - self.withheld_flow_m3s, 0.0, self.design_flow_m3s)
        # A flow that equals the minimum must run, whatever the subtraction rounded to.
        start = self.start_flow_m3s * (1 - 1e-12)
        if self.is_linear:
            per_m3s = self.availability * self.installed_power_mw / self.design_flow_m3s
            return np.where(usable < start, 0.0, per_m3s * usable)
        head_m = self.head_m - self._tailwater_rise_m(river)
        best = np.zeros_like(usable)
        for running in range(1, self.units + 1):
            each = np.minimum(usable / running, self.unit_flow_m3s)
            turbined = each * running
            net_head_m = head_m - self.head_loss_m * (turbined / self.design_flow_m3s) ** 2
            power = MW_PER_M3S_PER_M * self._efficiency(each) * net_head_m * turbined
            best = np.maximum(best, np.where(each < start, 0.0, power))
        return np.asarray(self.availability * np.minimum(best, self.installed_power_mw))

    def _efficiency(self, unit_flow_m3s: Floats) -> Floats | float:
        if self.turbine:
            load = unit_flow_m3s / self.unit_flow_m3s
            return self.peak_efficiency * turbines.part_load(self.turbine, self.net_head_m, load)
        if not self.efficiency_curve:
            return self.efficiency
        shares, efficiencies = zip(*self.efficiency_curve, strict=True)
        return np.asarray(np.interp(unit_flow_m3s / self.unit_flow_m3s, shares, efficiencies))

    def _tailwater_rise_m(self, river_flow_m3s: Floats) -> Floats | float:
        if self.tailrace is None:
            return 0.0
        level_m = self.tailrace.level_m(np.maximum(river_flow_m3s, 0.0), self.downstream_level_m)
        return level_m - self.tailrace.level_m(self.full_load_flow_m3s, self.downstream_level_m)


NUMBER_FIELDS = tuple(
    PlantField(field.name, notes[0], notes[1], None if field.default is MISSING else field.default)
    for field in fields(Plant)
    if (notes := getattr(field.type, "__metadata__", None))
)


@lru_cache(maxsize=1024)
def _peak_and_full_load(turbine: str, head_m: float, unit_flow_m3s: float) -> tuple[float, float]:
    """The efficiencies of turbine and generator together."""
    peak = turbines.peak_efficiency(turbine, head_m, unit_flow_m3s)
    full = peak * float(turbines.part_load(turbine, head_m, 1.0))
    generator = turbines.generator_efficiency(MW_PER_M3S_PER_M * full * head_m * unit_flow_m3s)
    return peak * generator, full * generator


def _checked_curve(pairs: Iterable[Iterable[float]] | None) -> tuple[tuple[float, float], ...]:
    """Lists and arrays as tuples, so that a plant can be hashed."""
    try:
        curve = tuple((float(x), float(y)) for x, y in (() if pairs is None else pairs))
    except (TypeError, ValueError):
        raise InputError.of("plant.bad_curve_flows") from None
    if not curve:
        return ()
    shares, efficiencies = zip(*curve, strict=True)
    rising = all(before < after for before, after in pairwise(shares))
    if len(shares) < 2 or not rising or not shares[0] >= 0 or shares[-1] != 1:
        raise InputError.of("plant.bad_curve_flows")
    if not all(0 <= value <= 1 for value in efficiencies) or efficiencies[-1] == 0:
        raise InputError.of("plant.bad_curve_efficiencies")
    return curve
