"""The yield of a reservoir, and the volume that a draft needs, on synthetic flows."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from regiotool.arrays import Floats
from regiotool.energy.storage import (
    HM3_PER_M3S_YEAR,
    NeededVolume,
    YieldCurve,
    check_amount,
    failure_risk,
    reservoir_yield,
    volume_at_risk,
)
from regiotool.errors import InputError, require_positive
from regiotool.formats.tables.writer import write_table
from regiotool.messages import Message
from regiotool.progress import Progress, silent
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import Generation, generate_scenarios
from regiotool.workflows.risk.flow_history import FlowHistory, RecordYears, Step

DEFAULT_HORIZON_YEARS = 25
_CURVE_STEPS = np.array([0, 0.05, 0.12, 0.22, 0.35, 0.5, 0.75, 1, 1.25, 1.5, 2])
_MIN_FAILURES = 20


@dataclass(frozen=True)
class StorageQuestion:
    """What to find: the yield of a volume, the volume for a draft, the curves, or all three."""

    volume_hm3: float | None = None
    draft_m3s: float | None = None
    risk: float = 0.01
    horizon_years: int | None = None
    curves: bool = False

    def __post_init__(self) -> None:
        if self.volume_hm3 is None and self.draft_m3s is None and not self.curves:
            raise InputError.of("storage.no_question")
        if self.volume_hm3 is not None:
            check_amount("volume_hm3", self.volume_hm3, "hm³")
        require_positive({"draft_m3s": self.draft_m3s}, "m³/s")
        if not 0 < self.risk < 1:
            raise InputError.of("storage.risk_range", risk=self.risk)
        if self.horizon_years is not None and (self.draft_m3s is None or self.horizon_years < 1):
            raise InputError.of("storage.bad_horizon")


@dataclass(frozen=True, eq=False)
class StorageStudy:
    """The answers, with None for what was not asked.

    Attributes:
        risk: Share of the years in which the reservoir fails at some step.
        yield_m3s: Largest constant draft that ``volume_hm3`` gives at that risk.
        record_yield_m3s: Largest that never fails on the record itself; None if it has gaps.
        volume_at_risk_hm3: Least volume that gives ``draft_m3s`` at that risk.
        failure_risk: Share of the years in which ``volume_hm3`` fails ``draft_m3s``.
    """

    record: RecordYears
    step: Step
    mean_flow_m3s: float
    risk: float
    series: int
    years: int
    seed: int
    uncertainty: Uncertainty | None
    negative_count: int
    volume_hm3: float | None = None
    yield_m3s: float | None = None
    yield_percent_of_mean: float | None = None
    yield_without_uncertainty_m3s: float | None = None
    record_yield_m3s: float | None = None
    draft_m3s: float | None = None
    volume_at_risk_hm3: float | None = None
    failure_risk: float | None = None
    needed_volume: NeededVolume | None = None
    needed_volume_without_uncertainty: NeededVolume | None = None
    curves: tuple[YieldCurve, ...] = ()
    warnings: tuple[str, ...] = ()

    def write_curves(self, path: Path, overwrite: bool = False) -> None:
        """Write a CSV file with a row a volume and a column a curve."""
        if not self.curves:
            raise InputError.of("storage.no_curves")
        volumes = self.curves[0].volume_hm3
        columns = {"risk": np.full(len(volumes), self.risk), "volume_hm3": volumes}
        for curve in self.curves:
            kind = "_with_uncertainty" if curve.uncertainty else ""
            columns[f"{curve.step}_yield{kind}_m3s"] = curve.yield_m3s
        write_table(path, columns, overwrite)


def study_storage(
    history: FlowHistory,
    question: StorageQuestion,
    plan: Generation,
    step: Step | None = None,
    progress: Progress = silent,
) -> StorageStudy:
    """Run a reservoir on flows generated from ``history``, by month unless ``step`` says not."""
    history = history.at_step(step, plan.disaggregation)
    _check_plan(question, plan)
    scenarios = generate_scenarios(history.flows_m3s, plan, progress)
    flows, certain = scenarios.flows, None
    if plan.uncertainty:
        certain = generate_scenarios(history.flows_m3s, replace(plan, uncertainty=None)).flows
    study = StorageStudy(
        record=history.record,
        step=history.step,
        mean_flow_m3s=history.mean_flow_m3s,
        risk=question.risk,
        series=plan.series,
        years=plan.years,
        seed=plan.seed,
        uncertainty=plan.uncertainty,
        negative_count=scenarios.negative_count,
    )
    if question.volume_hm3 is not None:
        study = _with_yield(study, question.volume_hm3, flows, certain, history)
    if question.draft_m3s is not None:
        horizon_years = question.horizon_years or DEFAULT_HORIZON_YEARS
        study = _with_volume(study, question.draft_m3s, horizon_years, flows, certain)
    if question.curves:
        sets = [(False, flows)] if certain is None else [(False, certain), (True, flows)]
        study = replace(study, curves=_curves(study, sets, progress))
    warnings = history.warnings + scenarios.warnings + _record_warnings(study, history)
    return replace(study, warnings=warnings + _limit_warnings(study) + _step_warnings(study))


def _check_plan(question: StorageQuestion, plan: Generation) -> None:
    if question.risk * plan.series * plan.years < _MIN_FAILURES:
        raise InputError.of(
            "storage.risk_too_small",
            risk=question.risk,
            series=plan.series * plan.years,
            min_failures=_MIN_FAILURES / question.risk,
        )
    horizon_years = question.horizon_years or DEFAULT_HORIZON_YEARS
    if question.draft_m3s is not None and horizon_years > plan.years:
        raise InputError.of(
            "storage.horizon_too_long", horizon_years=horizon_years, years=plan.years
        )


def _with_yield(
    study: StorageStudy, volume_hm3: float, flows: Floats, certain: Floats | None, past: FlowHistory
) -> StorageStudy:
    def yield_m3s(series: Floats, risk: float = study.risk) -> float:
        return reservoir_yield(series, volume_hm3, risk, study.mean_flow_m3s)

    found = yield_m3s(flows)
    return replace(
        study,
        volume_hm3=volume_hm3,
        yield_m3s=found,
        yield_percent_of_mean=100 * found / study.mean_flow_m3s,
        yield_without_uncertainty_m3s=found if certain is None else yield_m3s(certain),
        record_yield_m3s=None if past.record.missing_years else yield_m3s(past.flows_m3s[None], 0),
    )


def _with_volume(
    study: StorageStudy, draft_m3s: float, horizon_years: int, flows: Floats, certain: Floats | None
) -> StorageStudy:
    needed = NeededVolume.of(flows, draft_m3s, horizon_years)
    if study.volume_hm3 is not None:
        risk = float(failure_risk(flows, study.volume_hm3, draft_m3s).mean())
        study = replace(study, failure_risk=risk)
    if draft_m3s < study.mean_flow_m3s:
        study = replace(study, volume_at_risk_hm3=volume_at_risk(flows, draft_m3s, study.risk))
    return replace(
        study,
        draft_m3s=draft_m3s,
        needed_volume=needed,
        needed_volume_without_uncertainty=(
            needed if certain is None else NeededVolume.of(certain, draft_m3s, horizon_years)
        ),
    )


def _curves(
    study: StorageStudy, sets: list[tuple[bool, Floats]], progress: Progress
) -> tuple[YieldCurve, ...]:
    """Curves up to twice the volume in question, or else to twice a year's inflow."""
    middle = study.volume_hm3 or study.volume_at_risk_hm3 or study.mean_flow_m3s * HM3_PER_M3S_YEAR
    volumes = middle * _CURVE_STEPS
    if study.step == "monthly":
        sets = sets + [(uncertain, flows.mean(axis=2, keepdims=True)) for uncertain, flows in sets]
    curves = []
    for uncertain, flows in sets:
        yields = [reservoir_yield(flows, v, study.risk, study.mean_flow_m3s) for v in volumes]
        step: Step = "annual" if flows.shape[2] == 1 else "monthly"
        curves.append(YieldCurve(step, uncertain, volumes, np.array(yields)))
        progress("Storage-yield curves", len(curves), len(sets))
    return tuple(curves)


