"""A piecewise linear function of flow, such as a plant's power, whose moments a law can give."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from regiotool.base.arrays import Bools, Floats


class Piecewise(NamedTuple):
    """Intercept + slope * flow, from each ``low`` to the next; zero at no flow and under the first.

    The arrays have the shape (piece,), or (piece, site, 1) where each site has its own function.
    The last piece is flat.
    """

    low: Floats
    intercept: Floats
    slope: Floats

    @classmethod
    def stacked(cls, functions: Sequence["Piecewise"]) -> "Piecewise":
        """A function for each site. The shorter ones repeat their last piece."""
        pieces = np.arange(max(len(function.low) for function in functions))
        padded = [np.take(function, pieces, axis=1, mode="clip") for function in functions]
        return cls(*np.stack(padded, axis=-1)[..., None])

    def of_sites(self, rows: Bools) -> "Piecewise":
        """The functions of some of the sites."""
        return self if self.low.ndim == 1 else Piecewise(*(part[:, rows] for part in self))


class FlowLaw(Protocol):
    """A distribution of daily flow in m³/s. Its parameters may be arrays of (site, draw)."""

    @property
    def mean(self) -> Floats:
        """The mean over all days."""

    def quantile(self, exceedance: float, /) -> Floats:
        """The flow equalled or exceeded on this share of the days."""

    def flattened(self, exponent: Floats, /) -> "FlowLaw":
        """The law with the same mean, and ``exponent`` times the spread of ln(flow)."""

    def mean_of(self, function: Piecewise, /) -> Floats:
        """The mean of a continuous function of flow."""

    def moments_of(self, function: Piecewise, /) -> Floats:
        """The mean of a function of flow and the mean of its square, along the first axis."""
