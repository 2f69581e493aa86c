"""What to tell the user about a table of gauge statistics."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from regiotool.arrays import Bools, Floats
from regiotool.errors import Notice, listing
from regiotool.flows.network.columns import MIN_SYSTEM_YEARS
from regiotool.flows.record import Period

_MOST_NAMED = 12
_MAX_MISSING_SHARE = 0.2
_MIN_SEASONAL_BALANCE = 0.7
_HOMOGENEITY_LEVEL = 0.05


def listed(codes: Iterable[str]) -> str:
    """Codes for a message, cut short where they are many."""
    return listing(codes, _MOST_NAMED)


def table_warnings(
    codes: Sequence[str], columns: Mapping[str, Floats], period: Period, filled: bool
) -> Iterator[Notice]:
    """Name the gauges whose statistics need a second look."""

    def named(chosen: Bools) -> str:
        return listed(code for code, wanted in zip(codes, chosen, strict=True) if wanted)

    days = np.diff(period.year_starts[[0, -1]]).astype(int)
    if filled and (gauges := named(columns["missing_days"] > _MAX_MISSING_SHARE * days)):
        yield Notice(
            "Over a fifth of {period} is still missing, for want of a donor, so the statistics "
            "describe other years than their neighbours' at: {gauges}.",
            period=str(period),
            gauges=gauges,
        )
    if gauges := named(columns["seasonal_balance"] < _MIN_SEASONAL_BALANCE):
        yield Notice(
            "The gaps fall mostly in one season, which biases every statistic, at: {gauges}.",
            gauges=gauges,
        )
    if gauges := named(columns["cv"] == 0):
        yield Notice("The flow never changes at: {gauges}. Check the series.", gauges=gauges)
    if gauges := named(columns["dry_share"] >= 0.01):
        yield Notice(
            "The flow is zero on 1% of the days or more at: {gauges}. The zeros are kept as dry "
            "days; if they stand for missing days, blank them.",
            gauges=gauges,
        )
    if "correlation" in columns and (gauges := named(np.isnan(columns["correlation"]))):
        yield Notice(
            "The correlation with the system needs {years} years in common, and is blank at: "
            "{gauges}.",
            years=MIN_SYSTEM_YEARS,
            gauges=gauges,
        )
    if "pettitt_p" in columns:
        tests = np.array([columns[f"{name}_p"] for name in ("student", "mann_kendall", "pettitt")])
        if gauges := named((tests < _HOMOGENEITY_LEVEL).sum(axis=0) >= 2):
            yield Notice(
                "Two or more tests find a step or a trend in the annual flows at: {gauges}. It may "
                "be the climate, a dam or a changed rating curve.",
                gauges=gauges,
            )
