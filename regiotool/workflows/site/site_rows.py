"""The sites and plants of a table. A bad cell is a problem of its row alone."""

import math
import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from regiotool.atlas.fit.settings import Drift
from regiotool.atlas.query.site import Site
from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PLANT_FIELDS, PlantDescription, SiteFlows
from regiotool.errors import listing
from regiotool.formats.points.column_units import find_with_unit, unit_size
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry

_FLOW = {unit: size for unit, size in FLOW_UNITS.items() if unit not in PER_AREA}
_COLUMN_UNITS = {
    "m": {"m": 1.0, "": 1.0, "ft": 0.3048},
    "m3/s": _FLOW | {"": 1.0},
    "fraction": {"": 1.0, "fraction": 1.0, "%": 0.01},
    "n": {"": 1.0},
}
_LIKE_A_PLANTS = re.compile(
    "head|queda|flow|discharge|vazao|ef+ici|rendiment|availab|disponib|turbin|engolim|^qd"
)


class SiteRows:
    """``plant`` holds the values that a row's own cells override."""

    def __init__(
        self, points: Points, drift: Drift, plant: Plant | Mapping[str, Any] | None
    ) -> None:
        self._points, self.problems = points, dict(points.problems)
        self._plant = PlantDescription(plant)
        self._used = set(points.identity_columns)
        self._plants: dict[str, Floats] = {}
        for name, field in PLANT_FIELDS.items():
            sizes = _COLUMN_UNITS.get(field.unit, {field.unit: 1.0, "": 1.0})
            if found := find_with_unit(points.table, field.columns, sizes):
                size = unit_size(points.table, *found, sizes)
                self._plants[name] = size * self._numbers(found[0])
        self._attributes = {
            name: self._numbers(column)
            for name in (*drift.attributes, *drift.covariates)
            if (column := points.find(name))
        }
        column = drift.region and points.find(drift.region)
        self._labels = {str(drift.region): points.text(column)} if column else {}

    @property
    def has_plants(self) -> bool:
        """Whether the options or the columns say anything of a plant."""
        return bool(self._plant or self._plants)

    @property
    def warnings(self) -> list[Message]:
        """Of the columns that seem to describe the plant, and are not read."""
        spare = (name for name in self._points.value_columns() if name not in self._used)
        if not (names := listing(name for name in spare if _LIKE_A_PLANTS.search(key(name)))):
            return []
        return [Message("site.unused_columns", names=names, known=tuple(PLANT_FIELDS))]

    def site(self, row: int, polygon: Geometry | None) -> Site:
        """A row's position, area and attributes."""
        known: dict[str, float | str] = {**_given(self._attributes, row)}
        known |= {name: labels[row] for name, labels in self._labels.items() if labels[row]}
        (lon, lat), area_km2 = self._points.lonlat[row].tolist(), float(self._points.area_km2[row])
        return Site(lat, lon, None if math.isnan(area_km2) else area_km2, polygon, known)

    def plant(self, row: int, flows: SiteFlows | None = None) -> Plant | None:
        """A row's plant, if anything is said of it. Rows with no cells of their own share one."""
        if own := _given(self._plants, row):
            return self._plant.overridden(own).resolve(flows)
        if flows is None:
            return self._shared_plant
        return self._plant.resolve(flows) if self._plant else None

    @cached_property
    def _shared_plant(self) -> Plant | None:
        return self._plant.resolve() if self._plant else None

    def _numbers(self, column: str) -> Floats:
        values, problems = self._points.numbers_or_problems(column)
        self.problems = problems | self.problems
        self._used.add(column)
        return values


def _given(columns: Mapping[str, Floats], row: int) -> dict[str, float]:
    return {name: value for name, c in columns.items() if not math.isnan(value := c.item(row))}
