"""The covariance between two catchments: a regional, a local and a river term, and a nugget.

Each term is exp(-r). In the first two, r joins the distance and the differences in the traits, so
that a wet headwater learns most from wet headwaters. The river term is Paciorek and Schervish's
(2006) form with a length in proportion to the root of the area: two catchments that are large
beside the distance between them, and alike in size, probably share their water.
"""

from collections.abc import Iterator, Mapping, Sequence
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
_MIN_NUGGET = 1e-4  # of the values' variance: well above single precision's rounding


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


class Pairs:
    """How far each of ``first`` is from each of ``second``, along their last leading axis."""

    def __init__(self, first: Catchments, second: Catchments) -> None:
        self.first, self.second = first, second
        east, north = _squared_differences(first.centre_km, second.centre_km)
        self.distance_km2 = east + north
        own, other = _outer(
            first.area_km2 + _SMALLEST_FOOTPRINT_KM2, second.area_km2 + _SMALLEST_FOOTPRINT_KM2
        )
        mean_km2 = own / 2 + other / 2
        self.overlap = np.sqrt(own) * np.sqrt(other) / mean_km2
        apart = [self.distance_km2, *_squared_differences(first.traits, second.traits)]
        self.squares = {"regional": apart, "local": apart, "river": [self.distance_km2 / mean_km2]}


def _outer(first: Floats, second: Floats) -> tuple[Singles, Singles]:
    return first.astype(np.float32)[..., :, None], second.astype(np.float32)[..., None, :]


def _squared_differences(first: Floats, second: Floats) -> Iterator[Singles]:
    for column in range(first.shape[-1]):
        own, other = _outer(first[..., column], second[..., column])
        yield np.square(own - other)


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

    def terms(self, pairs: Pairs) -> Iterator[tuple[Singles, Singles]]:
        """Each term's covariance, and its r."""
        for term in TERMS:
            reach = _weighted_sum(np.exp(-2 * self.log_lengths[term]), pairs.squares[term])
            np.sqrt(reach, out=reach)
            covariance = np.exp(-np.minimum(reach, _FARTHEST))
            for sd in _outer(self._sd(term, pairs.first), self._sd(term, pairs.second)):
                covariance *= sd
            if term == "river":
                covariance *= pairs.overlap
            yield covariance, reach

    def covariance(self, pairs: Pairs) -> Singles:
        regional, local, river = (covariance for covariance, _ in self.terms(pairs))
        return regional + local + river

    def variance(self, sites: Catchments) -> Floats:
        """The variance at sites, with the nugget of a typical gauge."""
        return np.asarray(sum(self._sd(term, sites) ** 2 for term in TERMS) + self.nugget(sites))

    def nugget(self, gauges: Catchments, error_ratio: Floats | float = 1.0) -> Floats:
        log_sd = gauges.scale_terms @ self.log_nugget_sd[:-1]
        log_sd = log_sd + self.log_nugget_sd[-1] * np.log(error_ratio)
        return np.asarray(np.exp(2 * log_sd) + _MIN_NUGGET)

    def _sd(self, term: str, catchments: Catchments) -> Floats:
        return np.asarray(
            np.exp(self.log_sds[term][0] + catchments.traits @ self.log_sds[term][1:])
        )


def _weighted_sum(weights: Floats, squares: Sequence[Singles]) -> Singles:
    total = np.float32(weights[0]) * squares[0]
    for weight, square in zip(weights[1:], squares[1:], strict=True):
        total += np.float32(weight) * square
    return total
