"""Short ways to declare optional parameters. An empty one leaves the command its own default."""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from .language import qgis_language, tr

LANGUAGES = ("en", "pt")
BUNDLED = ("", "brazil", "bicca")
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


def text(name: str, label: str) -> Parameter:
    """A line of text."""
    return QgsProcessingParameterString(name, label, optional=True)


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
    label = tr("Elevation or D8 raster, to trace catchments on")
    return QgsProcessingParameterRasterLayer("DEM", label, optional=True)


def dem_auto() -> Parameter:
    """DEM_AUTO, which stands for ``--dem auto``."""
    label = tr("Or download the terrain (needs the internet)")
    return QgsProcessingParameterBoolean("DEM_AUTO", label, defaultValue=False)


def language() -> Parameter:
    """LANGUAGE, one of ``LANGUAGES``. The dialog offers QGIS's own; a script gets English."""
    parameter = choice("LANGUAGE", tr("Language of the report"), ("English", "Português"))
    parameter.setGuiDefaultValueOverride(LANGUAGES.index(qgis_language()))
    return advanced(parameter)


def bundled(label: str, default: str) -> Parameter:
    """BUNDLED, one of ``BUNDLED``. ``default`` says what happens without one."""
    atlases = tr("Brazil, 1994-2023"), tr("Bicca: Paraná and Santa Catarina, 1941-1998")
    return choice("BUNDLED", label, (default, *atlases))


def atlas() -> list[Parameter]:
    """BUNDLED and ATLAS, of which one at most is given."""
    return [
        bundled(tr("Bundled atlas"), tr("Bicca's where it covers the site, else Brazil's")),
        folder("ATLAS", tr("Or the folder of an atlas of your own")),
    ]


def plant() -> list[Parameter]:
    """The parameters named in ``PLANT``."""
    parameters, lang = [], qgis_language()
    kinds = QgsProcessingParameterNumber.Type
    for name, field in PLANT.items():
        kind = kinds.Integer if field["whole"] else kinds.Double
        parameter = QgsProcessingParameterNumber(name, field["label"][lang], kind, optional=True)
        if field["text"]:
            parameter = text(name, field["label"][lang])
        if field["choices"]:
            parameter.setMetadata({"widget_wrapper": {"value_hints": field["choices"]}})
        parameter.setHelp(field["help"][lang])
        parameters.append(advanced(parameter) if field["advanced"] else parameter)
    return parameters
