"""Gauges set beside their neighbours, to find the doubtful ones."""

from collections.abc import Sequence

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.messages import Message

NEIGHBOURS = 5
FAR_FACTOR = 3.0
MIN_COMMON_YEARS = 8
_CLOSEST_RECORDS = 3


def nearest_gauges(lonlat: Floats, count: int) -> Ints:
    """For each gauge, the positions of up to ``count`` others, the nearest first."""
    lon, lat = np.radians(lonlat).T
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    nearest = np.empty((len(x), max(min(count, len(x) - 1), 0)), dtype=np.intp)
    for i in range(len(x)):
        chords = (x - x[i]) ** 2 + (y - y[i]) ** 2 + (z - z[i]) ** 2
        chords[i] = np.inf
        nearest[i] = np.argsort(chords, kind="stable")[: nearest.shape[1]]
    return nearest


def neighbour_ratios(lonlat: Floats, values: Floats) -> Floats:
    """Each value over the median of the five nearest others. NaN with under three gauges."""
    usable = np.isfinite(lonlat).all(axis=1) & np.isfinite(values) & (values > 0)
    ratios = np.full(len(values), np.nan)
    if usable.sum() >= 3:
        around = values[usable][nearest_gauges(lonlat[usable], NEIGHBOURS)]
        ratios[usable] = values[usable] / np.median(around, axis=1)
    return ratios


def flag_far_from_neighbours(
    codes: Sequence[str], lonlat: Floats, mlt: Floats
) -> tuple[Message, ...]:
    """A warning for each mean specific flow over three times its neighbours', or under a third."""
    return tuple(
        Message("network.unlike_neighbours", code=code, mlt=float(value), ratio=float(ratio))
        for code, value, ratio in zip(codes, mlt, neighbour_ratios(lonlat, mlt), strict=True)
        if ratio > FAR_FACTOR or ratio < 1 / FAR_FACTOR
    )


def ratio_scatter(annual_means: Floats) -> Floats:
    """For each pair of rows, the standard deviation of ln(ratio of their annual means).

    It is infinite on the diagonal, and where a pair has under eight years in common.
    """
    logs = np.log(np.where(annual_means > 0, annual_means, np.nan))
    scatter = np.full((len(logs), len(logs)), np.inf)
    for i, own in enumerate(logs):
        common = np.isfinite(logs - own)
        common[i] = False
        enough = common.sum(axis=1) >= MIN_COMMON_YEARS
        scatter[i, enough] = np.std(logs[enough] - own, axis=1, ddof=1, where=common[enough])
    return scatter


def inconsistency(scatter: Floats) -> Floats:
    """The mean of the three smallest entries in each row of ``ratio_scatter``; NaN if none.

    A sound record keeps a steady ratio to at least a few others. One whose rating curve has
    drifted keeps it to none.
    """
    smallest = np.sort(scatter, axis=1)[:, :_CLOSEST_RECORDS]
    found = np.isfinite(smallest)
    total = np.where(found, smallest, 0.0).sum(axis=1)
    return np.asarray(total / np.where(found.any(axis=1), found.sum(axis=1), np.nan))
