"""Thiessen's method: each point takes the value of its nearest gauge."""

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.spatial.interpolator import GaugeValues, WeightedAverage
from regiotool.spatial.neighbours import Neighbours
from regiotool.spatial.regression.terms import Columns


class Thiessen(WeightedAverage):
    """The value of the nearest gauge. Gauges at one point count as one, with their mean.



    Examples
    --------
    >>> Thiessen().fit([(0, 0), (10, 0)], [1.0, 3.0]).predict([(4, 7), (6, 7)]).value
    array([1., 3.])
    """

    def _prepare(self, gauges: GaugeValues) -> Floats:
        self._search = Neighbours(gauges.xy, 1)
        self._places = places = gauges.places()
        sums, counts = np.bincount(places, gauges.values)[places], np.bincount(places)[places]
        self._means: Floats = sums / counts
        if len(gauges) == 1:
            return np.full(1, np.nan)
        nearest = self._search.others()[0][:, 0]
        same_point = (sums - gauges.values) / np.maximum(counts - 1, 1)
        return np.where(counts > 1, same_point, self._means[nearest])

    def _values(self, points: Floats) -> Floats:
        return self._search.map(points, lambda nearest, _: self._means[nearest[:, 0]])

    def _weights(self, point: Floats, drift: Columns) -> Floats:
        chosen = self._places == self._places[self._search.find(point)[0][0, 0]]
        return np.asarray(chosen / chosen.sum())
