"""The Python API is whole, documented and fit for a notebook."""

import doctest
import inspect
import runpy
from pathlib import Path

import pytest

import regiotool
from regiotool.cli.app import COMMANDS

ROOT = Path(__file__).resolve().parents[2]
PAGE = runpy.run_path(str(ROOT / "docs" / "write_api.py"))
FUNCTIONS = [name for name in regiotool.__all__ if inspect.isfunction(getattr(regiotool, name))]
RETURN_NO_RESULT = {
    "locate",
    "open_terrain",
    "read_plant",
    "read_plant_description",
    "serve",
    "write_catchment",
    "write_energy_report",
    "write_qgis_plugin",
    "write_revenue_report",
    "write_site_report",
    "write_storage_report",
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_has_a_public_function(command):
    assert PAGE["FUNCTIONS"].get(command) in FUNCTIONS


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_explains_each_argument_and_what_is_returned(name):
    function = getattr(regiotool, name)
    sections, signature = PAGE["sections"](function), inspect.signature(function)
    items = PAGE["entries"](sections.get("Parameters", ""))
    explained = [each.lstrip("*") for names, _, text in items if text for each in names.split(", ")]
    assert sorted(explained) == sorted(signature.parameters)
    assert "Returns" in sections or signature.return_annotation is None
    assert "Raises" in sections
    assert f"{name}(" in sections["Examples"]


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - RETURN_NO_RESULT))
def test_the_result_of_an_example_has_a_table_and_a_short_repr(name, monkeypatch):
    function, results = getattr(regiotool, name), []

    def recorded(*arguments, **options):
        results.append(function(*arguments, **options))
        return results[-1]

    monkeypatch.setattr(regiotool, name, recorded)
    names = {}
    for example in doctest.DocTestParser().get_examples(function.__doc__):
        exec(example.source, names)
    assert results
    for result in results:
        assert len(repr(result)) < 1000
        assert not result.to_frame().empty
