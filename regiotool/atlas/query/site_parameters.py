"""One site placed on an atlas: a row of a query, which can also be asked by itself."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

from regiotool.atlas.fit.gauge_layout import Places
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.query.flow_models import Assumptions, ShotNoiseModel
from regiotool.atlas.query.pipeline import Query
from regiotool.atlas.query.site_variables import SiteVariables
from regiotool.base.arrays import Floats
from regiotool.base.estimate import Estimate
from regiotool.errors import InputError
from regiotool.stochastic.shot_noise.model import ShotNoise


@dataclass(frozen=True, eq=False)
class LocalParameters:
    """The variables at a site. Where its catchment is unknown, ``places`` are the likely ones."""

    model: RegionalModel = field(repr=False)
    kind: str
    places: Places = field(repr=False)
    area_km2: float | None
    given: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    narrowed: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # as in Measurement

    @property
    def group(self) -> Hashable:
        """What the sites of one ``Query`` must share."""
        patches = self.places.supports.patches.shape[1]
        return self.model, self.kind, patches, tuple(self.given), self.area_km2 is None

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that are mapped or given."""
        return tuple(dict.fromkeys((*self.model.names, *self.given)))

    @property
    def values(self) -> dict[str, float]:
        """The median of every variable."""
        return {name: self.estimate(name).value for name in self.names}

    @property
    def required_area_km2(self) -> float:
        """The drainage area, without which there is no flow in m³/s."""
        if self.area_km2 is None:
            raise InputError.of("site.area_required")
        return self.area_km2

    def estimate(self, name: str) -> Estimate:
        """A variable with its 90% interval."""
        return SiteVariables.predict([self], [name]).estimates(name)[0]

    def mean_flow(self) -> Estimate:
        """The mean flow in m³/s."""
        return self.estimate("mlt").scaled(self.required_area_km2 / 1000)

    def draws(self, names: Sequence[str], count: int = 1000, seed: int = 0) -> dict[str, Floats]:
        """Draws of these variables, with their correlated errors."""
        drawn = SiteVariables.predict([self], names).draw(names, count, seed)
        return {name: values[0, 1:] for name, values in drawn.items()}

    def shot_noise(self) -> ShotNoise:
        """The site's shot noise in m³/s, with b1 > b2 and the mapped mean."""
        return self._generators(0, 0)[0]

    def shot_noise_draws(self, count: int, seed: int = 0) -> list[ShotNoise]:
        """The same for each draw."""
        return self._generators(count, seed)[1:]

    def _generators(self, count: int, seed: int) -> list[ShotNoise]:
        query = Query.of([self], Assumptions(ShotNoiseModel.name, seed=seed))
        return cast(ShotNoiseModel, query.flows(count)).generators[0]
