"""Does an annual series of flow or rain keep one mean? Missing years are NaN, and are skipped."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.flows.statistics import observed, varies

MIN_YEARS = 10
_MIN_YEARS_A_SIDE = 3


@dataclass(frozen=True)
class TestResult:
    """A two-sided test. ``index`` is the position of the first value after the break."""

    __test__ = False  # not for pytest to collect

    statistic: float = math.nan
    p_value: float = math.nan
    index: int | None = None


@dataclass(frozen=True, eq=False)
class Homogeneity:
    """An annual series and its tests. Under ten values, their results are NaN."""

    years: Ints
    values: Floats
    student: TestResult
    mann_kendall: TestResult
    pettitt: TestResult
    sen_slope: float  # per year

    @property
    def break_year(self) -> int | None:
        """The first year after the likeliest break, whether or not it is significant."""
        return None if self.pettitt.index is None else int(self.years[self.pettitt.index])

    @property
    def tests(self) -> dict[str, TestResult]:
        """The three tests by name."""
        return {"Student": self.student, "Mann-Kendall": self.mann_kendall, "Pettitt": self.pettitt}

    def failed(self, level: float = 0.05) -> tuple[str, ...]:
        """The tests that reject homogeneity at this level."""
        return tuple(name for name, test in self.tests.items() if test.p_value < level)


def check_homogeneity(years: Ints, values: Floats, split_year: int | None = None) -> Homogeneity:
    """Run every test. ``split_year`` starts Student's second part, by default half-way."""
    if len(years) != len(values) or np.any(np.diff(years) <= 0):
        raise InputError.of("flows.bad_annual_series")
    split = None if split_year is None else int(np.searchsorted(years, split_year))
    tests = student(values, split), mann_kendall(values), pettitt(values)
    return Homogeneity(years, values, *tests, sen_slope(values, years))


def mass_curve(values: Floats) -> Floats:
    """The running total, which a steady series keeps on a straight line."""
    return np.where(np.isnan(values), np.nan, np.nancumsum(values))


def moving_means(values: Floats, window: int = 5) -> Floats:
    """The mean of ``window`` years, placed at the middle one; NaN where any is missing."""
    if window < 1:
        raise InputError.of("flows.bad_window", window=window)
    means = np.full(len(values), np.nan)
    if window <= len(values):
        inner = np.convolve(values, np.ones(window), "valid") / window
        means[window // 2 : window // 2 + len(inner)] = inner
    return means


def student(values: Floats, split: int | None = None) -> TestResult:
    """Student's t on the means before ``split`` and from it on, with a pooled variance.

    The statistic is positive where the second mean is the higher.
    """
    if not _testable(values):
        return TestResult()
    if split is None:
        present = np.flatnonzero(np.isfinite(values))
        split = int(present[len(present) // 2])
    a, b = observed(values[:split]), observed(values[split:])
    if min(len(a), len(b)) < _MIN_YEARS_A_SIDE:
        return TestResult()
    freedom = len(a) + len(b) - 2
    pooled = (len(a) * a.var() + len(b) * b.var()) / freedom
    with np.errstate(divide="ignore"):
        t = (b.mean() - a.mean()) / np.sqrt(pooled * (1 / len(a) + 1 / len(b)))
    return TestResult(float(t), float(2 * special.stdtr(freedom, -abs(t))), split)


def mann_kendall(values: Floats) -> TestResult:
    """Mann-Kendall's z for a trend, corrected for ties and for continuity."""
    if not _testable(values):
        return TestResult()
    x = observed(values)
    n, ties = len(x), np.unique(x, return_counts=True)[1]
    s = np.triu(np.sign(x - x[:, None])).sum()
    variance = (n * (n - 1) * (2 * n + 5) - np.sum(ties * (ties - 1) * (2 * ties + 5))) / 18
    z = float((s - np.sign(s)) / np.sqrt(variance))
    return TestResult(z, math.erfc(abs(z) / math.sqrt(2)))


def pettitt(values: Floats) -> TestResult:
    """Pettitt's (1979) K for one step in the mean, with p = 2 exp(-6 K² / (n³ + n²))."""
    if not _testable(values):
        return TestResult()
    x = observed(values)
    n = len(x)
    u = np.abs(np.cumsum(np.sign(x[:, None] - x).sum(axis=1)))[:-1]
    k = float(u.max())
    after = int(np.flatnonzero(np.isfinite(values))[u.argmax() + 1])
    return TestResult(k, min(2 * math.exp(-6 * k**2 / (n**3 + n**2)), 1.0), after)


def sen_slope(values: Floats, years: Ints | None = None) -> float:
    """The median change per year over all pairs. Without ``years``, values are a year apart."""
    present = np.isfinite(values)
    x, t = values[present], (np.arange(len(values)) if years is None else years)[present]
    if len(x) < 2:
        return math.nan
    early, late = np.triu_indices(len(x), 1)
    return float(np.median((x[late] - x[early]) / (t[late] - t[early])))


def _testable(values: Floats) -> bool:
    present = observed(values)
    return len(present) >= MIN_YEARS and varies(present)
