"""The ``inspect`` command: what regiotool takes a file to be."""

from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regiotool.base.results import Result
from regiotool.errors import InputError, require_positive
from regiotool.formats.gis.source_path import file_of
from regiotool.formats.gis.summary import (
    LayerSummary,
    RasterSummary,
    summarise_layers,
    summarise_raster,
)
from regiotool.formats.points.reader import read_points
from regiotool.formats.records.annual import is_annual, read_annual
from regiotool.formats.records.summary import RecordSummary, summarise_records
from regiotool.formats.tables.frames import Input, input_name, is_path
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.formats.tables.table import read_table
from regiotool.formats.tables.text import OtherKindError
from regiotool.messages import Message

_RASTERS = (".tif", ".tiff", ".nc", ".nc4", ".asc", ".img", ".bil", ".hgt", ".vrt", ".sdat")
_LAYERS = (".gpkg", ".shp", ".kml", ".kmz", ".gpx", ".gml", ".fgb", ".gdb", ".mif")


@dataclass(frozen=True)
class Inspection(Result):
    """What a file is taken to be. ``to_frame()`` has a row for each gauge, layer or raster.

    Attributes
    ----------
    source : str
        The file.
    kind : str
        "records", "table", "layers" or "raster".
    gauges : tuple of RecordSummary
        Of records: each gauge's ``layout``, ``quantity``, ``unit``, ``first`` and ``last`` dates,
        days ``read``, ``dropped`` and ``missing``, and ``mean``.
    layers : tuple of LayerSummary
        Of a table or of vector layers: the ``rows``, ``columns``, ``geometry`` and ``crs``.
    raster : RasterSummary or None
        Of a raster: its size, ``crs``, ``nodata``, and the range of a sample of its cells.
    warnings : tuple of str
        What needs a second look.
    """

    source: str
    kind: str
    gauges: tuple[RecordSummary, ...] = ()
    layers: tuple[LayerSummary, ...] = ()
    raster: RasterSummary | None = None
    warnings: tuple[str, ...] = ()

    def _columns(self) -> dict[str, list[Any]]:
        parts: list[Any] = [*self.gauges, *self.layers, *filter(None, [self.raster])]
        rows = [asdict(part) for part in parts]
        return {name: [row[name] for row in rows] for name in rows[0]}


def inspect_file(
    file: Input, area_km2: float | None = None, *, read_options: ReadOptions = AUTO
) -> Inspection:
    """Say what regiotool takes a file to be, before any figure rests on it.

    Parameters
    ----------
    file : path, Series or DataFrame
        Records (a file, folder or zip), a table, a vector layer or a raster.
    area_km2 : float, optional
        The drainage area in km². It converts flows in mm/day, and checks the runoff of any.
    read_options : ReadOptions, optional
        What a file leaves open, such as its decimal mark, its unit or its column of values.

    Returns
    -------
    Inspection
        The gauges of records; the columns and CRS of a table or layer; a raster's CRS and nodata.

    Raises
    ------
    InputError
        If the file is of no kind that regiotool reads, or is damaged.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> (gauge,) = rt.inspect_file(DATA_DIR / "examples" / "flows.csv").gauges
    >>> gauge.layout, gauge.step, gauge.unit, round(gauge.mean, 1)
    ('plain table', 'daily', 'm3/s', 26.2)
    """
    require_positive({"area_km2": area_km2}, "the drainage area in km²")
    source, path = input_name(file), file_of(file) if is_path(file) else None
    if path and not path.exists():
        raise InputError.of("common.missing_file", path=path)
    if path and path.suffix.lower() in (*_RASTERS, *_LAYERS):
        return _map(source, path)
    try:
        gauges, warnings = summarise_records(file, read_options, area_km2)
        return Inspection(source, "records", tuple(gauges), warnings=tuple(warnings))
    except OtherKindError as error:
        no_record = error
    if is_annual(file, read_options):
        with suppress(InputError):
            return _annual(file, read_options)
    with suppress(InputError):
        return _table(file, read_options, no_record)
    if path and path.is_file():
        with suppress(InputError):
            return _map(source, path)
    raise no_record


def _map(source: str, path: Path) -> Inspection:
    """A raster or layers. A GeoPackage or a zip may hold either."""
    if path.suffix.lower() not in _RASTERS and (layers := summarise_layers(path)):
        bare = [layer.name for layer in layers if layer.geometry and not layer.crs]
        doubts = (Message("inspection.no_crs", source=source),) if bare else ()
        return Inspection(source, "layers", layers=layers, warnings=doubts)
    raster, warnings = summarise_raster(source)
    return Inspection(source, "raster", raster=raster, warnings=warnings)


def _table(file: Input, options: ReadOptions, no_record: InputError) -> Inspection:
    """A table, with its points' CRS if it has positions, and else with why it is no record."""
    source = input_name(file)
    if is_path(file) and _is_markup(Path(file)):
        raise no_record
    table, geometry, crs = read_table(file, options, lenient=True), "", ""
    try:
        points = read_points(file, None, options, lenient=True)
    except InputError as error:
        doubt = Message("inspection.bare_table", record=no_record.message, points=error.message)
        warnings: tuple[str, ...] = (*table.warnings, doubt)
    else:
        table, geometry, crs = points.table, "Point", points.crs
        problems = list(points.problems.items())[:5]
        about = (
            Message("common.about", subject=table.where(n), remark=text) for n, text in problems
        )
        warnings = (*points.warnings, *about)
    layer = LayerSummary("", len(table), table.header, geometry, crs)
    return Inspection(source, "table", layers=(layer,), warnings=warnings)


def _is_markup(path: Path) -> bool:
    if path.is_dir():
        return False
    with path.open("rb") as file:
        return file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith((b"{", b"[", b"<"))


def _annual(file: Input, options: ReadOptions) -> Inspection:
    """A table with a row a year. Only the command that reads it knows its quantity."""
    table, gauges = read_annual(file, options), []
    for name, values in table.columns.items():
        years = table.years[np.isfinite(values)].tolist()
        if years:
            gauges.append(
                RecordSummary(
                    code=name,
                    layout="annual table",
                    step="annual",
                    first=str(years[0]),
                    last=str(years[-1]),
                    read=len(years),
                    missing=years[-1] - years[0] + 1 - len(years),
                    mean=float(np.nanmean(values)),
                )
            )
    return Inspection(table.source, "records", tuple(gauges), warnings=table.warnings)
