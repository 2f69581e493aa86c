"""The variables that regiotool knows by name, and the scale on which a variable is mapped."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats

LOGNORMAL = ("mlt", "cv", "m", "d", "f")
LOW_FLOWS = ("q90", "q95", "q98")
DURATION_CURVE = ("q98", "q95", "q90", "q70", "q50", "q30", "q10", "q2")
SHOT_NOISE = ("b1", "b2", "theta1", "theta2", "nu")
# Both are for a plant whose design flow is the mean flow.
VARIANCE_RATIO, CORRELATION = "variance_ratio_1", "correlation_1"
Q7_10 = "q7_10"
MEAN_ANNUAL_FLOOD = "mean_annual_flood"
MONTHS = tuple(f"month_{month}" for month in range(1, 13))
"""Each month's mean flow over the annual mean. A site scales them to average one."""

WITH_RASTERS = (*LOGNORMAL, *LOW_FLOWS, *SHOT_NOISE, MEAN_ANNUAL_FLOOD)
"""What an atlas maps by default, where the gauges have it."""

UNLISTED = (*DURATION_CURVE[3:], "dry_share", VARIANCE_RATIO, CORRELATION, *MONTHS)
"""What only serves a site's figures, and is not listed beside them."""

SUPPORTING = (*UNLISTED, Q7_10)
"""What it also fits for its sites, and writes no raster of unless asked."""

KNOWN = (*WITH_RASTERS, *SUPPORTING, "r1")
"""The columns of a gauge table whose meaning and unit are fixed."""

_SPECIFIC = "L/s/km²"
_DESCRIPTIONS = {
    "mlt": ("Mean specific flow, mlt", _SPECIFIC),
    "cv": ("Coefficient of variation of daily flow, cv", ""),
    "m": ("Mean of ln flow, m", f"ln {_SPECIFIC}"),
    "d": ("Standard deviation of ln flow, d", ""),
    "f": ("Annual over daily variance, F", ""),
    "r1": ("Lag-1 correlation of daily flow, r1", ""),
    "b1": ("Shot noise: fast decay, b1", "1/day"),
    "b2": ("Shot noise: slow decay, b2", "1/day"),
    "theta1": ("Shot noise: fast jump, theta1", _SPECIFIC),
    "theta2": ("Shot noise: slow jump, theta2", _SPECIFIC),
    "nu": ("Shot noise: rate of events, nu", "1/day"),
    "dry_share": ("Share of dry days", ""),
    VARIANCE_RATIO: ("Fc/F at the mean flow", ""),
    CORRELATION: ("Correlation with the system at the mean flow", ""),
    Q7_10: ("Specific Q7,10", _SPECIFIC),
    **{
        name: (f"Mean flow of month {n} over the annual mean", "")
        for n, name in enumerate(MONTHS, 1)
    },
    MEAN_ANNUAL_FLOOD: ("Specific mean annual flood", _SPECIFIC),
    "rain_mm": ("Mean annual rain", "mm"),
    "dry_spell_days": ("Mean dry spell", "days"),
}
_LIMITS = {"f": (1e-6, 1.0), "dry_share": (0.0, 0.99), CORRELATION: (-1.0, 1.0), "r1": (-1.0, 1.0)}
_ALWAYS_LINEAR = ("m", CORRELATION)
_OFFSET_SHARE = 0.05
_FLOW_POWER, _BEND = 0.4, 0.2


def is_quantile(name: str) -> bool:
    """Whether this is a point of the duration curve, such as q95."""
    return re.fullmatch(r"q\d\d?", name) is not None


def is_specific_flow(name: str) -> bool:
    """Whether this variable is in L/s/km²."""
    return describe(name)[1] == _SPECIFIC


def describe(name: str) -> tuple[str, str]:
    """A variable's title and unit. A user's own column is known by its name alone."""
    if is_quantile(name):
        return f"Specific {name.upper()}", _SPECIFIC
    return _DESCRIPTIONS.get(name, (name, ""))


def broken_rule(name: str, value: float) -> str | None:
    """What a value of a known variable must be, if it is not."""
    if name == "m":
        good, rule = abs(value) < 15, "the mean of ln(flow in L/s/km²), usually 0 to 5"
    elif name in (CORRELATION, "r1"):
        good, rule = abs(value) <= 1, "from -1 to 1"
    elif name == "dry_share":
        good, rule = 0 <= value < 1, "at least 0 and under 1"
    elif name in (*DURATION_CURVE, Q7_10):
        good, rule = 0 <= value < np.inf, "zero or more, in L/s/km²"
    elif name in MONTHS:
        good, rule = 0 <= value < np.inf, "zero or more: the month's mean over the annual mean"
    elif highest := {"f": 1, "d": 5}.get(name):
        good, rule = 0 < value <= highest, f"above zero and at most {highest}"
    else:
        good, rule = 0 < value < np.inf or name not in (*WITH_RASTERS, *SUPPORTING), "above zero"
    return None if good else rule


