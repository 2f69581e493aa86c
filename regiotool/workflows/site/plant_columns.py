"""What the columns of a table of sites say of each row's plant."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from regiotool.energy.flow_share import is_share
from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import PLANT_FIELDS, PlantDescription
from regiotool.energy.plant_field import PlantField
from regiotool.errors import InputError, listing
from regiotool.formats.points.column_units import find_with_unit, unit_size
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.cells import is_blank
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.units import FLOW_UNITS, PER_AREA
from regiotool.messages import Message, Term

_FLOW = {unit: size for unit, size in FLOW_UNITS.items() if unit not in PER_AREA}
_COLUMN_UNITS = {
    "m": {"m": 1.0, "": 1.0, "ft": 0.3048},
    "m3/s": _FLOW | {"": 1.0},
    "fraction": {"": 1.0, "fraction": 1.0, "%": 0.01},
    "n": {"": 1.0},
    "MW": {"mw": 1.0, "kw": 1e-3},
}
_LIKE_A_PLANTS = re.compile(
    "head|queda|flow|discharge|vazao|ef+ici|rendiment|availab|disponib|turbin|engolim|^qd"
    "|^installed$|^(installed)?power$|^potencia(i|instalada)?$|^internaluse|^consumointerno"
)
_YIELDS_TO = {
    "gross_head_m": ("head_m", "forebay_level_m"),
    "design_ratio": ("design_flow_m3s",),
    "installed_power_mw": ("design_flow_m3s",),
    "turbine": ("efficiency", "efficiency_curve"),
}
"""The columns of an inventory, which are read only where the row and the options lack these."""

_ZERO_IS_UNKNOWN = ("gross_head_m", "installed_power_mw")  # as in ANEEL's tables


class PlantColumns:
    """``plant`` holds the values that a row's own cells override."""

    def __init__(self, points: Points, plant: Plant | Mapping[str, Any] | None) -> None:
        self._points, self._shared = points, PlantDescription(plant)
        self.used: set[str] = set()
        self._cells: dict[str, list[Any]] = {}  # a value, None, or the error of a bad cell
        self._overruled: dict[str, Message] = {}
        for name, field in PLANT_FIELDS.items():
            for column, size in self._columns(field):
                self.used.add(column)
                if given := [key for key in _YIELDS_TO.get(name, ()) if key in self._shared]:
                    notice = Message("plant.column_overruled", column=column, term=Term(given[0]))
                    self._overruled[column] = notice
                    continue
                cells = self._read(field, column, size)
                earlier = zip(self._cells.get(name, cells), cells, strict=True)
                self._cells[name] = [new if old is None else old for old, new in earlier]

    @property
    def has_plants(self) -> bool:
        """Whether the options or the columns say anything of a plant."""
        return bool(self._shared or self._cells)

    def warnings(self, also_used: set[str]) -> list[Message]:
        """Of the columns that seem to describe the plant, and are not read."""
        spare = (n for n in self._points.value_columns() if n not in self.used | also_used)
        found = list(self._overruled.values())
        if names := listing(name for name in spare if _LIKE_A_PLANTS.search(key(name))):
            found.append(Message("site.unused_columns", names=names, known=tuple(PLANT_FIELDS)))
        return found

    def plant(self, row: int, has_area: bool) -> PlantDescription | None:
        """A row's plant. An inventory's row that lacks its head or its area has none."""
        own = {name: cells[row] for name, cells in self._cells.items() if cells[row] is not None}
        for name, others in _YIELDS_TO.items():
            if name in own and not own.keys().isdisjoint(others):
                del own[name]
        from_inventory = not self._shared and own.keys() <= _YIELDS_TO.keys()
        if from_inventory and not (has_area and "gross_head_m" in own):
            return None
        for cell in own.values():
            if isinstance(cell, InputError):
                raise cell
        return self._shared.overridden(own) if own else self._shared

    def lacks_head(self, row: int) -> bool:
        """Whether a row without a plant has the cells of one, but for the head."""
        given = {name for name, cells in self._cells.items() if cells[row] is not None}
        return bool(given) and "gross_head_m" not in given

    def _columns(self, field: PlantField) -> Iterator[tuple[str, float]]:
        """The field's columns, with the size of their unit. A power must state MW or kW."""
        table = self._points.table
        sizes = _COLUMN_UNITS.get(field.unit, {field.unit: 1.0, "": 1.0})
        if field.unit != "MW":
            if found := find_with_unit(table, field.columns, sizes):
                yield found[0], unit_size(table, *found, sizes)
            return
        for stem in field.columns:
            if (found := find_with_unit(table, [stem], sizes)) and found[1] in sizes:
                yield found[0], sizes[found[1]]

    def _read(self, field: PlantField, column: str, size: float) -> list[Any]:
        if field.choices:
            return [None if is_blank(text) else text for text in self._points.text(column)]
        numbers, problems = self._points.numbers_or_problems(column)
        unknown = 0 if field.name in _ZERO_IS_UNKNOWN else None
        cells: list[Any] = [
            None if math.isnan(value) or value == unknown else size * value
            for value in numbers.tolist()
        ]
        texts = self._points.text(column) if problems else []
        for row, problem in problems.items():
            cells[row] = texts[row] if field.text and is_share(texts[row]) else InputError(problem)
        return cells
