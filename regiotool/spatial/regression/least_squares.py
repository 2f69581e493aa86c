"""Weighted least squares, with backward elimination and the removal of far outliers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import special

from regiotool.base.arrays import Bools, Floats
from regiotool.base.estimate import CONFIDENCE
from regiotool.errors import InputError
from regiotool.spatial.interpolator import GaugeValues
from regiotool.spatial.regression.equation import SIGNIFICANCE, Equation, Significance, TrendFrame
from regiotool.spatial.regression.residual_tests import chi_square_normality, goldfeld_quandt
from regiotool.spatial.regression.terms import DriftTerm, design_matrix, independent_terms

MOST_OUTLIERS = 0.2  # as a share of the gauges: Kern and Fill dropped 12 of 62
FEWEST_GAUGES_QUADRATIC = 12


@dataclass(frozen=True)
class _Block:
    """Terms that stay or go together, and their standardised columns at every gauge."""

    terms: tuple[DriftTerm, ...]
    columns: Floats
    centre: Floats
    spread: Floats


class _Solution:
    """One weighted fit. statsmodels, which the tests compare with, takes a second to load."""

    def __init__(self, design: Floats, values: Floats, weight: Floats) -> None:
        root = np.sqrt(weight)
        self.white_design, self.white_values = design * root[:, None], values * root
        inverse = np.linalg.pinv(self.white_design, rcond=1e-15)
        self.coefficients: Floats = inverse @ self.white_values
        self.unscaled_covariance: Floats = inverse @ inverse.T
        self.fitted: Floats = design @ self.coefficients
        self.white_residuals: Floats = root * (values - self.fitted)
        self.freedom = len(values) - round(float(np.vdot(inverse.T, self.white_design)))  # its rank
        self.squares = float(self.white_residuals @ self.white_residuals)
        self.variance = self.squares / self.freedom
        self._total = float(weight @ (values - np.average(values, weights=weight)) ** 2)

    def f_test(self) -> Significance:
        """Whether the terms together explain anything."""
        terms = len(self.fitted) - self.freedom - 1
        ratio = (self._total - self.squares) / terms / self.variance
        return Significance(ratio, float(special.fdtrc(terms, self.freedom, ratio)))


@dataclass(frozen=True)
class _Fit:
    """One least-squares fit, of the ``kept`` gauges on the ``blocks``."""

    blocks: tuple[_Block, ...]
    values: Floats
    weight: Floats
    kept: Bools

    @cached_property
    def design(self) -> Floats:
        return np.column_stack([np.ones(len(self.values)), *(b.columns for b in self.blocks)])

    @cached_property
    def result(self) -> _Solution:
        kept = self.kept
        return _Solution(self.design[kept], self.values[kept], self.weight[kept])

    @property
    def rounding(self) -> float:
        """A residual variance that rounding alone could give."""
        return float(1e-11 * np.abs(self.values).max() + 1e-100) ** 2

    def outlier(self, limit: float) -> int | None:
        """The gauge whose externally studentised residual is rarer than ``limit`` normal s.d."""
        result, freedom = self.result, self.result.freedom - 1
        if freedom < 3 or (~self.kept).sum() + 1 > MOST_OUTLIERS * len(self.kept):
            return None
        white = result.white_design
        free = 1 - ((white @ result.unscaled_covariance) * white).sum(axis=1)
        gain = result.white_residuals**2 / np.where(free > 1e-8, free, np.inf)
        worst = np.argmax(gain)
        variance = max((result.squares - gain[worst]) / freedom, self.rounding)
        rare = special.stdtr(freedom, -np.sqrt(gain[worst] / variance)) < special.ndtr(-limit)
        return int(np.flatnonzero(self.kept)[worst]) if rare else None

    def p_values(self) -> list[float]:
        """For each block, of the partial F test that it adds nothing."""
        result, found, start = self.result, [], 1
        for block in self.blocks:
            own = slice(start, start := start + block.columns.shape[1])
            slopes = result.coefficients[own]
            gain = slopes @ np.linalg.solve(result.unscaled_covariance[own, own], slopes)
            ratio = gain / len(slopes) / max(result.variance, self.rounding)
            found.append(float(special.fdtrc(len(slopes), result.freedom, ratio)))
        return found

    def r2(self, among: Bools) -> float:
        values, weight = self.values[among], self.weight[among]
        total = weight @ (values - np.average(values, weights=weight)) ** 2
        left = weight @ (values - self.design[among] @ self.result.coefficients) ** 2
        return float(1 - left / total) if total > self.rounding else 0.0


def fit_equation(
    gauges: GaugeValues, eliminate: bool, outlier_limit: float | None
) -> tuple[Equation, Bools, tuple[str, ...]]:
    """The equation, which gauges it kept, and the columns that were redundant from the start.

    One step at a time, the farthest outlier goes, or if there is none the least significant term.
    """
    trend = None if gauges.drift else _frame(gauges.xy)
    blocks, redundant = _blocks(gauges, trend)
    weight = gauges.weight / gauges.weight.mean()
    fit = _Fit(blocks, gauges.values, weight, np.ones(len(gauges), dtype=bool))
    if len(gauges) < (needed := fit.design.shape[1] + 2):
        raise InputError.of("spatial.regression_few_gauges", needed=needed, count=len(gauges))
    eliminated: list[str] = []
    while True:
        outlier = None if outlier_limit is None else fit.outlier(outlier_limit)
        if outlier is not None:
            fit = replace(fit, kept=fit.kept & (np.arange(len(gauges)) != outlier))
        elif eliminate and (idle := _idle_block(fit, nested=trend is not None)):
            eliminated += [term.name for term in idle.terms]
            fit = replace(fit, blocks=tuple(block for block in fit.blocks if block is not idle))
        else:
            return _equation(fit, gauges.names, tuple(eliminated), trend), fit.kept, redundant


def _frame(xy: Floats) -> TrendFrame:
    x, y = xy.mean(axis=0).tolist()
    return TrendFrame(x, y, float(np.ptp(xy, axis=0).max()) / 2 or 1.0)


def _blocks(
    gauges: GaugeValues, trend: TrendFrame | None
) -> tuple[tuple[_Block, ...], tuple[str, ...]]:
    """A block for each covariate. A trend has one for each degree, so that north is not special."""
    columns = gauges.drift if trend is None else trend.columns(gauges.xy)
    if trend and len(gauges) < FEWEST_GAUGES_QUADRATIC:
        columns = {name: columns[name] for name in "xy"}
    terms, redundant = independent_terms(columns)
    groups: list[tuple[DriftTerm, ...]] = [(term,) for term in terms]
    if trend:
        groups = [tuple(t for t in terms if ("*" in t.name) == square) for square in (False, True)]
    blocks = []
    for group in filter(None, groups):
        raw = design_matrix(group, columns, len(gauges))[:, 1:]
        centre, spread = raw.mean(axis=0), raw.std(axis=0)
        blocks.append(_Block(group, (raw - centre) / spread, centre, spread))
    return tuple(blocks), redundant


def _idle_block(fit: _Fit, nested: bool) -> _Block | None:
    """The least significant block, if it is not significant. Of nested ones, only the last."""
    candidates = list(zip(fit.p_values(), fit.blocks, strict=True))[-1 if nested else 0 :]
    p_value, block = max(candidates, key=lambda candidate: candidate[0], default=(0.0, None))
    return block if p_value > SIGNIFICANCE else None


def _equation(
    fit: _Fit, names: Sequence[str], eliminated: tuple[str, ...], trend: TrendFrame | None
) -> Equation:
    result, everyone = fit.result, np.ones_like(fit.kept)
    to_raw = np.diag(1 / np.concatenate([[1.0], *(block.spread for block in fit.blocks)]))
    to_raw[0] -= np.concatenate([[0.0], *(block.centre / block.spread for block in fit.blocks)])
    residuals = fit.values - fit.design @ result.coefficients
    testable = result.variance > fit.rounding
    white = result.white_design, result.white_values
    return Equation(
        terms=tuple(term for block in fit.blocks for term in block.terms),
        coefficients=tuple((to_raw @ result.coefficients).tolist()),
        covariance=tuple(
            map(
                tuple, (to_raw @ (result.variance * result.unscaled_covariance) @ to_raw.T).tolist()
            )
        ),
        residual_variance=float(fit.weight @ residuals**2) / (len(residuals) - len(to_raw)),
        t_90=float(special.stdtrit(result.freedom, (1 + CONFIDENCE) / 2)),
        gauges=int(fit.kept.sum()),
        r2=fit.r2(fit.kept),
        r2_all=fit.r2(everyone),
        eliminated=eliminated,
        outliers=tuple(compress(names, ~fit.kept)),
        f_test=result.f_test() if testable and fit.blocks else None,
        normality_test=chi_square_normality(result.white_residuals) if testable else None,
        goldfeld_quandt_test=goldfeld_quandt(*white, result.fitted) if testable else None,
        trend=trend,
    )
