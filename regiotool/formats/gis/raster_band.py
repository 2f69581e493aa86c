"""Open the one band of a raster that a path means: ``rain.nc|variable=pr|band=2``."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.crs import CRS
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning
from rasterio.windows import Window

from regiotool.errors import InputError, listing
from regiotool.formats.gis.source_path import choices_of, file_of

RASTER_CHOICES = ("band", "variable", "coding")
_ZIPPED_RASTERS = (".tif", ".tiff", ".asc", ".img", ".bil", ".hgt")
_BOOKKEEPING = re.compile(r"_(bnds|bounds)$|^(crs|spatial_ref|time.*|lat|lon)$")


@dataclass(frozen=True)
class RasterBand:
    """A band of an open raster. ``crs`` is None if the raster is not placed on the Earth."""

    dataset: Any
    index: int
    crs: Any

    @property
    def scale_and_offset(self) -> tuple[float, float]:
        """What turns stored numbers into true values."""
        place = self.index - 1
        return float(self.dataset.scales[place]), float(self.dataset.offsets[place])

    @property
    def unit(self) -> str:
        """As the file spells it, or empty."""
        return str(self.dataset.units[self.index - 1] or "").strip()

    def stored(self, dtype: str, window: Window | None = None) -> Any:
        """The stored numbers, with NaN where the file marks nodata or is transparent."""
        with np.errstate(over="ignore"):
            values = self.dataset.read(self.index, window=window, out_dtype=dtype)
        values[self.dataset.read_masks(self.index, window=window) == 0] = np.nan
        for index, role in enumerate(self.dataset.colorinterp, 1):
            if role == ColorInterp.alpha and index != self.index:
                values[self.dataset.read(index, window=window) == 0] = np.nan
        return values


@contextmanager
def open_band(source: Path | str) -> Iterator[RasterBand]:
    """The band that ``source`` names, or the only one. rasterio's errors are left to the caller."""
    file, choices = file_of(source), choices_of(source, RASTER_CHOICES)
    with ExitStack() as stack:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            dataset = stack.enter_context(rasterio.open(_gdal_name(file)))
            if part := _variable(dataset, file, choices.get("variable")):
                dataset = stack.enter_context(rasterio.open(part))
        index = _band_index(dataset, source, choices.get("band"))
        yield RasterBand(dataset, index, _crs(dataset))


def _gdal_name(file: Path) -> Path | str:
    if file.suffix.lower() != ".zip":
        return file
    try:
        with zipfile.ZipFile(file) as archive:
            names = [name for name in archive.namelist() if not Path(name).name.startswith(".")]
    except (zipfile.BadZipFile, OSError):
        return file
    rasters = [name for name in names if name.lower().endswith(_ZIPPED_RASTERS)]
    if len(rasters) > 1:
        raise InputError.of("gis.several_zipped_rasters", file=file, names=listing(rasters))
    return f"/vsizip/{file.resolve().as_posix()}/{rasters[0]}" if rasters else file


def _variable(dataset: Any, file: Path, wanted: str | None) -> str | None:
    """GDAL's name for the chosen variable of a netCDF or HDF file, if it has several."""
    listed = dataset.tags(ns="SUBDATASETS")
    full_names = [name for tag, name in listed.items() if tag.endswith("_NAME")]
    parts = {name.rpartition(":")[2].lstrip("/"): name for name in full_names}
    if dataset.count:
        own = dataset.tags(1).get("NETCDF_VARNAME")
        if wanted in (None, own):
            return None
        parts = parts or dict.fromkeys([own] if own else [])
    maps = sorted(name for name in parts if not _BOOKKEEPING.search(name))
    if wanted is not None and wanted not in parts:
        raise InputError.of("gis.unknown_variable", file=file, wanted=wanted, names=listing(maps))
    if wanted is None and len(maps) > 1:
        raise InputError.of(
            "gis.several_variables", file=file, names=listing(maps, 20), name=maps[0]
        )
    return parts.get(wanted or next(iter(maps), ""))


def _band_index(dataset: Any, source: Path | str, wanted: str | None) -> int:
    roles = zip(dataset.indexes, dataset.colorinterp, strict=True)
    indexes: list[int] = [index for index, role in roles if role != ColorInterp.alpha]
    if not indexes:
        raise InputError.of("gis.unreadable_raster", path=source)
    if wanted is None and len(indexes) == 1:
        return indexes[0]
    names = dict(enumerate(dataset.descriptions, 1))
    by_name = [i for i in indexes if wanted and (names[i] or "").casefold() == wanted.casefold()]
    if len(chosen := [i for i in indexes if str(i) == wanted] or by_name) == 1:
        return chosen[0]
    bands = listing((f"{i} {names[i]}" if names[i] else i for i in indexes), 13)
    if wanted is not None:
        raise InputError.of("gis.unknown_band", file=file_of(source), wanted=wanted, names=bands)
    if any(tag.lower().startswith("netcdf_dim_") and "time" in tag for tag in dataset.tags(1)):
        raise InputError.of("gis.several_times", path=source, bands=len(indexes))
    raise InputError.of("gis.several_bands", path=source, bands=len(indexes), names=bands)


def _crs(dataset: Any) -> Any:
    """The declared CRS. netCDF's conventions leave it out for plain latitude and longitude."""
    if dataset.transform.is_identity:
        return None
    if dataset.crs or dataset.driver != "netCDF":
        return dataset.crs or None
    axes = " ".join(f"{tag}={text}" for tag, text in dataset.tags().items()).lower()
    in_degrees = re.search(r"#units=degrees?_?n|\blat(itude)?#", axes)
    west, south, east, north = dataset.bounds
    fits = max(abs(south), abs(north)) <= 92 and max(abs(west), abs(east)) <= 362
    return CRS.from_epsg(4326) if in_degrees and fits else None