def _record_warnings(study: StorageStudy, history: FlowHistory) -> tuple[str, ...]:
    """Warn if the river's own droughts fail the yield far more often than the model's do."""
    if study.volume_hm3 is None or study.yield_m3s is None or study.record_yield_m3s is None:
        return ()
    years = study.record.complete_years
    share = float(failure_risk(history.flows_m3s[None], study.volume_hm3, study.yield_m3s)[0])
    if share <= max(3 * study.risk, 1.5 / years):
        return ()
    return (Message("storage.fails_on_record", failed=round(share * years), years=years),)


def _limit_warnings(study: StorageStudy) -> tuple[str, ...]:
    found = []
    if study.yield_m3s == study.mean_flow_m3s:
        found.append(Message("storage.limited_to_mean"))
    if study.draft_m3s is not None and study.draft_m3s >= study.mean_flow_m3s:
        found.append(Message("storage.draft_over_mean", mean=study.mean_flow_m3s))
    largest_hm3 = max(study.volume_hm3 or 0, study.volume_at_risk_hm3 or 0)
    if largest_hm3 > 0.01 * study.years * study.mean_flow_m3s * HM3_PER_M3S_YEAR:
        found.append(Message("storage.starts_full", years=study.years))
    return tuple(found)


def _step_warnings(study: StorageStudy) -> tuple[str, ...]:
    volumes = [v for v in (study.volume_hm3, study.volume_at_risk_hm3) if v is not None]
    years_held = min(volumes, default=np.inf) / (study.mean_flow_m3s * HM3_PER_M3S_YEAR)
    if study.step == "annual" and years_held < 1:
        return (Message("storage.under_a_year"),)
    if years_held < 1 / 12:
        return (Message("storage.under_a_month"),)
    return ()
