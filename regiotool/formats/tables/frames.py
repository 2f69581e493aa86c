"""Tables and shapes held in memory, made ready for the readers of files.

pandas is never imported here: whoever gives a frame has already loaded it.
"""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard, Union

from regiotool.errors import InputError
from regiotool.formats.tables import headers
from regiotool.formats.tables.sheets import Sheet, cell_of

if TYPE_CHECKING:
    from pandas import DataFrame, Series
    from shapely import Geometry

Input: TypeAlias = Union[Path, str, "DataFrame", "Series", "Geometry"]
"""A file's path, or in its place a (Geo)DataFrame, a (Geo)Series or a shapely geometry."""

_TIME_COLUMNS = (*headers.DATE, *headers.YEAR, *headers.WATER_YEAR)
_SMALLEST_CODE = 100_000  # smaller whole numbers in an unnamed index only count the rows


def is_path(source: object) -> TypeGuard[Path | str]:
    """Whether an input is a file or a folder, and not data in memory."""
    return isinstance(source, str | PathLike)


def input_name(source: Input) -> str:
    """What messages call an input: its path, or "the DataFrame"."""
    return str(source) if is_path(source) else f"the {type(source).__name__}"


def frame_geometry(source: Any) -> tuple[list[Any], Any] | None:
    """The shapes of an input in memory and their CRS, which may be None; None for a plain table."""
    if not (hasattr(type(source), "geom_type") and hasattr(source, "geom_type")):
        return None  # the type is asked too, since a DataFrame's columns are its attributes
    return (list(source.geometry), source.crs) if hasattr(source, "index") else ([source], None)


def frame_columns(source: Any) -> list[tuple[str, list[Any]]]:
    """The columns by name, None where blank, without the geometry and with a meaningful index."""
    if not hasattr(source, "to_numpy") or not hasattr(source, "index"):
        if hasattr(source, "geom_type"):
            return []
        raise InputError.of("tables.not_a_table", kind=type(source).__name__)
    unnamed = source.ndim == 1 and source.name is None
    frame = source.to_frame("value" if unnamed else source.name) if source.ndim == 1 else source
    columns = [
        (" ".join(map(str, name)) if isinstance(name, tuple) else str(name), column)
        for name, column in frame.items()
        if column.dtype.name != "geometry"
    ]
    for level in reversed(range(frame.index.nlevels)):
        index, taken = frame.index.get_level_values(level), [name for name, _ in columns]
        if (name := _index_name(index, taken)) and name not in taken:
            columns.insert(0, (name, index.to_series()))
    return [(name, c.astype(object).where(c.notna(), None).tolist()) for name, c in columns]


def _index_name(index: Any, columns: list[str]) -> str | None:
    """The column that an index stands for, or None if it only counts the rows."""

    def has(names: tuple[str, ...]) -> bool:
        return not set(map(headers.key, names)).isdisjoint(map(headers.key, columns))

    whole = index.inferred_type == "integer" and len(index) > 0
    years = (whole and index.min() > 1700 and index.max() < 2200) or (
        index.inferred_type == "period" and index.freqstr[0] in "AY"
    )
    if index.name is not None:  # grouping dates by year leaves the years under the dates' name
        return "year" if years and headers.key(str(index.name)) in headers.DATE else str(index.name)
    if years or index.inferred_type in ("datetime64", "datetime", "date", "period"):
        return None if has(_TIME_COLUMNS) else "year" if years else "date"
    if index.inferred_type == "string" and index.str.match(r"\d{1,4}[-/]\d\d?\b").all():
        return None if has(_TIME_COLUMNS) else "date"
    is_code = index.inferred_type == "string" or (whole and index.min() >= _SMALLEST_CODE)
    return "code" if is_code and not has(headers.CODE) else None


def frame_sheet(source: Input, keep_empty: bool = False) -> Sheet:
    """A frame's header and its rows, which are counted from 1."""
    columns = frame_columns(source)
    rows = enumerate(zip(*(map(cell_of, cells) for _, cells in columns), strict=True), 1)
    kept = {0: [name for name, _ in columns]}
    kept |= {number: list(row) for number, row in rows if keep_empty or any(row)}
    return Sheet(input_name(source), list(kept.values()), list(kept), row_word="row")
