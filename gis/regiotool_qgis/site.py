"""``regiotool site`` as an algorithm."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)

from .algorithm import Call
from .language import qgis_language, tr
from .location import add_location, location, measured
from .parameters import LANGUAGES, PLANT, advanced, atlas, choice, language, plant, text
from .results import LayerAlgorithm, point_output

_MODELS = ("", "shot-noise", "lognormal", "lognormal3", "duration-curve")
_SUFFIXES = {"value": "", "low": "_low", "high": "_high"}


def _headlines() -> dict[str, str]:
    return {
        "mean_flow_m3s": tr("Mean flow (m³/s)"),
        "mean_energy_mw": tr("Mean energy (MW)"),
        "physical_guarantee_mw": tr("Physical guarantee, estimated (MW)"),
        "firm_energy_mw": tr("Firm energy (MW)"),
    }


def _model_labels() -> tuple[str, ...]:
    lognormals = tr("Lognormal"), tr("Lognormal with a lower bound")
    return (tr("The atlas's own"), tr("Shot noise"), *lognormals, tr("Duration curve"))


class QuerySite(LayerAlgorithm):
    """Estimates flows and energy, with 90% intervals, at a point picked on the map.

    Give the drainage area, the catchment, or an elevation raster from which to trace it. With a
    head you get the energy too. The report is a pre-feasibility study.
    """

    subcommand = "site"
    title = "Query a site"

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_parameters(
            text("NAME", tr("Name of the site")),
            *location(),
            *atlas(),
            *plant(),
            advanced(measured()),
            advanced(choice("MODEL", tr("Model of the daily flows"), _model_labels())),
            language(),
            point_output(tr("Site")),
            QgsProcessingParameterFileDestination(
                "REPORT", tr("Report"), "HTML (*.html)", optional=True, createByDefault=False
            ),
        )
        for key, label in _headlines().items():
            self.addOutput(QgsProcessingOutputNumber(key.upper(), label))

    def execute(self, call: Call) -> dict[str, Any]:
        point = add_location(call, "--json")
        call.add_atlas()
        call.add_texts("NAME", *PLANT)
        call.add_choice("--model", "MODEL", _MODELS)
        if report := call.read("FileOutput", "REPORT"):
            # The dialog has already asked before replacing the file.
            call.arguments += [f"--report={report}", "--overwrite"]
            call.add_choice("--lang", "LANGUAGE", LANGUAGES)
        answer = json.loads(call.run())
        estimates = {
            key: item
            for key, item in answer.items()
            if isinstance(item, dict) and item.keys() >= _SUFFIXES.keys()
        }
        for key, estimate in estimates.items():
            call.feedback.pushInfo(f"{_headlines().get(key, key)}: {_with_interval(estimate)}")
        for warning in answer["warnings"]:
            call.feedback.pushWarning(warning)
        return {
            "OUTPUT": self.write_output(call, _site_layer(point, estimates, answer)),
            **({"REPORT": report} if report else {}),
            **{key.upper(): estimates.get(key, {}).get("value") for key in _headlines()},
        }


def _with_interval(estimate: dict[str, float | None]) -> str:
    if estimate["value"] is None:
        return tr("no estimate")
    value, low, high = (_four_figures(estimate[part]) for part in _SUFFIXES)
    if not (low and high):
        return value
    return tr("{value} (90% interval {low} to {high})", value=value, low=low, high=high)


def _four_figures(value: float | None) -> str:
    return "" if value is None else f"{float(f'{value:.4g}'):.12g}"


def _site_layer(
    point: QgsPointXY, estimates: dict[str, dict[str, float | None]], answer: dict[str, Any]
) -> QgsVectorLayer:
    """One styled point, whose columns are named as those of ``regiotool sites``."""
    columns = {
        key + suffix: estimate[part]
        for key, estimate in estimates.items()
        for part, suffix in _SUFFIXES.items()
    }
    # Declared in the URI because the classes that name a field's type differ in Qt 5 and Qt 6.
    fields = "".join(f"&field={name}:double" for name in columns)
    texts = {"warnings": " ".join(answer["warnings"])}
    texts.update({key: answer.get(key) or "" for key in ("name", "atlas", "period")})
    fields += "".join(f"&field={name}:string(0)" for name in texts)
    layer = QgsVectorLayer(f"Point?crs=EPSG:4326{fields}", "site", "memory")
    feature = QgsFeature(layer.fields())
    feature.setGeometry(QgsGeometry.fromPointXY(point))
    feature.setAttributes([*columns.values(), *texts.values()])
    layer.dataProvider().addFeature(feature)
    layer.loadNamedStyle(str(Path(__file__).with_name(f"site_{qgis_language()}.qml")))
    return layer
