"""A whole duration curve from a few published points of it, and the statistics that follow.

Every flow here is a ratio to the river's mean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import norm

from regiotool.atlas.variables import DURATION_CURVE
from regiotool.base.arrays import Floats
from regiotool.flows.capping import CAP_RATIOS, cap_column

KNOTS = np.linspace(-3.6, 3.6, 25)  # normal scores of the days that have flow
SCORES = np.linspace(-3.7, 3.7, 371)  # out to the wettest day in 25 years
WEIGHTS = norm.pdf(SCORES) / norm.pdf(SCORES).sum()
BEND_SD = 0.03  # of the second difference of ln(flow) between knots
MEAN_SD = 0.005
MIN_CLUES = 3


@dataclass(frozen=True)
class Clue:
    """ln(flow) that ``share`` of the days are under, less that of any ``base_share``."""

    share: float
    log_flow: float
    sd: float
    base_share: float | None = None


def _basis(scores: Floats) -> Floats:
    """Straight pieces between the knots."""
    return np.column_stack([np.interp(scores, KNOTS, unit) for unit in np.eye(len(KNOTS))])


_AT_SCORES = _basis(SCORES)
_BENDS = np.diff(np.eye(len(KNOTS)), 2, axis=0)


@dataclass(frozen=True)
class DurationCurve:
    """ln(flow) at the knots, for the days that are not dry."""

    log_flows: Floats
    dry_share: float

    @classmethod
    def fit(cls, clues: Sequence[Clue], dry_share: float) -> Self | None:
        """The smoothest curve on lognormal paper that is near the clues and has a mean of one.

        None where too few clues fall on the days that have flow.
        """

        def row(share: float) -> Floats:
            return _basis(norm.ppf([(share - dry_share) / (1 - dry_share)]))[0]

        flowing = dry_share + 0.2 * min(dry_share, 1 - dry_share)
        clues = [clue for clue in clues if min(clue.share, clue.base_share or 1) > flowing]
        if len(clues) < MIN_CLUES:
            return None
        rows = [(row(c.share) - (row(c.base_share) if c.base_share else 0)) / c.sd for c in clues]
        targets = np.array([c.log_flow / c.sd for c in clues])
        first = np.linalg.lstsq(
            np.vstack([*rows, _BENDS / BEND_SD]), np.pad(targets, (0, len(_BENDS))), rcond=None
        )[0]
        spread = max(float(np.ptp(first[[7, -8]])) / np.ptp(KNOTS[[7, -8]]), 0.5)
        linear = np.vstack([*rows, _BENDS / (BEND_SD * spread)])
        targets = np.pad(targets, (0, len(_BENDS)))

        def volumes(logs: Floats) -> Floats:
            return (1 - dry_share) * WEIGHTS * np.exp(_AT_SCORES @ logs)

        found = least_squares(
            lambda logs: np.append(linear @ logs - targets, np.log(volumes(logs).sum()) / MEAN_SD),
            first,
            lambda logs: np.vstack(
                [linear, volumes(logs) @ _AT_SCORES / volumes(logs).sum() / MEAN_SD]
            ),
        )
        logs = np.sort(found.x)
        return cls(logs - np.log(volumes(logs).sum()), dry_share)

    @classmethod
    def of_days(cls, flows: Floats) -> Self:
        """The curve of a daily record."""
        wet = flows[flows > 0] / flows.mean()
        return cls(np.log(np.quantile(wet, norm.cdf(KNOTS))), 1 - len(wet) / len(flows))

    def flow(self, share: Floats | float) -> Floats:
        """The flow that this share of all days is under."""
        wet = np.maximum((share - self.dry_share) / (1 - self.dry_share), 0.0)
        return np.where(wet > 0, np.exp(np.interp(norm.ppf(wet), KNOTS, self.log_flows)), 0.0)

    def statistics(self, annual_cv: float, scaling_weight: float) -> dict[str, float]:
        """The atlas's variables of a river whose mean is one. Some need the annual means' CV."""
        flows, logs = self.flow(norm.cdf(SCORES)), _AT_SCORES @ self.log_flows
        row = {name: float(self.flow(1 - int(name[1:]) / 100)) for name in DURATION_CURVE}
        row |= {"cv": math.sqrt(_variance(flows)), "m": WEIGHTS @ logs}
        row |= {"d": math.sqrt(_variance(logs)), "dry_share": self.dry_share}
        row["f"] = min((annual_cv / row["cv"]) ** 2, 1.0)
        for cap in CAP_RATIOS:
            row[cap_column("capped_mean", cap)] = WEIGHTS @ np.minimum(flows, cap)
        if annual_cv > 0:
            row |= _capped_years(flows, annual_cv, row["f"], scaling_weight)
        return row


def _variance(values: Floats) -> float:
    return float(WEIGHTS @ (values - WEIGHTS @ values) ** 2)


def _capped_years(flows: Floats, annual_cv: float, f: float, weight: float) -> dict[str, float]:
    """The annual s.d. and Fc/F at each cap.

    If a wet year only scaled every day, the capped flow would gain just on the days under the
    cap. If it only changed the number of wet days, it would vary as much as the river does. Daily
    records lie between the two, and ``weight`` is that of the first.
    """
    row = {}
    for cap in CAP_RATIOS:
        capped = np.minimum(flows, cap)
        if (under_cap := WEIGHTS @ np.where(flows < cap, flows, 0.0)) > 1e-3:
            gain = under_cap**weight * (WEIGHTS @ capped) ** (1 - weight)
            variance = min((annual_cv * gain) ** 2, _variance(capped))
            row[cap_column("capped_sd", cap)] = math.sqrt(variance)
            row[cap_column("variance_ratio", cap)] = variance / _variance(capped) / f
    return row
