"""The kriging equations for any covariance matrix, factorised once."""

import numpy as np

from regiotool.base.arrays import Floats
from regiotool.spatial.interpolator import Prediction
from regiotool.spatial.parallel import one_blas_thread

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
        self.chunk = 2056 if len(values) <= 128 else 776  # no power of two, which caches dislike
        """Targets are taken this many at a time. One fixed shape gives one fixed rounding."""
        with one_blas_thread():
            whiten = whitener(covariance)
            q, r = np.linalg.qr(whiten @ design)
            self._from_drift = np.linalg.inv(r).T
            white = whiten @ values
            self.coefficients: Floats = self._from_drift.T @ (q.T @ white)
            dual = whiten.T @ (white - q @ (q.T @ white))
            self._stacked = np.vstack([whiten, dual, -q.T @ whiten])
        self._whitener, self._from_cross = np.split(self._stacked, [len(values)])
        self._from_drift = np.vstack([self.coefficients, self._from_drift])

    def solve_chunk(self, cross: Floats, design: Floats) -> tuple[Floats, Floats]:
        """The value and the variance explained, at no more than ``chunk`` targets."""
        cross, (height, gauges) = self._padded(cross), self._stacked.shape
        product, band = np.empty((height, self.chunk)), 16 if gauges <= 128 else 96
        for top in range(0, height, band):  # in bands, BLAS skips most of the zeros of W
            end = top + band
            np.matmul(self._stacked[top:end, :end], cross[:end], out=product[top:end])
        white, answers = product[:gauges], product[gauges:]
        for column, drift in zip(self._from_drift.T, design.T, strict=True):
            answers[:, : len(design)] += column[:, None] * drift
        explained = np.einsum("ij,ij->j", white, white) - (answers[1:] ** 2).sum(axis=0)
        return answers[0, : len(design)], explained[: len(design)]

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
        """The gauges' weights (m, n) at m targets, of covariances (n, m) and design (m, p)."""
        gap = self._from_cross[1:] @ cross + self._from_drift[1:] @ design.T
        whitened = self._whitener @ cross
        return np.asarray(whitened.T @ self._whitener - gap.T @ self._from_cross[1:])
