"""The QGIS project of an atlas, with a print layout of each variable. QGIS itself is not needed."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import rasterio

from regiotool.formats.files.names import unused_name
from regiotool.formats.gis.cog import read_overview
from regiotool.formats.gis.mapped_variable import ERROR_RAMP, GEOPACKAGE, MappedVariable
from regiotool.formats.qgis.caption import DECIMAL_MARKS, Caption
from regiotool.formats.qgis.classes import CLASSED_SIDE, surface_limits
from regiotool.formats.qgis.layers import (
    CONTEXT_GEOPACKAGE,
    ProjectLayer,
    context_layer,
    styled_table,
)
from regiotool.formats.qgis.legends import classed_style, raster_style
from regiotool.formats.qgis.print_layout import PrintLayout, ProjectSetting, corners, page_values
from regiotool.formats.qgis.project import name_label
from regiotool.formats.qgis.stored_styles import stored_layer
from regiotool.formats.qgis.templates import Style, column, render, style
from regiotool.messages import Front, Message

PROJECT = "atlas.qgz"

_MARGIN = 0.04
_FEW_GAUGES = 120
_NAMES_FROM_SCALE = 1_500_000


def write_project(
    folder: Path,
    variables: Sequence[MappedVariable],
    title: str = "regiotool atlas",
    lang: str = "en",
    setting: ProjectSetting | None = None,
) -> Path:
    """Style the rasters and the GeoPackage in ``folder``, and join them in a project.

    The project opens with the first variable showing. Empty layers are left out of it. A
    ``setting`` adds context.gpkg and the layouts.
    """
    say = Front("page", lang)
    with rasterio.open(folder / variables[0].raster) as source:
        crs, (west, south, east, north) = source.crs.to_wkt(version="WKT2_2019"), source.bounds
    margin = _MARGIN * max(east - west, north - south)
    overlays = _overlays(folder, say, with_boundary=setting is None or setting.outline is None)
    groups = [_variable_layers(folder, variable, say) for variable in variables]
    layouts: list[PrintLayout] = []
    context, locator = [], None
    if setting is not None:
        (folder / CONTEXT_GEOPACKAGE).unlink(missing_ok=True)
        tables = [setting.outline, *setting.context]
        context = [context_layer(folder, table, crs) for table in tables if table]
        shared = {table.table: table for table in setting.far.values()}
        far = {name: context_layer(folder, table, crs) for name, table in shared.items()}
        for variable, layers in zip(variables, groups, strict=True):
            if table := setting.far.get(variable.name):
                layers.insert(0, far[table.table].twin())
            caption = setting.captions.get(variable.name, Caption())
            layers[-1] = replace(layers[-1], abstract=" ".join(caption.notes))
            shown = [layer for layer in (*overlays, *context, *layers) if layer.shown]
            values = {overlays[0].id: _gauge_values(folder, variable, lang)}
            name = unused_name(variable.title, [layout.name for layout in layouts])
            layouts.append(PrintLayout(name, caption, shown, values))
        if setting.locator is not None:
            locator = context_layer(folder, setting.locator, setting.locator_crs)
            context.append(locator := replace(locator, shown=False, crs=setting.locator_crs))
    document = render(
        "project.qgs",
        title=title,
        words=_words(say),
        crs=crs,
        extent=corners((west - margin, south - margin, east + margin, north + margin)),
        overlays=overlays,
        context=context,
        groups=[(v.title, layers) for v, layers in zip(variables, groups, strict=True)],
        layers=[*overlays, *context, *(layer for layers in groups for layer in layers)],
        layouts=layouts,
        locator=locator,
        page=setting and page_values(setting, lang),
    )
    with zipfile.ZipFile(folder / PROJECT, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("atlas.qgs", document)
    return folder / PROJECT


def _words(say: Front) -> dict[str, str]:
    """The names of the groups, and of a layout's items."""
    messages = {
        "variables": Message("maps.variables"),
        "context": Message("maps.context"),
        "title": Message("maps.item_title"),
        "subtitle": Message("maps.item_subtitle"),
        "alert": Message("maps.item_alert"),
        "notes": Message("maps.item_notes"),
        "credits": Message("maps.item_credits"),
        "map": Message("maps.item_map"),
        "grid": Message("maps.item_grid"),
        "legend": Message("maps.item_legend"),
        "scale": Message("maps.item_scale"),
        "north": Message("maps.item_north"),
        "locator": Message("maps.locator"),
    }
    return {k: say.word(text) for k, text in messages.items()} | {
        "decimal": DECIMAL_MARKS[say.lang]
    }


