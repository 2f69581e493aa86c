"""Synthetic annual or monthly series from a record, with or without parameter uncertainty."""

import math
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal, get_args

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError
from regiotool.messages import Message
from regiotool.stochastic.annual import AnnualModel, Margin
from regiotool.stochastic.bootstrap import MIN_YEARS, Uncertainty, YearSample, resample_years
from regiotool.stochastic.disaggregation import (
    MIN_PAIRS,
    Fragments,
    MejiaRousselle,
    without_negatives,
)

Disaggregation = Literal["linked", "mejia-rousselle", "fragments"]

MAX_VALUES = 120_000_000
# With fewer pairs most pseudo-records would be redrawn, leaving near copies of the record.
_PAIRS_TO_REDRAW = 19
_MAX_NEGATIVE_SHARE = 0.02
_MAX_PARAMETER_SETS = 4000
_MAX_SETS_A_STRATUM = 10


@dataclass(frozen=True)
class Generation:
    """How many series of how many years to generate, and by what model."""

    series: int = 100
    years: int = 1000
    seed: int = 0
    margin: Margin = "lognormal"
    disaggregation: Disaggregation = "linked"
    uncertainty: Uncertainty | None = None

    def __post_init__(self) -> None:
        if self.series < 1 or self.years < 1:
            raise InputError.of("scenarios.bad_size")
        if self.series * self.years * 12 > MAX_VALUES:
            raise InputError.of(
                "scenarios.too_large",
                series=self.series,
                years=self.years,
                max_values=MAX_VALUES // 12,
            )
        if self.margin not in ("lognormal", "normal"):
            raise InputError.of("scenarios.unknown_margin", margin=self.margin)
        if self.disaggregation not in get_args(Disaggregation):
            raise InputError.of(
                "scenarios.unknown_disaggregation", disaggregation=self.disaggregation
            )


@dataclass(frozen=True, eq=False)
class Scenarios:
    """``flows`` by series, year and step (1 or 12), and how many were negative before mending."""

    flows: Floats
    model: AnnualModel
    negative_count: int
    warnings: tuple[str, ...]

    @property
    def distorts_low_flows(self) -> bool:
        """Whether so many months were negative that the dry ones are not the river's."""
        share = self.negative_count / self.flows.size
        return self.flows.shape[2] > 1 and share >= _MAX_NEGATIVE_SHARE


@dataclass(frozen=True)
class _FittedModels:
    annual: AnnualModel
    splitter: MejiaRousselle | Fragments | None

    def generate(self, years: int, rng: np.random.Generator) -> Floats:
        """One series, not yet mended. A first year is dropped: it had no month before it."""
        annual = self.annual.generate(rng.standard_normal(years + 1))
        return (self.splitter.split(annual, rng) if self.splitter else annual[:, None])[1:]


def observed_sample(history: Floats) -> YearSample:
    """The complete years and consecutive pairs of ``history``, which has a row for each year."""
    return YearSample.observed(np.isfinite(history.mean(axis=1)))


def why_not_monthly(history: Floats, disaggregation: Disaggregation) -> Message | None:
    """Why a history of months is too short for the scheme, if it is."""
    observed = observed_sample(history)
    years, pairs = len(observed.years), len(observed.pairs)
    if years <= MIN_PAIRS:
        return Message("scenarios.short_for_months", years=years)
    if pairs < MIN_PAIRS and disaggregation != "fragments":
        return Message("scenarios.few_pairs_for_months", pairs=pairs)
    return None


