"""An atlas's vector layers as Shapefiles and GeoJSON."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from regiotool.atlas.atlas import Atlas
from regiotool.atlas.store.stored_model import open_atlas, own_file
from regiotool.base.results import Result
from regiotool.errors import AtlasError, InputError
from regiotool.formats.files.output import check_output, new_files, resolved
from regiotool.formats.gis.interchange import (
    Layer,
    read_layers,
    shapefile_names,
    write_geojson,
    write_shapefile,
)
from regiotool.formats.gis.mapped_variable import GEOPACKAGE
from regiotool.messages import Message

_WRITERS = {"shapefile": (".shp", write_shapefile), "geojson": (".geojson", write_geojson)}
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_INDEXES = (".qix", ".sbn", ".sbx")  # an old index would hide the new features


@dataclass(frozen=True)
class Export(Result):
    """What was exported. ``to_frame()`` gives a row a file.

    Attributes
    ----------
    files : tuple of Path
        The files written.
    renamed_fields : dict
        By layer, the fields whose names a Shapefile had to shorten.
    warnings : tuple of str
        What a format could not hold.
    """

    files: tuple[Path, ...]
    renamed_fields: dict[str, dict[str, str]]
    warnings: tuple[Message, ...]

    def _columns(self) -> dict[str, Sequence[object]]:
        return {"layer": [path.stem for path in self.files], "file": self.files}


def export_atlas(
    atlas: Atlas | Path | str,
    output: Path | str,
    formats: Sequence[str] = (),
    layers: Sequence[str] = (),
    overwrite: bool = False,
) -> Export:
    """Write an atlas's gauges, polygons and isolines, as ``regiotool export`` does.

    Parameters
    ----------
    atlas : Atlas or path
        An atlas that has been written.
    output : path
        The folder to write into. Its other files are left alone.
    formats : list of str
        "shapefile", in the map's CRS, or "geojson", in WGS 84. By default both.
    layers : list of str
        By default all that have features.
    overwrite : bool
        Whether to replace files of the same names.

    Returns
    -------
    Export
        The files written.

    Raises
    ------
    InputError
        If a format or layer is unknown, a file exists, or the atlas has no folder.
    AtlasError
        If the atlas is missing or damaged.

    Examples
    --------
    >>> import tempfile, regiotool as rt
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sources, maps = rt.AtlasSources(variables=["cv"]), rt.MapSettings(cell_m=20_000)
    ...     atlas = rt.build_atlas(f"{folder}/atlas", sources, rt.Interpolation("idw"), maps)
    ...     rt.export_atlas(atlas, folder, ["geojson"], ["gauges"]).files[0].name
    'gauges.geojson'
    """
    output = Path(output)
    wanted = dict.fromkeys(name.lower() for name in formats or _WRITERS)
    if unknown := [name for name in wanted if name not in _WRITERS]:
        raise InputError.of("build.unknown_format", unknown=unknown[0])
    chosen = _choose_layers(atlas if isinstance(atlas, Atlas) else open_atlas(Path(atlas)), layers)
    jobs = [
        (output / (layer.name + suffix), layer, write)
        for suffix, write in map(_WRITERS.__getitem__, wanted)
        for layer in chosen
    ]
    files = tuple(path for path, _, _ in jobs)
    _check_targets(output, files, overwrite)
    with new_files(output) as folder:
        notices = [n for path, layer, write in jobs for n in write(folder / path.name, layer)]
        for index in _companions(files, _SHAPEFILE_INDEXES):
            (resolved(output) / index.name).unlink(missing_ok=True)
    renamed = {layer.name: _renamed(layer) for layer in chosen if "shapefile" in wanted}
    return Export(files, {name: pairs for name, pairs in renamed.items() if pairs}, tuple(notices))


def _choose_layers(atlas: Atlas, names: Sequence[str]) -> list[Layer]:
    """The layers named, or all that have features."""
    if atlas.folder is None:
        raise InputError.of("build.export_unwritten")
    source = own_file(atlas.folder, GEOPACKAGE)
    try:
        layers = {layer.name: layer for layer in read_layers(source)}
    except RuntimeError as error:
        raise AtlasError.of("build.damaged_layers", source=source) from error
    if missing := [name for name in names if name not in layers]:
        raise InputError.of(
            "build.unknown_layer", missing=missing[0], source=source, names=", ".join(layers)
        )
    if names:
        return [layers[name] for name in dict.fromkeys(names)]
    return [layer for layer in layers.values() if len(layer.shapes)]


def _check_targets(output: Path, files: Sequence[Path], overwrite: bool) -> None:
    if output.exists() and not output.is_dir():
        raise InputError.of("build.export_to_file", output=output)
    if output.suffix.lower() in (".shp", ".geojson") and not output.exists():
        raise InputError.of("build.export_needs_folder", output=output)
    for path in (*files, *_companions(files, _SHAPEFILE_PARTS)):
        check_output(path, overwrite)


def _companions(files: Sequence[Path], suffixes: Sequence[str]) -> list[Path]:
    return [path.with_suffix(end) for path in files if path.suffix == ".shp" for end in suffixes]


def _renamed(layer: Layer) -> dict[str, str]:
    return {name: short for name, short in shapefile_names(layer.fields).items() if name != short}
