"""The years of a daily, monthly or annual record, as the annual and monthly models take them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.errors import InputError, require_positive
from regiotool.flows.homogeneity import pettitt
from regiotool.flows.mean_error import mean_log_sd
from regiotool.flows.record import Period, TimeSeries, year_ranges
from regiotool.formats.records.annual import is_annual
from regiotool.formats.records.annual_flows import read_annual_flows
from regiotool.formats.records.daily import check_area_used
from regiotool.formats.records.monthly import read_monthly
from regiotool.formats.tables.frames import Input, input_name
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message
from regiotool.stochastic.bootstrap import MIN_YEARS
from regiotool.stochastic.scenarios import Disaggregation, why_not_monthly

Step = Literal["annual", "monthly"]


@dataclass(frozen=True)
class RecordYears:
    """The complete years of a record: the first, the last, how many, and those left out.

    ``missing_years`` lie between the first and the last; ``partial_end_years`` hold some flows
    before or after them.
    """

    first_year: int
    last_year: int
    complete_years: int
    missing_years: tuple[int, ...]
    partial_end_years: tuple[int, ...]

    @classmethod
    def of(
        cls, path: Input, years: Ints, flows: Floats, complete: Bools, period: Period | None
    ) -> "RecordYears":
        """Summarise ``years``, each a row of ``flows``, and refuse too few ``complete`` ones."""
        held = years[complete].tolist()
        values_a_year = np.isfinite(flows).sum(axis=1)
        if not held and values_a_year.max() == 1 and values_a_year.sum() >= MIN_YEARS:
            raise InputError.of("scenarios.one_value_a_year", path=input_name(path))
        if len(held) < MIN_YEARS:
            where = Message("common.in_period", period=period) if period else ""
            raise InputError.of(
                "scenarios.too_few_complete_years",
                path=input_name(path),
                count=len(held),
                where=where,
                min_years=MIN_YEARS,
            )
        missing = sorted(set(range(held[0], held[-1])) - set(held))
        ends = np.isfinite(flows).any(axis=1) & ((years < held[0]) | (years > held[-1]))
        return cls(held[0], held[-1], len(held), tuple(missing), tuple(years[ends].tolist()))

    def warnings(self, period: Period | None) -> tuple[str, ...]:
        """Name the years that are left out, and a period that the record does not fill."""
        found = []
        if self.missing_years:
            found.append(
                Message("scenarios.years_with_gaps", years=year_ranges(self.missing_years))
            )
        if self.partial_end_years:
            found.append(
                Message("scenarios.incomplete_ends", years=year_ranges(self.partial_end_years))
            )
        if period and (period.first_year, period.last_year) != (self.first_year, self.last_year):
            found.append(
                Message(
                    "scenarios.partial_period",
                    period=str(period),
                    first=self.first_year,
                    last=self.last_year,
                )
            )
        return tuple(found)


@dataclass(frozen=True, eq=False)
class FlowHistory:
    """``flows_m3s`` has a row for each year from the first to the last, of 1 or 12 flows.

    ``mean_log_sd`` is the standard error of ln(mean flow), where the flows are an estimate.
    ``generated`` years stand in for a record that does not exist.
    """

    source: str
    record: RecordYears
    flows_m3s: Floats
    year_start: int
    warnings: tuple[str, ...]
    mean_log_sd: float = 0.0
    generated: bool = False
    identity: dict[str, Any] = field(default_factory=dict)  # of the atlas, if one took part

    @property
    def step(self) -> Step:
        """Whether a row holds a year's mean or its months."""
        return "annual" if self.flows_m3s.shape[1] == 1 else "monthly"

    @property
    def mean_flow_m3s(self) -> float:
        """The mean of the complete years."""
        return float(np.nanmean(self.flows_m3s.mean(axis=1)))

    @property
    def refilled_m3s(self) -> Floats:
        """The record as one series of a storage study. A gap is a flood that fills any lake."""
        return np.nan_to_num(self.flows_m3s, nan=1e4 * self.mean_flow_m3s)[None]

    def at_step(self, step: Step | None, disaggregation: Disaggregation) -> "FlowHistory":
        """The history by year or by month. With None: by month if it can be, else says why not."""
        if step not in (None, "annual", "monthly"):
            raise InputError.of("scenarios.unknown_step", step=step)
        annual = replace(self, flows_m3s=self.flows_m3s.mean(axis=1, keepdims=True))
        if step == "annual":
            return annual
        reason: Message | None = Message("scenarios.annual_record")
        if self.step == "monthly":
            reason = why_not_monthly(self.flows_m3s, disaggregation)
        if reason is None:
            return self
        if step == "monthly":
            raise InputError.of("scenarios.step_impossible", path=self.source, reason=reason)
        fallback = Message("scenarios.annual_flows")
        return replace(annual, warnings=(*self.warnings, reason, fallback))


def read_history(
    path: Input,
    code: str | None = None,
    period: str | None = None,
    year_start: int = 1,
    options: ReadOptions = AUTO,
    area_km2: float | None = None,
) -> FlowHistory:
    """Read daily, monthly or annual flows, or one station of NEWAVE's vazoes.dat.

    ``area_km2`` converts a daily or monthly file that gives flow per unit of area.
    """
    require_positive({"area_km2": area_km2}, "the drainage area in km²")
    wanted = Period.parse(period, year_start) if period is not None else None
    if is_annual(path, options):
        if year_start != 1:
            raise InputError.of("scenarios.annual_year_start", path=input_name(path))
        (series, warnings), used_area = read_annual_flows(path, code, options), False
    else:
        found = read_monthly(path, code, options, area_km2)
        series, warnings, used_area = found.record, found.warnings, found.used_area
    check_area_used(path, area_km2, used_area)
    return history_of(series, path, wanted, year_start, warnings)


def history_of(
    series: TimeSeries, path: Input, wanted: Period | None, year_start: int, warnings: Sequence[str]
) -> FlowHistory:
    """The years of a monthly or annual series that came from ``path``."""
    whole = wanted or series.period(year_start)
    years, flows = whole.years, series.within(whole).values.reshape(len(whole.years), -1)
    record = RecordYears.of(path, years, flows, np.isfinite(flows.mean(axis=1)), wanted)
    flows = flows[(years >= record.first_year) & (years <= record.last_year)]
    if not np.nanmax(flows.mean(axis=1)) > 0:
        raise InputError.of("scenarios.all_zero", path=input_name(path))
    doubts = (*record.warnings(wanted), *break_warnings(record, flows.mean(axis=1)))
    log_sd = mean_log_sd(series.within(whole))
    return FlowHistory(input_name(path), record, flows, year_start, (*warnings, *doubts), log_sd)


def break_warnings(record: RecordYears, annual_m3s: Floats) -> tuple[str, ...]:
    """Warn of a step in the flows from the record's first year on, by Pettitt's test at 1%."""
    test = pettitt(annual_m3s)
    if test.index is None or not test.p_value < 0.01:
        return ()
    return (
        Message(
            "scenarios.mean_steps",
            before=float(np.nanmean(annual_m3s[: test.index])),
            after=float(np.nanmean(annual_m3s[test.index :])),
            year=record.first_year + test.index,
        ),
    )
