"""Read users' rasters, in any CRS: at points, over polygons, or to keep a piece."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import exactextract
import numpy as np
import shapely
from affine import Affine
from exactextract.raster import RasterSource
from numpy.typing import ArrayLike
from rasterio.errors import RasterioError
from rasterio.windows import Window, subdivide

from regiotool.base.arrays import Floats
from regiotool.errors import InputError
from regiotool.formats.gis.cog import BLOCK, CogWriter, RasterLayout
from regiotool.formats.gis.raster_band import RasterBand, open_band
from regiotool.formats.gis.source_path import file_of
from regiotool.formats.gis.untagged_nodata import (
    NODATA_MAGNITUDE,
    USUAL_MARKS,
    nodata_marks,
    sample_cells,
    zeros_stand_apart,
)
from regiotool.messages import Message
from regiotool.spatial.geometry import LONLAT, Geometry, transform_geometry, transform_points

_MARGIN_CELLS = 2


class _Band:
    """The one band of an open raster, addressed by column and row."""

    def __init__(self, band: RasterBand, path: Path | str) -> None:
        if band.crs is None:
            raise InputError.of("gis.raster_without_crs", path=path)
        self.band, self.dataset = band, band.dataset
        self.crs: str = band.crs.to_wkt()
        self.scale, self.offset = band.scale_and_offset
        self.scaled = (self.scale, self.offset) != (1, 0)
        self.is_tagged = band.dataset.nodatavals[band.index - 1] is not None
        # A raster in degrees may count its longitudes from 0 to 360, or cross the antimeridian.
        self.turns = (0, 360, -360) if band.crs.is_geographic else (0,)

    @cached_property
    def sample(self) -> Floats:
        """Stored numbers from all over the raster."""
        return sample_cells(self.band)

    @cached_property
    def marks(self) -> Floats:
        """The stored numbers that are nodata, though the file does not say so."""
        return nodata_marks(self.sample, self.scaled)

    def read(self, window: Window) -> Floats:
        """True values, with NaN for nodata."""
        values: Floats = self.band.stored("float64", window)
        values[np.abs(values) > NODATA_MAGNITUDE] = np.nan
        if not self.is_tagged and np.isin(values, USUAL_MARKS).any():
            values[np.isin(values, self.marks)] = np.nan
        return values * self.scale + self.offset if self.scaled else values

    def cell_areas(self, window: Window) -> Floats:
        """Relative areas, which shrink towards the poles on a raster in degrees."""
        rows, columns = np.mgrid[window.toslices()] + 0.5
        if not self.band.crs.is_geographic:
            return np.ones(rows.shape)
        _, _, _, d, e, f = self.dataset.transform[:6]
        areas: Floats = np.cos(np.radians(d * columns + e * rows + f))
        return areas

    def positions(self, xy: Floats, turn: float = 0) -> Floats:
        """Fractional column and row of points in the raster's CRS."""
        a, b, c, d, e, f = self.dataset.transform[:6]
        x, y, determinant = xy[:, 0] + turn - c, xy[:, 1] - f, a * e - b * d
        with np.errstate(invalid="ignore"):
            cells: Floats = np.column_stack([e * x - b * y, a * y - d * x]) / determinant
        return cells

    def holds(self, positions: Floats) -> Any:
        """Which positions are on the raster."""
        return ((positions >= 0) & (positions < self.dataset.shape[::-1])).all(axis=1)

    def outlines(self, polygon: Geometry, crs: str) -> list[Geometry]:
        """The polygon in columns and rows, once for each turn of the globe that meets the cells."""
        moved = transform_geometry(polygon, crs, self.crs)
        frame = shapely.box(0, 0, self.dataset.width, self.dataset.height)
        copies = (
            shapely.transform(moved, lambda xy, t=t: self.positions(xy, t)) for t in self.turns
        )
        return [copy for copy in copies if copy.envelope.intersects(frame)]


class _Cells(RasterSource):  # type: ignore[misc]
    """A band for exactextract, with x the column and y minus the row, whatever its rotation."""

    def __init__(self, band: _Band, read: Callable[[Window], Floats]) -> None:
        super().__init__()
        self.shape, self.read = band.dataset.shape, read

    def res(self) -> tuple[float, float]:
        return 1.0, 1.0

    def extent(self) -> tuple[float, float, float, float]:
        return 0.0, -self.shape[0], self.shape[1], 0.0

    def srs_wkt(self) -> None:
        """Columns and rows have no CRS."""

    def nodata_value(self) -> None:
        """Nodata is NaN already."""

    def read_window(self, x0: int, y0: int, nx: int, ny: int) -> Floats:
        return self.read(Window(x0, y0, nx, ny)) if nx and ny else np.empty((ny, nx))


