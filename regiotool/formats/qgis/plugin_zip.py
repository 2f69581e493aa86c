"""Pack the Processing plugin as the zip file that QGIS installs."""

import json
import zipfile
from importlib import metadata
from pathlib import Path

import regiotool
from regiotool.base.resources import GIS_DIR
from regiotool.energy.plant_description import PLANT_FIELDS
from regiotool.formats.files.output import check_suffix, new_file
from regiotool.formats.qgis.templates import style
from regiotool.messages import Term

# Not "regiotool": in QGIS's Python that would hide the library from whoever has installed it.
_PACKAGE = "regiotool_qgis"
_IN_PLAIN_VIEW = ("head_m", "design_flow_m3s", "installed_power_mw", "turbine", "residual_flow_m3s")
_LANGUAGES = ("en", "pt")


def write_plugin(path: Path, overwrite: bool = False) -> None:
    """Write the plugin, marked with this version of regiotool."""
    check_suffix(path, ".zip")
    with (
        new_file(path, overwrite) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for source in sorted((GIS_DIR / _PACKAGE).glob("*.*")):
            text = source.read_text(encoding="utf-8")
            if source.name == "metadata.txt":
                text += f"version={regiotool.__version__}\n"
            archive.writestr(f"{_PACKAGE}/{source.name}", text)
        archive.writestr(f"{_PACKAGE}/LICENSE", _licence())
        qml = style("site.xml").qml
        archive.writestr(f"{_PACKAGE}/site_en.qml", qml)
        archive.writestr(f"{_PACKAGE}/site_pt.qml", qml.replace(" MW firm", " MW firmes"))
        archive.writestr(f"{_PACKAGE}/plant_fields.json", json.dumps(_plant_form()))


def _licence() -> str:
    """The project's licence, which QGIS's repository wants inside every plugin."""
    if (in_checkout := GIS_DIR.parent / "LICENSE").is_file():
        return in_checkout.read_text(encoding="utf-8")
    return metadata.distribution("regiotool").read_text("licenses/LICENSE") or ""


def _plant_form() -> dict[str, dict[str, object]]:
    """The plant's table of fields by Processing name, since the plugin cannot import it."""
    form: dict[str, dict[str, object]] = {}
    for name, field in PLANT_FIELDS.items():
        choices = ", ".join(field.choices)
        form[Term(name).option.removeprefix("--").replace("-", "_").upper()] = {
            "label": {lang: field.label(lang) for lang in _LANGUAGES},
            "help": {lang: f"{field.help(lang)} {choices}".strip() for lang in _LANGUAGES},
            "choices": field.choices,
            "whole": field.unit == "n",
            "text": field.text,
            "advanced": name not in _IN_PLAIN_VIEW,
        }
    return form
