"""Fill a record's gaps from other gauges (Bicca 2003, equation 4.17).

A missing day is a donor's flow times the ratio of the two means over their common days. A donor
on the same river comes first, then the best correlated. Only observed days are ever lent.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import MIN_DAYS_A_YEAR
from regiotool.flows.statistics import correlation

MIN_CORRELATION = 0.7
MIN_COMMON_DAYS = 2 * MIN_DAYS_A_YEAR
CANDIDATES = 20  # the nearest gauges that are tried, which keeps the work linear in their number


@dataclass(frozen=True)
class Donor:
    """A gauge that lends ``days`` of its flows, multiplied by ``ratio``."""

    code: str
    days: int
    ratio: float
    correlation: float
    same_river: bool


def offer(values: Floats, code: str, other: Floats, same_river: bool) -> Donor | None:
    """The terms on which ``other`` could lend its days to ``values``; None if it is unfit.

    A river that runs dry more often, or less, is unfit: a ratio cannot mend a zero.
    """
    common = np.isfinite(values) & np.isfinite(other)
    own, lent = values[common], other[common]
    r = correlation(own, lent, MIN_COMMON_DAYS)
    if not r >= MIN_CORRELATION:
        return None
    own_dry, lent_dry = np.mean(own == 0), np.mean(lent == 0)
    if abs(own_dry - lent_dry) > 0.01 + 0.25 * own_dry:
        return None
    return Donor(code, 0, float(own.mean() / lent.mean()), r, same_river)


def choose_donors(
    values: Floats, offers: Iterable[Donor], flows: Mapping[str, Floats]
) -> tuple[Donor, ...]:
    """Take the offers from the best down, each for the days that are still missing."""
    gaps = np.flatnonzero(np.isnan(values))
    donors = []
    for donor in sorted(offers, key=lambda o: (not o.same_river, -o.correlation, o.code)):
        left = gaps[np.isnan(flows[donor.code][gaps])]
        if len(left) < len(gaps):
            donors.append(replace(donor, days=len(gaps) - len(left)))
        gaps = left
    return tuple(donors)


def fill(values: Floats, donors: Iterable[Donor], flows: Mapping[str, Floats]) -> Floats:
    """``values`` with its gaps taken from each donor in turn."""
    for donor in donors:
        values = np.where(np.isnan(values), donor.ratio * flows[donor.code], values)
    return values
