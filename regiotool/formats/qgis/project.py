"""The QGIS project of an atlas, and the default styles of layers. QGIS itself is not needed."""

import uuid
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from regiotool.formats.gis.mapped_variable import ERROR_RAMP, GEOPACKAGE, MappedVariable
from regiotool.formats.qgis.legends import ValueClass, raster_style, value_classes
from regiotool.formats.qgis.stored_styles import StoredLayer, stored_layer
from regiotool.formats.qgis.templates import Style, column, render, style

PROJECT = "atlas.qgz"

# Warm, to show over the atlas's greens and blues: inferno's dark part, and ColorBrewer's YlOrRd.
_RIVER_RAMP = ("#f3761b", "#d44842", "#9f2a63", "#65156e", "#280b53")
_SITE_RAMP = ("#ffffb2", "#fecc5c", "#fd8d3c", "#f03b20", "#bd0026")
_MARGIN = 0.04


@dataclass(frozen=True)
class _Layer:
    name: str
    provider: str
    source: str
    style: Style
    shown: bool
    abstract: str = ""
    id: str = field(default_factory=lambda: f"regiotool_{uuid.uuid4().hex}")


def write_project(
    folder: Path, variables: Sequence[MappedVariable], title: str = "regiotool atlas"
) -> Path:
    """Style the rasters and the GeoPackage in ``folder``, and join them in a project.

    The project opens with the first variable showing. Empty layers are left out of it.
    """
    overlays = _overlays(folder)
    groups = [(variable.title, _variable_layers(folder, variable)) for variable in variables]
    document = render(
        "project.qgs",
        title=title,
        overlays=overlays,
        groups=groups,
        layers=[*overlays, *(layer for _, layers in groups for layer in layers)],
        **_view(folder / variables[0].raster),
    )
    with zipfile.ZipFile(folder / PROJECT, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("atlas.qgs", document)
    return folder / PROJECT


def style_rivers(path: Path, layer: str, field: str, unit: str = "") -> None:
    """Give a GeoPackage's lines a default style: wider and darker as ``field`` grows.

    A reach without a value is thin and grey. One with text in a field ``caution`` is dashed.
    """
    with stored_layer(path, layer) as stored:
        caution = "length(caution) > 0" if "caution" in stored.fields() else ""
        rules = _classes(stored, field, unit, _RIVER_RAMP)
        stored.set_style(style("rivers.xml", caution=caution, **rules))


def style_sites(path: Path, layer: str, field: str | None, unit: str = "") -> None:
    """Give a GeoPackage's points a default style: labelled, larger and redder as ``field`` grows.

    A point without a value is a cross. Without a field all the points look alike.
    """
    with stored_layer(path, layer) as stored:
        if field is None:
            alike = [ValueClass("", "Site", _SITE_RAMP[2], 0.5)]
            rules = {"heading": "", "classes": alike, "missing": ""}
        else:
            rules = _classes(stored, field, unit, _SITE_RAMP)
        stored.set_style(style("sites.xml", label=_label(stored), **rules))


def _classes(stored: StoredLayer, field: str, unit: str, ramp: Sequence[str]) -> dict[str, Any]:
    values = stored.numbers(field)
    return {
        "heading": field,
        "classes": value_classes(values[np.isfinite(values)], column(field), unit, ramp),
        "missing": f"{column(field)} IS NULL" if np.isnan(values).any() else "",
    }


def _label(stored: StoredLayer) -> str:
    """The expression for a point's name, or its code where it has none."""
    parts = [f"nullif({column(name)}, '')" for name in ("name", "code") if name in stored.fields()]
    return f"coalesce({', '.join(parts)})" if parts else ""


def _view(raster: Path) -> dict[str, Any]:
    """The CRS and the extent on which the project opens."""
    import rasterio  # styling a table of sites should not wait for it

    with rasterio.open(raster) as source:
        crs = pyproj.CRS(source.crs.to_wkt(version="WKT2_2019"))
        west, south, east, north = source.bounds
    margin = _MARGIN * max(east - west, north - south)
    return {
        "crs": crs,
        "authority": ":".join(crs.to_authority(min_confidence=100) or ()),
        "extent": {
            "xmin": west - margin,
            "ymin": south - margin,
            "xmax": east + margin,
            "ymax": north + margin,
        },
    }


def _overlays(folder: Path) -> list[_Layer]:
    with stored_layer(folder / GEOPACKAGE, "gauges") as stored:
        gauges = style("gauges.xml", label=_label(stored))
    boundary = style("outline.xml", colour="#555555", width=0.35)
    catchments = style("outline.xml", colour="#d55e00", width=0.25)
    thiessen = style("outline.xml", colour="#882255", width=0.25)
    return [
        *_vector(folder, "gauges", "Gauges", gauges, shown=True),
        *_vector(folder, "boundary", "Boundary", boundary, shown=True),
        *_vector(folder, "catchments", "Catchments", catchments, shown=False),
        *_vector(folder, "thiessen", "Thiessen polygons", thiessen, shown=False),
    ]


def _variable_layers(folder: Path, variable: MappedVariable) -> list[_Layer]:
    """From the top: the isolines, the error (hidden, so that one tick shows it), the value."""
    unit = f" ({variable.unit})" if variable.unit else ""
    value = raster_style(variable.low, variable.high, variable.ramp, variable.unit)
    error = raster_style(variable.error_low, variable.error_high, ERROR_RAMP, variable.unit)
    for raster, look in ((variable.raster, value), (variable.error_raster, error)):
        (folder / raster).with_suffix(".qml").write_text(look.qml, encoding="utf-8")
    name = f"Isolines of {variable.name}{unit}"
    layers = _vector(folder, variable.isolines, name, style("isolines.xml"), shown=True)
    if np.isfinite(variable.error_high):
        name = f"Standard error of {variable.name}{unit}"
        layers.append(_Layer(name, "gdal", f"./{variable.error_raster}", error, shown=False))
    name = f"{variable.title}{unit}"
    return [*layers, _Layer(name, "gdal", f"./{variable.raster}", value, True, variable.method)]


def _vector(folder: Path, table: str, name: str, look: Style, shown: bool) -> list[_Layer]:
    """Store a table's default style, and give its layer of the project unless it is empty."""
    with stored_layer(folder / GEOPACKAGE, table) as stored:
        stored.set_style(look)
        if stored.is_empty():
            return []
    return [_Layer(name, "ogr", f"./{GEOPACKAGE}|layername={table}", look, shown)]
