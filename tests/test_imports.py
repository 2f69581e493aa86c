"""Imports follow the data, from numerical code to the command line."""

import ast
from pathlib import Path

import pytest

import regiotool

PACKAGE = Path(regiotool.__file__).parent
LAYERS = [
    {"base", "messages"},
    {"errors"},
    {"flows", "spatial"},
    {"stochastic", "terrain"},
    {"energy"},
    {"formats"},
    {"atlas", "services"},
    {"report"},
    {"workflows"},
    {"web"},
    {"cli"},
    {"__main__"},
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
NUMERICAL = {"flows", "spatial", "terrain", "stochastic", "energy"}
FILES_AND_SCREENS = {"pathlib", "csv", "json", "typer", "rich", "matplotlib", "jinja2", "geopandas"}
MODULES = sorted(path for path in PACKAGE.rglob("*.py") if path != PACKAGE / "__init__.py")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("part", sorted(RANK))
def test_a_part_imports_only_from_itself_and_from_earlier_layers(part):
    own = [path for path in MODULES if path.relative_to(PACKAGE).with_suffix("").parts[0] == part]
    assert own
    for path in own:
        for top, inner, *_ in (f"{name}.".split(".") for name in imports(path)):
            if top == "regiotool" and inner not in ("", part):
                assert RANK[inner] < max(RANK[part], 1), f"{path} imports {inner}"
            if part in NUMERICAL:
                assert top not in FILES_AND_SCREENS, f"{path} imports {top}"
                assert "regiotool.base.resources" not in " ".join(imports(path))
                assert (top, inner) != ("rasterio", "open")


def test_every_part_has_a_layer():
    assert {path.relative_to(PACKAGE).with_suffix("").parts[0] for path in MODULES} == set(RANK)


def test_only_the_client_can_open_a_connection():
    libraries = ("httpx", "requests", "urllib3", "urllib.request", "http.client", "ftplib")
    users = {path for path in MODULES for name in imports(path) if name.startswith(libraries)}
    assert users == {PACKAGE / "services" / "client.py"}
