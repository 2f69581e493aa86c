"""The gauges that an atlas is fitted to, and how far each can be trusted."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import shapely

from regiotool.base.arrays import Bools, Floats, Ints
from regiotool.spatial.geometry import Geometry

AREA_TOLERANCE = 0.10
_AREA_EXPONENT = -0.1
_LEAST_INCONSISTENCY = 0.5


@dataclass(frozen=True, eq=False)
class Gauges:
    """A row for each gauge. A missing number is NaN, and a missing label is empty.

    ``catchments`` holds polygons in longitude and latitude, for the gauges that have one.
    """

    codes: tuple[str, ...]
    names: tuple[str, ...]
    lonlat: Floats
    area_km2: Floats
    columns: dict[str, Floats]
    labels: dict[str, tuple[str, ...]] = field(default_factory=dict)
    catchments: dict[str, Geometry] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.codes)

    def take(self, rows: Ints) -> Self:
        """These rows alone."""
        codes = tuple(self.codes[row] for row in rows)
        return replace(
            self,
            codes=codes,
            names=tuple(self.names[row] for row in rows),
            lonlat=self.lonlat[rows],
            area_km2=self.area_km2[rows],
            columns={name: column[rows] for name, column in self.columns.items()},
            labels={name: tuple(text[row] for row in rows) for name, text in self.labels.items()},
            catchments={code: self.catchments[code] for code in codes if code in self.catchments},
        )

    @property
    def error_ratio(self) -> Floats:
        """Each gauge's error variance over the median gauge's, before its value is looked at.

        It falls with the years observed and, weakly, with the area. It rises where the annual
        flows follow no other gauge's, and where the polygon belies the listed area.
        """
        mismatch = np.nan_to_num(np.log(self.relative("polygon_area_ratio", 1.0)))
        ratio = (
            np.maximum(self.relative("inconsistency"), _LEAST_INCONSISTENCY) ** 2
            * (1 + (mismatch / AREA_TOLERANCE) ** 2)
            * _over_median(self.area_km2) ** _AREA_EXPONENT
            / self.relative("years")
        )
        return np.asarray(ratio / np.median(ratio))

    def nested(self) -> Bools | None:
        """Which pairs share water, by their polygons or else by the river's name."""
        rivers = np.array([text.strip().casefold() for text in self.labels.get("river", ())])
        if not self.catchments:
            return (rivers[:, None] == rivers) & (rivers != "") if len(rivers) else None
        shapes = np.array([self.catchments.get(code) for code in self.codes])
        sizes = np.sqrt(np.nan_to_num(shapely.area(shapes)))
        shapes = shapely.simplify(shapes, sizes / 100)
        first, second = shapely.STRtree(shapes).query(shapes)
        shared = shapely.area(shapely.intersection(shapes[first], shapes[second]))
        pairs = np.zeros((len(self), len(self)), dtype=bool)
        pairs[first, second] = shared > np.minimum(sizes[first], sizes[second]) ** 2 / 2
        return pairs

    def relative(self, name: str, typical: float | None = None) -> Floats:
        """A column over its typical value, by default the median; 1 where it is not known."""
        return _over_median(self.columns.get(name, np.full(len(self), np.nan)), typical)


def _over_median(values: Floats, typical: float | None = None) -> Floats:
    known = values > 0
    if not known.any():
        return np.ones(len(values))
    return np.where(known, values / (typical or np.median(values[known])), 1.0)
