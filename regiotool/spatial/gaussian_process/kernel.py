"""The covariance between two catchments: a regional, a local and a river term, and a nugget.

Each term is exp(-r). In the first two, r joins the distance and the differences in the traits, so
that a wet headwater learns most from wet headwaters. The river term is Paciorek and Schervish's
(2006) form with a length in proportion to the root of the area: two catchments that are large
beside the distance between them, and alike in size, probably share their water.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from regiotool.base.arrays import Floats

Singles = NDArray[np.float32]
"""Covariances are computed in single precision, which is three times as quick."""

TERMS = ("regional", "local", "river")
_SMALLEST_FOOTPRINT_KM2 = 30.0
_FARTHEST = 30.0  # lengths; beyond it single precision turns subnormal, and slow
MIN_NUGGET = 1e-4  # of the values' variance: well above single precision's rounding


@dataclass(frozen=True, eq=False)
class Catchments:
    """Gauges or sites, in arrays whose leading axes are alike.

    Attributes:
        centre_km: Easting and northing.
        traits: What makes catchments alike, standardised: ln(area), then covariates.
        drift: The terms of the mean, standardised. The first is 1.
    """

    centre_km: Floats
    area_km2: Floats
    traits: Floats
    drift: Floats

    def __len__(self) -> int:
        return len(self.area_km2)

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(values[index] for values in vars(self).values()))

    @property
    def scale_terms(self) -> Floats:
        """What the log of a standard deviation is linear in: 1, and the traits."""
        return np.concatenate([np.ones((*self.area_km2.shape, 1)), self.traits], axis=-1)


def squared_distances(first: Floats, second: Floats) -> Singles:
    """From each row of ``first`` to each of ``second``, as one product of matrices."""

    def extended(points: Floats, factor: float, square_at: int) -> Floats:
        rows = np.ones((*points.shape[:-1], points.shape[-1] + 2))
        rows[..., 2:] = factor * points
        rows[..., square_at] = np.einsum("...k,...k", points, points)
        return rows

    product = extended(first, -2.0, 0) @ extended(second, 1.0, 1).swapaxes(-1, -2)
    squares = product.astype(np.float32)
    return np.abs(squares, out=squares)


def _outer(first: Floats, second: Floats) -> tuple[Singles, Singles]:
    return first.astype(np.float32)[..., :, None], second.astype(np.float32)[..., None, :]


@dataclass(frozen=True, eq=False)
class Kernel:
    """The parameters of the covariance, for values of unit variance.

    Attributes:
        log_lengths: By term: ln of its length in km, and in each trait's standard deviations. The
            river's one length is in roots of the area.
        log_sds: By term: the coefficients of ``Catchments.scale_terms`` in ln of its s.d.
        log_nugget_sd: The same for a gauge's own error, and last that of ln(its error ratio).
    """

    log_lengths: Mapping[str, Floats]
    log_sds: Mapping[str, Floats]
    log_nugget_sd: Floats

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        lengths, sds = (
            {t: np.array(stored[k][t]) for t in TERMS} for k in ("log_lengths", "log_sds")
        )
        return cls(lengths, sds, np.array(stored["log_nugget_sd"]))

    def to_vector(self) -> Floats:
        parts = [part[term] for term in TERMS for part in (self.log_lengths, self.log_sds)]
        return np.concatenate([*parts, self.log_nugget_sd])

    def with_vector(self, vector: Floats) -> Self:
        """A kernel of the same shape, with these parameters."""
        sizes = [len(part[term]) for term in TERMS for part in (self.log_lengths, self.log_sds)]
        *parts, nugget = np.split(vector, np.cumsum(sizes))
        lengths, sds = (dict(zip(TERMS, parts[start::2], strict=True)) for start in (0, 1))
        return type(self)(lengths, sds, nugget)

    def coordinates(self, term: str, catchments: Catchments) -> Floats:
        """Position, and for the regional and local terms the traits, each over its length."""
        inverse = np.exp(-self.log_lengths[term])
        traits = catchments.traits[..., : len(inverse) - 1] * inverse[1:]
        return np.concatenate([catchments.centre_km * inverse[0], traits], axis=-1)

    def term(self, term: str, first: Catchments, second: Catchments) -> tuple[Singles, Singles]:
        """One term's covariance between each of ``first`` and each of ``second``, and its r."""
        reach = squared_distances(self.coordinates(term, first), self.coordinates(term, second))
        sds = [self._sd(term, side) for side in (first, second)]
        if term == "river":
            footprints_km2 = [side.area_km2 + _SMALLEST_FOOTPRINT_KM2 for side in (first, second)]
            mean_km2 = np.add(*_outer(footprints_km2[0] / 2, footprints_km2[1] / 2))
            reach /= mean_km2
            sds = [sd * np.sqrt(km2) for sd, km2 in zip(sds, footprints_km2, strict=True)]
        np.sqrt(reach, out=reach)
        covariance = np.negative(reach)
        np.exp(np.clip(covariance, -_FARTHEST, 0.0, out=covariance), out=covariance)
        for sd in _outer(*sds):
            covariance *= sd
        if term == "river":
            covariance /= mean_km2
        return covariance, reach

    def covariance(self, first: Catchments, second: Catchments) -> Singles:
        total = self.term(TERMS[0], first, second)[0]
        for term in TERMS[1:]:
            total += self.term(term, first, second)[0]
        return total

    def variance(self, sites: Catchments) -> Floats:
        """The variance at sites, with the nugget of a typical gauge."""
        return np.asarray(sum(self._sd(term, sites) ** 2 for term in TERMS) + self.nugget(sites))

    def nugget(self, gauges: Catchments, error_ratio: Floats | float = 1.0) -> Floats:
        log_sd = gauges.scale_terms @ self.log_nugget_sd[:-1]
        log_sd = log_sd + self.log_nugget_sd[-1] * np.log(error_ratio)
        return np.asarray(np.exp(2 * log_sd) + MIN_NUGGET)

    def _sd(self, term: str, catchments: Catchments) -> Floats:
        return np.asarray(
            np.exp(self.log_sds[term][0] + catchments.traits @ self.log_sds[term][1:])
        )
