"""Write a Cloud-Optimized GeoTIFF block by block, and read one back at a size that fits."""

import math
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import rasterio
import rasterio.shutil
from affine import Affine
from numpy.typing import NDArray
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError
from rasterio.windows import Window

from regiotool.base.arrays import Floats
from regiotool.formats.files.failures import write_failure
from regiotool.formats.files.scratch import move, scratch_folder
from regiotool.spatial.grid import Grid

BLOCK = 512
_CACHE_BYTES = 128 * 2**20  # GDAL would otherwise fill a twentieth of the machine's memory


@dataclass(frozen=True)
class RasterLayout:
    """The size, place and cell type of a raster."""

    width: int
    height: int
    transform: Affine
    crs: str
    dtype: str = "float32"


def grid_transform(grid: Grid) -> Affine:
    """From column and row to easting and northing."""
    return Affine(grid.cell_m, 0, grid.west_m, 0, -grid.cell_m, grid.north_m)


@dataclass
class Statistics:
    """A running summary of the cells that have a value. The range is NaN while there is none."""

    count: int = 0
    low: float = math.nan
    high: float = math.nan
    mean: float = 0.0
    squares: float = 0.0  # about the mean

    def add(self, cells: NDArray[Any]) -> None:
        """Take in a block, by Chan's update."""
        values = cells[~np.isnan(cells)].astype(float)
        if values.size:
            self.low = float(np.fmin(self.low, values.min()))
            self.high = float(np.fmax(self.high, values.max()))
            shift, share = values.mean() - self.mean, values.size / (self.count + values.size)
            self.squares += values.var() * values.size + shift**2 * self.count * share
            self.mean += shift * share
            self.count += values.size

    def tags(self, cells: int) -> dict[str, float]:
        """The metadata from which GDAL and QGIS take a band's statistics."""
        if self.count == 0:
            return {}
        return {
            "STATISTICS_MINIMUM": self.low,
            "STATISTICS_MAXIMUM": self.high,
            "STATISTICS_MEAN": float(self.mean),
            "STATISTICS_STDDEV": math.sqrt(self.squares / self.count),
            "STATISTICS_VALID_PERCENT": 100 * self.count / cells,
        }


class CogWriter:
    """Collects blocks in a scratch file; the COG appears when the ``with`` block ends well.

    GDAL does not always report a failed write, and a block that was never written reads as
    nodata. So the finished file is read back, and compared with each block's checksum.
    """

    def __init__(self, path: Path, layout: RasterLayout, title: str = "", unit: str = "") -> None:
        self.path, self.layout, self.title, self.unit = path, layout, title, unit
        self.statistics = Statistics()
        self._checksums: list[tuple[Window, int]] = []

    def __enter__(self) -> Self:
        with ExitStack() as stack, self._gdal():
            self._folder = stack.enter_context(scratch_folder(self.path.absolute().parent, "cog"))
            self._scratch = rasterio.open(
                self._folder / "blocks.tif",
                "w",
                driver="GTiff",
                count=1,
                nodata=math.nan,
                tiled=True,
                blockxsize=BLOCK,
                blockysize=BLOCK,
                sparse_ok=True,
                bigtiff="yes",
                **vars(self.layout),
            )
            self._clear_up = stack.pop_all()
        return self

    def write(self, row: int, column: int, values: NDArray[Any]) -> None:
        """Write one block, whose first row and column are multiples of ``BLOCK``."""
        cells = np.where(np.isfinite(values), values, np.nan).astype(self.layout.dtype)
        window = Window(column, row, cells.shape[1], cells.shape[0])
        with self._gdal():
            self._scratch.write(cells, 1, window=window)
        self.statistics.add(cells)
        self._checksums.append((window, zlib.crc32(cells.tobytes())))

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        with self._clear_up, self._gdal():
            with self._scratch as scratch:
                if failure:
                    return
                scratch.set_band_description(1, self.title)
                scratch.set_band_unit(1, self.unit)
                scratch.update_tags(1, **self.statistics.tags(scratch.width * scratch.height))
            finished = self._folder / "finished.tif"
            rasterio.shutil.copy(
                scratch.name,
                finished,
                driver="COG",
                blocksize=BLOCK,
                compress="deflate",
                level=3,
                predictor="yes",
                resampling="average",
                bigtiff="if_safer",
                num_threads="all_cpus",
            )
            self._verify(finished)
            move(finished, self.path)

    def _verify(self, finished: Path) -> None:
        with rasterio.open(finished) as dataset:
            whole = all(
                zlib.crc32(dataset.read(1, window=window).tobytes()) == checksum
                for window, checksum in self._checksums
            )
            whole &= bool(dataset.tags(1)) == (self.statistics.count > 0)
        if not whole:
            raise write_failure(self.path)

    @contextmanager
    def _gdal(self) -> Iterator[None]:
        try:
            with rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES):
                yield
        except (RasterioError, CPLE_BaseError, SystemError) as error:
            raise write_failure(self.path) from error


def read_overview(path: Path, longest_side: int) -> tuple[Floats, Floats, Floats]:
    """Eastings, northings and values of a COG's finest level that has no longer side."""
    with rasterio.open(path) as dataset:
        factors = [1, *dataset.overviews(1)]
        too_fine = sum(max(dataset.shape) / factor > longest_side for factor in factors[:-1])
    with rasterio.open(path, **({"overview_level": too_fine - 1} if too_fine else {})) as dataset:
        cell_x, _, west, _, cell_y, north = dataset.transform[:6]
        return (
            west + (np.arange(dataset.width) + 0.5) * cell_x,
            north + (np.arange(dataset.height) + 0.5) * cell_y,
            dataset.read(1).astype(float),
        )
