"""Screen annual rain series for breaks and trends."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regiotool.errors import InputError
from regiotool.flows.homogeneity import MIN_YEARS, Homogeneity, check_homogeneity
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.progress import Progress, silent
from regiotool.workflows.rain.annual_rain import check_kinds_of_year, read_annual_rain


@dataclass(frozen=True)
class ScreenedGauge:
    """One gauge's tests. ``homogeneous`` is None where the series is too short or constant."""

    code: str
    years: int
    rain_mm: float
    student_p: float
    mann_kendall_p: float
    pettitt_p: float
    trend_mm_per_year: float
    break_year: int | None
    homogeneous: bool | None


@dataclass(frozen=True, eq=False)
class RainScreening:
    """The verdicts, and the series behind them by gauge."""

    gauges: tuple[ScreenedGauge, ...]
    series: dict[str, Homogeneity]
    warnings: tuple[str, ...]


def screen_rain(
    paths: Sequence[Path],
    period: str | None = None,
    year_start: int = 1,
    split_year: int | None = None,
    options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> RainScreening:
    """Student's, Mann-Kendall's and Pettitt's tests at 5% on each gauge's annual rain."""
    rain = read_annual_rain(paths, period, year_start, options, progress)
    check_kinds_of_year(rain.water_years, rain.has_daily, year_start)
    if split_year is not None and not rain.years[0] + 3 <= split_year <= rain.years[-1] - 2:
        raise InputError.of(
            "rain.bad_split_year", split_year=split_year, first=rain.years[0], last=rain.years[-1]
        )
    series = {
        gauge: check_homogeneity(rain.years, values, split_year)
        for gauge, values in zip(rain.gauges, rain.rain_mm.T, strict=True)
    }
    gauges = tuple(_verdict(gauge, result) for gauge, result in series.items())
    warnings = [
        Message(
            "rain.not_homogeneous",
            gauge=gauge,
            tests=", ".join(result.failed()),
            year=result.break_year,
        )
        for gauge, result in series.items()
        if result.failed()
    ]
    if untested := [row.code for row in gauges if row.homogeneous is None]:
        warnings.append(Message("rain.not_tested", years=MIN_YEARS, gauges=", ".join(untested)))
    return RainScreening(gauges, series, (*rain.warnings, *warnings))


def _verdict(gauge: str, result: Homogeneity) -> ScreenedGauge:
    known = result.values[np.isfinite(result.values)]
    return ScreenedGauge(
        code=gauge,
        years=len(known),
        rain_mm=float(known.mean()) if len(known) else math.nan,
        student_p=result.student.p_value,
        mann_kendall_p=result.mann_kendall.p_value,
        pettitt_p=result.pettitt.p_value,
        trend_mm_per_year=result.sen_slope,
        break_year=result.break_year if result.failed() else None,
        homogeneous=None if math.isnan(result.pettitt.p_value) else not result.failed(),
    )
