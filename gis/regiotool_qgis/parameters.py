"""Short ways to declare optional parameters. An empty one leaves the command its own default."""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

LANGUAGES = ("en", "pt")
# "regiotool qgis-plugin" writes this file from the plant's table of fields.
PLANT = json.loads(Path(__file__).with_name("plant_fields.json").read_text(encoding="utf-8"))


def advanced(parameter: Parameter) -> Parameter:
    """Move a parameter to the dialog's folded section."""
    parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
    return parameter


def number(name: str, label: str) -> Parameter:
    """A number that is not negative."""
    kind = QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber(name, label, kind, optional=True, minValue=0)


def choice(name: str, label: str, choices: tuple[str, ...]) -> Parameter:
    """One of a list, the first unless the user says otherwise."""
    return QgsProcessingParameterEnum(name, label, list(choices), defaultValue=0)


def file(name: str, label: str) -> Parameter:
    """An existing file."""
    return QgsProcessingParameterFile(name, label, optional=True)


def folder(name: str, label: str) -> Parameter:
    """An existing folder."""
    behaviour = QgsProcessingParameterFile.Behavior.Folder
    return QgsProcessingParameterFile(name, label, behaviour, optional=True)


def points(name: str, label: str, optional: bool) -> Parameter:
    """Points from any source."""
    kinds = [QgsProcessing.SourceType.TypeVectorPoint]
    return QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)


def polygons(name: str, label: str) -> Parameter:
    """Polygons from any source."""
    kinds = [QgsProcessing.SourceType.TypeVectorPolygon]
    return QgsProcessingParameterFeatureSource(name, label, kinds, optional=True)


def dem() -> Parameter:
    """DEM, a raster on which to trace catchments."""
    label = "Elevation or D8 raster, to trace catchments on"
    return QgsProcessingParameterRasterLayer("DEM", label, optional=True)


def language() -> Parameter:
    """LANGUAGE, one of ``LANGUAGES``."""
    return advanced(choice("LANGUAGE", "Language of the report", LANGUAGES))


def atlas_and_plant() -> list[Parameter]:
    """ATLAS, and the parameters named in ``PLANT``."""
    parameters = [folder("ATLAS", "Atlas folder (empty: Paraná and Santa Catarina)")]
    kinds = QgsProcessingParameterNumber.Type
    for name, field in PLANT.items():
        kind = kinds.Integer if field["whole"] else kinds.Double
        parameter = QgsProcessingParameterNumber(name, field["label"], kind, optional=True)
        if field["text"]:
            parameter = QgsProcessingParameterString(name, field["label"], optional=True)
        parameter.setHelp(field["help"])
        parameters.append(advanced(parameter) if field["advanced"] else parameter)
    return parameters
