"""The yield of a reservoir, and the volume that a draft needs, on synthetic flows."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.query.site import Site
from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress, silent
from regiotool.energy.storage import (
    HM3_PER_M3S_YEAR,
    NeededVolume,
    YieldCurve,
    check_amount,
    failure_risk,
    needed_volumes,
    reservoir_yield,
    volume_at_risk,
)
from regiotool.errors import InputError, require_positive
from regiotool.flows.mean_error import level_factors
from regiotool.formats.tables.frames import Input
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message, Term
from regiotool.stochastic.annual import Margin
from regiotool.stochastic.bootstrap import Uncertainty
from regiotool.stochastic.scenarios import (
    Disaggregation,
    Generation,
    Scenarios,
    generate_scenarios,
    observed_sample,
)
from regiotool.workflows.risk.flow_history import FlowHistory, Step, read_history
from regiotool.workflows.risk.generation_plan import plan_generation
from regiotool.workflows.risk.site_history import moved_history, site_history
from regiotool.workflows.risk.storage_study import StorageStudy, storage_warnings

DEFAULT_HORIZON_YEARS = 25
_CURVE_STEPS = np.array([0, 0.05, 0.12, 0.22, 0.35, 0.5, 0.75, 1, 1.25, 1.5, 2])
_MIN_FAILURES = 20


def study_storage(
    flows: "Input | Site",
    volume_hm3: float | None = None,
    draft_m3s: float | None = None,
    *,
    site: Site | None = None,
    atlas: Atlas | Path | str | None = None,
    risk: float = 0.01,
    horizon_years: int | None = None,
    curves: bool = False,
    series: int = 400,
    years: int = 1000,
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
) -> StorageStudy:
    """Find the yield of a reservoir, or the volume that a draft needs, on synthetic flows.

    Parameters
    ----------
    flows : path, Series, DataFrame or Site
        Daily, monthly or annual flows in m³/s, NEWAVE's vazoes.dat, or a site without a record.
        The error of a site's mean flow, or of an estimated series', is always included.
    volume_hm3 : float, optional
        A useful volume in hm³, whose yield is wanted.
    draft_m3s : float, optional
        A constant draft in m³/s, whose volume is wanted.
    site : Site, optional
        Transpose the record to the atlas's mean flow at this site.
    atlas : Atlas, path or str, optional
        "brazil", "bicca" or a folder. By default Bicca's where it covers the site, else Brazil's.
    risk : float
        The share of the years that may fail, as a fraction.
    horizon_years : int, optional
        The years over which the draft is to be met. By default 25.
    curves : bool
        Whether to give storage-yield curves too.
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
        covariance across the new year kept; or fragments, where that makes 2% of the months
        negative and the record contradicts its answer.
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
    StorageStudy
        The yield in m³/s, the volume in hm³ and the curves, as far as each was asked for.

    Raises
    ------
    InputError
        Nothing is asked, the record is unusable, or the series are too few to measure the risk.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> flows = DATA_DIR / "examples" / "flows.csv"
    >>> study = rt.study_storage(flows, volume_hm3=300, series=20, years=200)
    >>> round(study.yield_percent_of_mean, -1)
    70.0
    """
    if volume_hm3 is None and draft_m3s is None and not curves:
        raise InputError.of("storage.no_question")
    _check_question(volume_hm3, draft_m3s, risk, horizon_years)
    plan, step = plan_generation(series, years, seed, step, margin, disaggregation, uncertainty)
    if isinstance(flows, Site):
        of_record: dict[str, object] = {"gauge": gauge, "area_km2": area_km2, "site": site}
        of_record |= {"date_format": options.date_format, "flow_unit": options.unit}
        for name in (name for name, given in of_record.items() if given):
            raise InputError.of("revenue.option_needs_record", option=Term(name))
        history = site_history(flows, atlas, period, year_start, seed)
    else:
        history = read_history(flows, gauge, period, year_start, options, area_km2)
        history = moved_history(history, site, atlas)
    if history.generated and plan.uncertainty:
        plan = replace(plan, uncertainty=None)  # a site's error is included anyway
    history = history.at_step(step, plan.disaggregation)
    horizon_years = horizon_years or DEFAULT_HORIZON_YEARS
    _check_plan(plan, risk, 0 if draft_m3s is None else horizon_years)
    scenarios = generate_scenarios(history.flows_m3s, plan, progress)
    if disaggregation is None and _is_unfit(scenarios, history, volume_hm3, draft_m3s):
        plan, scenarios = _by_fragments(history, plan, scenarios, progress)
    synthetic, certain = scenarios.flows, None
    if plan.uncertainty:
        certain = generate_scenarios(history.flows_m3s, replace(plan, uncertainty=None)).flows
    if history.mean_log_sd:
        certain = synthetic if certain is None else certain
        synthetic = synthetic * level_factors(history.mean_log_sd, plan.series, seed)[:, None, None]
    study = StorageStudy(
        record=None if history.generated else history.record,
        step=history.step,
        mean_flow_m3s=history.mean_flow_m3s,
        risk=risk,
        series=plan.series,
        years=plan.years,
        seed=plan.seed,
        uncertainty=plan.uncertainty,
        negative_count=scenarios.negative_count,
        disaggregation=plan.disaggregation if history.step == "monthly" else None,
        mean_flow_error=history.mean_log_sd or None,
        **history.identity,
    )
    if volume_hm3 is not None:
        study = _with_yield(study, volume_hm3, synthetic, certain, history)
    if draft_m3s is not None:
        study = _with_volume(study, draft_m3s, horizon_years, synthetic, certain)
    if draft_m3s is not None and not history.generated:
        peak_hm3 = float(needed_volumes(history.refilled_m3s, draft_m3s)[0])
        study = replace(study, record_volume_hm3=peak_hm3)
    if curves:
        sets = [(False, synthetic)] if certain is None else [(False, certain), (True, synthetic)]
        study = replace(study, curves=_curves(study, sets, progress))
    warnings = history.warnings + scenarios.warnings + storage_warnings(study, history)
    return replace(study, warnings=warnings)


def _is_unfit(
    scenarios: Scenarios, history: FlowHistory, volume_hm3: float | None, draft_m3s: float | None
) -> bool:
    """Whether empty months decide the answer, which the record then contradicts.

    That is so if 95% of the synthetic records of its length need a larger reservoir than it does.
    """
    if not scenarios.distorts_low_flows:
        return False
    record, drafts = history.refilled_m3s, [draft_m3s]
    if volume_hm3 is not None:
        drafts.append(reservoir_yield(record, volume_hm3, 0, history.mean_flow_m3s))
    years = min(len(observed_sample(history.flows_m3s).years), scenarios.flows.shape[1])
    return not any(drafts) or any(
        needed_volumes(record, draft)[0]
        < NeededVolume.of(scenarios.flows, draft, years).percentiles_hm3[5]
        for draft in filter(None, drafts)
    )


def _by_fragments(
    history: FlowHistory, plan: Generation, unfit: Scenarios, progress: Progress
) -> tuple[Generation, Scenarios]:
    changed = Message("storage.fragments_used", share=unfit.negative_count / unfit.flows.size)
    plan = replace(plan, disaggregation="fragments")
    scenarios = generate_scenarios(history.flows_m3s, plan, progress)
    return plan, replace(scenarios, warnings=(changed, *scenarios.warnings))


def _check_question(
    volume_hm3: float | None, draft_m3s: float | None, risk: float, horizon_years: int | None
) -> None:
    if volume_hm3 is not None:
        check_amount("volume_hm3", volume_hm3, "hm³")
    require_positive({"draft_m3s": draft_m3s}, "m³/s")
    if not 0 < risk < 1:
        raise InputError.of("storage.risk_range", risk=risk)
    if horizon_years is not None and (draft_m3s is None or horizon_years < 1):
        raise InputError.of("storage.bad_horizon")


def _check_plan(plan: Generation, risk: float, horizon_years: int) -> None:
    if risk * plan.series * plan.years < _MIN_FAILURES:
        raise InputError.of(
            "storage.risk_too_small",
            risk=risk,
            series=plan.series * plan.years,
            min_failures=_MIN_FAILURES / risk,
        )
    if horizon_years > plan.years:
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
        record_yield_m3s=None if past.generated else yield_m3s(past.refilled_m3s, 0),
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
