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
    sds = _extension_log_sds(series, estimated, common, exceedances, days)

    specific = flows_m3s * 1000 / local.required_area_km2
    floors = np.append(0.0, np.full(len(curve), FLOOR * specific[0]))
    found = zip(["mlt", *curve], specific - floors, specific * sds, strict=True)
    narrowed, weight = _narrowed(local, {name: (value, sd) for name, value, sd in found})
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


def _extension_log_sds(
    series: SiteSeries,
    estimated: TimeSeries,
    common: Bools,
    exceedances: Sequence[float],
    days: int,
) -> Floats:
    """The errors that records as long, and of the same seasons, make at the neighbours."""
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
    else:
        sds = np.repeat(_USUAL_LOG_SD, [1, len(exceedances)]) * (DAYS_A_YEAR / days) ** 0.25
    in_base = TimeSeries("", estimated.start, np.where(common, 1.0, np.nan), step=estimated.step)
    unmeasured = np.isnan(in_base.within(neighbours.base).values).mean()
    seen_whole = np.append(True, np.full(len(exceedances), not monthly))  # months hide the days
    return np.asarray(np.hypot(sds * np.where(seen_whole, unmeasured**0.5, 1.0), RATING_LOG_SD))


def _narrowed(
    local: LocalParameters, extended: Mapping[str, tuple[float, float]]
) -> tuple[dict[str, tuple[float, float]], float]:
    """Each variable's shift and new standard error, and the record's weight in the mean flow.

    ``extended`` has values and standard errors in L/s/km². A variable that is not among them
    follows the one with which its errors at the gauges are most correlated.
    """
    names = [name for name in local.model.names if name not in local.given]
    mapped = SiteVariables.predict([local], names)
    surfaces = {name: local.model.surface(name, local.kind) for name in names}
    prior_sd = {name: float(mapped.sd[name][0, 0]) for name in names}
    narrowed, weights = {}, {}
    for name, (value, sd) in extended.items():
        transform, value = surfaces[name].transform, max(value, 1e-3 * extended["mlt"][0])
        sd = sd / (value + transform.offset) if transform.log else sd
        weights[name] = (
            1.0 if math.isnan(prior_sd[name]) else 1 - sd**2 / (sd**2 + prior_sd[name] ** 2)
        )
        gap = float(transform.forward(np.array(value)) - mapped.mean[name][0, 0])
        narrowed[name] = weights[name] * gap, float(sd * math.sqrt(weights[name]))
    leaders = [name for name in extended if prior_sd[name] > 0]
    for name in (name for name in names if name not in extended and prior_sd[name] > 0 and leaders):
        errors = np.array([surfaces[each].standardised_errors for each in (name, *leaders)])
        correlations = error_correlation(errors)[0, 1:]
        best = int(np.abs(correlations).argmax())
        rho, leader = float(correlations[best]), leaders[best]
        shift = rho * prior_sd[name] * narrowed[leader][0] / prior_sd[leader]
        narrowed[name] = shift, prior_sd[name] * math.sqrt(1 - rho**2 * weights[leader])
    return narrowed, float(weights["mlt"])
