"""How a turbine's cap changes the persistence of flow and its correlation with the system.

A cap is given as a ratio to the mean flow. With qc the capped daily flow,

    variance of the annual mean of qc = F * (Fc/F) * var(qc)     (Bicca 2003, section 4.4).
"""

import numpy as np
from numpy.typing import ArrayLike

from regiotool.arrays import Floats
from regiotool.errors import InputError

CAP_RATIOS = (0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0)

REFERENCE_F = 0.09
# At each cap: Fc/F where F is REFERENCE_F, the slope of ln(Fc/F) on ln F, and the deviation of
# ln(Fc/F) about that line. From ANA's Santa Catarina records, by benchmarks/fit_variance_ratio.py.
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
_RATIOS, _SLOPES, _RESIDUAL_SDS = np.transpose(FITTED_VARIANCE_RATIOS)
_LOG_RATIOS = np.log(_RATIOS)

# Benedito Novo against the South-Southeast system (Bicca 2003, table 4.24).
_BICCA_CAP_RATIOS = (0.5, 1.0, 1.5, 3.0)
_BICCA_CORRELATIONS = (0.28, 0.374, 0.41, 0.44)
_BICCA_UNCAPPED_CORRELATION = 0.462


def cap_column(name: str, cap_ratio: float) -> str:
    """The column of a statistic at one rung of the ladder.

    >>> cap_column("capped_mean", 0.5), cap_column("capped_mean", 1.0)
    ('capped_mean_0.5', 'capped_mean_1')
    """
    return f"{name}_{cap_ratio:g}"


def along_ladder(
    cap_ratio: ArrayLike,
    values: ArrayLike,
    uncapped: ArrayLike | None = None,
    ladder: ArrayLike = CAP_RATIOS,
) -> Floats:
    """Interpolate ``values``, whose last axis runs along ``ladder``, linearly in ln(cap_ratio).

    Under the first rung the first value holds. Over the last, the gap to ``uncapped`` closes as
    1 / cap_ratio; without ``uncapped`` the last value holds. ``cap_ratio`` and ``uncapped``
    broadcast against the other axes of ``values``.
    """
    ratio, rungs = np.asarray(cap_ratio, dtype=float), np.asarray(ladder, dtype=float)
    if np.any(ratio < 0):
        raise InputError.of("flows.negative_cap")
    position = np.interp(np.log(np.maximum(ratio, rungs[0])), np.log(rungs), np.arange(len(rungs)))
    weights = np.maximum(1 - np.abs(position[..., None] - np.arange(len(rungs))), 0.0)
    value = np.sum(weights * np.where(weights == 0, 0.0, values), axis=-1)
    if uncapped is not None:
        remaining = rungs[-1] / np.maximum(ratio, rungs[-1])
        value = np.where(remaining < 1, remaining * value + (1 - remaining) * uncapped, value)
    return np.asarray(value)


def default_variance_ratio(cap_ratio: ArrayLike, f: ArrayLike) -> Floats:
    """Fc/F where there are no daily records: ln(Fc/F) is linear in ln F at each cap.

    It tends to 1 as the cap grows, and never makes Fc exceed 1.
    """
    f = np.asarray(f, dtype=float)
    if np.any((f <= 0) | (f > 1)):
        raise InputError.of("flows.bad_f")
    level, slope = along_ladder(cap_ratio, _LOG_RATIOS, 0.0), along_ladder(cap_ratio, _SLOPES, 0.0)
    return np.asarray(np.minimum(np.exp(level + slope * np.log(f / REFERENCE_F)), 1 / f))


def default_variance_ratio_log_sd(cap_ratio: ArrayLike) -> Floats:
    """The standard deviation of ln(Fc/F) about ``default_variance_ratio``, between gauges."""
    return along_ladder(cap_ratio, _RESIDUAL_SDS, 0.0)


def default_system_correlation(cap_ratio: ArrayLike) -> Floats:
    """Correlation of the capped annual flow with the system's inflow energy, as Bicca found it.

    This is one gauge's curve, and so an assumption anywhere else.
    """
    return along_ladder(
        cap_ratio, _BICCA_CORRELATIONS, _BICCA_UNCAPPED_CORRELATION, _BICCA_CAP_RATIOS
    )
