"""The kriging equations for any covariance matrix, factorised once."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from regiotool.arrays import Floats
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.kernels.parallel import one_blas_thread

SMALLEST_EIGENVALUE = 1e-10  # of the correlation matrix; under it, rounding shows in the map


def _inverse_of_lower(lower: Floats) -> Floats:
    if len(lower) <= 64:
        return np.tril(np.linalg.inv(lower))
    half, inverse = len(lower) // 2, np.zeros_like(lower)
    top = inverse[:half, :half] = _inverse_of_lower(lower[:half, :half])
    bottom = inverse[half:, half:] = _inverse_of_lower(lower[half:, half:])
    inverse[half:, :half] = -bottom @ (lower[half:, :half] @ top)
    return inverse


def whitener(covariance: Floats) -> Floats:
    """The inverse of the Cholesky factor. Raises LinAlgError if that is ill-conditioned."""
    inverse = _inverse_of_lower(np.asarray(np.linalg.cholesky(covariance), dtype=np.float64))
    precisions = np.einsum("ij,ij->j", inverse, inverse) * np.diag(covariance)
    if not precisions.max() < 1 / SMALLEST_EIGENVALUE:
        raise np.linalg.LinAlgError("The covariance matrix is ill-conditioned.")
    return inverse


class KrigingSystem:
    """Universal kriging from a covariance (n, n), a design (n, p) of full rank and values (n,).

    With W the inverse Cholesky factor and W design = Q R, a target of covariances c and drift f
    has the variance prior - |W c|² + |R^-T f - Q' W c|². W is triangular, which halves the work.
    """

    def __init__(self, covariance: Floats, design: Floats, values: Floats) -> None:
        self._values = values
        self.chunk = 1536 if len(values) <= 128 else 384
        """Targets are taken this many at a time. One fixed shape gives one fixed rounding."""
        with one_blas_thread():
            self._whitener = whiten = whitener(covariance)
            q, r = np.linalg.qr(whiten @ design)
            self._from_drift = np.linalg.inv(r).T
            white = whiten @ values
            self.coefficients: Floats = self._from_drift.T @ (q.T @ white)
            dual = whiten.T @ (white - q @ (q.T @ white))
            self._from_cross = np.vstack([dual, -q.T @ whiten])
        self._from_drift = np.vstack([self.coefficients, self._from_drift])

    @cached_property
    def packed(self) -> Floats:
        """The same equations, laid out for ``kernels_dense.krige``."""
        from regiotool.spatial.kernels.dense import pack

        return pack(self._whitener, np.hstack([self._from_cross, self._from_drift]))

    def predict(self, cross: Floats, design: Floats, prior_variance: ArrayLike) -> Prediction:
        """At m targets, from their covariances (n, m) with the gauges and their design (m, p)."""
        value, explained = np.empty((2, len(design)))
        with one_blas_thread():
            for start in range(0, len(design), self.chunk):
                rows = slice(start, start + self.chunk)
                value[rows], explained[rows] = self.solve_chunk(cross[:, rows], design[rows])
        return Prediction(value, np.maximum(np.asarray(prior_variance) - explained, 0.0))

    def solve_chunk(self, cross: Floats, design: Floats) -> tuple[Floats, Floats]:
        """The value and the variance explained, at no more than ``chunk`` targets."""
        count = len(design)
        cross = self._padded(cross)
        answers = self._from_cross @ cross + self._from_drift @ self._padded(design.T)
        explained = self._squared_norms(cross) - np.einsum("ij,ij->j", answers[1:], answers[1:])
        return answers[0, :count], explained[:count]

    def _squared_norms(self, cross: Floats) -> Floats:
        """|W c|² for each column. BLAS takes W in bands, which skip most of its zeros."""
        sums, band = np.zeros(self.chunk), 32 if len(cross) <= 128 else 96
        for top in range(0, len(cross), band):
            white = self._whitener[top : top + band, : top + band] @ cross[: top + band]
            sums += np.einsum("ij,ij->j", white, white)
        return sums

    def _padded(self, matrix: Floats) -> Floats:
        if matrix.shape[1] == self.chunk:
            return np.ascontiguousarray(matrix)
        padded = np.zeros((len(matrix), self.chunk))
        padded[:, : matrix.shape[1]] = matrix
        return padded

    def leave_one_out(self) -> Prediction:
        """Dubrule's closed form. NaN at a gauge without which the drift cannot be estimated."""
        known_mean = np.einsum("ij,ij->j", self._whitener, self._whitener)
        precision = known_mean - (self._from_cross[1:] ** 2).sum(axis=0)
        precision[precision < 1e-10 * known_mean] = np.nan
        return Prediction(self._values - self._from_cross[0] / precision, 1 / precision)

    def weights(self, cross: Floats, design: Floats) -> Floats:
        """The gauges' weights at one target, of covariances (n,) and design (p,)."""
        gap = self._from_cross[1:] @ cross + self._from_drift[1:] @ design
        weights: Floats = self._whitener.T @ (self._whitener @ cross) - gap @ self._from_cross[1:]
        return weights
