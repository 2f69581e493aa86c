"""What to tell the user about a table of gauge statistics."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from regiotool.base.arrays import Bools, Floats
from regiotool.errors import listing
from regiotool.flows.network.columns import MIN_SYSTEM_YEARS
from regiotool.flows.record import Period
from regiotool.messages import Message

_MAX_MISSING_SHARE = 0.2
_MIN_SEASONAL_BALANCE = 0.7
_HOMOGENEITY_LEVEL = 0.05


def table_warnings(
    codes: Sequence[str], columns: Mapping[str, Floats], period: Period, filled: bool
) -> Iterator[Message]:
    """Name the gauges whose statistics need a second look."""

    def named(chosen: Bools) -> str:
        return listing(
            (code for code, wanted in zip(codes, chosen, strict=True) if wanted), most=12
        )

    days = np.diff(period.year_starts[[0, -1]]).astype(int)
    if filled and (gauges := named(columns["missing_days"] > _MAX_MISSING_SHARE * days)):
        yield Message("network.unfilled", period=str(period), gauges=gauges)
    if gauges := named(columns["seasonal_balance"] < _MIN_SEASONAL_BALANCE):
        yield Message("network.seasonal_gaps", gauges=gauges)
    if gauges := named(columns["cv"] == 0):
        yield Message("network.constant_flow", gauges=gauges)
    if gauges := named(columns["dry_share"] >= 0.01):
        yield Message("network.dry_days", gauges=gauges)
    if "correlation" in columns and (gauges := named(np.isnan(columns["correlation"]))):
        yield Message("network.no_system_correlation", years=MIN_SYSTEM_YEARS, gauges=gauges)
    if "pettitt_p" in columns:
        tests = np.array([columns[f"{name}_p"] for name in ("student", "mann_kendall", "pettitt")])
        if gauges := named((tests < _HOMOGENEITY_LEVEL).sum(axis=0) >= 2):
            yield Message("network.step_or_trend", gauges=gauges)
