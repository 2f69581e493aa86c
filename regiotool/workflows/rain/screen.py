"""Screen annual rain series for breaks and trends."""

import math
from dataclasses import dataclass, fields

import numpy as np

from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.flows.homogeneity import MIN_YEARS, Homogeneity, check_homogeneity
from regiotool.formats.records.daily import Inputs
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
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
class RainScreening(Result):
    """The tests of annual rain. ``to_frame()`` has a row a gauge.

    Attributes
    ----------
    gauges : tuple of ScreenedGauge
        Each gauge's mean in mm, p-values, trend in mm a year, break and verdict.
    series : dict of Homogeneity
        The annual rain in mm behind them, by gauge.
    warnings : tuple of str
        What needs a second look.
    """

    gauges: tuple[ScreenedGauge, ...]
    series: dict[str, Homogeneity]
    warnings: tuple[str, ...]

    def _columns(self) -> dict[str, list[object]]:
        return {f.name: [getattr(g, f.name) for g in self.gauges] for f in fields(ScreenedGauge)}


def screen_rain(
    rain: Inputs,
    period: str | None = None,
    year_start: int = 1,
    split_year: int | None = None,
    read_options: ReadOptions = AUTO,
    progress: Progress = silent,
) -> RainScreening:
    """Test each gauge's annual rain for a break or a trend.

    The tests are Student's, Mann-Kendall's and Pettitt's, each at 5%.

    Parameters
    ----------
    rain : path, Series or DataFrame, or a list of them
        Rain in mm: annual tables with a column a gauge, or daily records.
    period : str, optional
        The years to use, such as "1977-2006". By default, all.
    year_start : int
        The month, from 1 to 12, in which the years of daily records start.
    split_year : int, optional
        The first year of the second part in Student's test. By default the series is halved.
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark or unit of flow.
    progress : callable, optional
        Called with the step's name, the units done and the total.

    Returns
    -------
    RainScreening
        Each gauge's tests and verdict.

    Raises
    ------
    InputError
        If an input cannot be read or has no whole year, or ``split_year`` is too near an end.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> table = rt.screen_rain(DATA_DIR / "examples" / "sordo_plant_basin_rain.csv").to_frame()
    >>> table[["code", "years", "homogeneous"]]
         code  years  homogeneous
    0  arjuiz     31         True
    1  campea     36        False
    """
    annual = read_annual_rain(rain, period, year_start, read_options, progress)
    check_kinds_of_year(annual.water_years, annual.has_daily, year_start)
    if split_year is not None and not annual.years[0] + 3 <= split_year <= annual.years[-1] - 2:
        raise InputError.of(
            "rain.bad_split_year",
            split_year=split_year,
            first=annual.years[0],
            last=annual.years[-1],
        )
    series = {
        gauge: check_homogeneity(annual.years, values, split_year)
        for gauge, values in zip(annual.gauges, annual.rain_mm.T, strict=True)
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
    return RainScreening(gauges, series, (*annual.warnings, *warnings))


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
