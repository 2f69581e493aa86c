"""A figure with its 90% interval."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

CONFIDENCE = 0.90
Z_90 = 1.6448536269514722  # the standard normal quantile at 0.95


@dataclass(frozen=True)
class Estimate:
    """A value and the ends of its 90% interval, which are None where there is no interval."""

    value: float
    low: float | None = None
    high: float | None = None

    @classmethod
    def from_draws(cls, value: float, draws: ArrayLike) -> "Estimate":
        """The value, with the middle 90% of its draws. Draws that never vary give no interval."""
        return cls.of_rows(np.append(value, draws)[None])[0]

    @classmethod
    def of_rows(cls, figures: ArrayLike) -> list["Estimate"]:
        """The same for each row of an array of (site, draw), whose first column is the value."""
        figures = np.asarray(figures, dtype=float)
        value, draws = figures[:, :1], figures[:, 1:]
        if (draws[:, :1] == value).all() and (draws == value).all():
            return [cls(each) for each in value[:, 0].tolist()]
        draws, count = np.sort(draws, axis=1), np.full(value.shape, draws.shape[1])
        if not np.isfinite(draws[:, [0, -1]]).all():
            draws = np.sort(np.where(np.isinf(draws), np.nan, draws), axis=1)  # NaN goes last
            count = np.count_nonzero(~np.isnan(draws), axis=1, keepdims=True)
        ranks = np.array([1 - CONFIDENCE, 1 + CONFIDENCE]) / 2 * count - 0.5  # Hazen's
        ranks = np.maximum(np.minimum(ranks, count - 1), 0)
        rows = np.arange(len(draws))[:, None]
        below, above = draws[rows, ranks.astype(int)], draws[rows, np.ceil(ranks).astype(int)]
        ends = below + (above - below) * (ranks % 1)
        varies = ((draws[:, :1] < value) | (draws[rows, count - 1] > value)) & np.isfinite(value)
        return [
            cls(v, min(low, v), max(high, v)) if has_interval else cls(v)
            for (v, low, high), has_interval in zip(
                np.hstack([value, ends]).tolist(), varies[:, 0], strict=True
            )
        ]

    def scaled(self, factor: float) -> "Estimate":
        """The same estimate in another unit. ``factor`` must not be negative."""
        if self.low is None or self.high is None:
            return Estimate(self.value * factor)
        return Estimate(self.value * factor, self.low * factor, self.high * factor)


def estimate_columns(key: str, rows: Sequence[Estimate | None]) -> dict[str, list[float]]:
    """The columns ``key``, ``key_low`` and ``key_high``, with NaN for what is not known."""
    cells = [(row.value, row.low, row.high) if row else (None, None, None) for row in rows]
    columns = np.array(cells, dtype=float).reshape(-1, 3).T.tolist()
    return dict(zip((key, f"{key}_low", f"{key}_high"), columns, strict=True))
