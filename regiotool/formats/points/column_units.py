"""Columns whose names may state a unit: "Head (ft)", "mlt_l_s_km2", or in a row of units."""

from collections.abc import Collection, Mapping, Sequence

from regiotool.errors import InputError, listing
from regiotool.formats.points.layers import cut_column
from regiotool.formats.tables.headers import key, split_brackets
from regiotool.formats.tables.table import Table
from regiotool.formats.tables.units import flow_unit


def find_with_unit(
    table: Table, stems: Sequence[str], units: Collection[str]
) -> tuple[str, str] | None:
    """The column of the first stem that has one, and its unit, which is empty if not stated.

    A name may run on into one of ``units``. A unit in brackets may be any: the caller checks it.
    Of several columns, the one in the earliest of ``units`` is taken.
    """
    for stem in map(key, stems):
        found = {}
        for column in table.header:
            base = key(split_brackets(column)[0])
            if base == stem:
                found[column] = _spelled(table.unit(column))
            elif base.startswith(stem) and (unit := _spelled(base.removeprefix(stem))) in units:
                found[column] = unit
        for unit in (*units, *found.values()):
            same = [column for column in found if found[column] == unit]
            if len(same) > 1:
                raise InputError.of(
                    "points.repeated_column",
                    source=table.source,
                    stem=stems[0],
                    names=listing(same),
                )
            if same:
                return same[0], unit
    cut = cut_column(table, stems) if "" in units else None
    return (cut, "") if cut else None


def unit_size(table: Table, column: str, unit: str, sizes: Mapping[str, float]) -> float:
    """The size of a column's unit, which must be known."""
    if unit not in sizes:
        raise InputError.of(
            "points.unknown_unit",
            source=table.source,
            column=column,
            text=", ".join(filter(None, sizes)) or "none",
        )
    return sizes[unit]


def _spelled(unit: str) -> str:
    return "%" if unit in ("%", "pct", "percent") else flow_unit(unit) or key(unit)
