"""One variable's surface: the methods that make it, their weights, and its calibrated error."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from regiotool.atlas.fit.gauge_layout import Places
from regiotool.atlas.fit.member import Member, Sample
from regiotool.atlas.fit.methods import fit_member
from regiotool.atlas.fit.settings import Interpolation
from regiotool.atlas.variables import Transform
from regiotool.base.arrays import Floats
from regiotool.messages import Message
from regiotool.spatial.interpolator import Prediction


@dataclass(frozen=True)
class Score:
    """Leave-one-out errors of the predictions, in the variable's own unit.

    The figure in percent is None unless every value is above zero.
    """

    bias: float
    mean_absolute_error: float
    root_mean_square_error: float
    mean_absolute_error_percent: float | None
    r2: float

    @classmethod
    def of(cls, predicted: Floats, observed: Floats) -> Self:
        error, spread = predicted - observed, float(observed.var())
        square = float(np.mean(error**2))
        flowing = observed.min() > 1e-9 * observed.max()  # a zero comes back from logs as 1e-18
        percent = 100 * float(np.mean(np.abs(error / observed))) if flowing else None
        r2 = 1 - square / spread if spread > 0 else np.nan
        return cls(float(error.mean()), float(np.abs(error).mean()), square**0.5, percent, r2)


@dataclass(frozen=True, eq=False)
class Surface:
    """A blend of fitted methods.

    Attributes:
        weights: Each member's share, by method.
        error_factor: What the members' standard errors are multiplied by.
        left_out: Each gauge's value as predicted from the others, in the variable's unit.
        standardised_errors: Its error over the calibrated standard error.
        scores: Of each method tried, and of the "chosen" blend.
        tried: The fitted parameters of each method tried.
        inference_error: As in ``RegionalDefaults``. It widens the error at every site.
    """

    transform: Transform
    members: dict[str, Member]
    weights: dict[str, float]
    error_factor: float
    left_out: Floats
    standardised_errors: Floats
    scores: dict[str, Score]
    tried: dict[str, dict[str, Any]]
    warnings: tuple[Message, ...] = field(default=())
    inference_error: float = 0.0

    @property
    def method(self) -> str:
        """The method that weighs most."""
        return max(self.weights, key=lambda name: self.weights[name])

    def predict(self, places: Places) -> Prediction:
        """Values and error variances on the scale of the map."""
        found = blend({m: self.members[m].predict(places) for m in self.weights}, self.weights)
        variance = found.variance * self.error_factor**2
        if self.inference_error:
            variance += (self.inference_error * self.transform.per_log(found.value)) ** 2
        return Prediction(found.value, variance)

    def gauge_weights(self, sites: Sequence[Places]) -> Floats:
        """Each gauge's weight at each site, whose places share one outlet: a row a site."""
        parts = [share * self.members[m].weights(sites) for m, share in self.weights.items()]
        return np.asarray(np.sum(parts, axis=0))

    def to_json(self) -> dict[str, Any]:
        """What ``from_json`` needs, beside the gauges."""
        return {
            "method": self.method,
            "weights": self.weights,
            "transform": self.transform.to_json(),
            "error_factor": self.error_factor,
            "scores": {method: asdict(score) for method, score in self.scores.items()},
            "parameters": self.tried,
            "left_out": self.left_out.tolist(),
            "standardised_errors": self.standardised_errors.tolist(),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any], sample: Sample, options: Interpolation) -> Self:
        """The stored surface, solved again at the gauges."""
        tried = stored["parameters"]
        return cls(
            Transform(**stored["transform"]),
            {
                method: fit_member(method, sample, options, tried[method])
                for method in stored["weights"]
            },
            dict(stored["weights"]),
            float(stored["error_factor"]),
            np.array(stored["left_out"], dtype=float),
            np.array(stored["standardised_errors"], dtype=float),
            {method: Score(**score) for method, score in stored["scores"].items()},
            tried,
        )


def blend(predictions: Mapping[str, Prediction], weights: Mapping[str, float]) -> Prediction:
    """The weighted mean. The methods share their gauges, so their variances do not shrink."""
    return Prediction(
        np.sum([share * predictions[name].value for name, share in weights.items()], axis=0),
        np.sum([share * predictions[name].variance for name, share in weights.items()], axis=0),
    )
