"""Copy a GeoPackage layer to a Shapefile or to GeoJSON, saying what the format cannot hold."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
from numpy.typing import NDArray

from regiotool.formats.files.failures import write_failure
from regiotool.formats.files.names import ascii_name, unused_name
from regiotool.formats.files.plain_name import plain_name
from regiotool.formats.gis.geopackage import check_written
from regiotool.messages import Message

_NAME_LETTERS = 10
_TEXT_BYTES = 254
_DECIMALS = 15
_SIX_FIGURES = 10.0 ** (5 - _DECIMALS)  # a smaller number keeps fewer than six figures


@dataclass(frozen=True)
class Layer:
    """A layer's geometries as WKB, and its fields."""

    name: str
    shapes: NDArray[Any]
    fields: dict[str, NDArray[Any]]
    kind: str
    crs: str


def read_layers(path: Path) -> list[Layer]:
    """Every layer of a GeoPackage that has geometry."""
    layers = []
    with plain_name(path) as plain:
        for name, kind in pyogrio.list_layers(plain):
            if kind:
                meta, _, shapes, cells = pyogrio.raw.read(plain, layer=name)
                fields = dict(zip(meta["fields"], cells, strict=True))
                layers.append(Layer(name, shapes, fields, kind, meta["crs"]))
    return layers


def shapefile_names(names: Iterable[str]) -> dict[str, str]:
    """A field name of at most ten ASCII characters for each name. Those that fit are kept.

    >>> shapefile_names(["mean_flow_low", "mean_flow_high", "Vazão", "mean_flow"])
    {'mean_flow_low': 'mean_flo_2', 'mean_flow_high': 'mean_flo_3', 'Vazão': 'Vazao', \
'mean_flow': 'mean_flow'}
    """
    short = dict.fromkeys(names, "")
    for name in sorted(short, key=lambda name: ascii_name(name)[:_NAME_LETTERS] != name):
        wanted = ascii_name(name)[:_NAME_LETTERS].rstrip("_") or "field"
        short[name] = unused_name(wanted, short.values(), _NAME_LETTERS)
    return short


def write_shapefile(path: Path, layer: Layer) -> list[Message]:
    """Write the layer in its own CRS, with the names of ``shapefile_names`` and text in UTF-8."""
    names = shapefile_names(layer.fields)
    fields, notices = {}, []
    for name, cells in layer.fields.items():
        fields[names[name]] = cells
        if cells.dtype == object:
            fields[names[name]] = cut = np.array([_cut(cell) for cell in cells], dtype=object)
            lossy = (cut != cells).any()
        else:
            lossy = ((cells != 0) & (np.abs(cells) < _SIX_FIGURES)).any()
        if lossy:
            notices.append(Message("gis.values_cut", file=path.name, field=name))
    if renamed := [f"{name} is {short}" for name, short in names.items() if name != short]:
        notices.append(Message("gis.fields_renamed", file=path.name, renamed=", ".join(renamed)))
    return notices + _write(path, layer, fields, driver="ESRI Shapefile", encoding="UTF-8")


def write_geojson(path: Path, layer: Layer) -> list[Message]:
    """Write the layer as RFC 7946 asks: WGS 84, UTF-8, and cut at the antimeridian."""
    return _write(path, layer, layer.fields, driver="GeoJSON", layer_options={"RFC7946": "YES"})


def _cut(cell: object) -> str | None:
    return None if cell is None else str(cell).encode()[:_TEXT_BYTES].decode(errors="ignore")


def _write(
    path: Path, layer: Layer, fields: dict[str, NDArray[Any]], **options: Any
) -> list[Message]:
    with warnings.catch_warnings(record=True) as remarks:
        warnings.simplefilter("always", RuntimeWarning)
        try:
            with plain_name(path, writing=True) as plain:
                pyogrio.raw.write(
                    plain,
                    layer.shapes,
                    list(fields.values()),
                    list(fields),
                    geometry_type=layer.kind,
                    crs=layer.crs,
                    **options,
                )
        except RuntimeError as error:
            raise write_failure(path) from error
        said = [str(remark.message) for remark in remarks]
        check_written(path, None, len(layer.shapes))
    # GDAL also remarks on each large number whose padding of zero decimals does not fit.
    said = [text for text in dict.fromkeys(said) if "too larger number" not in text]
    return [Message("common.about", subject=path.name, remark=text) for text in said]
