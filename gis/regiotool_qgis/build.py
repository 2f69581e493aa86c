"""``regiotool build`` as an algorithm."""

from __future__ import annotations

import re
import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)

from .algorithm import Algorithm, Call, raster_file
from .layers import add_atlas
from .parameters import (
    LANGUAGES,
    advanced,
    choice,
    dem,
    file,
    folder,
    language,
    number,
    points,
    polygons,
)

_METHODS = ("auto", "thiessen", "idw", "kriging", "top-kriging", "disc-kriging", "regression")


class BuildAtlas(Algorithm):
    """Fits regional maps to gauges, and adds them to the project.

    The gauges need the fields code and area_km2, and either daily flows or a numeric field for
    each variable. Without gauges, the bundled ones of Paraná and Santa Catarina are used.

    Catchments join the gauges on the field code. A covariate takes the name of its layer.
    """

    subcommand = "build"
    title = "Build an atlas"
    to_load: Path | None = None

    def initAlgorithm(self, configuration: Any = None) -> None:
        text, flag = QgsProcessingParameterString, QgsProcessingParameterBoolean
        rasters = QgsProcessing.SourceType.TypeRaster
        self.add_parameters(
            points("GAUGES", "Gauges", optional=True),
            file("FLOWS", "Daily flows: a file or a zip"),
            folder("FLOWS_FOLDER", "Daily flows: a folder"),
            text("PERIOD", "Years of the flows, such as 1977-2006", optional=True),
            text("VARIABLES", "Variables, such as mlt, cv (empty: all)", optional=True),
            polygons("CATCHMENTS", "Catchments of the gauges"),
            polygons("BOUNDARY", "Boundary of the maps"),
            choice("METHOD", "Method", _METHODS),
            number("CELL", "Cell size (m)"),
            advanced(
                QgsProcessingParameterMultipleLayers(
                    "COVARIATES", "Covariates, such as annual rain", rasters, optional=True
                )
            ),
            advanced(file("SYSTEM_ENERGY", "Inflow energy of the power system")),
            advanced(QgsProcessingParameterCrs("MAP_CRS", "CRS of the maps", optional=True)),
            advanced(dem()),
            language(),
            flag("OVERWRITE", "Replace an atlas that is in the folder", defaultValue=False),
            flag("LOAD", "Add the atlas to the project", defaultValue=True),
            QgsProcessingParameterFolderDestination("OUTPUT", "Atlas folder"),
        )
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project of the atlas"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report of the atlas"))

    def execute(self, call: Call) -> dict[str, Any]:
        atlas = Path(call.read("FileOutput", "OUTPUT")).absolute()
        if gauges := call.vector_file("GAUGES"):
            call.arguments.append(str(gauges))
        call.arguments += ["-o", str(atlas)]
        call.add_texts("FLOWS", "PERIOD", "CELL", "SYSTEM_ENERGY")
        call.add("--flows", call.read("String", "FLOWS_FOLDER"))
        call.add("--catchments", call.vector_file("CATCHMENTS"))
        call.add("--boundary", call.vector_file("BOUNDARY"))
        call.add_choice("--method", "METHOD", _METHODS)
        call.add_choice("--lang", "LANGUAGE", LANGUAGES)
        call.add_dem()
        call.add("--map-crs", _crs_text(call.read("Crs", "MAP_CRS")))
        for name in call.read("String", "VARIABLES").split(","):
            call.add("--variable", name.strip())
        for layer in call.read("LayerList", "COVARIATES"):
            name = re.sub(r"\W+", "_", layer.name())
            call.add("--covariate", f"{name}={raster_file(layer)}")
        if call.read("Bool", "OVERWRITE"):
            call.arguments.append("--overwrite")
        earlier = _scratch_folders(atlas)
        try:
            call.feedback.pushConsoleInfo(call.run())
        finally:  # a cancelled command is killed on Windows, and elsewhere if it is slow to stop
            for left in _scratch_folders(atlas) - earlier:
                shutil.rmtree(left, ignore_errors=True)
        self.to_load = atlas if call.read("Bool", "LOAD") else None
        return {
            "OUTPUT": str(atlas),
            "PROJECT": str(atlas / "atlas.qgz"),
            "REPORT": str(atlas / "report.html"),
        }

    def finish(self, context: QgsProcessingContext) -> None:
        if self.to_load is not None and context.project() is not None:
            add_atlas(self.to_load, context.project())


def _scratch_folders(atlas: Path) -> set[Path]:
    """The hidden folders in which the command makes this atlas, named as it names them."""
    target = atlas.resolve()
    pattern = "." + re.sub(r"[^A-Za-z0-9.]", "_", target.name[:24]) + ".partial-" + "[0-9a-f]" * 8
    return {*target.parent.glob(pattern), *target.glob(pattern)}


def _crs_text(crs: QgsCoordinateReferenceSystem) -> str:
    """A code such as USER:100000 means nothing outside this QGIS, so it goes as WKT."""
    if not crs.isValid():
        return ""
    return str(crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt())
