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
from regiotool.errors import InputError, Notice
from regiotool.formats.gis.mapped_variable import MappedVariable
from regiotool.report.labels import label_and_unit
from regiotool.report.language import Language, catalogue, check_language, localised, translate
from regiotool.workflows.site.site import evaluate_site

PACKAGE = Path(regiotool.__file__).parent
# Whatever these import, at any depth, may put a Notice in a report. spatial imports lazily.
ROOTS = [
    *("cli.atlas.build", "cli.site.site", "report.pages.atlas", "report.pages.site"),
    *(
        "spatial.kriging.point_kriging",
        "spatial.regression.regional",
        "spatial.idw",
        "spatial.thiessen",
    ),
]


@cache
def reached():
    """The syntax tree of each module that the roots import."""
    trees, waiting = {}, [f"regiotool.{name}" for name in ROOTS]
    while waiting:
        name = waiting.pop()
        path = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
        if name not in trees and path.is_file():
            trees[name] = ast.parse(path.read_text(encoding="utf-8"))
            for node in ast.walk(trees[name]):
                if isinstance(node, ast.ImportFrom):
                    waiting += [node.module, *(f"{node.module}.{n.name}" for n in node.names)]
    return trees


def calls(*functions):
    for module, tree in reached().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in functions:
                yield module, node.args[0]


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
    literals = (text.value for _, text in calls("Notice", "say") if isinstance(text, ast.Constant))
    words = (text for text in labels() if re.search("[a-z]{3}", text))
    return {*literals, *texts_of_templates(), *words, "Specific {name}"}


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
        assert not re.search(r"\d\.\d|garantia física", text, re.IGNORECASE), source


def test_every_template_is_a_literal():
    computed = {module for module, text in calls("Notice") if not isinstance(text, ast.Constant)}
    assert computed == {"regiotool.report.language"}


def test_numbers_take_a_comma_and_the_users_text_stays():
    inner = Notice("{source}: these columns are not used: {names}.", source="a.csv", names="Years")
    outer = Notice("Gauge {code}: {remark}", code="1.5 {x}", remark=inner)
    assert translate(outer, "en") == outer
    assert translate(outer, "pt") == "Estação 1.5 {x}: a.csv: estas colunas não são usadas: Years."
    position = Notice("Latitude {lat:.5f}, longitude {lon:.5f}", lat=-26.9, lon=-49.55)
    assert translate(position, "pt") == "Latitude -26,90000; longitude -49,55000"


def test_what_the_catalogue_lacks_stays_whole():
    assert translate(Notice("A new {x}.", x=0.5), "pt") == "A new 0.5."
    assert translate("Plain {text", "pt") == "Plain {text"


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
    with pytest.raises(InputError, match=r"--lang is 'es'.*en.*pt"):
        check_language("es")


def test_the_module_is_light():
    code = "import sys, regiotool.report.language; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "jinja2", "pandas", "scipy"} & set(modules)


def test_the_legends_of_maps():
    atlas = open_atlas()
    sizes = {"stem": "", "low": 0, "high": 1, "levels": (), "error_low": 0, "error_high": 1}
    mapped = [MappedVariable(**vars(map_variable(atlas.model, n)), **sizes) for n in atlas.names]
    assert localised(mapped, "en") == mapped
    found = {variable.name: variable for variable in localised(mapped, "pt")}
    assert found["mlt"].title == "Vazão específica média, mlt"
    assert found["b1"].unit == "1/dia"
    lines = " ".join(variable.method for variable in found.values())
    assert "krigagem" in lines
    assert not re.search(r"kriging|\b(in|for|mean|regression)\b", lines)
    own = replace(mapped[0], name="Years", title="Years", method="Top-kriging 60%, IDW 40%")
    assert localised([own], "pt") == [own]
