"""Each message has its wording, and each front words it in its own terms."""

import ast
import pickle
import re
import string
from functools import cache
from pathlib import Path

import pytest
import typer

import regiotool
from regiotool.cli.app import make_app
from regiotool.errors import InputError
from regiotool.messages import COMMAND, WORDING_DIR, Front, Message, Term, wording

PACKAGE = Path(regiotool.__file__).parent
SUBJECTS = [path.stem for path in WORDING_DIR.rglob("*.toml") if path.stem != "terms"]
ENTRIES = {f"{s}.{name}": texts for s in SUBJECTS for name, texts in wording(s).items()}
# Whatever these import, at any depth, may put a warning in a report. spatial imports lazily.
REPORT_ROOTS = [
    *("cli.atlas.build", "cli.site.site", "report.pages.atlas", "report.pages.site"),
    *("spatial.kriging.point_kriging", "spatial.regression.regional", "spatial.idw"),
]


@cache
def trees():
    return {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): list(
            ast.walk(ast.parse(path.read_text("utf-8")))
        )
        for path in PACKAGE.rglob("*.py")
    }


def calls(nodes, names=("Message", "of")):
    """The code and the keywords of each call that makes a message."""
    for node in (node for node in nodes if isinstance(node, ast.Call) and node.args):
        name = getattr(node.func, "id", None) or getattr(node.func, "attr", None)
        if name in names and isinstance(node.args[0], ast.Constant):
            yield node.args[0].value, {keyword.arg for keyword in node.keywords}


def fields(text):
    return sorted(part[1:] for part in string.Formatter().parse(text) if part[1] is not None)


def test_each_message_is_given_the_values_that_its_wording_names():
    for module, nodes in trees().items():
        for code, given in calls(nodes):
            named = {name for name, *_ in fields(ENTRIES[code]["en"]) if name[0] != "@"}
            assert None in given or given == named, f"{module}: {code}"


def test_no_wording_is_dead():
    constants = (n for nodes in trees().values() for n in nodes if isinstance(n, ast.Constant))
    assert len(set(SUBJECTS)) == len(SUBJECTS)
    assert set(ENTRIES) - {node.value for node in constants} == set()


def test_every_warning_that_can_reach_a_report_has_its_portuguese():
    reached, waiting = set(), [f"regiotool.{name}" for name in REPORT_ROOTS]
    while waiting:
        if (name := waiting.pop()) in trees() and name not in reached:
            reached.add(name)
            for node in (node for node in trees()[name] if isinstance(node, ast.ImportFrom)):
                waiting += [node.module, *(f"{node.module}.{n.name}" for n in node.names)]
    codes = {code for name in reached for code, _ in calls(trees()[name], ["Message"])}
    assert sorted(code for code in codes if "pt" not in ENTRIES[code]) == []


def test_a_translation_keeps_its_placeholders_and_uses_decimal_commas():
    for code, texts in ENTRIES.items():
        assert fields(texts.get("pt", texts["en"])) == fields(texts["en"]), code
        assert not re.search(r"\d\.\d", texts.get("pt", "")), code


def test_every_input_that_a_message_names_is_an_option():
    def options(command):
        yield from (name for parameter in command.params for name in parameter.opts)
        for inner in getattr(command, "commands", {}).values():
            yield from options(inner)

    named = {name for texts in ENTRIES.values() for name in re.findall(r"{@(\w+)", texts["en"])}
    known = set(options(typer.main.get_command(make_app())))
    assert {name for name in named if Term(name).option not in known} == set()


def test_only_the_command_line_names_options():
    flag = re.compile(r"(?<![\w-])--[a-z]")
    assert [code for code, texts in ENTRIES.items() if flag.search(str(texts))] == []
    for module, nodes in trees().items():
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        texts = (n.value for n in nodes if isinstance(n, ast.Constant) and id(n) not in docstrings)
        assert ".cli." in module or not any(flag.search(str(text)) for text in texts), module


def test_each_front_names_an_input_in_its_own_terms(run):
    with pytest.raises(InputError, match="`area_km2` is -3") as refused:
        regiotool.Site(-26.9, -49.55, -3)
    message = pickle.loads(pickle.dumps(refused.value)).message
    assert (message.code, message.field) == ("site.bad_area", "area_km2")
    assert message.values == {"area_km2": -3}
    assert Front("page").word(message).startswith("“Drainage area” is -3")
    typed = run("site", "--lat", -26.9, "--lon", -49.55, "--area", -3).err
    assert typed == f"Error: {COMMAND.word(message)}\n"
    assert "--area" in typed


def test_a_message_inside_another_is_translated_and_the_users_text_stays():
    inner = Message("tailrace.unused_columns", source="a.csv", names="Years")
    outer = Message("build.gauge_remark", code="1.5 {@x}", remark=inner)
    assert Front("page").word(outer) == outer
    portuguese = Front("page", "pt").word(outer)
    assert portuguese == "Estação 1.5 {@x}: a.csv: estas colunas não são usadas: Years."
