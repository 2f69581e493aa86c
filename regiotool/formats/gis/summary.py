"""What a vector file or a raster says of itself, for the user to check."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from regiotool.errors import InputError
from regiotool.messages import Message


@dataclass(frozen=True)
class LayerSummary:
    """A layer or a table. ``geometry`` and ``crs`` are "" where it has none."""

    name: str
    rows: int
    columns: tuple[str, ...]
    geometry: str
    crs: str


@dataclass(frozen=True)
class RasterSummary:
    """One of a raster's ``bands``. The last two figures are of a sample of its cells."""

    columns: int
    rows: int
    bands: int
    crs: str
    cell_size: tuple[float, float]
    bounds: tuple[float, float, float, float]
    nodata: str
    unit: str
    minimum: float
    maximum: float


def summarise_layers(path: Path) -> tuple[LayerSummary, ...]:
    """Every layer, or none if the file is not of vectors."""
    import pyogrio
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL's remarks on what it mended
            names = [str(name) for name, _ in pyogrio.list_layers(path)]
            infos = [pyogrio.read_info(path, name, force_feature_count=True) for name in names]
    except (DataSourceError, DataLayerError, UnicodeError):
        return ()
    return tuple(
        LayerSummary(
            name, int(i["features"]), tuple(i["fields"]), i["geometry_type"] or "", _named(i["crs"])
        )
        for name, i in zip(names, infos, strict=True)
        if i["features"] or len(names) == 1
    )


def summarise_raster(source: str) -> tuple[RasterSummary, tuple[str, ...]]:
    """The band that a path means. Of several it is the first, and a warning says how to choose."""
    from rasterio.errors import RasterioError

    from regiotool.formats.gis.rasters import nodata_doubts

    try:
        summary = _band_summary(source)
    except RasterioError:
        raise InputError.of("inspection.unknown_map", source=source) from None
    except InputError as error:
        message = error.message
        if not isinstance(message, Message) or not message.code.startswith("gis.several_"):
            raise
        if message.code == "gis.several_zipped_rasters":
            raise
        first = f"variable={message.values['name']}" if "name" in message.values else "band=1"
        summary, doubts = summarise_raster(f"{source}|{first}")
        return summary, (message, *doubts)
    if not summary.crs:
        return summary, (Message("inspection.no_crs", source=source),)
    return summary, tuple(nodata_doubts(source))


def _band_summary(source: str) -> RasterSummary:
    from regiotool.formats.gis.raster_band import open_band
    from regiotool.formats.gis.untagged_nodata import nodata_marks, sample_cells

    with open_band(source) as band:
        dataset, (scale, offset) = band.dataset, band.scale_and_offset
        cells, nodata = sample_cells(band), dataset.nodatavals[band.index - 1]
        if nodata is None:
            cells = cells[~np.isin(cells, nodata_marks(cells, (scale, offset) != (1, 0)))]
        values = cells * scale + offset if len(cells) else np.array([np.nan])
        return RasterSummary(
            columns=dataset.width,
            rows=dataset.height,
            bands=dataset.count,
            crs=_named(band.crs and band.crs.to_wkt()),
            cell_size=dataset.res,
            bounds=tuple(dataset.bounds),
            nodata="" if nodata is None else f"{nodata:g}",
            unit=band.unit,
            minimum=float(values.min()),
            maximum=float(values.max()),
        )


def _named(text: str | None) -> str:
    """A CRS by its code, or else by its name."""
    from pyproj import CRS

    if not text:
        return ""
    crs = CRS.from_user_input(text)
    return ":".join(crs.to_authority() or [crs.name])
