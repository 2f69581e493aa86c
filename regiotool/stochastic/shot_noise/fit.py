"""Fit shot noise to the statistics of a gauge. Every fit keeps the mean flow exactly.

``capped``, the default, fits what a run-of-river plant feels: the mean of the flow capped at its
mean and at 0.3 of it, and the annual s.d. of the first; then cv and r1, more loosely.
``moments`` solves for cv, r1, F and m. ``kern`` solves for the daily and the monthly variance and
lag-1 correlation, as Kern and Fill (2014) do.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.flows.capping import cap_column, default_variance_ratio
from regiotool.flows.distributions.lognormal import Lognormal
from regiotool.messages import Message
from regiotool.stochastic.shot_noise.model import PARAMETERS, ShotNoise
from regiotool.stochastic.shot_noise.solver import LOW_CAP, solve

DEFAULT_FIT = "capped"

# For each statistic: its slack in the least squares, and the relative miss that counts as a match.
_TIGHT_TOLERANCES = (0.001, 0.005)
_FITS = {
    "capped": {
        "capped_mean": (0.005, 0.01),
        "low_capped_mean": (0.01, 0.02),
        "capped_annual_sd": (0.03, 0.05),
        "cv": (0.06, 0.10),
        "r1": (0.2, 0.10),
    },
    "moments": dict.fromkeys(("cv", "r1", "f", "geometric_mean"), _TIGHT_TOLERANCES),
    "kern": dict.fromkeys(("cv", "r1", "monthly_sd", "monthly_r1"), _TIGHT_TOLERANCES),
}
FITS = tuple(_FITS)
_PRIOR_WEIGHT = 1.0
_COLUMNS = {
    **{name: name for name in ("mlt", "cv", "r1", "f", "m", "d", "dry_share")},
    "low_capped_mean": cap_column("capped_mean", LOW_CAP),
    "capped_mean": cap_column("capped_mean", 1.0),
    "capped_annual_sd": cap_column("capped_sd", 1.0),
}


@dataclass(frozen=True)
class ShotNoiseFit:
    """A fitted model.

    Attributes:
        exact: Whether it matches every statistic: within 0.5% in ``moments`` and ``kern``, and
            within 1% (capped mean) to 10% (cv, r1) in ``capped``, which fits five with four.
        misses: Each statistic's relative error, model over target less one.
    """

    model: ShotNoise
    method: str
    exact: bool
    misses: Mapping[str, float]
    warnings: tuple[str, ...]


@lru_cache(maxsize=4096)
def fit_statistics(
    mlt: float,
    cv: float,
    r1: float,
    f: float,
    m: float,
    d: float = math.nan,
    *,
    method: str = DEFAULT_FIT,
    dry_share: float = 0.0,
    low_capped_mean: float = math.nan,
    capped_mean: float = math.nan,
    capped_annual_sd: float = math.nan,
    monthly_sd: float = math.nan,
    monthly_r1: float = math.nan,
) -> ShotNoiseFit:
    """Fit to a gauge's statistics. m, ``monthly_sd`` and the thetas are in the unit of ``mlt``.

    NaN is a statistic that is not known. The capped ones are ratios to the mean; where they are
    not known they come from the lognormal law with this mlt, m and d, and the regional Fc/F.

    >>> fit = fit_statistics(mlt=27.82, cv=1.3, r1=0.7, f=0.062, m=2.859, d=0.975)
    >>> round(fit.model.mean, 2), fit.exact
    (27.82, True)
    """
    if method not in _FITS:
        raise InputError.of("shot_noise.unknown_fit", method=method, names=", ".join(FITS))
    if not (0 < mlt < math.inf and 0 < cv < math.inf):
        raise InputError.of("shot_noise.bad_statistics", mlt=mlt, cv=cv)
    known = {
        "cv": cv,
        "r1": r1,
        "f": f,
        "geometric_mean": math.exp(m) / mlt,
        "monthly_sd": monthly_sd / mlt,
        "monthly_r1": monthly_r1,
        "low_capped_mean": low_capped_mean,
        "capped_mean": capped_mean,
        "capped_annual_sd": capped_annual_sd,
    }
    known = {name: value for name, value in known.items() if math.isfinite(value)}
    if method == "capped" and math.isfinite(m) and not known.keys() >= _FITS[method].keys():
        known = _lognormal_targets(f, m - math.log(mlt), d, dry_share) | known
    return _fit(mlt, known, method)


def fit_columns(columns: Mapping[str, Floats], method: str = DEFAULT_FIT) -> dict[str, Floats]:
    """The five parameters, and ``shot_noise_exact`` (1 or 0), for each row of a gauge table.

    A row needs mlt, cv, f and m, and is NaN without them. r1, d, dry_share and the capped
    statistics of ``stats`` are used where they are there.
    """
    rows = len(next(iter(columns.values()), ()))
    fitted = {name: np.full(rows, np.nan) for name in (*PARAMETERS, "shot_noise_exact")}
    for row in range(rows):
        given = {
            name: float(columns[column][row]) if column in columns else math.nan
            for name, column in _COLUMNS.items()
        }
        given = {name: value if math.isfinite(value) else math.nan for name, value in given.items()}
        if all(given[name] > 0 for name in ("mlt", "cv", "f")) and math.isfinite(given["m"]):
            fit = fit_statistics(**given, method=method)
            for name, value in (fit.model.parameters | {"shot_noise_exact": fit.exact}).items():
                fitted[name][row] = value
    return fitted


def _lognormal_targets(f: float, m: float, d: float, dry_share: float) -> dict[str, float]:
    """The capped statistics of a river of mean 1."""
    dry_share = dry_share if dry_share > 0 else 0.0
    if not d > 0:
        d = math.sqrt(max(-2 * (m + math.log1p(-dry_share)), 0.01))
    law = Lognormal.three_parameter(1.0, m, d, dry_share)
    mean = float(law.capped_moment(1, 1.0))
    targets = {"capped_mean": mean, "low_capped_mean": float(law.capped_moment(1, LOW_CAP))}
    if f > 0:
        persistence = min(f, 1.0) * float(default_variance_ratio(1.0, min(f, 1.0)))
        variance = max(float(law.capped_moment(2, 1.0)) - mean**2, 0.0)
        targets["capped_annual_sd"] = math.sqrt(persistence * variance)
    return targets


def _fit(mean: float, known: Mapping[str, float], method: str) -> ShotNoiseFit:
    rules = _FITS[method]
    targets = {name: known[name] for name in rules if name in known}
    model, reached = solve(targets, {name: rules[name][0] for name in targets}, _PRIOR_WEIGHT)
    misses = {
        name: (reached[name] - value) / max(abs(value), 1e-9) for name, value in targets.items()
    }
    missed = [name for name, miss in misses.items() if abs(miss) > rules[name][1]]
    warnings = []
    if missed:
        warnings.append(
            Message(
                "shot_noise.inexact_fit",
                misses=", ".join(f"{name} ({misses[name]:+.1%})" for name in missed),
            )
        )
    if unknown := [name for name in rules if name not in targets]:
        warnings.append(Message("shot_noise.missing_statistics", names=", ".join(unknown)))
    return ShotNoiseFit(model.scaled(mean), method, not missed, misses, tuple(warnings))
