"""Put the algorithms in the Processing toolbox, and the command's path in its settings."""

from __future__ import annotations

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import COMMAND_SETTING
from .build import BuildAtlas
from .language import tr
from .rivers import MapRivers
from .series import EstimateSeries
from .site import QuerySite
from .sites import EvaluateSites


class Provider(QgsProcessingProvider):  # type: ignore[misc]
    """The "regiotool" branch of the toolbox."""

    def id(self) -> str:
        return "regiotool"

    def name(self) -> str:
        return "regiotool"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        label = tr("The regiotool command (empty: look on the PATH)")
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(
            Setting(self.name(), COMMAND_SETTING, label, "", valuetype=Setting.FILE)
        )
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(COMMAND_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (BuildAtlas, QuerySite, EvaluateSites, EstimateSeries, MapRivers):
            self.addAlgorithm(algorithm())


class Plugin:
    """The desktop calls ``initGui``; ``qgis_process`` calls ``initProcessing``."""

    provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None
