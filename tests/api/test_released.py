"""A program written against a release keeps working."""

import inspect
import re
from pathlib import Path

import pytest

import regiotool
from regiotool import spatial

RELEASED = Path(__file__).with_name("released.txt").read_text("utf-8").splitlines()


def find(path):
    """What a dotted name stands for; "return" steps to the class that a function returns."""
    thing = regiotool
    for name in path.split("."):
        if name == "return":
            thing = inspect.signature(thing, eval_str=True).return_annotation
        elif name == "spatial":
            thing = spatial
        elif name in getattr(thing, "__dataclass_fields__", ()):
            thing = None
        else:
            thing = getattr(thing, name)
    return thing


@pytest.mark.parametrize("line", RELEASED)
def test_a_released_name_is_there_and_takes_its_arguments_as_it_did(line):
    """Each line is a name of release 0.1.0. A default of ... was an object."""
    path, arguments = re.fullmatch(r"([\w.]+)(?:\((.*)\))?", line).groups()
    thing = find(path)
    if arguments is None:
        return
    then = inspect.signature(eval(f"lambda {arguments}: None")).parameters
    now = {n: p for n, p in inspect.signature(thing).parameters.items() if n != "self"}
    in_order = [name for name, old in then.items() if old.kind is old.POSITIONAL_OR_KEYWORD]
    places = [name for name, new in now.items() if new.kind is new.POSITIONAL_OR_KEYWORD]
    assert places[: len(in_order)] == in_order
    for name, old in then.items():
        assert old.default in (old.empty, ...) or now[name].default == old.default
    required = [name for name, new in now.items() if new.default is new.empty]
    assert all(name in then and then[name].default is then[name].empty for name in required)
