"""The plugin in a QGIS that speaks Portuguese."""

import ast
import json
import re
import string

from regiotool.base.resources import GIS_DIR

PLUGIN = GIS_DIR / "regiotool_qgis"
ALGORITHMS = {"build", "site", "sites", "series", "rivers"}
SITE = {"POINT": "-49.55,-26.9 [EPSG:4326]", "AREA": 12, "HEAD": 45}


def english():
    """What is passed to ``tr``, and each algorithm's title and help."""
    for path in PLUGIN.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_tr = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr"
            if is_tr and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value
            for line in node.body if isinstance(node, ast.ClassDef) else ():
                if isinstance(line, ast.Assign) and line.targets[0].id == "title":
                    yield line.value.value
                    yield from (p.replace("\n", " ") for p in ast.get_docstring(node).split("\n\n"))


def test_every_text_has_its_portuguese_with_the_same_values():
    def fields(text):
        return sorted(name for _, name, _, _ in string.Formatter().parse(text) if name)

    portuguese = json.loads((PLUGIN / "pt.json").read_text(encoding="utf-8"))["texts"]
    assert set(portuguese) == set(english())
    assert [text for text in portuguese if fields(text) != fields(portuguese[text])] == []


def test_the_dialogs_have_no_english(qgis):
    dialogs, originals = qgis("dialogs", "pt_BR"), qgis("dialogs", "en_US")
    assert set(dialogs) == ALGORITHMS
    for name, dialog in dialogs.items():
        assert list(dialog["parameters"]) == list(originals[name]["parameters"])
        assert not re.findall(r"\b(?:the|of|and|or|flows?|is)\b", " ".join(dialog["texts"]), re.I)
    assert dialogs["site"]["parameters"]["TEIF"] == "Indisponibilidade forçada, TEIF (fração)"
    assert (dialogs["site"]["language"], originals["site"]["language"]) == (1, 0)


def test_warnings_labels_and_errors_are_in_portuguese(qgis, program):
    outcome = qgis("run", "site", SITE, program, locale="pt_BR")
    assert outcome["warnings"][0].startswith("Extrapolação: a área de 12 km²")
    assert outcome["layers"][0]["labels"][0].endswith(" MW firmes")
    assert any(line.startswith("Energia firme (MW): ") for line in outcome["info"])
    (error,) = qgis("run", "site", SITE | {"EFFICIENCY": 85}, program, locale="pt_BR")["errors"]
    assert error.startswith("Erro: --efficiency (efficiency) é 85. Deve ser uma fração")
    layer = {
        "uri": "Point?crs=EPSG:4326&field=area_km2:double",
        "rows": [["POINT(-49.55 -26.9)", 12]],
    }
    outcome = qgis("run", "sites", {"SITES": layer}, program, locale="pt_BR")
    assert outcome["layers"][0]["rows"][0]["values"]["warnings"].startswith("Extrapolação")
    assert "linhas têm avisos" in outcome["warnings"][0]
