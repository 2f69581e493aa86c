"""The gauges of the national atlas: their statistics, who is left out, and what is inferred."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

from benchmarks.brazil import shapes
from benchmarks.brazil.daily_gauges import Calibration
from benchmarks.brazil.mean_flow import mean_flows
from regiotool.atlas import variables
from regiotool.atlas.fit.settings import RegionalDefaults
from regiotool.atlas.gauges import Gauges
from regiotool.atlas.variables import CORRELATION, DURATION_CURVE, SHOT_NOISE, VARIANCE_RATIO
from regiotool.flows.distributions.lognormal import Lognormal

NAMES = (*variables.LOGNORMAL, *variables.LOW_FLOWS, *SHOT_NOISE, *variables.SUPPORTING)
RELATIVE = tuple(n for n in NAMES if n == "m" or (n != "mlt" and variables.is_specific_flow(n)))
INFERRED = ("cv", "m", "d", "f", *DURATION_CURVE, *SHOT_NOISE, VARIANCE_RATIO)
NO_FLOW = 0.002  # of the mean: no rating curve tells less from zero, and its log would run wild
PLACE = ["name", "lat", "lon", "area_km2"]
KEPT = r"^(variance_ratio_|correlation_|mean_ratio_)"


@dataclass(frozen=True)
class NationalGauges:
    """``left_out`` has a row for each gauge and reason."""

    gauges: Gauges
    defaults: RegionalDefaults
    left_out: pd.DataFrame


def national_gauges(
    real: Path, daily: pd.DataFrame, errors: Mapping[str, float] | None = None
) -> NationalGauges:
    """No daily flow enters but that of the ``daily`` gauges.

    They also measure the ``inference_errors``, unless those are given as ``errors``.
    """
    means, evidence = mean_flows(real), shapes.read_evidence(real)
    places = means[PLACE].combine_first(daily[PLACE])
    of_mean = means.left_out[means.left_out != ""]
    unusable = of_mean[~of_mean.str.endswith("years")]
    of_shape = shapes.screened(evidence, places["name"])
    of_shape = of_shape[(of_shape != "") & of_shape.index.isin(places.index.drop(unusable.index))]
    usable = places.index.drop([*unusable.index, *of_shape.index])
    natural, recorded = evidence[evidence.index.isin(usable)], daily[daily.index.isin(usable)]

    calibration = Calibration.of(recorded, evidence)
    inferred = shapes.inferred_statistics(natural, calibration)
    own = shapes.recorded_statistics(evidence, recorded, calibration)
    both = own.index.intersection(inferred.index)
    if errors is None:
        guessed = shapes.with_shot_noise(inferred.loc[both], places.area_km2, daily, use_days=False)
        truth = shapes.with_shot_noise(own.loc[both], places.area_km2, daily, use_days=True)
        errors = inference_errors(guessed, truth, daily)
    shape = pd.concat([own, inferred.drop(both)])
    shape = shapes.with_shot_noise(shape, places.area_km2, daily, use_days=True)
    observed = natural[[variables.Q7_10, *variables.MONTHS]]
    periods = evidence.filter(like="mean_ratio").drop(unusable.index, errors="ignore")
    level = means.drop(of_mean.index)[["mlt", "years"]]
    parts = [level, shape, observed, shapes.correlation_ladder(natural, daily), periods]
    table = pd.concat(parts, axis=1).dropna(how="all", subset=list(NAMES)).sort_index()
    left_out = pd.concat(
        reasons.to_frame("reason").assign(left_out_of=scope)
        for reasons, scope in (
            (unusable, "every variable"),
            (of_mean.drop(unusable.index), "the mean flow"),
            (of_shape, "all but the mean flow"),
        )
    )
    listed = places[["name"]].join(left_out, how="inner")[["name", "left_out_of", "reason"]]
    defaults = RegionalDefaults(**lognormal_misfits(shape), inference_errors=errors)
    return NationalGauges(_gauges(table, places.loc[table.index]), defaults, listed.sort_index())


def _gauges(table: pd.DataFrame, places: pd.DataFrame) -> Gauges:
    kept = table[["years", *NAMES]].combine_first(table.filter(regex=KEPT))
    flows = [*DURATION_CURVE, variables.Q7_10, *variables.MONTHS]
    kept[flows] = kept[flows].mask(kept[flows] < NO_FLOW, 0.0)
    columns = {name: column.to_numpy(float) for name, column in kept.items()}
    for name in RELATIVE:
        columns[f"{name}_relative"] = columns[name]
        columns[name] = variables.rescaled(name, columns[name], columns["mlt"])
    lonlat, area_km2 = places[["lon", "lat"]].to_numpy(), places.area_km2.to_numpy()
    return Gauges(tuple(table.index), tuple(places["name"]), lonlat, area_km2, columns)


def inference_errors(
    inferred: pd.DataFrame, recorded: pd.DataFrame, daily: pd.DataFrame
) -> dict[str, float]:
    """The s.d. of each variable's inference, on its map's scale, at the gauges that have both."""

    def spread(errors: pd.Series) -> float:
        return round(float(errors.abs().quantile(0.68)), 3)

    found = {}
    for name in INFERRED:
        scale = variables.Transform.choose(name, recorded[name].to_numpy())
        found[name] = spread(scale.forward(inferred[name]) - scale.forward(recorded[name]))
    persistence = daily.f * daily[VARIANCE_RATIO] / (inferred.f * inferred[VARIANCE_RATIO])
    found[VARIANCE_RATIO] = spread(np.log(persistence))
    of_cap = daily[CORRELATION] - shapes.correlation_ladder(daily, daily)[CORRELATION]
    of_years = 1 / np.sqrt(np.ptp(shapes.SYSTEM_YEARS))
    return found | {CORRELATION: round(float(np.hypot(spread(of_cap), of_years)), 3)}


def lognormal_misfits(shape: pd.DataFrame) -> dict[str, float]:
    """How far the gauges' curves lie from the lognormal of their own m and d."""
    flowing = shape[shape.q98 > 0]
    law = Lognormal(*(flowing[name].to_numpy() for name in ("m", "d")), 0.0, 0.0)

    def spread(found: np.ndarray, name: str) -> float:
        return float(np.quantile(np.abs(np.log(found / flowing[name])), 0.68))

    shares = np.array([int(name[1:]) / 100 for name in DURATION_CURVE])
    sizes = [spread(law.quantile(p), name) for p, name in zip(shares, DURATION_CURVE, strict=True)]
    per_z2, at_median = np.polyfit(norm.ppf(shares) ** 2, sizes, 1)
    return {
        "scale_misfit": round(spread(law.capped_moment(1, 1.0), "capped_mean_1"), 3),
        "quantile_misfit": round(float(at_median), 3),
        "quantile_misfit_per_z2": round(float(per_z2), 3),
    }
