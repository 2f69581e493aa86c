import ast
import importlib
import re
import string
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import jinja2
import pytest

import regiotool
from regiotool.atlas import variables
from regiotool.atlas.query.flow_models import Assumptions
from regiotool.atlas.query.site import Site
from regiotool.atlas.store.description import map_variable
from regiotool.atlas.store.stored_model import open_atlas
from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.report.labels import label_and_unit
from regiotool.report.language import Language, catalogue, check_language, localised
from regiotool.workflows.site.site import evaluate_site

PACKAGE = Path(regiotool.__file__).parent


def texts_of_code():
    """The web map is left out: its ``say`` takes the keys of its own wording."""
    for path in set(PACKAGE.rglob("*.py")) - set((PACKAGE / "web").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_say = isinstance(node, ast.Call) and getattr(node.func, "id", "") == "say"
            if is_say and isinstance(node.args[0], ast.Constant):
                yield node.args[0].value


def texts_of_templates():
    for path in (PACKAGE / "report" / "pages" / "templates").glob("*.html"):
        tree = jinja2.Environment().parse(path.read_text(encoding="utf-8"))
        for call in tree.find_all(jinja2.nodes.Call):
            if getattr(call.node, "name", "") == "say" and hasattr(call.args[0], "value"):
                yield call.args[0].value


def labels():
    """What the pages take from tables elsewhere: titles, units, and reasons to drop a gauge."""
    for name, pair in variables._DESCRIPTIONS.items():
        assert pair == variables.describe(name)
        yield from pair
    for model in ("lognormal", "shot-noise"):
        answer = evaluate_site(Site(-26.9, -49.55, 420), Plant(45, 12), None, Assumptions(model))
        yield from (text for key in answer.estimates for text in label_and_unit(key))
    for module in ("flows.network.network", "workflows.records.network"):
        names = vars(importlib.import_module(f"regiotool.{module}"))
        yield from (text for name, text in names.items() if re.match("NOT?_|TOO_", name))


@cache
def english():
    words = (text for text in labels() if re.search("[a-z]{3}", text))
    return {*texts_of_code(), *texts_of_templates(), *words, "Specific {name}"}


def fields(template):
    return sorted(part[1:] for part in string.Formatter().parse(template) if part[1] is not None)


def test_every_text_that_can_reach_a_report_has_its_portuguese():
    missing = sorted(english() - set(catalogue()))
    assert not missing, "Add to regiotool/report/pt_*.toml:\n" + "\n".join(missing)


def test_the_catalogue_has_no_dead_entry():
    assert not sorted(set(catalogue()) - english())


def test_a_translation_keeps_its_placeholders_and_options():
    for source, text in catalogue().items():
        assert fields(text) == fields(source), source
        assert re.findall("--[a-z0-9-]+", text) == re.findall("--[a-z0-9-]+", source), source
        assert not re.search(r"\d\.\d", text), source
        assert ("garantia física" in text.lower()) == ("physical guarantee" in source.lower())


def test_a_page_template_takes_decimal_commas_and_unknown_text_stays_whole():
    say = Language("pt")
    position = say("Latitude {lat:.5f}, longitude {lon:.5f}", lat=-26.9, lon=-49.55)
    assert position == "Latitude -26,90000; longitude -49,55000"
    assert say("A new {x}.", x=0.5) == "A new 0.5."
    assert say("Plain {text") == "Plain {text"


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (9.996, "", "10,0"),
        (99.96, "", "100"),
        (0.012345, "", "0,0123"),
        (123456.7, "", "123457"),
        (-0.0, "", "0"),
        (-0.001, ".0%", "0%"),
        (-0.02, ".0%", "-2%"),
        (float("nan"), ".1f", "–"),
    ],
)
def test_numbers(value, spec, text):
    assert Language("pt").number(value, spec) == text


def test_another_language_is_refused():
    assert check_language("pt") == "pt"
    with pytest.raises(InputError, match=r"`lang` is 'es'.*en.*pt"):
        check_language("es")


def test_the_module_is_light():
    code = "import sys, regiotool.report.language; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "jinja2", "pandas", "scipy"} & set(modules)


def test_the_legends_of_maps():
    atlas = open_atlas()
    sizes = {"stem": "", "low": 0, "high": 1, "levels": (), "error_low": 0, "error_high": 1}
    mapped = [MappedVariable(**vars(map_variable(atlas.model, n)), **sizes) for n in atlas.names]
    assert [v.method.lower() for v in localised(mapped, "en")] == [v.method.lower() for v in mapped]
    found = {variable.name: variable for variable in localised(mapped, "pt")}
    assert found["mlt"].title == "Vazão específica média, mlt"
    assert found["b1"].unit == "1/dia"
    lines = " ".join(variable.method for variable in found.values())
    assert "krigagem" in lines
    assert not re.search(r"kriging|\b(in|for|mean|regression)\b", lines)
    own = replace(mapped[0], name="Years", title="Years", method="Top-kriging 60%, IDW 40%")
    assert localised([own], "pt") == [own]
