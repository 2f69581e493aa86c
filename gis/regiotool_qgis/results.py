"""Algorithms whose result is a styled layer."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsFeatureSink,
    QgsFields,
    QgsMapLayerStyle,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from .algorithm import Algorithm, Call
from .language import tr
from .layers import LONLAT

_GEOPACKAGE_COLUMNS = ("fid", "geom")


def point_output(label: str) -> QgsProcessingParameterFeatureSink:
    """The parameter OUTPUT."""
    kind = QgsProcessing.SourceType.TypeVectorPoint
    return QgsProcessingParameterFeatureSink("OUTPUT", label, kind)


def written_layer(path: Path) -> QgsVectorLayer:
    """The layer of a GeoPackage that the command wrote."""
    layer = QgsVectorLayer(str(path), path.stem, "ogr")
    if not layer.isValid():
        raise QgsProcessingException(
            tr("QGIS cannot open {path}, which regiotool wrote.", path=path)
        )
    return layer


class LayerAlgorithm(Algorithm):
    """Copies a layer to OUTPUT, which may be in any format, and gives the copy its style."""

    def write_output(self, call: Call, layer: QgsVectorLayer) -> str:
        """Copy a layer in lon/lat without its table's key, and return where the copy is."""
        keys = layer.primaryKeyAttributes()
        fields = QgsFields()
        for field in (field for i, field in enumerate(layer.fields()) if i not in keys):
            if field.name().lower() in _GEOPACKAGE_COLUMNS:
                field.setName(f"input_{field.name()}")
            fields.append(field)
        sink, self.destination = self.parameterAsSink(
            call.parameters, "OUTPUT", call.context, fields, layer.wkbType(), LONLAT
        )
        if sink is None:
            raise QgsProcessingException(self.invalidSinkError(call.parameters, "OUTPUT"))
        for feature in layer.getFeatures():
            values = [value for i, value in enumerate(feature.attributes()) if i not in keys]
            feature.setFields(fields)
            feature.setAttributes(values)
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(f"{self.destination}: {sink.lastError()}")
        self.field_names = set(fields.names())
        self.style = QgsMapLayerStyle()
        self.style.readFromLayer(layer)
        return str(self.destination)

    def finish(self, context: QgsProcessingContext) -> None:
        """Style the layer that the context holds, which is the one that QGIS goes on to load."""
        layer = QgsProcessingUtils.mapLayerFromString(self.destination, context)
        # A Shapefile cuts the names that the style reads, which would hide every point.
        if layer is not None and self.field_names <= set(layer.fields().names()):
            self.style.writeToLayer(layer)
