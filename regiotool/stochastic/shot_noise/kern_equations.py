"""Kern and Fill's (2014) regional equations for shot noise in southern Brazil."""

import math
from dataclasses import dataclass

from regiotool.errors import InputError
from regiotool.messages import Message, Term
from regiotool.stochastic.shot_noise.model import ShotNoise

# Their tables 2, 4, 6 and 8. The log of each parameter is linear in: 1; the logs of area in km²,
# channel slope in m/km, annual rain in mm and mean dry spell in days; sandstone; basalt.
_EQUATIONS = {
    "b1": (-2.0782, -0.0617, -0.0171, 0.19157, 0.22582, -0.5986, -0.4102),
    "theta1": (-7.895, 0.93222, 0.0, 0.73769, 0.0, -0.55342, 0.44181),
    "theta2": (-18.6946, 1.11782, 0.0, 1.67268, 0.3499, 0.38595, 0.05087),
    "nu": (2.64663, -0.19102, -0.05067, -0.4012, -0.65491, -0.24724, -0.35006),
}
GEOLOGIES = {"coast": (0, 0), "sandstone": (1, 0), "basalt": (0, 1)}
FAZENDA_MINEIRA_B2 = 0.021

# The limit on area is the paper's. The others are wide bounds for the region, to catch a unit.
_USUAL_RANGES = {
    "area_km2": (50.0, 5000.0, "km²"),
    "slope_m_km": (0.1, 100.0, "m/km"),
    "rain_mm": (1000.0, 3000.0, "mm"),
    "dry_spell_days": (2.0, 12.0, "days"),
}


@dataclass(frozen=True)
class KernBasin:
    """What Kern's equations for southern Brazil need to know of a basin.

    Attributes
    ----------
    area_km2 : float or None
        The drainage area in km². None leaves it to the ``site`` of ``generate_daily``.
    slope_m_km : float
        The mean slope of the main channel in m/km.
    rain_mm : float
        The mean annual rain in mm.
    dry_spell_days : float
        The mean run of days without rain.
    geology : {"coast", "sandstone", "basalt"}
        The basin's rock.

    Examples
    --------
    >>> round(KernBasin(1158, 2.0, 1600, 4.5, "basalt").model().b1, 1)
    0.3
    """

    area_km2: float | None
    slope_m_km: float
    rain_mm: float
    dry_spell_days: float
    geology: str

    def __post_init__(self) -> None:
        for term, value in self._sizes.items():
            if not 1e-6 < value < 1e7:
                unit = _USUAL_RANGES[term][2]
                raise InputError.of(
                    "shot_noise.bad_basin_value", term=Term(term), value=value, unit=unit
                )
        if self.geology not in GEOLOGIES:
            known = ", ".join(GEOLOGIES)
            raise InputError.of("shot_noise.unknown_geology", geology=self.geology, known=known)

    def model(self, b2: float | None = None) -> ShotNoise:
        """The model of flow in m³/s. b2 has no equation: by default it is the paper's example's."""
        if self.area_km2 is None:
            raise InputError.of("shot_noise.kern_needs_area")
        terms = (1.0, *map(math.log, self._sizes.values()), *GEOLOGIES[self.geology])
        b1, theta1, theta2, nu = (
            math.exp(sum(c * term for c, term in zip(coefficients, terms, strict=True)))
            for coefficients in _EQUATIONS.values()
        )
        b2 = FAZENDA_MINEIRA_B2 if b2 is None else b2
        if b2 >= b1:
            raise InputError.of("shot_noise.b2_over_b1", b2=b2, b1=b1)
        return ShotNoise(b1, b2, theta1, theta2, nu)

    def warnings(self, b2: float | None = None) -> tuple[str, ...]:
        """Say which attributes are unlike those behind the equations, and if b2 is assumed."""
        notices = [
            Message(
                "shot_noise.kern_extrapolated",
                term=Term(term),
                value=self._sizes[term],
                unit=unit,
                low=low,
                high=high,
            )
            for term, (low, high, unit) in _USUAL_RANGES.items()
            if not low <= self._sizes.get(term, low) <= high
        ]
        assumed = Message("shot_noise.assumed_b2", b2=FAZENDA_MINEIRA_B2)
        return (*notices, assumed) if b2 is None else tuple(notices)

    @property
    def _sizes(self) -> dict[str, float]:
        sizes = (self.area_km2, self.slope_m_km, self.rain_mm, self.dry_spell_days)
        return {k: size for k, size in zip(_USUAL_RANGES, sizes, strict=True) if size is not None}
