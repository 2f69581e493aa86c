"""What the algorithms share: parameters that stand for options, and the run of the command."""

from __future__ import annotations

import inspect
import shlex
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsRasterLayer,
)

from . import runner
from .language import tr
from .layers import forget_worker_crs, write_source
from .parameters import BUNDLED, advanced

COMMAND_SETTING = "REGIOTOOL_COMMAND"


class Algorithm(QgsProcessingAlgorithm):  # type: ignore[misc]
    """One subcommand. The docstring of a subclass is its help in QGIS."""

    subcommand: str
    title: str

    def name(self) -> str:
        return self.subcommand

    def displayName(self) -> str:
        return tr(self.title)

    def shortHelpString(self) -> str:
        paragraphs = inspect.cleandoc(type(self).__doc__ or "").split("\n\n")
        return "\n".join(tr(paragraph.replace("\n", " ")) for paragraph in paragraphs)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def add_parameters(self, *parameters: QgsProcessingParameterDefinition) -> None:
        """Add these, and the one that takes any other option of the subcommand."""
        label = tr("Further options (see regiotool {command} --help)", command=self.subcommand)
        extra = advanced(QgsProcessingParameterString("EXTRA", label, optional=True))
        for parameter in (*parameters, extra):
            self.addParameter(parameter)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        program = runner.find_command(ProcessingConfig.getSetting(COMMAND_SETTING) or "")
        # In Processing's folder, which QGIS clears on exit: Windows cannot delete open files.
        scratch = Path(tempfile.mkdtemp(prefix="regiotool-", dir=QgsProcessingUtils.tempFolder()))
        return self.execute(Call(self, parameters, context, feedback, program, scratch))

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        forget_worker_crs()
        self.finish(context)
        return {}

    def execute(self, call: Call) -> dict[str, Any]:
        """In a worker thread: add the arguments, run the command and return the results."""
        raise NotImplementedError

    def finish(self, context: QgsProcessingContext) -> None:
        """In the main thread, the only one that may change the project: show the results."""
        raise NotImplementedError


@dataclass
class Call:
    """A command line being put together from the values of an algorithm's parameters."""

    algorithm: Algorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    program: str
    scratch: Path
    arguments: list[str] = field(default_factory=list)

    def read(self, kind: str, name: str) -> Any:
        """A parameter's value: the kind "Bool" calls QGIS's ``parameterAsBool``."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)

    def add(self, option: str, value: object) -> None:
        """Add an option, unless its value is empty."""
        if value is not None and value != "":
            self.arguments.append(f"{option}={value}")

    def add_texts(self, *names: str) -> None:
        """Add numbers, texts and paths: the parameter DESIGN_FLOW is ``--design-flow``."""
        for name in names:
            self.add("--" + name.lower().replace("_", "-"), self.read("String", name))

    def add_choice(self, option: str, name: str, choices: tuple[str, ...]) -> None:
        """Add a choice from a list whose first entry is the command's default."""
        if index := self.read("Enum", name):
            self.add(option, choices[index])

    def add_dem(self) -> None:
        """Add the raster of the parameter DEM, or the public one if DEM_AUTO is ticked."""
        dem, fetched = self.read("RasterLayer", "DEM"), self.read("Bool", "DEM_AUTO")
        if dem is not None and fetched:
            raise QgsProcessingException(tr("Choose a raster or download the terrain, not both."))
        self.add("--dem", "auto" if fetched else None if dem is None else raster_file(dem))

    def add_atlas(self) -> None:
        """Add the folder of the parameter ATLAS, or the choice of BUNDLED."""
        if self.read("String", "ATLAS") and self.read("Enum", "BUNDLED"):
            raise QgsProcessingException(tr("Choose a bundled atlas or a folder, not both."))
        self.add_texts("ATLAS")
        self.add_choice("--atlas", "BUNDLED", BUNDLED)

    def vector_file(self, name: str) -> Path | None:
        """The features of a parameter as a file, or None if it was left empty."""
        source = self.read("Source", name)
        if source is None:
            if self.parameters.get(name):
                raise QgsProcessingException(
                    self.algorithm.invalidSourceError(self.parameters, name)
                )
            return None
        path = self.scratch / f"{name.lower()}.gpkg"
        write_source(source, path, self.context)
        return path

    def run(self) -> str:
        """Run the command, and return its standard output."""
        command = [self.program, self.algorithm.subcommand, *self.arguments]
        return runner.run([*command, *_split(self.read("String", "EXTRA"))], self.feedback)


def raster_file(layer: QgsRasterLayer) -> str:
    """The file behind a raster layer."""
    if layer.providerType() != "gdal" or not Path(layer.source()).exists():
        raise QgsProcessingException(
            tr(
                "The raster {name} is not a plain file. Save it as a GeoTIFF "
                "(Layer > Save As), and choose that.",
                name=layer.name(),
            )
        )
    return str(layer.source())


def _split(text: str) -> list[str]:
    """Words, which quotes may join. A backslash is part of a Windows path, not an escape."""
    words = shlex.shlex(text, posix=True)
    words.whitespace_split = True
    words.commenters = words.escape = ""
    words.quotes = '"'  # d'Oeste is one word
    try:
        return list(words)
    except ValueError as error:
        raise QgsProcessingException(
            tr("Further options: a quotation mark is not closed.")
        ) from error
