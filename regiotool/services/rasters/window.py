"""The cells of a raster in longitude and latitude that cover some bounds."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from rasterio.windows import Window

from regiotool.formats.files.output import new_file
from regiotool.messages import Message
from regiotool.services.service import Provenance

Box = tuple[float, float, float, float]
"""West, south, east and north, in degrees. East runs on past 180°."""

_NODATA = -9999.0
_SLACK = 1e-6  # of a cell, so that rounding adds no row


@dataclass(frozen=True, eq=False)
class RasterWindow:
    """Cells in WGS 84, north up, with NaN where there are no data."""

    values: NDArray[np.float32]
    transform: Affine
    unit: str
    provenance: Provenance
    warnings: tuple[Message, ...] = ()

    def write(self, path: Path, overwrite: bool) -> None:
        """Write a GeoTIFF, whose tags hold the source, the date and the credit."""
        height, width = self.values.shape
        layout = {"crs": "EPSG:4326", "transform": self.transform, "nodata": _NODATA}
        packing = {"tiled": True, "compress": "deflate", "predictor": 3, "zlevel": 1}
        with rasterio.MemoryFile() as memory:  # GDAL may not report a disk that fills up
            with memory.open(
                "GTiff", width, height, 1, dtype="float32", **layout, **packing
            ) as tif:
                tif.write(np.nan_to_num(self.values, nan=_NODATA), 1)
                tif.units = [self.unit]
                tif.update_tags(**vars(self.provenance), TIFFTAG_COPYRIGHT=self.provenance.credit)
            with new_file(path, overwrite) as scratch:
                scratch.write_bytes(memory.getbuffer())


def covering(transform: Affine, box: Box) -> Window:
    """The whole cells of a north-up grid that cover a box. They may lie off the raster."""
    columns = [(lon - transform.c) / transform.a for lon in (box[0], box[2])]
    rows = [(lat - transform.f) / transform.e for lat in (box[3], box[1])]
    left, top = math.floor(columns[0] + _SLACK), math.floor(rows[0] + _SLACK)
    width, height = math.ceil(columns[1] - _SLACK) - left, math.ceil(rows[1] - _SLACK) - top
    return Window(left, top, max(width, 1), max(height, 1))


def moved(transform: Affine, window: Window) -> Affine:
    """The transform of a window."""
    a, _, west, _, e, north = transform[:6]
    return Affine(a, 0, west + a * window.col_off, 0, e, north + e * window.row_off)


def read_cells(dataset: Any, window: Window) -> NDArray[np.float32]:
    """A window of the first band, with the file's own scale and offset, and NaN for nodata."""
    values: NDArray[np.float32] = dataset.read(1, window=window, out_dtype="float32")
    if dataset.nodata is not None:
        values[values == np.float32(dataset.nodata)] = np.nan
    values *= dataset.scales[0]
    values += dataset.offsets[0]
    return values
