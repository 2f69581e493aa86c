"""The sites and plants of a table. A bad cell is a problem of its row alone."""

import math
from collections.abc import Mapping
from typing import Any

from regiotool.atlas.fit.settings import Drift
from regiotool.atlas.query.site import Site
from regiotool.base.arrays import Floats
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import ASSUMED_HEAD_LOSS, PlantDescription
from regiotool.formats.points.reader import Points
from regiotool.messages import Message
from regiotool.spatial.geometry import Geometry
from regiotool.workflows.site.plant_columns import PlantColumns


class SiteRows:
    """``plant`` holds the values that a row's own cells override.

    ``sized_by`` says what set the design flow of each row whose plant was asked for.
    """

    def __init__(
        self, points: Points, drift: Drift, plant: Plant | Mapping[str, Any] | None
    ) -> None:
        self._points, self.problems = points, dict(points.problems)
        self._plants = PlantColumns(points, plant)
        self._used = set(points.identity_columns)
        self.sized_by: dict[int, str] = {}
        self._gross_heads: set[int] = set()
        self._headless: set[int] = set()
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
        return self._plants.has_plants

    @property
    def warnings(self) -> list[Message]:
        """Of the columns that are not read, and of what was assumed for the rows served."""
        found = self._plants.warnings(self._used)
        by_mean = {row for row, size in self.sized_by.items() if size == "mean_flow_m3s"}
        if count := len(by_mean - self.problems.keys()):
            found.append(Message("plant.rows_by_mean_flow", count=count))
        if count := len(self._gross_heads - self.problems.keys()):
            found.append(Message("plant.rows_gross_head", count=count, share=ASSUMED_HEAD_LOSS))
        if count := len(self._headless - self.problems.keys()):
            found.append(Message("plant.rows_without_head", count=count))
        return found

    def site(self, row: int, polygon: Geometry | None) -> Site:
        """A row's position, area and attributes."""
        known: dict[str, float | str] = {**_given(self._attributes, row)}
        known |= {name: labels[row] for name, labels in self._labels.items() if labels[row]}
        (lon, lat), area_km2 = self._points.lonlat[row].tolist(), float(self._points.area_km2[row])
        return Site(lat, lon, None if math.isnan(area_km2) else area_km2, polygon, known)

    def plant(self, row: int, site: Site) -> PlantDescription | None:
        """A row's plant, if enough is said of it."""
        plant = self._plants.plant(row, site.area_km2 is not None or site.catchment is not None)
        if plant is None:
            self._headless.update([row] if self._plants.lacks_head(row) else [])
            return None
        self.sized_by[row] = plant.sized_by
        self._gross_heads.update([row] if plant.assumes_head_loss else [])
        return plant

    def _numbers(self, column: str) -> Floats:
        values, problems = self._points.numbers_or_problems(column)
        self.problems = problems | self.problems
        self._used.add(column)
        return values


def _given(columns: Mapping[str, Floats], row: int) -> dict[str, float]:
    return {name: value for name, c in columns.items() if not math.isnan(value := c.item(row))}
