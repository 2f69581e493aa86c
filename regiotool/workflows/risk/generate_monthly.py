"""Synthetic monthly flows from a record, with their statistics beside the record's."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.base.progress import Progress, silent
from regiotool.base.results import Result
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.writer import write_table
from regiotool.stochastic.annual import AnnualModel, Margin
from regiotool.stochastic.bootstrap import Uncertainty, YearSample
from regiotool.stochastic.scenarios import Disaggregation, generate_scenarios
from regiotool.workflows.risk.flow_history import RecordYears, Step, read_history
from regiotool.workflows.risk.generation_plan import plan_generation


@dataclass(frozen=True, eq=False)
class FlowMoments:
    """Moments of the annual flows and of each month. Under 3 years they are NaN."""

    mean_flow_m3s: float
    annual_sd_m3s: float
    annual_correlation: float
    annual_skewness: float
    mean_by_month_m3s: Floats | None
    sd_by_month_m3s: Floats | None

    @classmethod
    def of(cls, flows_m3s: Floats) -> "FlowMoments":
        """Pool the complete years of flows by series, year and step. No pair spans two series."""
        apart = np.pad(flows_m3s, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        rows = apart.reshape(-1, flows_m3s.shape[2])
        annual = rows.mean(axis=1)
        sample = YearSample.observed(np.isfinite(annual))
        years = rows[sample.years]
        months = (years.mean(axis=0), years.std(axis=0)) if rows.shape[1] == 12 else (None, None)
        if len(years) < 3:
            return cls(float(years.mean()), np.nan, np.nan, np.nan, *months)
        model = AnnualModel.fit(annual, sample)
        correlation = model.correlation if len(sample.pairs) else np.nan
        return cls(model.mean, model.sd, correlation, model.skewness, *months)


@dataclass(frozen=True, eq=False)
class MonthlyFlows(Result):
    """Synthetic flows. ``to_frame()`` has the columns series, year, month and flow_m3s.

    Attributes
    ----------
    flows_m3s : array
        The flows in m³/s, by series, year and step.
    step : str
        "monthly" or "annual".
    months : array or None
        The calendar month of each step. Annual flows have none.
    observed, generated : FlowMoments
        The annual and monthly moments of the record and of the synthetic flows.
    negative_count : int
        How many flows came out negative and were set to zero.
    record : RecordYears
        The years that the model was fitted to.
    warnings : tuple of str
        What is doubtful in the record or the model.
    """

    flows_m3s: Floats
    step: Step
    months: Ints | None
    observed: FlowMoments
    generated: FlowMoments
    negative_count: int
    record: RecordYears
    warnings: tuple[str, ...]

    def write(self, path: Path | str, overwrite: bool = False) -> None:
        """Write the table of ``to_frame()`` as a CSV file."""
        write_table(Path(path), self._columns(), overwrite)

    def _columns(self) -> dict[str, Any]:
        series, year, step = np.indices(self.flows_m3s.shape).reshape(3, -1)
        month = {} if self.months is None else {"month": self.months[step]}
        return {"series": series + 1, "year": year + 1, **month, "flow_m3s": self.flows_m3s.ravel()}


def generate_monthly(
    flows: Input,
    series: int = 100,
    years: int = 100,
    *,
    seed: int = 0,
    step: Step | None = None,
    margin: Margin = "lognormal",
    disaggregation: Disaggregation | None = None,
    uncertainty: Uncertainty | bool | None = None,
    gauge: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
    progress: Progress = silent,
) -> MonthlyFlows:
    """Generate monthly flows like those of a record.

    Annual flows follow an AR(1) model, and are split into months that keep each year's mean.

    Parameters
    ----------
    flows : path, Series or DataFrame
        Daily, monthly or annual flows in m³/s, or NEWAVE's vazoes.dat.
    series, years : int
        How many synthetic series to generate, and the years in each.
    seed : int
        The seed of the random numbers.
    step : {"monthly", "annual"}, optional
        By default monthly, or annual for a record under 13 years.
    margin : {"lognormal", "normal"}
        The law of the annual flows.
    disaggregation : {"linked", "mejia-rousselle", "fragments"}, optional
        How years are split into months. By default linked, which is Mejia-Rousselle with the
        covariance across the new year kept.
    uncertainty : bool or Uncertainty, optional
        Give each series its own parameters, refitted to a resampled record.
    gauge : str, optional
        The code or column to use, where the record holds several gauges.
    period : str, optional
        The years to use, as "1977-2006". By default, all.
    year_start : int
        The first month of the water year, 1 to 12.
    options : ReadOptions
        What a file leaves open, such as its decimal mark or its unit of flow.
    area_km2 : float, optional
        The gauge's drainage area in km², for flows in mm/day or L/s/km².
    progress : callable, optional
        Called with a step's name, the units done and their total.

    Returns
    -------
    MonthlyFlows
        The flows in m³/s, and their moments beside the record's.

    Raises
    ------
    InputError
        The record cannot be read or is too short, or an argument is out of range.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> flows = DATA_DIR / "examples" / "flows.csv"
    >>> generated = rt.generate_monthly(flows, series=2, years=5).to_frame()
    >>> list(generated), len(generated)
    (['series', 'year', 'month', 'flow_m3s'], 120)
    """
    plan, step = plan_generation(series, years, seed, step, margin, disaggregation, uncertainty)
    history = read_history(flows, gauge, period, year_start, options, area_km2)
    history = history.at_step(step, plan.disaggregation)
    scenarios = generate_scenarios(history.flows_m3s, plan, progress)
    months = (np.arange(12) + history.year_start - 1) % 12 + 1
    return MonthlyFlows(
        scenarios.flows,
        history.step,
        months if history.step == "monthly" else None,
        FlowMoments.of(history.flows_m3s[None]),
        FlowMoments.of(scenarios.flows),
        scenarios.negative_count,
        history.record,
        history.warnings + scenarios.warnings,
    )
