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
)

from .algorithm import Algorithm, Call, raster_file
from .language import tr
from .layers import add_atlas
from .parameters import (
    BUNDLED,
    LANGUAGES,
    advanced,
    bundled,
    choice,
    dem,
    dem_auto,
    file,
    folder,
    language,
    number,
    points,
    polygons,
    text,
)

_METHODS = ("auto", "thiessen", "idw", "kriging", "top-kriging", "disc-kriging", "regression")


class BuildAtlas(Algorithm):
    """Fits regional maps to gauges, and adds them to the project.

    The gauges need the fields code and area_km2, and either daily flows or a numeric field for
    each variable. Without gauges, a bundled atlas is mapped: all of it, or some states.

    Catchments join the gauges on the field code. A covariate takes the name of its layer.
    """

    subcommand = "build"
    title = "Build an atlas"
    to_load: Path | None = None

    def initAlgorithm(self, configuration: Any = None) -> None:
        flag = QgsProcessingParameterBoolean
        rasters = QgsProcessing.SourceType.TypeRaster
        self.add_parameters(
            points("GAUGES", tr("Gauges"), optional=True),
            bundled(tr("Or a bundled atlas"), tr("None (Bicca's, if there are no gauges)")),
            text("STATES", tr("States to map, such as SC, PR")),
            file("FLOWS", tr("Daily flows: a file or a zip")),
            folder("FLOWS_FOLDER", tr("Daily flows: a folder")),
            text("PERIOD", tr("Years of the flows, such as 1977-2006")),
            text("VARIABLES", tr("Variables, such as mlt, cv (empty: all)")),
            polygons("CATCHMENTS", tr("Catchments of the gauges")),
            polygons("BOUNDARY", tr("Boundary of the maps")),
            choice("METHOD", tr("Method"), _method_labels()),
            number("CELL", tr("Cell size (m)")),
            advanced(
                QgsProcessingParameterMultipleLayers(
                    "COVARIATES", tr("Covariates, such as annual rain"), rasters, optional=True
                )
            ),
            advanced(file("SYSTEM_ENERGY", tr("Inflow energy of the power system"))),
            advanced(QgsProcessingParameterCrs("MAP_CRS", tr("CRS of the maps"), optional=True)),
            advanced(dem()),
            advanced(dem_auto()),
            language(),
            flag("OVERWRITE", tr("Replace an atlas that is in the folder"), defaultValue=False),
            flag("LOAD", tr("Add the atlas to the project"), defaultValue=True),
            QgsProcessingParameterFolderDestination("OUTPUT", tr("Atlas folder")),
        )
        self.addOutput(QgsProcessingOutputFile("PROJECT", tr("QGIS project of the atlas")))
        self.addOutput(QgsProcessingOutputHtml("REPORT", tr("Report of the atlas")))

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
        call.add_choice("--bundled", "BUNDLED", BUNDLED)
        for state in re.split(r"[,;\s]+", call.read("String", "STATES")):
            call.add("--state", state)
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


def _method_labels() -> tuple[str, ...]:
    krigings = tr("Kriging"), "Top-kriging", tr("Disc-kriging")
    return (tr("Automatic"), "Thiessen", "IDW", *krigings, tr("Regression"))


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
