"""How wet each day was at a site, kriged from the gauges that measured on that day."""

from dataclasses import dataclass

import numpy as np

from regiotool.base.arrays import Floats, Ints

DONORS_A_DAY = 14
NUGGET = 0.05
"""The share of a record's variance that is its own: reading errors and the local storm."""


@dataclass(frozen=True, eq=False)
class KrigedDays:
    """A site's days. They are NaN where no donor has a flow.

    Attributes:
        index: The root of flow over mean flow, which only puts the days in order.
        variance: The kriging variance, which grows as the near donors fall silent.
        weights: Each donor's mean weight over the days.
        days: The number of days on which each donor was used.
    """

    index: Floats
    variance: Floats
    weights: Floats
    days: Ints


def krige_days(relative_flows: Floats, among: Floats, to_site: Floats, own: float) -> KrigedDays:
    """Ordinary kriging of each day, from the 14 most alike of the donors that have it.

    Args:
        relative_flows: Flow over mean flow, by (donor, day).
        among: The covariances of the donors' catchments.
        to_site: Their covariances with the site's catchment.
        own: The variance of the site's catchment.

    >>> flows = np.array([[1.0, 4.0, np.nan], [9.0, np.nan, np.nan]])
    >>> krige_days(flows, np.eye(2), np.zeros(2), 1.0).index.round(6)
    array([ 2.,  2., nan])
    """
    order = np.argsort(np.diag(among) - 2 * to_site, kind="stable")
    known = np.isfinite(relative_flows[order])
    used = np.empty_like(known)
    used[order] = known & (known.cumsum(axis=0) <= DONORS_A_DAY)
    starts = np.flatnonzero(np.append(True, (used[:, 1:] != used[:, :-1]).any(axis=0)))
    ends = np.append(starts[1:], used.shape[1])
    index, variance = np.full((2, used.shape[1]), np.nan)
    totals = np.zeros(len(among))
    for first, end in zip(starts.tolist(), ends.tolist(), strict=True):
        if len(rows := np.flatnonzero(used[:, first])):
            weights, explained = _solve(among[np.ix_(rows, rows)], to_site[rows])
            index[first:end] = weights @ np.sqrt(relative_flows[rows, first:end])
            variance[first:end] = own + NUGGET - explained
            totals[rows] += weights * (end - first)
    return KrigedDays(index, variance, totals / (totals.sum() or 1.0), used.sum(axis=1))


def response_days(area_km2: Floats | float) -> Floats:
    """How long after the rain a river peaks: half a day at 1000 km², and more with the area.

    The exponent is the usual one for a catchment's lag. The factor is Santa Catarina's.
    """
    return np.asarray(0.5 * (np.asarray(area_km2) / 1000) ** 0.35)


def delayed(flows: Floats, days: Floats) -> Floats:
    """Each row so many days later. A day that would draw on a gap keeps its own flow.

    >>> delayed(np.array([[0.0, 4.0, 8.0], [0.0, 4.0, 8.0]]), np.array([0.25, -1.0]))
    array([[0., 3., 7.],
           [4., 8., 8.]])
    """
    calendar = np.arange(flows.shape[1])
    moved = [np.interp(calendar - lag, calendar, row) for row, lag in zip(flows, days, strict=True)]
    return np.where(np.isnan(moved + flows), flows, moved)


def _solve(among: Floats, to_site: Floats) -> tuple[Floats, float]:
    """Weights that add up to one, and the variance that they explain."""
    system = np.ones((len(among) + 1, len(among) + 1))
    system[:-1, :-1], system[-1, -1] = among + NUGGET * np.eye(len(among)), 0.0
    right = np.append(to_site, 1.0)
    solution = np.linalg.solve(system, right)
    return solution[:-1], float(solution @ right)
