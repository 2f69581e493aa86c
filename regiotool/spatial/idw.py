"""Inverse distance weighting."""

from functools import partial

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.errors import InputError
from regiotool.spatial.interpolator import GaugeValues, WeightedAverage, check_count
from regiotool.spatial.neighbours import Neighbours
from regiotool.spatial.parallel import in_chunks
from regiotool.spatial.regression.terms import Columns
from regiotool.spatial.variogram.correlation import squared_distances

_MOST_PAIRS_WITHOUT_SCIPY = 20_000_000  # less work does not repay importing it


class IDW(WeightedAverage):
    """Inverse distance weighting: the mean of the gauges, weighted by 1 / distance^power.

    Parameters
    ----------
    power : float
        The exponent of the distance. A higher one gives the nearest gauges more weight.
    neighbours : int, optional
        How many of the nearest gauges to use. The default is all.

    Raises
    ------
    InputError
        If either is not above zero.

    Examples
    --------
    >>> IDW(power=1).fit([(0, 0), (4, 0)], [1.0, 5.0]).predict([(0, 0), (2, 3)]).value
    array([1., 3.])
    """

    def __init__(self, power: float = 2.0, neighbours: int | None = None) -> None:
        if not (isinstance(power, int | float | np.number) and 0 < power < np.inf):
            raise InputError.of("spatial.bad_power", power=power)
        self.power = float(power)
        self.neighbours = None if neighbours is None else check_count(neighbours, "neighbours")

    def _prepare(self, gauges: GaugeValues) -> Floats:
        self._xy = gauges.xy
        self._centre = float(gauges.values.min())  # so that equal values come back exactly
        self._excess = gauges.values - self._centre
        self._search = None
        if self.neighbours is not None and self.neighbours < len(gauges):
            self._search = Neighbours(gauges.xy, self.neighbours)
            return self._centre + self._mean_of(*self._search.others())
        if len(gauges) == 1:
            return np.full(1, np.nan)
        return self._centre + self._mean_of_all(gauges.xy, leave_out=True)

    def _values(self, points: Floats) -> Floats:
        if self._search is not None:
            return self._centre + self._search.map(points, self._mean_of)
        measure = squared_distances
        if len(points) * len(self._xy) > _MOST_PAIRS_WITHOUT_SCIPY:
            from scipy.spatial.distance import cdist

            measure = partial(cdist, metric="sqeuclidean")

        def work(rows: slice) -> tuple[Floats]:
            return (self._weighted_mean(points[rows], measure(points[rows], self._xy)),)

        found = in_chunks(work, len(points), max(1, 2**17 // len(self._xy)), 1)
        return self._centre + found.ravel()

    def _weighted_mean(self, points: Floats, squared: Floats) -> Floats:
        """``_mean_of_all`` in fewer steps. Points on a gauge, or out of range, are left to it."""
        weights = squared  # overwritten, to spare the cache
        with np.errstate(all="ignore"):
            if self.power != 2:
                weights **= self.power / 2
            np.divide(1.0, weights, out=weights)
            total = np.einsum("ij->i", weights)
            means: Floats = np.einsum("ij,j->i", weights, self._excess) / total
        doubtful = ~(np.isfinite(means) & (total > 1e-200) & (total < 1e200))
        if doubtful.any():
            means[doubtful] = self._mean_of_all(points[doubtful])
        return means

    def _weights(self, point: Floats, drift: Columns) -> Floats:
        if self._search is None:
            return self._shares(squared_distances(point, self._xy)).ravel()
        nearest, squared = self._search.find(point)
        weights = np.zeros(len(self._xy))
        weights[nearest] = self._shares(squared)
        return weights

    def _shares(self, squared: Floats) -> Floats:
        """Weights that sum to 1 along each row. Gauges on the point itself share it all."""
        least = squared.min(axis=1, keepdims=True)
        ratios = np.divide(least, squared, out=np.ones_like(squared), where=squared > 0)
        weights = ratios ** (self.power / 2)
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def _mean_of(self, nearest: Ints | slice, squared: Floats) -> Floats:
        return np.asarray((self._shares(squared) * self._excess[nearest]).sum(axis=1))

    def _mean_of_all(self, points: Floats, leave_out: bool = False) -> Floats:
        def work(rows: slice) -> tuple[Floats]:
            squared = squared_distances(points[rows], self._xy)
            if leave_out:
                np.fill_diagonal(squared[:, rows], np.inf)
            return (self._mean_of(slice(None), squared),)

        return in_chunks(work, len(points), max(1, 2**16 // len(self._xy)), 1).ravel()
