"""What every method of an atlas is fitted to, and what it must then be able to do."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from regiotool.atlas.fit.gauge_layout import Places
from regiotool.base.arrays import Floats
from regiotool.messages import Message
from regiotool.spatial.interpolator import Prediction


@dataclass(frozen=True, eq=False)
class Sample:
    """One variable at the gauges, on the scale of its map. A gauge with NaN is left out.

    ``power`` is that scale's, if it has one, and ``logged`` names the drift that is in logs.
    """

    places: Places
    values: Floats
    codes: tuple[str, ...]
    error_ratio: Floats
    years: Floats
    power: float = 0.0
    logged: frozenset[str] = frozenset()


class Member(ABC):
    """A fitted method. ``parameters`` restores it without the slow part of the fit."""

    method: str
    warnings: tuple[Message, ...] = ()

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]: ...

    @abstractmethod
    def predict(self, places: Places) -> Prediction: ...

    @abstractmethod
    def weights(self, sites: Sequence[Places]) -> Floats:
        """Each gauge's weight at each site, whose places share one outlet: a row a site."""

    @abstractmethod
    def leave_one_out(self) -> Prediction: ...


def mean_by_site(rows: Floats, sites: Sequence[Places]) -> Floats:
    """From a row for each of the sites' places, a row a site."""
    sizes = np.array([len(site) for site in sites])
    return np.asarray(np.add.reduceat(rows, sizes.cumsum() - sizes) / sizes[:, None])