def _overlays(folder: Path, say: Front, with_boundary: bool) -> list[ProjectLayer]:
    """The gauges come first."""
    path = folder / GEOPACKAGE
    with stored_layer(path, "gauges") as stored:
        gauges = _gauge_style(name_label(stored), stored.count())
    layers = styled_table(path, "gauges", say.word(Message("maps.gauge_layer")), gauges, True)
    for table, name, colour, width, shown in (
        ("boundary", Message("maps.boundary"), "#555555", 0.35, with_boundary),
        ("catchments", Message("maps.catchments"), "#d55e00", 0.25, False),
        ("thiessen", Message("maps.thiessen"), "#882255", 0.25, False),
    ):
        look = style("outline.xml", colour=colour, width=width)
        layers += styled_table(path, table, say.word(name), look, shown)
    return layers


def _gauge_style(label: str, count: int) -> Style:
    size = round(float(np.clip(20 / np.sqrt(max(count, 1)), 0.7, 1.9)), 2)
    farthest = _NAMES_FROM_SCALE if count > _FEW_GAUGES else 0
    return style("gauges.xml", label=label, size=size, farthest_scale=farthest)


def _gauge_values(folder: Path, variable: MappedVariable, lang: str) -> Style:
    """On paper a gauge bears its value, to three figures."""
    with stored_layer(folder / GEOPACKAGE, "gauges") as stored:
        count, has_values = stored.count(), variable.name in stored.fields()
    value = column(variable.name)
    rounded = f"if({value} = 0, 0, round({value}, max(2 - floor(log10(abs({value}))), 0)))"
    return _gauge_style(_in_language(f"to_string({rounded})", lang) if has_values else "", count)


def _in_language(number: str, lang: str) -> str:
    """An expression for a number's text, with the language's decimal mark."""
    return f"replace({number}, '.', '{DECIMAL_MARKS[lang]}')"


def _variable_layers(folder: Path, variable: MappedVariable, say: Front) -> list[ProjectLayer]:
    """From the top: the isolines, the error (hidden, so that one tick shows it), the value."""
    unit = f" ({variable.unit})" if variable.unit else ""
    values = read_overview(folder / variable.raster, CLASSED_SIDE)[2]
    value = classed_style(variable, surface_limits(values, variable.levels), say)
    error = raster_style(variable.error_low, variable.error_high, ERROR_RAMP, variable.unit, say)
    for raster, look in ((variable.raster, value), (variable.error_raster, error)):
        (folder / raster).with_suffix(".qml").write_text(look.qml, encoding="utf-8")
    name = say.word(Message("maps.isolines_of", name=variable.name + unit))
    look = style("isolines.xml", label=_in_language('"label"', say.lang))
    layers = styled_table(folder / GEOPACKAGE, variable.isolines, name, look, shown=True)
    if np.isfinite(variable.error_high):
        name = say.word(Message("maps.standard_error_of", name=variable.name + unit))
        layers.append(ProjectLayer(name, "gdal", f"./{variable.error_raster}", error, shown=False))
    name, source = f"{variable.title}{unit}", f"./{variable.raster}"
    return [*layers, ProjectLayer(name, "gdal", source, value, True, variable.method)]
