"""A covariate averaged beforehand over each cell's likely catchment, for several areas."""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import ClassVar

import numpy as np

from regiotool.base.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class CatchmentGrid:
    """``values`` is (area, latitude, longitude), and each axis rises. NumPy alone reads it."""

    SUFFIX: ClassVar[str] = ".npz"

    area_km2: Floats
    lat: Floats
    lon: Floats
    values: Floats

    @staticmethod
    def read(path: Path) -> "CatchmentGrid":
        status = path.stat()
        return _read(path, status.st_mtime_ns, status.st_size)

    def write(self, path: Path) -> None:
        np.savez_compressed(path, **vars(self))

    def at(self, lonlat: Floats, area_km2: Floats | float) -> Floats:
        """Linear in position and in ln(area), which is held to the grid's. NaN off the grid."""
        log_area = np.log(np.clip(area_km2, self.area_km2[0], self.area_km2[-1]))
        sides = (
            _between(np.log(self.area_km2), np.broadcast_to(log_area, len(lonlat))),
            _between(self.lat, lonlat[:, 1]),
            _between(self.lon, lonlat[:, 0]),
        )
        total = np.zeros(len(lonlat))
        for (layer, by_area), (row, by_lat), (column, by_lon) in itertools.product(*sides):
            total += by_area * by_lat * by_lon * self.values[layer, row, column]
        return total


def _between(axis: Floats, points: Floats) -> list[tuple[Ints, Floats]]:
    """The index of the node on either side of each point, with its weight."""
    below = np.clip(np.searchsorted(axis, points) - 1, 0, len(axis) - 2)
    share = (points - axis[below]) / (axis[below + 1] - axis[below])
    share[np.abs(share - 0.5) > 0.5 + 1e-9] = np.nan
    return [(below, 1 - share), (below + 1, share)]


@lru_cache(maxsize=8)
def _read(path: Path, _modified_ns: int, _size: int) -> CatchmentGrid:
    with np.load(path) as arrays:
        return CatchmentGrid(**arrays)
