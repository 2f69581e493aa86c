"""A table of results with a row for each row of the input, whether it could be served or not."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from regiotool.atlas.atlas import Atlas
from regiotool.base.results import Result
from regiotool.errors import InputError
from regiotool.formats.files.output import check_suffix, new_file
from regiotool.formats.points.reader import Points
from regiotool.formats.tables.headers import key
from regiotool.formats.tables.workbook import write_workbook
from regiotool.formats.tables.writer import write_table
from regiotool.messages import Message

SUFFIXES = (".csv", ".xlsx", ".gpkg")
_OWN_COLUMNS = ("code", "name", "lat", "lon", "error", "warnings")
_STYLED_BY = {"firm_energy_mw": "MW", "mean_flow_m3s": "m³/s", "mlt": "L/s/km²"}


@dataclass(frozen=True, eq=False)
class Batch(Result):
    """A table with a row for each row of the input. ``to_frame()`` gives it to pandas.

    Attributes
    ----------
    table : dict
        Columns in the input's order. A row that failed is empty, with its reason under ``error``.
    warnings : tuple of str
        What holds for the whole table.
    atlases : dict of str
        The period of each atlas that answered a row, by its name.
    notes : tuple of str
        What a single atlas says of itself.
    """

    table: dict[str, Collection[Any]]
    warnings: tuple[str, ...]
    atlases: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def _columns(self) -> Mapping[str, Any]:
        return self.table

    def write(self, path: Path | str, overwrite: bool = False) -> None:
        """Write a CSV, a workbook with a sheet of notes, or a GeoPackage styled for QGIS."""
        path = Path(path)
        check_suffix(path, *SUFFIXES)
        if path.suffix.lower() == ".csv":
            write_table(path, self.table, overwrite)
            return
        if path.suffix.lower() == ".xlsx":
            notes = [*self.notes, *self.warnings]
            sheets = {"sites": self.table} | ({"notes": {"note": notes}} if notes else {})
            write_workbook(path, sheets, overwrite)
            return
        from regiotool.formats.gis.geopackage import write_geopackage
        from regiotool.formats.qgis.project import style_sites

        lonlat = np.column_stack([np.asarray(self.table[axis]) for axis in ("lon", "lat")])
        points = np.where(np.isnan(lonlat).any(axis=1), np.array(None), shapely.points(lonlat))
        shown = next((name for name in _STYLED_BY if name in self.table), None)
        with new_file(path, overwrite) as scratch:
            write_geopackage(scratch, "sites", points, self.table)
            style_sites(scratch, "sites", shown, _STYLED_BY.get(shown or "", ""))


def column_names(
    variables: Iterable[str], endings: Sequence[str], taken: Iterable[str] = ()
) -> dict[str, str]:
    """Each variable's column: its name, after "mapped_" where that would replace another column."""
    used, names = {*_OWN_COLUMNS, *taken}, {}
    for variable in variables:
        name = variable
        while any(name + ending in used for ending in endings):
            name = f"mapped_{name}"
        names[variable] = name
        used |= {name + ending for ending in endings}
    return names


def make_batch(
    atlases: Sequence[Atlas],
    points: Points,
    results: Mapping[str, Collection[Any]],
    problems: Mapping[int, str],
    remarks: Mapping[int, Sequence[str]],
    notices: Iterable[str] = (),
) -> Batch:
    """Put the results beside the input's own columns, and count the rows in trouble.

    ``atlases`` has each row's atlas.
    """
    rows = range(len(points))
    if len(problems) == len(points):
        raise InputError.of("site.no_row_served", where=points.where(0), problem=problems[0])
    table: dict[str, Collection[Any]] = {"code": points.codes, "name": points.names}
    table |= {"lat": points.lonlat[:, 1], "lon": points.lonlat[:, 0], **results}
    table["error"] = [problems.get(row, "") for row in rows]
    table["warnings"] = [" ".join(remarks.get(row, ())) for row in rows]
    taken = {key(name) for name in table}
    numeric = set(points.value_columns())
    for column in points.columns:
        if column not in points.identity_columns or key(column) in ("x", "y"):
            name = f"input_{column}" if key(column) in taken else column
            while name in table:
                name = f"input_{name}"
            numbers, bad = points.numbers_or_problems(column) if column in numeric else (None, True)
            table[name] = points.text(column) if bad or numbers is None else numbers
    periods = {atlas: str(atlas.period or "") for atlas in dict.fromkeys(atlases)}
    identity = {"atlas": [a.name for a in atlases], "period": [periods[a] for a in atlases]}
    for name, cells in identity.items():
        while name in map(key, table):  # the input's own column keeps its name
            name = f"atlas_{name}"
        table[name] = cells
    used = Counter(atlases[row] for row in rows if row not in problems)
    warnings = [*points.warnings, *notices, *_mixed(used)]
    if problems:
        first = min(problems)
        warnings.append(
            Message(
                "site.empty_rows",
                count=len(problems),
                total=len(points),
                where=points.where(first),
                reason=problems[first],
            )
        )
    if warned := sorted(row for row in remarks if remarks[row]):
        warnings.append(
            Message(
                "site.rows_with_warnings",
                count=len(warned),
                total=len(points),
                where=points.where(warned[0]),
                remark=remarks[warned[0]][0],
            )
        )
    notes = next(iter(used)).notes if len(used) == 1 else ()
    return Batch(table, tuple(warnings), {atlas.name: periods[atlas] for atlas in used}, notes)


def _mixed(used: Mapping[Atlas, int]) -> list[Message]:
    shares = tuple(
        Message("brazil.atlas_share", count=count, name=atlas.name, period=str(atlas.period))
        for atlas, count in used.items()
    )
    return [Message("brazil.mixed_atlases", shares=shares)] if len(shares) > 1 else []
