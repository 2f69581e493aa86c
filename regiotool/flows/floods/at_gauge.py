"""The laws that could have given one gauge's annual maxima, and the doubts about those maxima."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from regiotool.base.arrays import Floats
from regiotool.flows.aggregate import year_edges
from regiotool.flows.floods.l_moments import GEV, LMoments
from regiotool.flows.homogeneity import check_homogeneity
from regiotool.flows.record import Period, TimeSeries, year_ranges
from regiotool.messages import Message

_SHAPES = (-0.7, 3.0)  # at -1 the mean is infinite, and no river comes near it
_BISECTIONS = 14
_USUAL_L_SKEWNESS = (-0.2, 0.5)
_EDGE_DAYS, _MOST_AT_EDGE = 30, 1 / 3


def plausible_laws(maxima: Floats, count: int, seed: int) -> GEV:
    """The fitted GEV, and then ``count`` draws of it.

    Each draw takes one simulated run of years, and finds the GEV under which that run has the
    record's own three L-moments. Unlike a bootstrap from the fitted law, this allows for a tail
    that is heavier than the record shows.
    """
    own = LMoments.of(maxima)
    rates = np.random.default_rng(seed).exponential(size=(count, len(maxima)))
    low, high = (np.full(count, end) for end in _SHAPES)
    for _ in range(_BISECTIONS):
        shape = (low + high) / 2
        runs = LMoments.of(-special.boxcox(rates, shape[:, None]))
        too_skewed = runs.l_skewness > own.l_skewness
        low, high = np.where(too_skewed, shape, low), np.where(too_skewed, high, shape)
    scale = own.mean * own.l_cv / (runs.mean * runs.l_cv)
    best = GEV.fit(*own[:3])
    return GEV(
        np.append(best.location, own.mean - scale * runs.mean),
        np.append(best.scale, scale),
        np.append(best.shape, shape),
    )


def maxima_warnings(record: TimeSeries, period: Period, maxima: Floats) -> Iterator[Message]:
    """Floods that gaps hide, a change with time, an odd tail, and a year that splits a season."""
    flows, edges, kept = record.within(period).values, year_edges(period), np.isfinite(maxima)
    seen = np.fmax.reduceat(flows, edges[:-1])
    if (gappy := ~kept & np.isfinite(seen)).any():
        yield Message("floods.years_left_out", years=year_ranges(period.years[gappy]))
    if np.nanmax(seen) > np.nanmax(maxima):
        year = int(period.years[np.nanargmax(seen)])
        yield Message("floods.largest_left_out", year=year, flow=float(np.nanmax(seen)))
    if failed := check_homogeneity(period.years, maxima).failed(0.01):
        yield Message("floods.not_stationary", tests=", ".join(failed))
    l_skewness = float(LMoments.of(maxima).l_skewness)
    if l_skewness > _USUAL_L_SKEWNESS[1]:
        year = int(period.years[np.nanargmax(maxima)])
        yield Message("floods.heavy_tail", l_skewness=l_skewness, year=year)
    elif l_skewness < _USUAL_L_SKEWNESS[0]:
        yield Message("floods.bounded_tail", l_skewness=l_skewness)
    wet = np.flatnonzero(maxima > 0)
    days = np.array([np.nanargmax(flows[edges[i] : edges[i + 1]]) for i in wet])
    if np.mean(np.minimum(days, 365 - days) < _EDGE_DAYS) > _MOST_AT_EDGE:
        yield Message("floods.season_split")
