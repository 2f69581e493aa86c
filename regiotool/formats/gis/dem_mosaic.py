"""Read a terrain's tiles into one north-up array, in metres and with NaN for nodata."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.warp import Resampling, reproject

from regiotool.errors import InputError, listing
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import Singles

MAX_CELLS = 100_000_000
"""A larger terrain is refused before it is read."""

LAND_M = (-500, 9000)
_FEET = {"ft", "foot", "feet", "us survey foot", "us-ft", "ftus"}
_ALIGNED_CELLS = 0.02  # tiles whose corners agree this well share one grid


@dataclass(frozen=True, eq=False)
class Mosaic:
    """The cells of all the tiles. ``resampled`` are those that were not on the common grid."""

    values: Singles
    layout: CellLayout
    resampled: tuple[Path, ...] = ()


def read_mosaic(tiles: Sequence[Path]) -> Mosaic:
    """Join tiles on the grid of the finest. Where they overlap, a real value beats a blank."""
    layouts = [_read_layout(tile) for tile in tiles]
    if len(tiles) == 1:
        _check_size(layouts[0], str(tiles[0]))
        return Mosaic(_read_cells(tiles[0]), layouts[0])
    layout = _common_layout(layouts)
    _check_size(layout, listing(tiles, most=4))
    for tile, own in zip(tiles, layouts, strict=True):
        _check_size(own, str(tile))
    values = np.full(layout.shape, np.nan, dtype=np.float32)
    resampled = []
    for tile, own in zip(tiles, layouts, strict=True):
        outline = _outline(own, layout)
        (left, top), (right, bottom) = _extent(outline)
        target, cells = values[top:bottom, left:right], _read_cells(tile)
        if not _is_aligned(own, outline - (left, top)):
            resampled.append(tile)
            cells = _resampled(cells, own, layout.window(left, top, target.shape))
        is_real = (target >= LAND_M[0]) & (target <= LAND_M[1]) & (target != 0)
        np.copyto(target, cells, where=~is_real & ~np.isnan(cells))
    return Mosaic(values, layout, tuple(resampled))


def _common_layout(layouts: Sequence[CellLayout]) -> CellLayout:
    def cell_m2(layout: CellLayout) -> float:
        return math.prod(layout.sides_m(np.array(layout.shape[::-1]) / 2))

    finest_m2 = min(map(cell_m2, layouts))
    base = next(layout for layout in layouts if cell_m2(layout) < 1.2 * finest_m2)
    (left, top), (right, bottom) = _extent(np.vstack([_outline(own, base) for own in layouts]))
    return base.window(left, top, (bottom - top, right - left))


def _rim(layout: CellLayout) -> Any:
    """Columns and rows along a raster's four sides."""
    along, zero = np.linspace(0, 1, 9), np.zeros(9)
    shares = [(along, zero), (along, zero + 1), (zero, along), (zero + 1, along)]
    return np.hstack(shares).T * layout.shape[::-1]


def _outline(tile: CellLayout, grid: CellLayout) -> Any:
    """A tile's rim, in the columns and rows of another grid."""
    outline = np.array([grid.position(*point) for point in tile.lonlat(_rim(tile))])
    if not np.isfinite(outline).all():
        raise InputError.of("terrain.tiles_far_apart")
    return outline


def _extent(outline: Any) -> tuple[list[int], list[int]]:
    first = np.floor(outline.min(axis=0) + _ALIGNED_CELLS)
    last = np.ceil(outline.max(axis=0) - _ALIGNED_CELLS)
    return first.astype(int).tolist(), np.maximum(last, first + 1).astype(int).tolist()


def _is_aligned(tile: CellLayout, outline: Any) -> bool:
    return bool(np.abs(outline - _rim(tile)).max() < _ALIGNED_CELLS)


def _resampled(cells: Singles, own: CellLayout, target: CellLayout) -> Singles:
    cells[(cells < LAND_M[0]) | (cells > LAND_M[1])] = np.nan
    moved = np.full(target.shape, np.nan, dtype=np.float32)
    reproject(
        cells,
        moved,
        src_transform=own.transform,
        src_crs=own.crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=target.transform,
        dst_crs=target.crs.to_wkt(),
        dst_nodata=np.nan,
        resampling=Resampling.bilinear,
    )
    return moved


@contextmanager
def _open(path: Path) -> Iterator[Any]:
    if not path.exists():
        raise InputError.of("terrain.missing_raster", path=path)
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            source = rasterio.open(path)
        with source:
            yield source
    except RasterioError as error:
        raise InputError.of("terrain.unreadable_raster", path=path, error=error) from error


def _read_layout(path: Path) -> CellLayout:
    with _open(path) as source:
        if source.count != 1:
            raise InputError.of("terrain.several_bands", path=path, count=source.count)
        crs, transform = source.crs, source.transform
        if not crs or not (crs.is_geographic or crs.is_projected) or transform.is_identity:
            raise InputError.of("terrain.no_crs", path=path)
        if crs.is_geographic and max(abs(source.bounds.top), abs(source.bounds.bottom)) > 90.5:
            raise InputError.of("terrain.not_degrees", path=path, top=source.bounds.top)
        if transform.e > 0:
            a, b, c, d, e, f = transform[:6]
            transform = Affine(a, -b, c + b * source.height, d, -e, f + e * source.height)
        return CellLayout(source.shape, transform, CRS.from_wkt(crs.to_wkt()))


def _read_cells(path: Path) -> Singles:
    with _open(path) as source, np.errstate(over="ignore"):
        values: Singles = source.read(1, out_dtype="float32")
        values[source.read_masks(1) == 0] = np.nan
        values *= source.scales[0]
        values += source.offsets[0]
        if (source.units[0] or "").lower() in _FEET:
            values *= 0.3048
        return values[::-1].copy() if source.transform.e > 0 else values


def _check_size(layout: CellLayout, name: str) -> None:
    if (cells := math.prod(layout.shape)) > MAX_CELLS:
        raise InputError.of(
            "terrain.too_many_cells",
            path=name,
            cells=cells,
            max_cells=MAX_CELLS,
            ceil=math.ceil(math.sqrt(cells / MAX_CELLS)),
        )
    if min(layout.shape) < 3:
        raise InputError.of("terrain.too_narrow", path=name)
