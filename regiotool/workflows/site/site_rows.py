"""The sites and plants of a table. A bad cell is a problem of its row alone."""

import math
import re
from collections.abc import Mapping
from typing import Any

from regiotool.arrays import Floats
from regiotool.atlas.fit.settings import Drift
from regiotool.atlas.query.site import Site
from regiotool.energy.plant import Plant
from regiotool.errors import listing
from regiotool.formats.plants.plant_file import make_plant, override_values
from regiotool.formats.points.column_units import find_with_unit, unit_size
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry

_LENGTH = {"m": 1.0, "": 1.0, "ft": 0.3048}
_FLOW = {unit: size for unit, size in FLOW_UNITS.items() if unit not in PER_AREA} | {"": 1.0}
_SHARE = {"": 1.0, "fraction": 1.0, "%": 0.01}
_PLANT: dict[str, tuple[Mapping[str, float], str]] = {
    "head_m": (_LENGTH, "head net_head queda queda_liquida"),
    "design_flow_m3s": (_FLOW, "design_flow design_discharge vazao_de_projeto vazao_projeto"),
    "efficiency": (_SHARE, "efficiency rendimento eficiencia"),
    "min_flow_m3s": (_FLOW, "min_flow minimum_flow vazao_minima"),
    "residual_flow_m3s": (_FLOW, "residual_flow vazao_residual vazao_remanescente"),
    "availability": (_SHARE, "availability disponibilidade"),
    "units": ({"": 1.0}, "units unidades"),
    "head_loss_m": (_LENGTH, "head_loss perda_de_carga"),
    "upstream_storage_hm3": ({"hm3": 1.0, "": 1.0}, "upstream_storage"),
    "forebay_level_m": (_LENGTH, "forebay_level"),
    "downstream_level_m": (_LENGTH, "downstream_level"),
}
_LIKE_A_PLANTS = re.compile(
    "head|queda|flow|discharge|vazao|ef+ici|rendiment|availab|disponib|turbin|engolim|^qd"
)


class SiteRows:
    """``plant`` holds the values that a row's own cells override."""

    def __init__(self, points: Points, drift: Drift, plant: Mapping[str, Any]) -> None:
        self._points, self._plant, self.problems = points, plant, dict(points.problems)
        self._used = set(points.identity_columns)
        self._plants = {
            name: unit_size(points.table, *found, sizes) * self._numbers(found[0])
            for name, (sizes, stems) in _PLANT.items()
            if (found := find_with_unit(points.table, stems.split(), sizes))
        }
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
        return [Message("site.unused_columns", names=names, known=", ".join(_PLANT))]

    def site(self, row: int, polygon: Geometry | None) -> Site:
        """A row's position, area and attributes."""
        known: dict[str, float | str] = {**_given(self._attributes, row)}
        known |= {name: labels[row] for name, labels in self._labels.items() if labels[row]}
        (lon, lat), area_km2 = self._points.lonlat[row].tolist(), float(self._points.area_km2[row])
        return Site(lat, lon, None if math.isnan(area_km2) else area_km2, polygon, known)

    def plant(self, row: int) -> Plant | None:
        """A row's plant, if anything is said of it."""
        values = override_values(self._plant, _given(self._plants, row))
        return make_plant(values) if values else None

    def _numbers(self, column: str) -> Floats:
        values, problems = self._points.numbers_or_problems(column)
        self.problems = problems | self.problems
        self._used.add(column)
        return values


def _given(columns: Mapping[str, Floats], row: int) -> dict[str, float]:
    return {name: float(c[row]) for name, c in columns.items() if not math.isnan(c[row])}
