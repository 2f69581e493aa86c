"""Normal, lognormal and Pearson III laws fitted by moments (Costa 2017, section 2.6)."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from regiotool.base.arrays import Floats
from regiotool.errors import InputError

Law = Literal["normal", "lognormal", "pearson3"]
Levels = dict[str, float]
"""Values by the percent of the time that they are exceeded: ``"p90"`` is a low value."""

LAWS: tuple[Law, ...] = ("normal", "lognormal", "pearson3")
MIN_SAMPLE = 5
EXCEEDANCE_PERCENTS = (1, 10, 25, 50, 75, 90, 99)
NON_EXCEEDANCE = 1 - np.array(EXCEEDANCE_PERCENTS) / 100


@dataclass
class SampleFit:
    """A sample's unbiased moments, and the levels of each law.

    A sample that holds a zero has no lognormal law: its figures are NaN.
    """

    count: int
    mean: float
    sd: float
    skewness: float
    minimum: float
    maximum: float
    log_mean: float
    log_sd: float
    normal: Levels = field(init=False)
    lognormal: Levels = field(init=False)
    pearson3: Levels = field(init=False)

    def __post_init__(self) -> None:
        self.normal, self.lognormal, self.pearson3 = (
            _levels(self.quantile(law, NON_EXCEEDANCE)) for law in LAWS
        )

    @classmethod
    def of(cls, sample: ArrayLike) -> "SampleFit":
        """Fit the three laws to 5 values or more, none of them negative."""
        values = np.asarray(sample, dtype=np.float64)
        if len(values) < MIN_SAMPLE or not (np.isfinite(values) & (values >= 0)).all():
            raise InputError.of("revenue.small_sample", min_sample=MIN_SAMPLE)
        mean, sd = float(values.mean()), float(values.std(ddof=1))
        skewness = float(stats.skew(values, bias=False)) if sd > 1e-9 * mean else 0.0
        logs = np.log(np.where(values > 0, values, np.nan))
        ends = float(values.min()), float(values.max())
        log_moments = float(logs.mean()), float(logs.std(ddof=1))
        return cls(len(values), mean, sd, skewness, *ends, *log_moments)

    def quantile(self, law: Law, non_exceedance: ArrayLike) -> Floats:
        """The value under which this share of the law lies, and never a negative one."""
        if law == "lognormal":
            return np.asarray(np.exp(self.log_mean + self.log_sd * stats.norm.ppf(non_exceedance)))
        factor = _frequency_factor(non_exceedance, self.skewness if law == "pearson3" else 0.0)
        return np.asarray(np.maximum(self.mean + self.sd * factor, 0.0))


def fit_halves(sample: Floats) -> tuple[SampleFit | None, SampleFit | None, SampleFit | None]:
    """Fits to the whole sample and its first and second halves; None for one under 5 values.

    The middle value of an odd sample is in neither half.
    """
    half = len(sample) // 2
    whole, first, second = (
        SampleFit.of(part) if len(part) >= MIN_SAMPLE else None
        for part in (sample, sample[:half], sample[len(sample) - half :])
    )
    return whole, first, second


def sample_levels(sample: Floats) -> Levels:
    """The levels of a sample large enough to need no law."""
    return _levels(np.quantile(sample, NON_EXCEEDANCE))


def weibull_positions(count: int) -> Floats:
    """The non-exceedance i / (n + 1) of each value of a sample in rising order (eq. 2.31)."""
    return np.arange(1.0, count + 1) / (count + 1)


def _frequency_factor(non_exceedance: ArrayLike, skewness: float) -> Floats:
    """Wilson and Hilferty's (eq. 2.53), and the exact one past a skewness of 2, where it fails."""
    if not 1e-6 < abs(skewness) <= 2:
        return np.asarray(stats.pearson3.ppf(non_exceedance, skewness))
    sixth = skewness / 6
    return np.asarray(
        (((stats.norm.ppf(non_exceedance) - sixth) * sixth + 1) ** 3 - 1) / (3 * sixth)
    )


def _levels(values: Floats) -> Levels:
    return {f"p{p}": value for p, value in zip(EXCEEDANCE_PERCENTS, values.tolist(), strict=True)}
