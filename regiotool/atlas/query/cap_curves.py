"""A site's Fc/F and its correlation with the system, at any ratio of design flow to mean flow."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from regiotool.atlas.fit.settings import RegionalDefaults
from regiotool.atlas.variables import CORRELATION, VARIANCE_RATIO
from regiotool.base.arrays import Floats
from regiotool.flows import capping

_UNIT_RUNG = capping.CAP_RATIOS.index(1.0)
_MIN_GAUGES_FOR_SLOPE = 8


@dataclass(frozen=True, eq=False)
class Ladder:
    """A statistic at each cap, as a line in its own value at a cap of the mean flow."""

    typical: Floats
    slope: Floats
    scatter: Floats

    @classmethod
    def fit(cls, rungs: Floats) -> Self | None:
        """From an array (caps, gauges). A cap that no gauge has takes the next one's line."""
        if np.isnan(rungs[_UNIT_RUNG]).all():
            return None
        lines = np.array([_line(rung, rungs[_UNIT_RUNG]) for rung in rungs])
        known, index = ~np.isnan(lines[:, 0]), np.arange(len(lines))
        return cls(*(np.interp(index, index[known], column[known]) for column in lines.T))

    def at(
        self, cap_ratio: Floats, at_mean_flow: Floats, noise: Floats, uncapped: float | None = None
    ) -> Floats:
        """The value at these caps. ``noise`` is a standard normal score."""
        typical, slope, scatter = (
            capping.along_ladder(cap_ratio, rungs, uncapped) for rungs in vars(self).values()
        )
        change = at_mean_flow - self.typical[_UNIT_RUNG]
        return np.asarray(typical + change * slope + noise * scatter)


def _line(rung: Floats, at_mean_flow: Floats) -> tuple[float, float, float]:
    known = ~np.isnan(rung + at_mean_flow)
    if not known.any():
        return np.nan, np.nan, np.nan
    x, y = at_mean_flow[known] - np.nanmean(at_mean_flow), rung[known]
    enough = known.sum() >= _MIN_GAUGES_FOR_SLOPE and x.std() > 0
    slope = float(np.cov(x, y)[0, 1] / x.var(ddof=1)) if enough else 1.0
    return float(np.mean(y - slope * x)), slope, float(np.std(y - slope * x))


@dataclass(frozen=True)
class CapCurves:
    """The atlas's own curves, where its gauges have them and it has mapped their level.

    Its regional defaults serve otherwise.
    """

    log_variance_ratio: Ladder | None
    correlation: Ladder | None
    defaults: RegionalDefaults

    @classmethod
    def of(cls, columns: Mapping[str, Floats], defaults: RegionalDefaults) -> Self:
        """The curves of the gauges that have these columns."""
        ratios, correlations = _rungs(columns, "variance_ratio"), _rungs(columns, "correlation")
        return cls(
            None if ratios is None else Ladder.fit(np.log(np.where(ratios > 0, ratios, np.nan))),
            None if correlations is None else Ladder.fit(correlations),
            defaults,
        )

    def variance_ratio(
        self, cap_ratio: Floats, values: Mapping[str, Floats], noise: Floats
    ) -> Floats:
        """Fc/F for a site's ``values``."""
        if self.log_variance_ratio is None or VARIANCE_RATIO not in values:
            scatter = self.defaults.variance_ratio_log_sd(cap_ratio)
            return self.defaults.variance_ratio(cap_ratio, values["f"]) * np.exp(noise * scatter)
        level = np.log(np.maximum(values[VARIANCE_RATIO], 1e-6))
        return np.exp(self.log_variance_ratio.at(cap_ratio, level, noise, uncapped=0.0))

    def system_correlation(
        self, cap_ratio: Floats, values: Mapping[str, Floats], noise: Floats
    ) -> Floats:
        """The correlation of the capped annual flow with the system's inflow energy."""
        if self.correlation is None or CORRELATION not in values:
            rho = self.defaults.system_correlation(cap_ratio) + noise * self.defaults.correlation_sd
        else:
            rho = self.correlation.at(cap_ratio, values[CORRELATION], noise)
        return np.clip(rho, -1.0, 1.0)


def _rungs(columns: Mapping[str, Floats], statistic: str) -> Floats | None:
    names = [capping.cap_column(statistic, cap) for cap in capping.CAP_RATIOS]
    return np.array([columns[name] for name in names]) if set(names) <= set(columns) else None
