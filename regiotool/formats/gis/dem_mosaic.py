"""Read a terrain's tiles into one north-up array, in metres and with NaN for nodata."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.warp import Resampling, reproject

from regiotool.errors import InputError, listing
from regiotool.formats.gis.raster_band import RasterBand, open_band
from regiotool.formats.gis.source_path import file_of
from regiotool.terrain.cells import CellLayout
from regiotool.terrain.flow_directions import Singles

MAX_CELLS = 100_000_000
"""A larger terrain is refused before it is read."""

LAND_M = (-500, 9000)
_METRE = "met(er|re|ro)s?"
_UNITS_M = {
    f"$|-|1|none|unknown|unspecified|elevation|height|m(?!/)|m?a?msl|masl|gpm|{_METRE}": 1.0,
    f"dm|dec[ií]{_METRE}": 0.1,
    f"cm|cent[ií]{_METRE}": 0.01,
    f"mm|mill?[ií]{_METRE}": 0.001,
    "km": 1000.0,
    "(us.?|international )?(survey )?(ft|foot|feet)(us)?|pés": 0.3048,
}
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
def _open(path: Path) -> Iterator[RasterBand]:
    if not file_of(path).exists():
        raise InputError.of("terrain.missing_raster", path=file_of(path))
    try:
        with open_band(path) as band:
            yield band
    except RasterioError as error:
        raise InputError.of("terrain.unreadable_raster", path=path, error=error) from error


def _read_layout(path: Path) -> CellLayout:
    with _open(path) as band:
        source, crs, transform = band.dataset, band.crs, band.dataset.transform
        if not crs or not (crs.is_geographic or crs.is_projected) or transform.is_degenerate:
            raise InputError.of("terrain.no_crs", path=path)
        if crs.is_geographic and max(abs(source.bounds.top), abs(source.bounds.bottom)) > 90.5:
            raise InputError.of("terrain.not_degrees", path=path, top=source.bounds.top)
        if transform.e > 0:
            a, b, c, d, e, f = transform[:6]
            transform = Affine(a, -b, c + b * source.height, d, -e, f + e * source.height)
        return CellLayout(source.shape, transform, CRS.from_wkt(crs.to_wkt()))


def _read_cells(path: Path) -> Singles:
    with _open(path) as band, np.errstate(over="ignore"):
        values: Singles = band.stored("float32")
        (scale, offset), unit_m = band.scale_and_offset, _unit_m(band.unit) or 1
        if (scale, offset, unit_m) != (1, 0, 1):
            values[np.isin(values, (-32768, -32767))] = np.nan  # scaled, they might pass for land
            values *= scale * unit_m
            values += offset * unit_m
        return values[::-1].copy() if band.dataset.transform.e > 0 else values


def _unit_m(unit: str) -> float | None:
    """The metres in a unit such as "ft" or "m above sea level", or None if it is unknown."""
    spelled = unit.lower().replace("_", " ")
    return next((m for name, m in _UNITS_M.items() if re.match(f"({name})(\\W|$)", spelled)), None)


def check_units(tiles: Sequence[Path]) -> None:
    """Refuse elevations in an unknown unit."""
    for tile in tiles:
        with _open(tile) as band:
            if _unit_m(band.unit) is None:
                raise InputError.of("terrain.unknown_unit", path=tile, unit=band.unit)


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
