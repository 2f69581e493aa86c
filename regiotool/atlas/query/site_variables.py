"""An atlas's variables at many sites at once, and draws of them with their correlated errors."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from regiotool.atlas import variables
from regiotool.atlas.fit.gauge_layout import Places
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.query.given_points import giving_way, held_points
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Z_90, Estimate
from regiotool.errors import InputError
from regiotool.spatial.cross_validation import error_correlation

if TYPE_CHECKING:
    from regiotool.atlas.query.site_parameters import LocalParameters

NOISES = ("misfit", "variance_ratio_noise", "correlation_noise")
"""Standard normal scores of the errors that are not the maps'."""

_ROUNDING = 1e-7


@dataclass(frozen=True, eq=False)
class SiteVariables:
    """Columns with a row a site.

    Attributes:
        mean: By variable, the prediction on the scale of its map.
        sd: Its standard error: NaN where too few gauges have the variable.
        given: The values that replace a map, in their own unit.
    """

    model: RegionalModel
    kind: str
    mean: Mapping[str, Floats]
    sd: Mapping[str, Floats]
    given: Mapping[str, Floats]

    @classmethod
    def predict(cls, sites: Sequence["LocalParameters"], names: Iterable[str]) -> Self:
        """Read these maps at sites of one ``group``, as a mixture over their likely catchments."""
        first, means, sds = sites[0], {}, {}
        places = Places.joined([site.places for site in sites])
        sizes = np.array([len(site.places) for site in sites])
        owner = np.repeat(np.arange(len(sites)), sizes)
        wanted = [name for name in names if name not in first.given]
        scaled = any(variables.is_quantile(name) or name in first.model.relative for name in wanted)
        if "mlt" in first.model.names and (first.given or scaled):
            wanted.append("mlt")
        for name in dict.fromkeys(wanted):
            found = first.model.surface(name, first.kind).predict(places)
            mean = np.bincount(owner, found.value) / sizes
            if np.isnan(mean).any():
                raise InputError.of("site.covariate_missing", name=name)
            spread = found.variance + (found.value - mean[owner]) ** 2
            sd = np.sqrt(np.bincount(owner, spread) / sizes)
            sd[sd <= _ROUNDING * np.abs(mean)] = 0.0
            for row, site in enumerate(sites):
                if name in site.narrowed:
                    mean[row], sd[row] = mean[row] + site.narrowed[name][0], site.narrowed[name][1]
            means[name], sds[name] = mean[:, None], sd[:, None]
        given = {n: np.array([[site.given[n]] for site in sites], float) for n in first.given}
        return cls(first.model, first.kind, means, sds, given)

    def mapped(self, names: Iterable[str]) -> list[str]:
        """The maps behind these variables: mlt too, if it is replaced or scales one of them."""
        own = [name for name in names if name not in self.given]
        replaced = "mlt" in self.given and "mlt" in self.mean
        scales = "mlt" not in own and any(name in self.model.relative for name in own)
        return ["mlt", *own] if replaced or scales else own

    def draw(self, names: Sequence[str], count: int = 0, seed: int = 0) -> dict[str, Floats]:
        """Arrays of (site, draw) for these variables and ``NOISES``: the median, then the draws."""
        mapped = self.mapped(names)
        rows = np.zeros((len(mapped) + len(NOISES), 1 + count))
        if count:
            rows[:, 1:] = self.model.error_scores(mapped, self.kind, len(NOISES), count, seed)
        scores = dict(zip((*mapped, *NOISES), rows, strict=True))
        noises = {name: scores.pop(name) for name in NOISES}
        found = self._at_scores(scores, names) | noises
        return dict(zip(found, np.broadcast_arrays(*found.values()), strict=True))

    def estimates(self, name: str) -> list[Estimate]:
        """A variable at each site, with its 90% interval."""
        if name in self.given:
            return [Estimate(value) for value in self.given[name][:, 0].tolist()]
        scores = dict.fromkeys(self.mapped([name]), np.zeros(3))
        scores[name] = np.array([0.0, -Z_90, Z_90])
        if name in self.model.relative and "mlt" not in self.given:
            scores = {key: share * scores[name] for key, share in self._shares(name).items()}
        found = self._at_scores(scores, [name])[name]
        if variables.is_quantile(name) and "mlt" in (*self.mean, *self.given):
            # No river exceeds k times its mean on over 1/k of the days.
            means = np.array([mean.high or mean.value for mean in self.estimates("mlt")])
            most = np.minimum(found[:, 2], means * 100 / max(int(name[1:]), 1))
            found[:, 2] = np.maximum(found[:, 0], most)
        rows = zip(found.tolist(), self.sd[name][:, 0], strict=True)
        return [Estimate(*row) if sd > 0 else Estimate(row[0]) for row, sd in rows]

    def _shares(self, name: str) -> dict[str, Floats]:
        """How a score of a ratio times mlt most likely divides between the errors of the two."""
        shape, mlt = (self.model.surface(key, self.kind) for key in (name, "mlt"))
        rho = error_correlation(np.array([shape.standardised_errors, mlt.standardised_errors]))[
            0, 1
        ]
        of_shape = self.sd[name]
        of_mlt = self.sd["mlt"] / mlt.transform.per_log(self.mean["mlt"])
        total = np.fmax(np.sqrt(of_shape**2 + of_mlt**2 + 2 * rho * of_shape * of_mlt), 1e-12)
        return {name: (of_shape + rho * of_mlt) / total, "mlt": (of_mlt + rho * of_shape) / total}

    def _at_scores(self, scores: Mapping[str, Floats], names: Sequence[str]) -> dict[str, Floats]:
        values = {}
        for name, score in scores.items():
            transform = self.model.surface(name, self.kind).transform
            values[name] = transform.back(self.mean[name] + np.fmax(self.sd[name], 0.0) * score)
        for name in set(values).intersection(self.model.relative):
            values[name] = variables.rescaled(name, values[name], values["mlt"])
        if "mlt" in self.given and "mlt" in values:  # the maps then give only the shape
            factor = self.given["mlt"] / np.maximum(values["mlt"], 1e-9)
            values = {name: variables.rescaled(name, v, factor) for name, v in values.items()}
        held = held_points(self.given, self.given)
        for name in filter(variables.is_quantile, values):
            values[name] = giving_way(values[name], int(name[1:]) / 100, held)
        return {name: self.given[name] if name in self.given else values[name] for name in names}
