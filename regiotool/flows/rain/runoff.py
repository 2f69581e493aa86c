"""Annual runoff from annual rain: the regression at a gauge, and Turc's formula."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from regiotool.base.arrays import Floats, Ints
from regiotool.base.estimate import CONFIDENCE, Estimate
from regiotool.errors import InputError
from regiotool.messages import Message

MM_A_YEAR_PER_L_S_KM2 = 365.25 * 86_400 / 1e6
MIN_YEARS = 5

FEW_YEARS = 15
_WEAK_CORRELATION = 0.7


def depth_mm(flow_m3s: float, area_km2: float) -> float:
    """The annual runoff depth of a mean flow."""
    return flow_m3s * 1000 / area_km2 * MM_A_YEAR_PER_L_S_KM2


def flow_m3s(runoff_mm: float, area_km2: float) -> float:
    """The mean flow of an annual runoff depth.

    >>> round(flow_m3s(761, 48), 2)
    1.16
    """
    return runoff_mm / MM_A_YEAR_PER_L_S_KM2 * area_km2 / 1000


def turc_runoff_mm(rain_mm: float, temperature_c: float) -> float:
    """Mean annual rain less Turc's (1954) evaporation, which never exceeds the rain.

    >>> round(turc_runoff_mm(1361, 13.75))
    680
    """
    evaporating_power_mm = 300 + 25 * temperature_c + 0.05 * temperature_c**3
    return max(rain_mm - rain_mm / math.sqrt(0.9 + (rain_mm / evaporating_power_mm) ** 2), 0.0)


@dataclass(frozen=True, eq=False)
class RunoffLine:
    """runoff = slope * rain + intercept, by least squares on the years that it holds."""

    slope: float
    intercept_mm: float
    correlation: float
    residual_sd_mm: float
    years: Ints
    rain_mm: Floats
    runoff_mm: Floats

    @property
    def equation(self) -> str:
        """The line in words, with its correlation."""
        sign = "-" if self.intercept_mm < 0 else "+"
        intercept = f"{sign} {abs(self.intercept_mm):.0f} mm"
        return f"runoff = {self.slope:.3f} rain {intercept}, r = {self.correlation:.2f}"

    def annual_mm(self, rain_mm: Floats) -> Floats:
        """The runoff of each year's rain, which is never negative."""
        return np.maximum(self.slope * rain_mm + self.intercept_mm, 0)

    def mean_mm(self, rain_mm: Floats) -> Estimate:
        """The mean runoff of some years, with the 90% interval of the line at their mean rain."""
        spread = self.rain_mm - self.rain_mm.mean()
        leverage = 1 / len(spread) + (rain_mm.mean() - self.rain_mm.mean()) ** 2 / (spread @ spread)
        quantile = special.stdtrit(len(spread) - 2, (1 + CONFIDENCE) / 2)
        margin = float(quantile * self.residual_sd_mm * math.sqrt(leverage))
        mean = float(self.annual_mm(rain_mm).mean())
        return Estimate(mean, max(mean - margin, 0.0), mean + margin)

    def doubts_at(self, rain_mm: Floats) -> list[str]:
        """Warnings about using the line on another basin's rain."""
        low, high = self.rain_mm.min(), self.rain_mm.max()
        warnings: list[str] = []
        if not low <= rain_mm.mean() <= high:
            warnings.append(
                Message("rain.rain_extrapolated", rain=rain_mm.mean(), low=low, high=high)
            )
        if dry := int(np.sum(self.annual_mm(rain_mm) == 0)):
            warnings.append(Message("rain.years_without_runoff", count=dry, years=len(rain_mm)))
        return warnings


def fit_runoff(
    rain_years: Ints, rain_mm: Floats, runoff_years: Ints, runoff_mm: Floats, shift: int = 0
) -> tuple[RunoffLine, list[str]]:
    """Regress runoff on rain, with ``shift`` added to the runoff's years, and say what is amiss."""
    lines = {
        step: _fit(rain_years, rain_mm, runoff_years + shift + step, runoff_mm)
        for step in (0, -1, 1)
    }
    line = lines.pop(0)
    if line is None:
        raise InputError.of(
            "rain.few_pairs",
            min_years=MIN_YEARS,
            rain_years=_span(rain_years, rain_mm),
            runoff_years=_span(runoff_years + shift, runoff_mm),
        )
    shifted: list[str] = [
        Message(
            "rain.shift", better=other.correlation, correlation=line.correlation, shift=shift + step
        )
        for step, other in lines.items()
        if other is not None and other.correlation > max(line.correlation + 0.25, 0.6)
    ]
    return line, [*shifted, *_doubts(line)]


def _fit(
    rain_years: Ints, rain_mm: Floats, runoff_years: Ints, runoff_mm: Floats
) -> RunoffLine | None:
    years, in_rain, in_runoff = np.intersect1d(rain_years, runoff_years, return_indices=True)
    both = np.isfinite(rain_mm[in_rain] + runoff_mm[in_runoff])
    rain, runoff = rain_mm[in_rain][both], runoff_mm[in_runoff][both]
    if len(rain) < MIN_YEARS or np.ptp(rain) < 1e-6 or np.ptp(runoff) < 1e-6:
        return None
    slope, intercept = map(float, np.polyfit(rain, runoff, 1))
    residual_sd = float(np.std(runoff - slope * rain, ddof=2))
    correlation = float(np.corrcoef(rain, runoff)[0, 1])
    return RunoffLine(slope, intercept, correlation, residual_sd, years[both], rain, runoff)


def _span(years: Ints, values: Floats) -> str:
    known = years[np.isfinite(values)]
    return f"{len(known)} years in {known.min()}-{known.max()}" if len(known) else "no whole year"


def _doubts(line: RunoffLine) -> list[str]:
    warnings: list[str] = []
    if line.correlation < _WEAK_CORRELATION:
        warnings.append(Message("rain.weak_regression", correlation=line.correlation))
    if len(line.years) < FEW_YEARS:
        warnings.append(Message("rain.short_regression", count=len(line.years)))
    if not 0.02 < line.runoff_mm.mean() / line.rain_mm.mean() < 0.95:
        warnings.append(
            Message("rain.odd_runoff", runoff=line.runoff_mm.mean(), rain=line.rain_mm.mean())
        )
    return warnings
