"""Moments and persistence of a daily record (Bicca 2003, sections 3.2 and 4.2.3.3).

Missing days are NaN, and are skipped. A statistic that the values do not define is NaN.
"""

import math
from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.flows.aggregate import MIN_DAYS_A_YEAR, aggregate
from regiotool.flows.record import TimeSeries

_YEAR = 365


@dataclass(frozen=True)
class RecordStatistics:
    """``mean`` and ``monthly_sd`` are in the record's unit, and ``m`` is a logarithm of it."""

    mean: float
    cv: float
    skew: float
    m: float  # mean of ln(flow) on the wet days
    d: float  # its standard deviation
    dry_share: float
    r1: float
    f: float  # variance of the annual mean over the daily variance
    monthly_sd: float  # of the series of monthly means, with the seasons left in
    monthly_r1: float


def record_statistics(record: TimeSeries) -> RecordStatistics:
    """The statistics of all the days that the record holds."""
    flows = observed(record.values)
    if not np.any(flows > 0):
        raise InputError.of("flows.never_flows", code=record.code)
    logs = np.log(flows[flows > 0])
    months = aggregate(record, "monthly", "skip").values
    return RecordStatistics(
        mean=float(flows.mean()),
        cv=standard_deviation(flows) / float(flows.mean()),
        skew=skewness(flows),
        m=float(logs.mean()),
        d=standard_deviation(logs),
        dry_share=1 - len(logs) / len(flows),
        r1=correlation(record.values[:-1], record.values[1:]),
        f=variance_factor(record.values),
        monthly_sd=standard_deviation(months),
        monthly_r1=correlation(months[:-1], months[1:]),
    )


def observed(values: Floats) -> Floats:
    """The values that are not missing."""
    return values[np.isfinite(values)]


def varies(values: Floats) -> bool:
    """Whether values without gaps differ by more than rounding."""
    return len(values) > 1 and bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def mean(values: Floats) -> float:
    """The mean of the values that are not missing."""
    values = observed(values)
    return float(values.mean()) if len(values) else math.nan


def standard_deviation(values: Floats) -> float:
    """With n - 1 in the denominator, and exactly zero for equal values."""
    values = observed(values)
    if len(values) < 2:
        return math.nan
    return float(values.std(ddof=1)) if varies(values) else 0.0


def skewness(values: Floats) -> float:
    """The third standardised moment, with the usual correction for a sample."""
    values = observed(values)
    n = len(values)
    if n < 3 or not varies(values):
        return math.nan
    scores = (values - values.mean()) / values.std(ddof=1)
    return float(np.sum(scores * scores * scores) * n / ((n - 1) * (n - 2)))


def correlation(a: Floats, b: Floats, min_pairs: int = 3) -> float:
    """Pearson's correlation, over the places where both series have a value."""
    both = np.isfinite(a) & np.isfinite(b)
    a, b = a[both], b[both]
    if len(a) < min_pairs or not (varies(a) and varies(b)):
        return math.nan
    a, b = a - a.mean(), b - b.mean()
    return float(np.clip(np.sum(a * b) / np.sqrt(np.sum(a * a) * np.sum(b * b)), -1, 1))


def autocorrelation(values: Floats, max_lag: int) -> Floats:
    """r_0 to r_max_lag, by FFT. Each lag is averaged over the pairs of days that it really has."""
    present = np.isfinite(values)
    if not varies(values[present]):
        return np.full(max_lag + 1, np.nan)
    series = np.stack([np.where(present, values - values[present].mean(), 0.0), present])
    size = 1024 * math.ceil((len(values) + max_lag + 1) / 1024)  # padded, so no lag wraps round
    spectrum = np.fft.rfft(series, size)
    products, pairs = np.fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[:, : max_lag + 1]
    covariance = products / np.where(pairs > 0.5, np.round(pairs), np.nan)
    return np.asarray(covariance / covariance[0])


def variance_factor(values: Floats) -> float:
    """F, such that the variance of an annual mean is F times the daily variance.

        F = (365 + 2 * sum over k = 1..364 of (365 - k) r_k) / 365²

    It needs two years of values, and a pair of days at every lag. Sampling noise can push the
    sum below zero on a strongly seasonal river, so F is kept from 1/365 (independent days) to 1.
    """
    if np.isfinite(values).sum() < 2 * MIN_DAYS_A_YEAR:
        return math.nan
    weighted = (_YEAR - np.arange(1, _YEAR)) * autocorrelation(values, _YEAR - 1)[1:]
    return float(np.clip((_YEAR + 2 * weighted.sum()) / _YEAR**2, 1 / _YEAR, 1))


def probability_weighted_moments(values: Floats, count: int = 4) -> Floats:
    """Unbiased estimates of b_r = E[X P(X)^r], for r from 0 (Landwehr et al. 1979)."""
    ordered = np.sort(observed(values))
    n = len(ordered)
    moments, weights = np.full(count, np.nan), np.ones(n)
    for order in range(min(count, n)):
        if order:
            weights *= (np.arange(n) - order + 1) / (n - order)
        moments[order] = np.mean(weights * ordered)
    return moments
