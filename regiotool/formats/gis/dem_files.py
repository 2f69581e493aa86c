"""The files of a terrain: one raster, several tiles, or a folder of them."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from regiotool.errors import InputError
from regiotool.formats.gis.source_path import file_of

DemInput: TypeAlias = Path | str | Sequence[Path | str]
"""A raster's path, a folder of tiles, or a list of either."""

_TILE_SUFFIXES = (".tif", ".tiff", ".hgt", ".asc", ".img", ".bil", ".dt1", ".dt2", ".sdat")
_ESRI_GRID_HEADER = "hdr.adf"  # ArcGIS's own raster format is a folder


def dem_paths(dem: DemInput | None) -> list[Path]:
    """The files and folders that were given."""
    return [] if dem is None else [file_of(source) for source in _sources(dem)]


def dem_tiles(dem: DemInput) -> list[Path]:
    """Each raster once, with folders opened. They are sorted, so the given order has no effect."""
    tiles: dict[Path, Path] = {}
    for source in _sources(dem):
        path = file_of(source)
        is_folder = path.is_dir() and not (path / _ESRI_GRID_HEADER).exists()
        choices = "".join(str(source).partition("|")[1:]) if path != source else ""
        for tile in _in_folder(path) if is_folder else [path]:
            tiles.setdefault(tile.resolve(), Path(f"{tile}{choices}"))
    if not tiles:
        raise InputError.of("terrain.no_tiles_given")
    return [tiles[resolved] for resolved in sorted(tiles)]


def dem_name(dem: DemInput) -> str:
    """What a message or an atlas calls a terrain: the names of its files, without their folders."""
    return ", ".join(path.name for path in dem_paths(dem))


def _sources(dem: DemInput) -> list[Path]:
    return [Path(dem)] if isinstance(dem, str | PathLike) else [Path(path) for path in dem]


def _in_folder(folder: Path) -> list[Path]:
    visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    for suffixes in (_TILE_SUFFIXES, (".zip",)):
        if tiles := [path for path in visible if path.suffix.lower() in suffixes]:
            return tiles
    raise InputError.of("terrain.no_tiles", folder=folder, suffixes=_TILE_SUFFIXES)
