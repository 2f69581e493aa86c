"""Run the plugin's algorithms as the dialog does: in a thread, then loading the results."""

import os
from unittest import mock

from looking import project_layers
from processing.core.ProcessingConfig import ProcessingConfig
from processing.gui.Postprocessing import handleAlgorithmResults
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QThreadPool


class Log(QgsProcessingFeedback):
    def __init__(self, cancel_at):
        super().__init__()
        self.cancel_at = cancel_at
        self.lines = {"steps": [], "percents": [], "warnings": [], "errors": [], "info": []}
        self.progressChanged.connect(self.lines["percents"].append)

    def setProgressText(self, text):
        self.lines["steps"].append(text)
        if self.cancel_at in (text, "any step"):
            self.cancel()

    def pushWarning(self, text):
        self.lines["warnings"].append(text)

    def pushInfo(self, text):
        self.lines["info"].append(text)

    def reportError(self, text, fatalError=False):
        self.lines["errors"].append(text)


def scratch_layer(uri, rows, selected=None):
    """A memory layer from rows of WKT and attributes; with ``selected``, those rows of it."""
    layer = QgsVectorLayer(uri, "scratch", "memory")
    for wkt, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(wkt))
        feature.setAttributes(values)
        assert layer.dataProvider().addFeature(feature)
    if "crs=" not in uri:
        layer.setCrs(QgsCoordinateReferenceSystem())
    QgsProject.instance().addMapLayer(layer, False)
    layer.selectByIds([row + 1 for row in selected or ()])
    return QgsProcessingFeatureSourceDefinition(layer.id(), selected is not None)


def speak(locale):
    """Set QGIS's language, as its options do, and load the algorithms in it."""
    if QgsApplication.locale() != locale:
        QgsSettings().setValue("locale/overrideFlag", True)
        QgsSettings().setValue("locale/userLocale", locale)
        QgsApplication.processingRegistry().providerById("regiotool").refreshAlgorithms()


def dialogs(locale):
    """Each algorithm's labels by parameter, all its texts, and the language that it offers."""
    speak(locale)
    found = {}
    for algorithm in QgsApplication.processingRegistry().providerById("regiotool").algorithms():
        parameters = algorithm.parameterDefinitions()
        texts = [algorithm.displayName(), algorithm.shortHelpString()]
        texts += [output.description() for output in algorithm.outputDefinitions()]
        for parameter in parameters:
            texts += [parameter.description(), parameter.help().replace("cross-flow", "")]
            texts += parameter.options() if parameter.type() == "enum" else []
        language = algorithm.parameterDefinition("LANGUAGE")
        found[algorithm.name()] = {
            "parameters": {each.name(): each.description() for each in parameters},
            "texts": texts,
            "language": language and language.defaultValueForGui(),
        }
    return found


def run(name, parameters, program, cancel_at=None, project_crs="", environment=(), locale="en_US"):
    speak(locale)
    project = QgsProject.instance()
    project.setCrs(QgsCoordinateReferenceSystem(project_crs))
    ProcessingConfig.settings["REGIOTOOL_COMMAND"].value = program
    values = {
        key: scratch_layer(**value) if isinstance(value, dict) else value
        for key, value in parameters.items()
    }
    if name not in ("build", "series"):
        target = values.get("OUTPUT", "TEMPORARY_OUTPUT")
        values["OUTPUT"] = QgsProcessingOutputLayerDefinition(target, project)
    algorithm = QgsApplication.processingRegistry().algorithmById(f"regiotool:{name}")
    context, log = QgsProcessingContext(), Log(cancel_at)
    context.setProject(project)
    accepted, reason = algorithm.checkParameterValues(values, context)
    assert accepted, reason
    outcome, loop = {}, QEventLoop()
    with mock.patch.dict(os.environ, environment):
        task = QgsProcessingAlgRunnerTask(algorithm, values, context, log)
        task.executed.connect(lambda ok, results: outcome.update(ok=ok, results=results))
        task.executed.connect(loop.quit)
        QgsApplication.taskManager().addTask(task)
        loop.exec()
    if outcome["ok"]:
        assert handleAlgorithmResults(algorithm, context)
    QThreadPool.globalInstance().waitForDone()  # retires the threads, as half a minute's rest does
    for layer in project.mapLayers().values():
        assert not layer.crs().isValid() or layer.crs().toWkt(), f"{layer.name()} has lost its CRS"
    return {**outcome, **log.lines, "layers": project_layers()}
