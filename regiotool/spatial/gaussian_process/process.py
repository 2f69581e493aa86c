"""Predict from a fitted Gaussian process, with NumPy alone and no large system to solve."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from regiotool.base.arrays import Floats, Ints
from regiotool.spatial.gaussian_process.error_scale import ErrorScale
from regiotool.spatial.gaussian_process.kernel import Catchments, Kernel, Singles
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.parallel import in_chunks

_NEIGHBOURS_FOR_VARIANCE, _NEIGHBOURS_FOR_VALUE = 12, 48
_PAIRS_AT_ONCE = 100_000  # stays in the processor's cache


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """A value is the drift, plus each gauge's weight times its covariance with the site.

    That is exact, and smooth on a map. Its variance is that of kriging from the most correlated
    gauges alone, which ``error_scale`` calibrates.

    Attributes:
        values: At the gauges, standardised.
        nugget: Each gauge's own error variance, with the doubt that the fit has of it.
        coefficients: Of the drift, whose errors have ``drift_covariance``.
        weights: None for a network too large to solve whole. Its values are then kriged from the
            most correlated gauges too.
    """

    kernel: Kernel
    gauges: Catchments
    values: Floats
    nugget: Floats
    coefficients: Floats
    drift_covariance: Floats
    weights: Floats | None
    error_scale: ErrorScale | None = None

    def predict(self, sites: Catchments, without: Ints | None = None) -> Prediction:
        """``without`` names a gauge for each site, which its local solve may not use."""

        def work(rows: slice) -> tuple[Floats, Floats]:
            return self._predict(sites[rows], None if without is None else without[rows])

        return Prediction(*in_chunks(work, len(sites), self._chunk_size, 2))

    def gauge_shares(self, sites: Catchments) -> Floats:
        """Weights that sum to 1 over the most correlated gauges: a row a site."""
        shares = np.zeros((len(sites), len(self.gauges)))
        for start in range(0, len(sites), self._chunk_size):
            rows = slice(start, start + self._chunk_size)
            near, among, towards = self._systems(self.kernel.covariance(sites[rows], self.gauges))
            solved = np.linalg.solve(among, np.stack([towards, np.ones_like(towards)], axis=-1))
            simple, level = np.moveaxis(solved, -1, 0)
            lacking = (1 - simple.sum(axis=1)) / level.sum(axis=1)
            np.put_along_axis(shares[rows], near, simple + lacking[:, None] * level, axis=1)
        return shares

    @property
    def _neighbours(self) -> int:
        wanted = _NEIGHBOURS_FOR_VALUE if self.weights is None else _NEIGHBOURS_FOR_VARIANCE
        return min(wanted, len(self.gauges))

    @property
    def _chunk_size(self) -> int:
        return max(_PAIRS_AT_ONCE // (len(self.gauges) + self._neighbours**2), 1)

    @cached_property
    def _residuals(self) -> Floats:
        return self.values - self.gauges.drift @ self.coefficients

    def _predict(self, sites: Catchments, without: Ints | None) -> tuple[Floats, Floats]:
        covariance = self.kernel.covariance(sites, self.gauges)
        if without is not None:
            covariance[np.arange(len(sites)), without] = 0.0
        near, among, towards = self._systems(covariance, without)
        local = np.linalg.solve(among, towards[..., None])[..., 0]
        if self.weights is None:
            residual = np.sum(local * self._residuals[near], axis=1)
        else:
            residual = covariance.astype(float) @ self.weights
        value = sites.drift @ self.coefficients + residual
        unmatched = sites.drift - np.einsum("sg,sgd->sd", local, self.gauges.drift[near])
        variance = self.kernel.variance(sites) - np.sum(local * towards, axis=1)
        variance += np.sum(unmatched @ self.drift_covariance * unmatched, axis=1)
        if self.error_scale is not None:
            variance *= self.error_scale.at(sites, value, self.gauges) ** 2
        return value, variance

    def _systems(
        self, covariance: Singles, without: Ints | None = None
    ) -> tuple[Ints, Floats, Floats]:
        """Each site's neighbours, their covariance among themselves, and with the site."""
        count = min(self._neighbours, len(self.gauges) - (without is not None))
        worth = covariance * self._inverse_sd
        near = np.argpartition(worth, -count, axis=1)[:, -count:]
        neighbours = self.gauges[near]
        among = self.kernel.covariance(neighbours, neighbours).astype(float)
        among[:, np.arange(count), np.arange(count)] += self.nugget[near]
        return near, among, np.take_along_axis(covariance, near, axis=1).astype(float)

    @cached_property
    def _inverse_sd(self) -> Singles:
        variance = self.kernel.variance(self.gauges) - self.kernel.nugget(self.gauges) + self.nugget
        return (variance**-0.5).astype(np.float32)
