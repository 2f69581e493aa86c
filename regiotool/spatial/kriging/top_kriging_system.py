"""The kriging systems of one correlation scale, for many nuggets and drift priors at once.

With C the correlation between gauges, E their relative error variances, g a nugget ratio and
X the drift (a constant, then standardised covariates whose coefficients have variance t),

    values ~ Normal(X beta, sill * (C + g E)).

One eigendecomposition, E^-1/2 C E^-1/2 = U diag(l) U', solves this for every g and t, since the
inverse of C + g E is B diag(1 / (l + g)) B' with B = E^-1/2 U.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from regiotool.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class CandidateVariograms:
    """Exponential variograms of one scale: a row for each pair of nugget ratio and drift prior."""

    nugget_ratio: Floats
    inverse_spectrum: Floats  # 1 / (l + g)
    drift_covariance: Floats  # of beta, over the sill
    coefficients: Floats  # beta
    solution: Floats  # the residuals, times the inverse spectrum, in the basis B
    sill: Floats
    log_likelihood: Floats  # restricted, with the sill profiled out


@dataclass(frozen=True, eq=False)
class ScaleSystem:
    """The kriging system that the candidate variograms of one scale share."""

    scale_m: float
    unit: float  # the gauges' mean variance, which C is divided by
    basis: Floats
    drift: Floats  # B' X
    candidates: CandidateVariograms

    @classmethod
    def solve(
        cls,
        scale_m: float,
        correlation: Floats,
        error_ratio: Floats,
        drift: Floats,
        values: Floats,
        grid: Floats,
    ) -> Self:
        """Solve for each row of ``grid``, which holds a nugget ratio and a drift prior."""
        unit = float(np.diagonal(correlation).mean())
        whitener = 1 / np.sqrt(error_ratio)
        spectrum, vectors = np.linalg.eigh(correlation / unit * np.outer(whitener, whitener))
        basis = whitener[:, None] * vectors
        z, y = basis.T @ drift, basis.T @ values
        nugget, prior = grid.T
        inverse = 1 / (np.maximum(spectrum, 0.0) + nugget[:, None])
        penalty = np.outer(1 / prior, np.arange(drift.shape[1]) > 0)
        precision = (z.T * inverse[:, None]) @ z + penalty[:, None] * np.eye(drift.shape[1])
        covariance = np.linalg.inv(precision)
        beta = np.einsum("mpq,mq->mp", covariance, (inverse * y) @ z)
        residual = y - beta @ z.T
        misfit = (inverse * residual**2).sum(axis=1) + (penalty * beta**2).sum(axis=1)
        freedom = len(values) - 1
        sill = np.maximum(misfit / freedom, np.finfo(float).tiny)
        volume = np.linalg.slogdet(precision)[1] + (drift.shape[1] - 1) * np.log(prior)
        likelihood = (np.log(inverse).sum(axis=1) - volume - freedom * np.log(sill)) / 2
        candidates = CandidateVariograms(
            nugget, inverse, covariance, beta, inverse * residual, sill, likelihood
        )
        return cls(scale_m, unit, basis, z, candidates)

    def mixed(self, probability: Floats) -> "ScalePredictor":
        """The weighted sum of the candidates, as one linear and one quadratic form."""
        candidates, count, terms = self.candidates, *self.drift.shape
        to_basis = np.zeros((count + terms, count + terms))
        to_basis[:count, :count], to_basis[count:, count:] = self.basis / self.unit, np.eye(terms)
        linear = np.hstack([candidates.solution, candidates.coefficients])
        # What simple kriging leaves of the drift, which the uncertain beta multiplies.
        gap = np.zeros((len(probability), terms, count + terms))
        gap[..., :count], gap[..., count:] = -self._loadings, np.eye(terms)
        sills = probability * candidates.sill
        drift_variance = (sills[:, None, None] * candidates.drift_covariance) @ gap
        square = (
            np.tensordot(gap, drift_variance, ([0, 1], [0, 1])) + (linear.T * probability) @ linear
        )
        square[:count, :count] -= np.diag(sills @ candidates.inverse_spectrum)
        on_gauges = probability @ candidates.inverse_spectrum * self.basis @ self.basis.T
        through_drift = self._loadings.transpose(0, 2, 1) @ candidates.drift_covariance
        weights = np.tensordot(gap * probability[:, None, None], through_drift, ([0, 1], [0, 2]))
        weights = to_basis @ weights @ self.basis.T
        weights[:count] += on_gauges / self.unit
        return ScalePredictor(
            self.scale_m,
            to_basis @ (probability @ linear),
            to_basis @ square @ to_basis.T,
            float(sills.sum()) / self.unit,
            float(sills @ candidates.nugget_ratio),
            weights,
        )

    def left_out(self) -> tuple[Floats, Floats]:
        """Each candidate's residual at each gauge left out, and its variance over the sill.

        They follow from the diagonal of the precision matrix (Dubrule 1983).
        """
        candidates, mixed = self.candidates, self._loadings @ self.basis.T
        diagonal = candidates.inverse_spectrum @ (self.basis**2).T
        diagonal -= ((candidates.drift_covariance @ mixed) * mixed).sum(axis=1)
        return (candidates.solution @ self.basis.T) / diagonal, 1 / diagonal

    @property
    def _loadings(self) -> Floats:
        return self.drift.T * self.candidates.inverse_spectrum[:, None]


@dataclass(frozen=True, eq=False)
class ScalePredictor:
    """One scale's share of a prediction, as forms in u: a target's correlations, then its drift."""

    scale_m: float
    linear: Floats
    square: Floats
    sill: float
    nugget: float
    weights: Floats  # u times this is each gauge's weight

    def moments(self, u: Floats, within: Floats) -> tuple[Floats, Floats]:
        """Its share of the mean, and of the mean square, for each row of ``u``."""
        spread = np.einsum("ij,ij->i", u @ self.square, u)
        return u @ self.linear, spread + self.sill * within + self.nugget
