"""How a turbine's cap changes the persistence of flow and its correlation with the system.

A cap is given as a ratio to the mean flow. With qc the capped daily flow,

    variance of the annual mean of qc = F * (Fc/F) * var(qc)     (Bicca 2003, section 4.4).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from regiotool.base.arrays import Floats
from regiotool.errors import InputError

CAP_RATIOS = (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0)

REFERENCE_F = 0.09
# At each cap: Fc/F where F is REFERENCE_F, the slope of ln(Fc/F) on ln F, and the deviation of
# ln(Fc/F) about that line. From ANA's Santa Catarina records, by
# benchmarks/methods/fit_variance_ratio.py.
FITTED_VARIANCE_RATIOS = (
    (1.385, -0.997, 0.593),
    (1.787, -0.783, 0.423),
    (2.102, -0.587, 0.394),
    (2.269, -0.471, 0.372),
    (2.171, -0.397, 0.359),
    (2.012, -0.382, 0.345),
    (1.799, -0.360, 0.313),
    (1.637, -0.350, 0.283),
    (1.440, -0.322, 0.240),
    (1.254, -0.281, 0.189),
    (1.087, -0.185, 0.134),
)


def cap_column(name: str, cap_ratio: float) -> str:
    """The column of a statistic at one rung of the ladder.

    >>> cap_column("capped_mean", 0.5), cap_column("capped_mean", 1.0)
    ('capped_mean_0.5', 'capped_mean_1')
    """
    return f"{name}_{cap_ratio:g}"


def along_ladder(
    cap_ratio: ArrayLike,
    values: ArrayLike,
    uncapped: float | None = None,
    ladder: ArrayLike = CAP_RATIOS,
) -> Floats:
    """Interpolate ``values``, one for each rung of ``ladder``, linearly in ln(cap_ratio).

    Under the first rung the first value holds. Over the last, the gap to ``uncapped`` closes as
    1 / cap_ratio; without ``uncapped`` the last value holds.
    """
    ratio, rungs = np.asarray(cap_ratio, dtype=float), np.asarray(ladder, dtype=float)
    if np.any(ratio < 0):
        raise InputError.of("flows.negative_cap")
    value = np.interp(np.log(np.maximum(ratio, rungs[0])), np.log(rungs), np.asarray(values, float))
    if uncapped is not None and np.any(ratio > rungs[-1]):
        remaining = rungs[-1] / np.maximum(ratio, rungs[-1])
        value = remaining * value + (1 - remaining) * uncapped
    return np.asarray(value)


@dataclass(frozen=True)
class CapRelations:
    """Fc/F and the correlation with the system, where there are no daily records to give them.

    The default correlations are Benedito Novo's with the South-Southeast system (Bicca 2003,
    table 4.24), and so an assumption anywhere else. ``correlation_sd`` is the scatter that the
    intervals allow for. It is a little wider than Santa Catarina's, which docs/sites.md gives.
    """

    reference_f: float = REFERENCE_F
    variance_ratios: Sequence[Sequence[float]] = FITTED_VARIANCE_RATIOS
    correlation_caps: Sequence[float] = (0.5, 1.0, 1.5, 3.0)
    correlations: Sequence[float] = (0.28, 0.374, 0.41, 0.44)
    uncapped_correlation: float = 0.462
    correlation_sd: float = 0.15

    def variance_ratio(self, cap_ratio: ArrayLike, f: ArrayLike) -> Floats:
        """Fc/F, whose log is linear in ln F at each cap. It tends to 1, and keeps Fc up to 1."""
        f = np.asarray(f, dtype=float)
        if np.any((f <= 0) | (f > 1)):
            raise InputError.of("flows.bad_f")
        ratios, slopes, _ = np.transpose(self.variance_ratios)
        level, slope = (along_ladder(cap_ratio, rungs, 0.0) for rungs in (np.log(ratios), slopes))
        return np.asarray(np.minimum(np.exp(level + slope * np.log(f / self.reference_f)), 1 / f))

    def variance_ratio_log_sd(self, cap_ratio: ArrayLike) -> Floats:
        """The standard deviation of ln(Fc/F) about ``variance_ratio``, between gauges."""
        return along_ladder(cap_ratio, np.transpose(self.variance_ratios)[2], 0.0)

    def system_correlation(self, cap_ratio: ArrayLike) -> Floats:
        """The correlation of the capped annual flow with the system's inflow energy."""
        return along_ladder(
            cap_ratio, self.correlations, self.uncapped_correlation, self.correlation_caps
        )


# For a record or a gauge by itself, which has no atlas.
default_variance_ratio = CapRelations().variance_ratio
default_system_correlation = CapRelations().system_correlation
