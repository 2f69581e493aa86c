"""``regiotool series`` as an algorithm."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
)

from .algorithm import Algorithm, Call
from .language import tr
from .location import add_location, location, measured
from .parameters import choice, text

_STEPS = ("daily", "monthly")


class EstimateSeries(Algorithm):
    """Writes a daily or monthly record with no gap, and its 90% band, at a point on the map.

    The atlas must have been built from daily flows. A workbook adds the table of years by months
    and the gauges behind the record.
    """

    subcommand = "series"
    title = "Estimate a flow series"

    def initAlgorithm(self, configuration: Any = None) -> None:
        a_folder = QgsProcessingParameterFile.Behavior.Folder
        self.add_parameters(
            *location(),
            QgsProcessingParameterFile("ATLAS", tr("Folder of an atlas of daily flows"), a_folder),
            measured(),
            choice("STEP", tr("Time step"), (tr("Daily"), tr("Monthly"))),
            text("PERIOD", tr("Years, such as 1977-2006 (empty: the atlas's)")),
            QgsProcessingParameterFileDestination(
                "OUTPUT", tr("Flow series"), "CSV (*.csv);;Excel (*.xlsx)"
            ),
        )

    def execute(self, call: Call) -> dict[str, Any]:
        add_location(call)
        call.add_texts("ATLAS", "PERIOD")
        call.add_choice("--step", "STEP", _STEPS)
        path = call.read("FileOutput", "OUTPUT")
        call.arguments += ["-o", path, "--overwrite"]  # the dialog has asked before replacing it
        call.run()
        return {"OUTPUT": path}

    def finish(self, context: QgsProcessingContext) -> None:
        """The result is a file, which the dialog names."""
