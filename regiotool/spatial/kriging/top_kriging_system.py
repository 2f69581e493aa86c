"""The kriging systems of one correlation scale, for many nuggets and drift priors at once.

With C the correlation between gauges, E their relative error variances, g a nugget ratio and
X the drift (a constant, then standardised covariates whose coefficients have variance t),

    values ~ Normal(X beta, sill * (C + g E)).

One eigendecomposition, E^-1/2 C E^-1/2 = U diag(l) U', solves this for every g and t, since the
inverse of C + g E is B diag(1 / (l + g)) B' with B = E^-1/2 U.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from regiotool.base.arrays import Floats

_TINY = np.finfo(float).tiny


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
class Spectrum:
    """The eigendecomposition of one scale. It is the same for every variable."""

    unit: float  # the gauges' mean variance, which C is divided by
    eigenvalues: Floats
    basis: Floats

    @classmethod
    def of(cls, correlation: Floats, error_ratio: Floats) -> Self:
        unit, whitener = float(np.diagonal(correlation).mean()), 1 / np.sqrt(error_ratio)
        eigenvalues, vectors = np.linalg.eigh(correlation * (whitener[:, None] / unit * whitener))
        return cls(unit, np.maximum(eigenvalues, 0.0), whitener[:, None] * vectors)


@dataclass(frozen=True, eq=False)
class ScaleSystem:
    """The kriging system that the candidate variograms of one scale share."""

    scale_m: float
    unit: float
    basis: Floats
    drift: Floats  # B' X
    candidates: CandidateVariograms
    prior_count: int  # so many candidates in a row have one nugget ratio

    @classmethod
    def solve(
        cls,
        scale_m: float,
        spectrum: Spectrum,
        drift: Floats,
        values: Floats,
        nugget_ratios: Floats,
        drift_priors: Floats,
    ) -> Self:
        """Solve for each pair of a nugget ratio and a drift prior."""
        basis, each, terms = spectrum.basis, len(drift_priors), drift.shape[1]
        z, y = basis.T @ drift, basis.T @ values
        by_nugget: Floats = 1 / (spectrum.eigenvalues + nugget_ratios[:, None])
        inverse, prior = by_nugget.repeat(each, 0), np.tile(drift_priors, len(nugget_ratios))
        penalty = (np.arange(terms) > 0) / prior[:, None]
        precision = ((z.T * by_nugget[:, None]) @ z).repeat(each, 0)
        precision += penalty[:, None] * np.eye(terms)
        covariance = np.asarray(np.linalg.inv(precision), dtype=np.float64)
        beta = (covariance @ (inverse @ (z * y[:, None]))[..., None])[..., 0]
        residual = y - beta @ z.T
        solution = inverse * residual
        freedom = len(values) - 1
        misfit = np.vecdot(solution, residual) + np.vecdot(penalty * beta, beta)
        sill = np.maximum(misfit / freedom, _TINY)
        volume = np.linalg.slogdet(precision)[1] + (terms - 1) * np.log(prior)
        logs = np.log(by_nugget).sum(axis=1).repeat(each)
        likelihood = (logs - volume - freedom * np.log(sill)) / 2
        candidates = CandidateVariograms(
            nugget_ratios.repeat(each), inverse, covariance, beta, solution, sill, likelihood
        )
        return cls(scale_m, spectrum.unit, basis, z, candidates, each)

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
        candidates, each, (count, terms) = self.candidates, self.prior_count, self.drift.shape
        inverse = candidates.inverse_spectrum[::each]
        loadings = (self.drift.T * inverse[:, None]).reshape(-1, count) @ self.basis.T
        loadings = loadings.reshape(len(inverse), terms, 1, count)
        products = (loadings * loadings.swapaxes(1, 2)).reshape(len(inverse), -1, count)
        of_drift = candidates.drift_covariance.reshape(len(inverse), each, -1) @ products
        diagonal = ((inverse @ (self.basis**2).T)[:, None] - of_drift).reshape(-1, count)
        return (candidates.solution @ self.basis.T) / diagonal, 1 / diagonal

    @cached_property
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

    def forms(self, correlations: Floats, within: Floats) -> Floats:
        """``moments`` where the drift is zero, and what each term of the drift adds to the second.

        They are the columns. All are smooth in space, however rough the drift is.
        """
        count = correlations.shape[1]
        product = correlations @ self.square[:count]
        spread = np.vecdot(product[:, :count], correlations) + self.sill * within + self.nugget
        return np.column_stack([correlations @ self.linear[:count], spread, 2 * product[:, count:]])