@dataclass(frozen=True)
class Transform:
    """ln(value + offset), a power of it, or the value itself; and the limits that it keeps to.

    The power is of the value over ``typical``. It bends into a log under about 2% of that, so
    that no prediction or bound reaches zero.
    """

    log: bool
    offset: float = 0.0
    lowest: float | None = None
    highest: float | None = None
    power: float = 0.0
    typical: float = 1.0

    @classmethod
    def choose(cls, name: str, values: Floats, allow_log: bool = True) -> Self:
        """Logs unless a value is negative. With zeros, 5% of the mean is added first."""
        known = values[~np.isnan(values)]
        lowest, highest = _LIMITS.get(name, (None, None))
        if name in _ALWAYS_LINEAR or known.min() < 0:
            return cls(False, 0.0, lowest, highest)
        if not allow_log or known.max() == 0:
            return cls(False, 0.0, 0.0 if name in (*WITH_RASTERS, *SUPPORTING) else None, highest)
        offset = 0.0 if known.min() > 0 else _OFFSET_SHARE * float(known.mean())
        return cls(True, offset, lowest or 0.0, highest)

    def for_dry_and_wet(self, values: Floats) -> Self:
        """A power in place of logs, in which a few nearly dry rivers would outweigh the rest."""
        if not self.log:
            return self
        typical = float(np.nanmedian(values)) + self.offset
        return replace(self, log=False, power=_FLOW_POWER, typical=typical)

    def to_json(self) -> dict[str, Any]:
        """The fields; without a power, only those of atlas format 1."""
        fields = asdict(self)
        return {k: v for k, v in fields.items() if self.power or k not in ("power", "typical")}

    def forward(self, values: Floats) -> Floats:
        """Values on the scale of the map."""
        if self.power:
            raised = ((values + self.offset) / self.typical) ** self.power
            return np.asarray(raised + _BEND * np.log(-np.expm1(-raised / _BEND)))
        return np.log(values + self.offset) if self.log else values

    def back(self, mapped: ArrayLike) -> Floats:
        """Values in their own unit. A median or a quantile stays one."""
        values = np.exp(mapped) - self.offset if self.log else np.asarray(mapped, dtype=float)
        if self.power:
            values = self.typical * _unbent(values) ** (1 / self.power) - self.offset
        if self.lowest is not None:
            values = np.maximum(values, self.lowest)
        return np.asarray(values if self.highest is None else np.minimum(values, self.highest))

    def standard_error(self, mapped: Floats, variance: Floats) -> Floats:
        """The standard error in the variable's own unit, to first order."""
        if self.power:
            value = self.typical * _unbent(mapped) ** (1 / self.power)
            return np.asarray(np.sqrt(variance) * value / self.per_log(mapped))
        return np.asarray(np.sqrt(variance) * (np.exp(mapped) if self.log else 1.0))

    def per_log(self, mapped: Floats) -> Floats | float:
        """How much a power's scale changes with the log of the value. On other scales, 1."""
        if not self.power:
            return 1.0
        raised = _unbent(mapped)
        return np.asarray(self.power * raised / -np.expm1(-raised / _BEND))


def _unbent(mapped: Floats) -> Floats:
    scaled = np.maximum(mapped / _BEND, -100.0)
    return np.asarray(_BEND * (np.maximum(scaled, 0.0) + np.log1p(np.exp(-np.abs(scaled)))))


def rescaled(name: str, values: Floats, factor: Floats) -> Floats:
    """A variable of a river whose every flow is multiplied by ``factor``."""
    if name == "m":
        return np.asarray(values + np.log(factor))
    return values * factor if is_specific_flow(name) else values


def reported(names: Sequence[str], needed: Sequence[str]) -> list[str]:
    """The variables that a site lists: no supporting ones, and shot noise only if it is needed."""
    hidden = {*UNLISTED, MEAN_ANNUAL_FLOOD, *set(SHOT_NOISE).difference(needed)}
    return [name for name in names if name not in hidden] or list(names)
