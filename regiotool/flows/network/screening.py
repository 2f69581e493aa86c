"""What to tell the user about a table of gauge statistics."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass

import numpy as np

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import listing
from regiotool.flows.aggregate import aggregate, complete_years, span, year_edges
from regiotool.flows.duration_curve import duration_curve
from regiotool.flows.homogeneity import check_homogeneity
from regiotool.flows.network.columns import MIN_SYSTEM_YEARS
from regiotool.flows.record import Period, TimeSeries
from regiotool.messages import Message

_MAX_MISSING_SHARE = 0.2
_MIN_SEASONAL_BALANCE = 0.7
_HOMOGENEITY_LEVEL = 0.05
_MIN_LOW_FLOW_RATIO = 1.3


def table_warnings(
    codes: Sequence[str], columns: Mapping[str, Floats], period: Period, filled: bool
) -> Iterator[Message]:
    """Name the gauges whose statistics need a second look."""

    def named(chosen: Bools) -> str:
        return listing(
            (code for code, wanted in zip(codes, chosen, strict=True) if wanted), most=12
        )

    days = np.diff(period.year_starts[[0, -1]]).astype(int)
    if filled and (gauges := named(columns["missing_days"] > _MAX_MISSING_SHARE * days)):
        yield Message("network.unfilled", period=str(period), gauges=gauges)
    if gauges := named(columns["seasonal_balance"] < _MIN_SEASONAL_BALANCE):
        yield Message("network.seasonal_gaps", gauges=gauges)
    if gauges := named(columns["cv"] == 0):
        yield Message("network.constant_flow", gauges=gauges)
    if gauges := named(columns["dry_share"] >= 0.01):
        yield Message("network.dry_days", gauges=gauges)
    if "correlation" in columns and (gauges := named(np.isnan(columns["correlation"]))):
        yield Message("network.no_system_correlation", years=MIN_SYSTEM_YEARS, gauges=gauges)


@dataclass(frozen=True)
class LowFlowStep:
    """The first year after a change in a gauge's low flows, and its Q95 on either side."""

    year: int
    before_m3s: float
    after_m3s: float


@dataclass(frozen=True)
class Changes:
    """Whether a gauge's annual flows step or drift within a period, and how its low flows do."""

    of_mean: bool
    of_low_flow: LowFlowStep | None


def find_changes(record: TimeSeries, period: Period) -> Changes:
    """Test the observed years. A change needs two of the three tests.

    Low flows are tested first over the whole record, where a step is easier to find. One that
    lies outside the period does no harm, but may hide another, so the period is then tested alone.
    """
    tests = check_homogeneity(period.years, aggregate(record, "annual", "skip", period).values)
    step = _low_flow_step(record, span(record, period.start_month))
    if step is None or not period.first_year < step.year <= period.last_year:
        step = _low_flow_step(record, period)
    return Changes(len(tests.failed(_HOMOGENEITY_LEVEL)) >= 2, step)


def _low_flow_step(record: TimeSeries, period: Period) -> LowFlowStep | None:
    """Test each year's Q95 over its mean: wet decades raise both, and a dam only the first."""
    means = aggregate(record, "annual", "skip", period).values
    flows, edges = complete_years(record, period), year_edges(period)
    ratios = np.full(len(means), np.nan)
    for year in np.flatnonzero(means > 0).tolist():
        ratios[year] = duration_curve(flows[edges[year] : edges[year + 1]], 0.95) / means[year]
    tests = check_homogeneity(period.years, ratios)
    failed, first = tests.failed(_HOMOGENEITY_LEVEL), tests.pettitt.index
    if first is None or "Pettitt" not in failed or len(failed) < 2:
        return None
    before, after = (float(duration_curve(part, 0.95)) for part in np.split(flows, [edges[first]]))
    is_large = max(before, after) > _MIN_LOW_FLOW_RATIO * min(before, after)
    return LowFlowStep(int(period.years[first]), before, after) if is_large else None


def change_warnings(changes: Mapping[str, Changes]) -> Iterator[Message]:
    """Name the gauges whose years are not one sample."""
    if gauges := listing((code for code in changes if changes[code].of_mean), most=12):
        yield Message("network.step_or_trend", gauges=gauges)
    steps = [
        Message("network.low_flow_step", code=code, **asdict(each.of_low_flow))
        for code, each in changes.items()
        if each.of_low_flow
    ]
    if steps:
        yield Message("network.low_flow_steps", count=len(steps), steps=tuple(steps[:12]))
