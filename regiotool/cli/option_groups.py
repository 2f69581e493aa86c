"""Let several commands share a group of options, declared once as a dataclass."""

import copy
import dataclasses
import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import typer

from regiotool.cli.values import at_home, matching_files, number

_NUMBERS = (float, float | None, list[float], list[float] | None)


def expand_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show each dataclass parameter of ``command`` to Typer as that dataclass's fields.

    Every command thereby reads its numbers and paths in the same way.
    """
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(groups[name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def run(**given: Any) -> None:
        given = {name: _as_meant(value) for name, value in given.items()}
        built = {
            name: group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
            for name, group in groups.items()
        }
        command(**given, **built)

    keywords = [
        p.replace(kind=p.KEYWORD_ONLY, annotation=_with_parser(p.annotation)) for p in parameters
    ]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in keywords}
    return run


def _as_meant(value: Any) -> Any:
    if isinstance(value, list) and value and isinstance(value[0], Path):
        return matching_files(value)
    return at_home(value) if isinstance(value, Path) else value


def _with_parser(annotation: Any) -> Any:
    """The same option, reading decimal commas if it takes a number."""
    if get_origin(annotation) is not Annotated or get_args(annotation)[0] not in _NUMBERS:
        return annotation
    kind, option = get_args(annotation)[:2]

    def parse(text: str) -> float:
        try:
            value = number(text)
        except ValueError as error:
            raise typer.BadParameter(str(error)) from None
        if option.min is not None and value < option.min:
            raise typer.BadParameter(f"{text} is under {option.min}.")
        if option.max is not None and value > option.max:
            raise typer.BadParameter(f"{text} is over {option.max}.")
        return value

    parsing = copy.copy(option)
    parsing.parser, parsing.metavar = parse, option.metavar or "NUMBER"
    parsing.min = parsing.max = None
    return Annotated[kind, parsing]