def generate_scenarios(history: Floats, plan: Generation, progress: Progress = silent) -> Scenarios:
    """Synthetic flows like ``history``: a row a year, of 1 or 12 values, with NaN in gaps.

    A seed gives each series the same noise whatever the step, the uncertainty and the number of
    series, so that a comparison of two runs is not blurred by chance.
    """
    history = _checked(history, plan)
    observed = observed_sample(history)
    fitted = _fit(history, observed, plan)
    class_size = max(1, min(_MAX_SETS_A_STRATUM, _MAX_PARAMETER_SETS // plan.series))
    models, warnings = _parameter_sets(history, plan, class_size)
    flows = np.empty((plan.series, plan.years, history.shape[1]))
    negative = 0
    for i, rng in enumerate(np.random.default_rng([plan.seed, 0]).spawn(plan.series)):
        raw = models[i].generate(plan.years, rng)
        negative += int((raw < 0).sum())
        flows[i] = without_negatives(raw)
        progress("Generating series", i + 1, plan.series)
    warnings += _record_warnings(observed, plan)
    warnings += _margin_warnings(history.mean(axis=1), fitted.annual)
    warnings += _negative_warnings(negative, flows)
    return Scenarios(flows, fitted.annual, negative, warnings)


def annual_models(annual: Floats, plan: Generation) -> list[AnnualModel]:
    """The model of each of the plan's series, for any annual quantity that is never negative."""
    return [model.annual for model in _parameter_sets(_checked(annual[:, None], plan), plan, 1)[0]]


def annual_futures(annual: Floats, plan: Generation, each: int) -> Floats:
    """``each`` rows of the plan's years from each of its models. Some values may be negative.

    The models are corrected for the bias of a short record. The noise depends on the seed
    alone, and longer rows begin as shorter ones do.
    """
    noise = np.random.default_rng([plan.seed, 0]).standard_normal((plan.years, plan.series * each))
    models = annual_models(annual, plan if plan.uncertainty else replace(plan, series=1))
    years = int(np.isfinite(annual).sum())
    shares = zip(models, np.split(noise.T, len(models)), strict=True)
    return np.concatenate([model.unbiased(years).generate(share) for model, share in shares])


def _margin_warnings(annual: Floats, model: AnnualModel) -> tuple[str, ...]:
    """Warn if under 2% of the model's records would hold a year as dry as the observed driest."""
    driest, years = float(np.nanmin(annual)), int(np.isfinite(annual).sum())
    rare = model.at_scores(np.array(NormalDist().inv_cdf(0.02 / years)))
    if model.sd == 0 or driest >= rare:
        return ()
    return (Message("scenarios.driest_year_unlikely", share=driest / model.mean),)


def _checked(history: Floats, plan: Generation) -> Floats:
    history = np.asarray(history, dtype=np.float64)
    if history.ndim != 2 or history.shape[1] not in (1, 12):
        raise InputError.of("scenarios.bad_shape", shape=history.shape)
    if (history < 0).any() or np.isinf(history).any():
        raise InputError.of("scenarios.bad_flows")
    observed = observed_sample(history)
    if len(observed.years) < MIN_YEARS:
        raise InputError.of(
            "scenarios.too_few_years", min_years=MIN_YEARS, count=len(observed.years)
        )
    if history.shape[1] == 12 and (reason := why_not_monthly(history, plan.disaggregation)):
        raise InputError.of("scenarios.not_monthly", reason=reason)
    return history


def _fit(history: Floats, sample: YearSample, plan: Generation) -> _FittedModels:
    annual = AnnualModel.fit(history.mean(axis=1), sample).with_margin(plan.margin)
    if history.shape[1] == 1:
        return _FittedModels(annual, None)
    if plan.disaggregation == "fragments":
        return _FittedModels(annual, Fragments.fit(history, sample, annual))
    splitter = MejiaRousselle.fit(history, sample, annual)
    return _FittedModels(
        annual, splitter if plan.disaggregation == "linked" else replace(splitter, link=0)
    )


def _parameter_sets(
    history: Floats, plan: Generation, class_size: int
) -> tuple[list[_FittedModels], tuple[str, ...]]:
    """Each series' model. With uncertainty, it comes from one of ``class_size`` pseudo-records."""
    observed = observed_sample(history)
    fitted = _fit(history, observed, plan)
    if plan.uncertainty is None:
        return [fitted] * plan.series, ()
    warnings = plan.uncertainty.review(len(observed.years))
    rng = np.random.default_rng([plan.seed, 1])
    count = plan.series * class_size
    if plan.uncertainty.method == "stedinger":
        pool = [
            (without_negatives(fitted.generate(len(history), rng)), observed) for _ in range(count)
        ]
    else:
        present = np.isfinite(history.mean(axis=1))
        many_pairs = len(observed.pairs) >= _PAIRS_TO_REDRAW
        distinct = MIN_PAIRS if isinstance(fitted.splitter, MejiaRousselle) and many_pairs else 0
        block_years = plan.uncertainty.block_years
        pool = [
            (history, resample_years(present, block_years, rng, distinct)) for _ in range(count)
        ]
    if class_size > 1:
        droughts = np.array([_drought(*pseudo) for pseudo in pool])
        pool = [pool[i] for i in _stratified(droughts, plan.series, rng).tolist()]
    return [_fit(record, sample, plan) for record, sample in pool], warnings


def _drought(history: Floats, sample: YearSample) -> float:
    """Roughly, the mean flow of a dry run of a few years. It serves only to rank samples."""
    model = AnnualModel.fit(history.mean(axis=1), sample)
    return model.mean - 0.7 * model.sd * math.sqrt(
        (1 + model.correlation) / (1 - model.correlation)
    )


def _stratified(values: Floats, count: int, rng: np.random.Generator) -> Ints:
    """One index from each of ``count`` equal classes of ``values``, in the order of the pool.

    Every index is as likely as any other, but dry and wet pseudo-records come in their due
    shares, so that a result depends less on the seed.
    """
    classes = np.argsort(values, kind="stable").reshape(count, -1)
    return np.sort(classes[np.arange(count), rng.integers(classes.shape[1], size=count)])


def _record_warnings(observed: YearSample, plan: Generation) -> tuple[str, ...]:
    years, pairs = len(observed.years), len(observed.pairs)
    warnings = []
    if years < 30 and plan.uncertainty is None:
        warnings.append(Message("scenarios.short_record", years=years))
    if pairs < years / 2:
        warnings.append(Message("scenarios.few_pairs", pairs=pairs, years=years))
    return tuple(warnings)


def _negative_warnings(count: int, flows: Floats) -> tuple[str, ...]:
    if count == 0:
        return ()
    values = {"count": count, "share": count / flows.size}
    if flows.shape[2] == 1:
        return (Message("scenarios.negative_years", **values),)
    mended = Message("scenarios.negative_months", **values)
    if values["share"] < _MAX_NEGATIVE_SHARE:
        return (mended,)
    return mended, Message("scenarios.many_empty_months")
