"""``regiotool rivers`` as an algorithm."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterLayer,
)

from .algorithm import Call, raster_file
from .language import qgis_language, tr
from .parameters import atlas, number
from .results import LayerAlgorithm, written_layer


class MapRivers(LayerAlgorithm):
    """Traces the rivers of an elevation raster, and gives each reach its flow, drop and energy.

    A reach whose catchment is cut by the raster's edge has its caution in the table. Query the
    promising ones as sites.
    """

    subcommand = "rivers"
    title = "Map the rivers of a terrain"

    def initAlgorithm(self, configuration: Any = None) -> None:
        lines = QgsProcessing.SourceType.TypeVectorLine
        self.add_parameters(
            QgsProcessingParameterRasterLayer("DEM", tr("Elevation or D8 raster")),
            *atlas(),
            number("MIN_AREA", tr("Least area that a river drains (km²)")),
            number("MAX_LENGTH", tr("Longest reach (km)")),
            number("DESIGN_RATIO", tr("Design flow over mean flow")),
            number("EFFICIENCY", tr("Efficiency (fraction)")),
            QgsProcessingParameterFeatureSink("OUTPUT", tr("River reaches"), lines),
        )

    def execute(self, call: Call) -> dict[str, Any]:
        result = call.scratch / "rivers.gpkg"
        call.arguments += [raster_file(call.read("RasterLayer", "DEM")), "-o", str(result)]
        call.add_atlas()
        call.add_texts("MIN_AREA", "MAX_LENGTH", "DESIGN_RATIO", "EFFICIENCY")
        call.add("--lang", qgis_language())
        call.run()
        return {"OUTPUT": self.write_output(call, written_layer(result))}
