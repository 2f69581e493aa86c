"""Floods by return period, from a record or from a region."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate, estimate_columns
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.flows.floods.annual_maxima import annual_maxima, fuller_factor
from regiotool.flows.floods.at_gauge import maxima_warnings, plausible_laws
from regiotool.flows.floods.l_moments import GEV, LMoments
from regiotool.flows.floods.region import Heterogeneity
from regiotool.flows.record import Period, TimeSeries
from regiotool.messages import Message

RETURN_PERIODS_YEARS = (2, 5, 10, 25, 50, 100, 1000)
LONGEST_RETURN_PERIOD_YEARS = 100_000
MIN_YEARS, ENOUGH_YEARS = 5, 15
DRAWS = 1000
_MIN_FULLER_AREA_KM2 = 100
_REACH = 3  # times the years of record


@dataclass(frozen=True)
class Flood:
    """The flow that is exceeded once in ``return_period_years``, on average.

    Attributes
    ----------
    return_period_years : float
        One over the chance of a larger flood in any year.
    daily_flow_m3s : Estimate
        The day's mean flow.
    peak_flow_m3s : Estimate or None
        The instantaneous peak, by Fuller's factor. None without a drainage area.
    """

    return_period_years: float
    daily_flow_m3s: Estimate
    peak_flow_m3s: Estimate | None


@dataclass(frozen=True, eq=False)
class FloodStudy(Result):
    """Floods for screening, not for a spillway's design. ``to_frame()`` has a row a return period.

    Attributes
    ----------
    floods : tuple of Flood
        From the shortest return period to the longest.
    mean_annual_flood_m3s : Estimate
        The mean of each year's largest daily flow.
    l_cv, l_skewness : float
        Of the record, or of the region.
    area_km2 : float or None
        The drainage area.
    period : Period
        The years of the records.
    maxima_m3s : dict
        The annual maxima behind the curve, by gauge and year.
    laws : GEV
        Arrays of parameters: the best estimate's, and then those of the draws.
    heterogeneity : Heterogeneity or None
        The test of the region. None for a record.
    atlas : str or None
        The atlas's name. None for a record.
    warnings : tuple of str
        The first says what the figures may be used for.
    """

    floods: tuple[Flood, ...]
    mean_annual_flood_m3s: Estimate
    l_cv: float
    l_skewness: float
    area_km2: float | None
    period: Period
    maxima_m3s: Mapping[str, Mapping[int, float]]
    laws: GEV = field(repr=False)
    heterogeneity: Heterogeneity | None = None
    atlas: str | None = None
    warnings: tuple[str, ...] = ()

    _index = "return_period_years"

    @property
    def gauge_years(self) -> int:
        """How many annual maxima the curve rests on."""
        return sum(map(len, self.maxima_m3s.values()))

    def _columns(self) -> dict[str, Any]:
        return {
            "return_period_years": [flood.return_period_years for flood in self.floods],
            **estimate_columns("daily_flow_m3s", [flood.daily_flow_m3s for flood in self.floods]),
            **estimate_columns("peak_flow_m3s", [flood.peak_flow_m3s for flood in self.floods]),
        }

    def to_json(self) -> dict[str, Any]:
        """What ``floods --json`` prints."""
        test = self.heterogeneity
        return {
            "floods": self.floods,
            "mean_annual_flood_m3s": self.mean_annual_flood_m3s,
            "l_cv": self.l_cv,
            "l_skewness": self.l_skewness,
            "area_km2": self.area_km2 and Estimate(self.area_km2),
            "peak_factor": self.area_km2 and fuller_factor(self.area_km2),
            "atlas": self.atlas,
            "period": self.period,
            "gauges": list(self.maxima_m3s),
            "gauge_years": self.gauge_years,
            "heterogeneity": test and {"h": test.h, "verdict": test.verdict},
            "warnings": self.warnings,
        }


def check_return_periods(years: Iterable[float]) -> tuple[float, ...]:
    """The return periods in order, each once; the usual ones if there is none."""
    given = sorted({float(each) for each in years}) or list(RETURN_PERIODS_YEARS)
    for each in given:
        if not 1 < each <= LONGEST_RETURN_PERIOD_YEARS:
            raise InputError.of(
                "floods.bad_return_period", years=each, most=LONGEST_RETURN_PERIOD_YEARS
            )
    return tuple(int(each) if each == int(each) else each for each in given)


def floods_of(laws: GEV, periods: Iterable[float], area_km2: float | None) -> tuple[Flood, ...]:
    """The floods under the first of ``laws``, with the intervals that the others give."""
    daily = {years: Estimate.of_rows([laws.flood(years)])[0] for years in periods}
    return tuple(
        Flood(years, flow, None if area_km2 is None else flow.scaled(fuller_factor(area_km2)))
        for years, flow in daily.items()
    )


def by_year(maxima: Floats, period: Period) -> dict[int, float]:
    """The maxima that are known."""
    known = np.isfinite(maxima)
    return dict(zip(period.years[known].tolist(), maxima[known].tolist(), strict=True))


def limits(periods: Iterable[float], years: int, area_km2: float | None) -> Iterator[Message]:
    """What these floods may not be used for, where they rest on so many calendar years."""
    yield Message("floods.screening_only")
    if years < ENOUGH_YEARS:
        yield Message("floods.short_record", years=years)
    if beyond := [each for each in periods if each > _REACH * years]:
        yield Message("floods.extrapolated", return_period=beyond[0], years=years)
    if area_km2 is None:
        yield Message("floods.no_peaks")
    elif area_km2 < _MIN_FULLER_AREA_KM2:
        yield Message("floods.small_basin", area=_MIN_FULLER_AREA_KM2)


def record_floods(
    record: TimeSeries,
    period: Period,
    return_periods_years: Iterable[float] = (),
    area_km2: float | None = None,
    seed: int = 0,
) -> FloodStudy:
    """Fit a GEV to the annual maxima of a daily record."""
    periods, maxima = check_return_periods(return_periods_years), annual_maxima(record, period)
    known = maxima[np.isfinite(maxima)]
    if len(known) < MIN_YEARS:
        raise InputError.of(
            "floods.too_few_years", code=record.code, years=len(known), least=MIN_YEARS
        )
    if len(np.unique(known)) < 3:
        raise InputError.of("floods.no_spread", code=record.code)
    moments, laws = LMoments.of(known), plausible_laws(known, DRAWS, seed)
    return FloodStudy(
        floods_of(laws, periods, area_km2),
        Estimate.from_draws(float(moments.mean), np.maximum(laws.mean[1:], 0.0)),
        float(moments.l_cv),
        float(moments.l_skewness),
        area_km2,
        period,
        {record.code: by_year(maxima, period)},
        laws,
        warnings=(*limits(periods, len(known), area_km2), *maxima_warnings(record, period, maxima)),
    )
