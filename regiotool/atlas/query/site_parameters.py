"""An atlas's variables at one site, and draws of them with their correlated errors."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from regiotool.arrays import Floats
from regiotool.atlas import variables
from regiotool.atlas.fit.gauge_layout import Places
from regiotool.atlas.fit.regional_model import RegionalModel
from regiotool.atlas.query.flow_models import DEFAULT_ASSUMPTIONS, NOISES, Assumptions, FlowModel
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.estimate import Z_90, Estimate
from regiotool.stochastic.shot_noise.model import ShotNoise

DRAWS = 1000
_ROUNDING = 1e-7
_SHOT_NOISE = Assumptions("shot-noise")


@dataclass(eq=False)
class LocalParameters:
    """The variables at a site. Where its catchment is unknown, ``places`` are the likely ones."""

    model: RegionalModel
    kind: str
    places: Places
    area_km2: float | None
    given: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    _moments: dict[str, tuple[float, float]] = field(default_factory=dict, init=False)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables that are mapped or given."""
        return tuple(dict.fromkeys((*self.model.names, *self.given)))

    @property
    def values(self) -> dict[str, float]:
        """The median of every variable."""
        return {name: float(value) for name, value in self.central(self.names).items()}

    @property
    def has_intervals(self) -> bool:
        """Whether the atlas has enough gauges to know the error of its flows."""
        return not self.of_unknown_error(self.flow_model().reads)

    def of_unknown_error(self, names: Sequence[str]) -> list[str]:
        """Those of these variables that too few gauges have."""
        return [name for name in self._mapped(names) if math.isnan(self._moment(name)[1])]

    def of_no_error(self, names: Sequence[str]) -> list[str]:
        """Those whose map claims to be exact here."""
        return [name for name in self._mapped(names) if self._moment(name)[1] == 0]

    def central(self, names: Sequence[str]) -> dict[str, Floats]:
        """The medians of these variables."""
        return self._at_scores(dict.fromkeys(self._mapped(names), np.zeros(())), names)

    def draws(self, names: Sequence[str], count: int = DRAWS, seed: int = 0) -> dict[str, Floats]:
        """Draws of these variables and of ``NOISES``.

        The errors are correlated as they are at the gauges left out. Each variable takes evenly
        spaced normal scores, so that its own interval is exact.
        """
        mapped = self._mapped(names)
        drawn_scores = self.model.error_scores(tuple(mapped), self.kind, len(NOISES), count, seed)
        scores = dict(zip((*mapped, *NOISES), drawn_scores, strict=True))
        noises = {name: scores.pop(name) for name in NOISES}
        drawn = self._at_scores(scores, names)
        return {name: np.broadcast_to(drawn[name], count) for name in names} | noises

    def estimate(self, name: str) -> Estimate:
        """A variable with its 90% interval."""
        if name in self.given:
            return Estimate(self.given[name])
        scores = dict.fromkeys(self._mapped([name]), np.zeros(3))
        scores[name] = np.array([0.0, -Z_90, Z_90])
        value, low, high = self._at_scores(scores, [name])[name].tolist()
        if not self._moment(name)[1] > 0:
            return Estimate(value)
        if variables.is_quantile(name) and "mlt" in self.names:
            mean = self.estimate("mlt")  # no river exceeds k times its mean on over 1/k of the days
            high = max(value, min(high, (mean.high or mean.value) * 100 / max(int(name[1:]), 1)))
        return Estimate(value, low, high)

    def mean_flow(self) -> Estimate:
        """The mean flow in m³/s."""
        return self.estimate("mlt").scaled(float(self.required_area_km2) / 1000)

    def flow_model(self, assumptions: Assumptions = DEFAULT_ASSUMPTIONS) -> FlowModel:
        """The model of daily flow that serves here."""
        return FlowModel.choose(self.model.names, self.model.cap_curves, assumptions, self.given)

    def energy(self, plant: Plant) -> dict[str, float]:
        """The plant's figures, as ``site`` reports them by default."""
        flow = self.flow_model()
        figures = flow.energy(self.central(flow.reads), self.required_area_km2, plant)
        return {key: float(value) for key, value in figures.items()}

    def system_correlation(self, cap_ratio: float) -> float:
        """The correlation with the system of a plant whose cap is this times the mean flow."""
        values = self.central([name for name in self.names if name == variables.CORRELATION])
        return float(self.flow_model().correlation(values, np.asarray(cap_ratio)))

    def shot_noise(self) -> ShotNoise:
        """The site's shot noise in m³/s, with b1 > b2 and the mapped mean."""
        return self.shot_noise_of(self.central(self.flow_model(_SHOT_NOISE).reads))[0]

    def shot_noise_draws(self, count: int, seed: int = 0) -> list[ShotNoise]:
        """The same for each draw."""
        return self.shot_noise_of(self.draws(self.flow_model(_SHOT_NOISE).reads, count, seed))

    def shot_noise_of(self, values: Mapping[str, Floats]) -> list[ShotNoise]:
        """The shot noise, in m³/s, of central values or of each draw."""
        mean_m3s = values["mlt"] * self.required_area_km2 / 1000
        rows = np.column_stack([*(values[name] for name in variables.SHOT_NOISE), mean_m3s])
        return [ShotNoise.from_mapped(*row) for row in rows.tolist()]

    def gauge_weights(self, name: str) -> Floats:
        """Each gauge's weight in a variable here."""
        return self.model.surface(name, self.kind).gauge_weights(self.places)

    @property
    def required_area_km2(self) -> Floats:
        if self.area_km2 is None:
            raise InputError.of("site.area_required")
        return np.asarray(self.area_km2)

    def _mapped(self, names: Sequence[str]) -> list[str]:
        """The variables to read from the maps: mlt too where a given one replaces it."""
        wanted = [name for name in names if name not in self.given]
        rescales = "mlt" in self.given and "mlt" in self.model.names
        return ["mlt", *wanted] if rescales else wanted

    def _at_scores(self, scores: Mapping[str, Floats], names: Sequence[str]) -> dict[str, Floats]:
        values = {}
        for name, score in scores.items():
            mean, sd = self._moment(name)
            transform = self.model.surface(name, self.kind).transform
            values[name] = transform.back(mean + (sd if sd > 0 else 0.0) * score)
        if "mlt" in self.given and "mlt" in values:  # the maps then give only the shape
            factor = self.given["mlt"] / np.maximum(values["mlt"], 1e-9)
            values = {name: variables.rescaled(name, v, factor) for name, v in values.items()}
        return {
            n: np.asarray(self.given[n], float) if n in self.given else values[n] for n in names
        }

    def _moment(self, name: str) -> tuple[float, float]:
        """The mean and s.d. on the map's scale, of the mixture over the likely catchments."""
        if name not in self._moments:
            predict_together([self], [name])
        if math.isnan(self._moments[name][0]):
            raise InputError.of("site.covariate_missing", name=name)
        return self._moments[name]


def predict_together(sites: Sequence[LocalParameters], names: Sequence[str]) -> None:
    """Read these maps at many sites of one atlas at once, which is faster than one by one."""
    groups = defaultdict(list)
    for site in sites:
        groups[site.kind, site.places.supports.patches.shape[1]].append(site)
    for (kind, _), group in groups.items():
        places = Places.joined([site.places for site in group])
        sizes = np.array([len(site.places) for site in group])
        owner = np.repeat(np.arange(len(group)), sizes)
        for name in names:
            found = group[0].model.surface(name, kind).predict(places)
            mean = np.bincount(owner, found.value) / sizes
            spread = found.variance + (found.value - mean[owner]) ** 2
            sd = np.sqrt(np.bincount(owner, spread) / sizes)
            sd[sd <= _ROUNDING * np.abs(mean)] = 0.0
            for site, moment in zip(
                group, zip(mean.tolist(), sd.tolist(), strict=True), strict=True
            ):
                site._moments[name] = moment
