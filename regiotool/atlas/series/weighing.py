"""Extend a record that was measured at a site, and weight it with the atlas by their variances."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from regiotool.atlas.query.measurement import Measurement
from regiotool.atlas.query.site_parameters import LocalParameters
from regiotool.atlas.query.site_variables import SiteVariables
from regiotool.atlas.series.site_series import SiteSeries
from regiotool.atlas.variables import DURATION_CURVE
from regiotool.base.arrays import Bools, Floats
from regiotool.base.estimate import CONFIDENCE, Z_90, Estimate
from regiotool.errors import InputError
from regiotool.flows.aggregate import DAYS_A_YEAR, aggregate, span
from regiotool.flows.mean_error import log_sd
from regiotool.flows.record import TimeSeries
from regiotool.flows.ungauged.extension import FLOOR, log_figures, log_ratios, windows
from regiotool.flows.ungauged.ranking import on_curve, shares_below
from regiotool.messages import Message
from regiotool.spatial.cross_validation import error_correlation

MIN_COMMON_DAYS = 28
RATING_LOG_SD = 0.03
"""The error of the site's rating curve, which no number of years averages away."""

_DAYS_FOR_A_CURVE = 330
_MOST_TRIAL_DAYS = 5 * 365  # a longer window is too much of the record that it is scored on
_LEAST_TRIAL_WINDOWS = 20
# In Santa Catarina, for one year: of the mean and of a quantile. They fall as years ** -0.25.
_USUAL_LOG_SD = 0.15, 0.35
_USUAL_CORRELATION = 0.6
_SHRINKAGE = 0.1
_CONTRADICTION = 3.0


def weigh(series: SiteSeries, measured: TimeSeries) -> tuple[Measurement, list[Message]]:
    """What daily or monthly flows in m³/s say of the site of ``series``, and the doubts."""
    local, neighbours = series.local, series.neighbours
    if "mlt" in local.given:
        raise InputError.of("series.mean_given_twice")
    estimated = neighbours.series(series.flows_m3s)
    calendar = estimated.period(neighbours.base.start_month)
    if measured.step == "monthly":
        estimated = aggregate(estimated, "monthly", "skip", calendar)
    observed = measured.within(calendar).values
    common = np.isfinite(observed + estimated.values)
    step_days = DAYS_A_YEAR / 12 if measured.step == "monthly" else 1.0
    days = round(common.sum() * step_days)
    doubts = list(_check_overlap(measured, estimated, observed, common, days))

    curve = [name for name in DURATION_CURVE if name in local.model.names]
    curve = [name for name in curve if name not in local.given and days >= _DAYS_FOR_A_CURVE]
    exceedances = [int(name[1:]) / 100 for name in curve]
    long_term = series.flows_m3s[neighbours.days_of(neighbours.base)]
    logs = log_figures(long_term[np.isfinite(long_term)], exceedances)
    flows_m3s = np.exp(logs + log_ratios(observed, estimated.values, exceedances))
    sds, correlation = _extension_errors(series, estimated, common, exceedances, days)

    specific = flows_m3s * 1000 / local.required_area_km2
    floors = np.append(0.0, np.full(len(curve), FLOOR * specific[0]))
    found = zip(["mlt", *curve], specific - floors, specific * sds, strict=True)
    by_name = {name: (value, sd) for name, value, sd in found}
    narrowed, weight = _narrowed(local, by_name, correlation)
    extended = Estimate(*(flows_m3s[0] * np.exp(np.array([0, -Z_90, Z_90]) * sds[0])).tolist())
    mapped, mean_m3s = series.mean_flow_m3s, float(observed[common].mean())
    gap = abs(math.log(extended.value / mapped.value))
    if gap > _CONTRADICTION * math.hypot(sds[0], log_sd(mapped)):
        doubts.append(Message("series.contradiction", extended=extended.value, atlas=mapped.value))
    return Measurement(days, mean_m3s, extended, mapped, weight, narrowed), doubts


def _check_overlap(
    measured: TimeSeries, estimated: TimeSeries, observed: Floats, common: Bools, days: int
) -> Iterator[Message]:
    spans = {"measured": str(span(measured)), "donors": str(span(estimated))}
    if not days:
        raise InputError.of("series.no_common_day", **spans)
    if days < MIN_COMMON_DAYS:
        raise InputError.of("series.few_common_days", days=days, needed=MIN_COMMON_DAYS)
    if not (observed[common].any() and estimated.values[common].any()):
        raise InputError.of("series.dry_overlap", days=days)
    if (unused := 1 - common.sum() / np.isfinite(measured.values).sum()) > 0.05:
        yield Message("series.partly_common", share=float(unused), **spans)
    if days < _DAYS_FOR_A_CURVE:
        yield Message("series.under_a_year", days=days)
    with np.errstate(invalid="ignore"):
        roots = np.sqrt([observed[common], estimated.values[common]])
        if common.sum() >= 12 and roots.std(axis=1).all() and (r := np.corrcoef(roots)[0, 1]) < 0.5:
            yield Message("series.unlike_donors", correlation=float(r))


