"""Every command and Python example in the README and the manual runs."""

import doctest
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from regiotool.base.resources import DATA_DIR
from regiotool.cli.app import COMMANDS, make_app

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WITH_EXAMPLES = [
    page for page in PAGES if re.search("```(console|python)", page.read_text("utf-8"))
]


def commands(text):
    blocks = re.findall(r"```console\n(.*?)```", text, re.DOTALL)
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [shlex.split(line[2:], comments=True) for line in lines if line.startswith("$ ")]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_the_examples_of_a_page_run_in_order(page, run, tmp_path, monkeypatch, request):
    text = page.read_text("utf-8")
    monkeypatch.chdir(shutil.copytree(DATA_DIR / "examples", tmp_path / "examples"))
    if "reference/" in text:
        Path("reference").symlink_to(request.getfixturevalue("real"))
    for program, *arguments in commands(text):
        assert program == "regiotool"
        outcome = run(*arguments)
        assert outcome.status == 0, f"{shlex.join(arguments)}: {outcome.err}"
    checked = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert checked.failed == 0
    assert checked.attempted or "```python" not in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
            assert anchor in slugs, f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page for page in PAGES[2:] if page.relative_to(ROOT).as_posix() not in readme] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_an_example_whose_options_exist(run, name):
    outcome = run(*name.split(), "--help")
    assert outcome.status == 0
    assert f"Example: regiotool {name}" in outcome.out
    command = typer.main.get_command(make_app(name.split()))
    for word in name.split():
        command = command.commands[word]
    example = shlex.split(command.help.split("Example:")[1].split("\n\n")[0])
    command.make_context(name, example[1 + len(name.split()) :])


@pytest.mark.parametrize("group", [(), ("fetch",), ("generate",), ("rain",)])
def test_the_help_lists_every_command_with_a_whole_summary(run, group):
    listing = run(*group, "--help").out.split("Options:")[1]
    names = [name.split()[len(group)] for name in COMMANDS if name.startswith(" ".join(group))]
    assert re.findall(r"^  (\w\S*)", listing, re.MULTILINE) == list(dict.fromkeys(names))
    assert "..." not in listing


@pytest.mark.parametrize("page", ["commands", "api"])
def test_a_generated_page_is_up_to_date(page):
    script = f"docs/write_{page}.py"
    reference = runpy.run_path(str(ROOT / script))["reference"]()
    assert (ROOT / "docs" / f"{page}.md").read_text("utf-8") == reference, f"run python {script}"
