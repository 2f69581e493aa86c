"""Synthetic monthly flows from a record, with their statistics beside the record's."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regiotool.arrays import Floats, Ints
from regiotool.formats.tables.writer import write_table
from regiotool.progress import Progress, silent
from regiotool.stochastic.annual import AnnualModel
from regiotool.stochastic.bootstrap import YearSample
from regiotool.stochastic.scenarios import Generation, generate_scenarios
from regiotool.workflows.risk.flow_history import FlowHistory, Step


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
class MonthlyFlows:
    """``flows_m3s`` by series, year and step. ``months`` is None where the step is a year."""

    flows_m3s: Floats
    step: Step
    months: Ints | None
    observed: FlowMoments
    generated: FlowMoments
    negative_count: int
    warnings: tuple[str, ...]

    def write(self, path: Path, overwrite: bool = False) -> None:
        """Write a CSV file of ``series,year,month,flow_m3s``; annual flows have no month."""
        series, year, step = np.indices(self.flows_m3s.shape).reshape(3, -1)
        month = {} if self.months is None else {"month": self.months[step]}
        flows = self.flows_m3s.ravel()
        write_table(
            path, {"series": series + 1, "year": year + 1, **month, "flow_m3s": flows}, overwrite
        )


def generate_monthly(
    history: FlowHistory, plan: Generation, step: Step | None = None, progress: Progress = silent
) -> MonthlyFlows:
    """Generate annual flows by AR(1), and split them into months if the record is long enough."""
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
        history.warnings + scenarios.warnings,
    )
