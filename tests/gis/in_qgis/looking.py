"""What QGIS makes of projects and layers."""

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsLayoutItem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsProject,
    QgsRaster,
    QgsRasterLayer,
    QgsRenderContext,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSize


def open_project(path):
    project = QgsProject.instance()
    canvas = QgsMapCanvas()
    canvas.setObjectName("theMapCanvas")
    canvas.freeze()
    assert project.read(path), project.error()
    view = canvas.extent()
    centre = project.viewSettings().defaultViewExtent().center()
    lonlat = QgsCoordinateReferenceSystem("EPSG:4326")
    centre = QgsCoordinateTransform(project.crs(), lonlat, project).transform(centre)
    return {
        "title": project.title(),
        "authid": project.crs().authid(),
        "centre_lonlat": [centre.x(), centre.y()],
        "canvas_centre": [view.center().x(), view.center().y()],
        "layers": project_layers(),
    }


def tick_group(path, name):
    """The layers that show after one click on a group's box."""
    project = QgsProject.instance()
    assert project.read(path)
    project.layerTreeRoot().findGroup(name).setItemVisibilityChecked(True)
    return [layer.name() for layer in project.layerTreeRoot().checkedLayers()]


def print_layout(path, index, stem):
    """Export a layout as PDF, SVG and PNG. Gives all layouts' names, and this one's boxes."""
    project = QgsProject.instance()
    assert project.read(path), project.error()
    layouts = project.layoutManager().layouts()
    exporter = QgsLayoutExporter(layouts[index])
    for suffix, export, settings in (
        ("pdf", exporter.exportToPdf, QgsLayoutExporter.PdfExportSettings()),
        ("svg", exporter.exportToSvg, QgsLayoutExporter.SvgExportSettings()),
        ("png", exporter.exportToImage, QgsLayoutExporter.ImageExportSettings()),
    ):
        settings.dpi, settings.textRenderFormat = 100, QgsRenderContext.TextFormatAlwaysText
        assert export(f"{stem}.{suffix}", settings) == QgsLayoutExporter.Success
    items = [i for i in layouts[index].items() if isinstance(i, QgsLayoutItem) and i.id()]
    return {
        "names": [layout.name() for layout in layouts],
        "boxes": {i.id(): i.mapRectToScene(i.rect()).getCoords() for i in items},
    }


def project_layers():
    project = QgsProject.instance()
    return [
        {
            **describe(node.layer()),
            "group": node.parent().name(),
            "shown": node.isVisible(),
            "project_crs": node.layer().crs() == project.crs(),
        }
        for node in project.layerTreeRoot().findLayers()
    ]


def drag_in(source):
    raster = source.endswith(".tif")
    return describe(QgsRasterLayer(source, "") if raster else QgsVectorLayer(source, "", "ogr"))


def identify(path, name, x, y):
    """A raster's value at a point of the project, and the colour that it is drawn in."""
    project = QgsProject.instance()
    assert project.read(path)
    (layer,) = project.mapLayersByName(name)
    found = layer.dataProvider().identify(QgsPointXY(x, y), QgsRaster.IdentifyFormatValue)
    value = found.results()[1]
    return {"value": value, "rgb": layer.renderer().shader().shade(value)[1:4]}


def describe(layer):
    facts = {"name": layer.name(), "source": layer.source(), "valid": layer.isValid()}
    if not layer.isValid():
        return facts
    settings = _settings(layer)
    job = _render(settings)
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    facts.update(
        renderer=layer.renderer().type(),
        labels=sorted(label.labelText for label in labels),
        errors=[error.message for error in job.errors()],
    )
    if isinstance(layer, QgsRasterLayer):
        return {**facts, "legend": [label for label, _ in layer.legendSymbologyItems()]}
    legend = [item.label() for item in layer.renderer().legendSymbolItems()]
    return {**facts, "legend": legend, "rows": _rows(layer, settings)}


def _rows(layer, settings):
    """Each feature's attributes, and how it is drawn."""
    context = QgsRenderContext.fromMapSettings(settings)
    context.expressionContext().appendScope(layer.createExpressionContextScope())
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    rows = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        symbols = renderer.symbolsForFeature(feature, context)
        place = feature.geometry().centroid().asPoint() if feature.hasGeometry() else None
        rows.append(
            {
                "values": {name: feature[name] for name in layer.fields().names()},
                "xy": None if place is None else [place.x(), place.y()],
                "symbols": [symbol.symbolLayers()[-1].properties() for symbol in symbols],
            }
        )
    renderer.stopRender(context)
    return rows


def inked_share(source, row):
    """The share of an image that one feature darkens."""
    layer = QgsVectorLayer(source, "", "ogr")
    settings = _settings(layer)
    layer.setSubsetString(f"fid = {row}")
    image = _render(settings).renderedImage()
    pixels = image.constBits().asstring(image.sizeInBytes())
    return 1 - sum(pixels) / (255 * len(pixels))


def _settings(layer):
    settings = QgsMapSettings()
    settings.setDestinationCrs(layer.crs())
    settings.setLayers([layer])
    settings.setExtent(layer.extent().buffered(max(0.3 * layer.extent().width(), 1)))
    settings.setOutputSize(QSize(600, 500))
    return settings


def _render(settings):
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job