def _extension_errors(
    series: SiteSeries,
    estimated: TimeSeries,
    common: Bools,
    exceedances: Sequence[float],
    days: int,
) -> tuple[Floats, Floats]:
    """The standard errors in logs of the mean and the quantiles, and their correlations.

    They are what records as long, and of the same seasons, err by at the neighbours.
    """
    neighbours, monthly = series.neighbours, estimated.step == "monthly"
    tried_days = min(days, _MOST_TRIAL_DAYS)
    pattern = common & (common.cumsum() <= common.sum() * tried_days / days)
    errors = []
    for trial in neighbours.trials:
        shares = shares_below(trial.kriged.index, trial.kriged.index)
        pair = np.array([trial.relative_flows, on_curve(shares, series.curves_m3s[0])])
        truth = log_ratios(pair[0], pair[1], exceedances)
        if monthly:
            daily = TimeSeries("trial", neighbours.base.year_starts[0], pair)
            pair = aggregate(daily, "monthly", "skip", neighbours.base).values
        known = np.isfinite(pair[0])
        for window in windows(pattern, known, 12 if monthly else DAYS_A_YEAR):
            if (unseen := 1 - window.sum() / known.sum()) >= 0.5:
                error = log_ratios(pair[0, window], pair[1, window], exceedances) - truth
                errors.append(error / math.sqrt(unseen))
    if len(errors) >= _LEAST_TRIAL_WINDOWS:
        sds = np.quantile(np.abs(errors), CONFIDENCE, axis=0) / Z_90 * (tried_days / days) ** 0.25
        correlation = error_correlation(np.transpose(errors))
    else:
        correlation = np.maximum(np.eye(1 + len(exceedances)), _USUAL_CORRELATION)
        sds = np.repeat(_USUAL_LOG_SD, [1, len(exceedances)]) * (DAYS_A_YEAR / days) ** 0.25
    in_base = TimeSeries("", estimated.start, np.where(common, 1.0, np.nan), step=estimated.step)
    unmeasured = np.isnan(in_base.within(neighbours.base).values).mean()
    seen_whole = np.append(True, np.full(len(exceedances), not monthly))  # months hide the days
    sds = sds * np.where(seen_whole, unmeasured**0.5, 1.0)
    total = np.hypot(sds, RATING_LOG_SD)
    return total, (correlation * np.outer(sds, sds) + RATING_LOG_SD**2) / np.outer(total, total)


def _narrowed(
    local: LocalParameters, extended: Mapping[str, tuple[float, float]], correlation: Floats
) -> tuple[dict[str, tuple[float, float]], float]:
    """Each variable's shift and new standard error, and the record's weight in the mean flow.

    ``extended`` has values and standard errors in L/s/km², whose errors have this ``correlation``.
    The weights are those of least variance. They reach every variable whose errors at the gauges
    are correlated with those of the extended ones.
    """
    names = [*extended, *(n for n in local.model.names if n not in (*extended, *local.given))]
    mapped = SiteVariables.predict([local], names)
    surfaces = [local.model.surface(name, local.kind) for name in names]
    gaps, sds = np.zeros((2, len(extended)))
    for row, (name, (value, sd)) in enumerate(extended.items()):
        transform, value = surfaces[row].transform, max(value, 1e-3 * extended["mlt"][0])
        gaps[row] = transform.forward(np.array(value)) - mapped.mean[name].item()
        sds[row] = sd / (value + transform.offset) if transform.log else sd
    prior_sds = np.array([mapped.sd[name].item() for name in names])
    if np.isnan(prior_sds[0]):  # too few gauges to know the atlas's error: the record decides
        return dict(zip(extended, zip(gaps.tolist(), sds.tolist(), strict=True), strict=True)), 1.0
    errors = np.array([surface.standardised_errors for surface in surfaces])
    prior = _covariance(error_correlation(errors), np.nan_to_num(prior_sds))[: len(gaps)]
    gains = np.linalg.solve(prior[:, : len(gaps)] + _covariance(correlation, sds), prior)
    left = np.sqrt(np.maximum(prior_sds**2 - np.sum(gains * prior, axis=0), 0.0))
    narrowed = zip((gaps @ gains).tolist(), left.tolist(), strict=True)
    weight = 1 - (left[0] / prior_sds[0]) ** 2 if prior_sds[0] else 0.0
    return dict(zip(names, narrowed, strict=True)), float(weight)


def _covariance(correlation: Floats, sds: Floats) -> Floats:
    """Correlations that few gauges gave are shrunk, so that no weight rests on their chance."""
    shrunk = (1 - _SHRINKAGE) * correlation + _SHRINKAGE * np.eye(len(sds))
    return np.asarray(shrunk * np.outer(sds, sds))