@contextmanager
def _open(path: Path | str) -> Iterator[_Band]:
    if not file_of(path).exists():
        raise InputError.of("common.missing_file", path=file_of(path))
    try:
        with open_band(path) as band:
            yield _Band(band, path)
    except RasterioError as error:
        raise InputError.of("gis.unreadable_raster", path=path) from error


def nodata_doubts(path: Path | str) -> list[Message]:
    """Warnings about numbers that look like nodata, in a raster that declares none."""
    with _open(path) as band:
        if band.is_tagged:
            return []
        is_mark, file = np.isin(band.sample, band.marks), file_of(path).name
        marks = tuple(f"{mark:g}" for mark in np.unique(band.sample[is_mark]))
        doubts = [Message("gis.untagged_nodata", file=file, marks=marks)] if marks else []
        if zeros_stand_apart(band.sample[~is_mark]):
            doubts.append(Message("gis.zeros_stand_apart", file=file))
        return doubts


def sample_raster(path: Path | str, xy: ArrayLike, crs: str) -> Floats:
    """The value of the cell under each point (n, 2); NaN off the raster or on nodata."""
    with _open(path) as band:
        points = transform_points(xy, crs, band.crs)
        positions = band.positions(points)
        for turn in band.turns[1:]:
            off = ~band.holds(positions)
            positions[off] = band.positions(points[off], turn)
        values = np.full(len(points), np.nan)
        on = np.flatnonzero(band.holds(positions))
        columns, rows = positions[on].astype(np.intp).T
        blocks = rows // BLOCK * band.dataset.width + columns // BLOCK
        order = np.argsort(blocks, kind="stable")
        # Each block's points share one read, so that a huge raster is never read whole.
        for group in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1):
            if len(group):
                row, column = rows[group], columns[group]
                top, left = row.min(), column.min()
                cells = band.read(Window(left, top, column.max() - left + 1, row.max() - top + 1))
                values[on[group]] = cells[row - top, column - left]
        return values


def zonal_means(
    raster: Path | str, polygons: Iterable[Geometry], crs: str = LONLAT
) -> tuple[Floats, Floats]:
    """The mean over each polygon, and the share of its area that has data.

    A cell counts by the area of it that the polygon covers. With no data the mean is NaN.
    """
    with _open(raster) as band:
        pairs = np.array([_zonal_mean(band, polygon, crs) for polygon in polygons]).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]


def _zonal_mean(band: _Band, polygon: Geometry, crs: str) -> tuple[float, float]:
    outlines = band.outlines(polygon, crs) if polygon and polygon.area > 0 else []
    if not outlines:
        return math.nan, 0.0
    flipped = shapely.transform(shapely.union_all(outlines), lambda xy: xy * (1, -1))
    (result,) = exactextract.exact_extract(
        _Cells(band, band.read),
        [{"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(flipped)}],
        ["weighted_mean", "count"],
        weights=_Cells(band, band.cell_areas),
        max_cells_in_memory=4_000_000,
    )
    found = result["properties"]
    coverage = found["count"] / outlines[0].area
    # exactextract holds each cell's fraction in float32
    return found["weighted_mean"], 1.0 if coverage > 1 - 1e-6 else coverage


def copy_clipped(source: Path | str, target: Path, region: Geometry, crs: str) -> None:
    """Copy the cells of ``source`` that lie round ``region``, with their values unchanged."""
    with _open(source) as band:
        outlines = band.outlines(region, crs)
        if not outlines:
            raise InputError.of("gis.raster_elsewhere", source=source)
        left, top, right, bottom = np.floor(shapely.total_bounds(outlines)).astype(int).tolist()
        left, top = max(left - _MARGIN_CELLS, 0), max(top - _MARGIN_CELLS, 0)
        width = min(right + 1 + _MARGIN_CELLS, band.dataset.width) - left
        height = min(bottom + 1 + _MARGIN_CELLS, band.dataset.height) - top
        a, b, c, d, e, f = band.dataset.transform[:6]
        transform = Affine(a, b, c + a * left + b * top, d, e, f + d * left + e * top)
        fits = np.can_cast(band.dataset.dtypes[0], np.float32) and not band.scaled
        layout = RasterLayout(width, height, transform, band.crs, "float32" if fits else "float64")
        with CogWriter(target, layout, unit=band.band.unit) as writer:
            for window in subdivide(Window(left, top, width, height), BLOCK, BLOCK):
                writer.write(window.row_off - top, window.col_off - left, band.read(window))
