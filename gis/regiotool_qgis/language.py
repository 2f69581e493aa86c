"""The plugin speaks Portuguese where QGIS does, and else English. pt.json has the translations."""

from __future__ import annotations

import json
from pathlib import Path

from qgis.core import QgsApplication

_PORTUGUESE = json.loads(Path(__file__).with_name("pt.json").read_text(encoding="utf-8"))


def qgis_language() -> str:
    """The code of the plugin's language: "pt" or "en"."""
    return "pt" if QgsApplication.locale().lower().startswith("pt") else "en"


def tr(text: str, **values: object) -> str:
    """A text in that language, with its values filled in."""
    template = _PORTUGUESE["texts"].get(text, text) if qgis_language() == "pt" else text
    return str(template.format(**values))


def step_name(step: str) -> str:
    """A step of the command's progress in that language."""
    return str(_PORTUGUESE["steps"].get(step, step)) if qgis_language() == "pt" else step
