"""Write api.md from the docstrings, so that the two cannot disagree."""

import dataclasses
import inspect
import re
import textwrap
from pathlib import Path

import regiotool
from regiotool import spatial

FUNCTIONS = {
    "demo": "run_demo",
    "serve": "serve",
    "fetch flows": "fetch_flows",
    "fetch rain": "fetch_rain",
    "fetch dem": "fetch_dem",
    "fetch annual-rain": "fetch_annual_rain",
    "inspect": "inspect_file",
    "stats": "gauge_statistics",
    "transpose": "transpose_record",
    "floods": "study_floods",
    "rain screen": "screen_rain",
    "rain stats": "rain_gauge_statistics",
    "rain runoff": "rain_to_runoff",
    "build": "build_atlas",
    "validate": "validate_atlas",
    "export": "export_atlas",
    "qgis-plugin": "write_qgis_plugin",
    "site": "evaluate_site",
    "sites": "evaluate_sites",
    "series": "estimate_series",
    "rivers": "map_rivers",
    "sample": "sample_atlas",
    "energy": "study_energy",
    "tailrace": "study_tailrace",
    "revenue": "study_revenue",
    "storage": "study_storage",
    "generate daily": "generate_daily",
    "generate monthly": "generate_monthly",
}
"""The function behind each command."""

INTRODUCTION = """\
# Python API

`python docs/write_api.py` writes this page from the docstrings, which `help()` shows too. The names
here keep working in every later release, as do the commands' options, JSON keys and columns. Other
modules may change.

```python
>>> import pandas as pd
>>> import regiotool as rt
>>> site = rt.Site(lat=-26.90, lon=-49.55, area_km2=420)
>>> answer = rt.evaluate_site(site, rt.Plant(head_m=45, design_flow_m3s=12))
>>> firm = answer.estimates["firm_energy_mw"]
>>> round(firm.value, 1), round(firm.low, 1), round(firm.high, 1)
(2.2, 1.8, 2.8)

>>> gauges = pd.read_csv("gauges.csv")
>>> sources = rt.AtlasSources(gauges, flows=["hidroweb.zip"], variables=["mlt", "m", "d", "f"])
>>> atlas = rt.build_atlas(None, sources, rt.Interpolation("kriging"), rt.MapSettings(cell_m=10e3))
>>> batch = rt.evaluate_sites("sites.csv", atlas=atlas)
>>> len(batch.table["firm_energy_mw"])
3
>>> batch.write("energy.gpkg")
>>> atlas.write("atlas").folder.name
'atlas'

```

- A DataFrame, Series, GeoDataFrame, GeoSeries or shapely geometry can stand for a table or a vector
  file, and is checked like [the file](input-files.md). Messages count its rows from 1. A shape
  without a CRS is taken to be in degrees, but a layer of points needs its CRS.
- A named index is a column. An unnamed one is kept if it holds dates, years or codes, which are
  text or numbers of six digits or more.
- A result has `to_frame()`, and its doubts are in its `warnings`.
- Long work takes `progress`, a function of the step's name, the units done and the total.
"""

SPATIAL = """\
## `regiotool.spatial`

Arrays in metres, with no files. [Interpolation](atlas/interpolation.md) describes the methods, and
`help()` gives their arguments. `TopKriging` takes shapely polygons or points:

```python
>>> from shapely import box
>>> from regiotool.spatial import TopKriging
>>> basins = [box(west, 0, west + 9e3, 9e3) for west in range(0, 50_000, 10_000)]
>>> model = TopKriging().fit(basins, [20.0, 22.0, 24.0, 26.0, 28.0], error_ratio=[1, 1, 4, 1, 1])
>>> model.predict([box(10e3, 0, 39e3, 9e3)]).value.round(1)
array([24.])

```"""


def sections(thing) -> dict[str, str]:
    """A numpydoc docstring by heading. What comes before the first heading is under ""."""
    text = re.sub(r"(?::\w+:)`([^`]+)`", r"`\1`", inspect.getdoc(thing) or "").replace("``", "`")
    parts = ["", *re.split(r"^(\w[\w ]*)\n-{3,}\n", text, flags=re.MULTILINE)]
    return {head: body.strip("\n") for head, body in zip(parts[::2], parts[1::2], strict=True)}


def entries(body: str) -> list[tuple[str, str, str]]:
    """The name, type and meaning of each item of a section."""
    items = re.findall(r"^(\S.*?)(?: : (.*))?$((?:\n+ +.*)*)", body, re.MULTILINE)
    return [(name, kind, " ".join(text.split())) for name, kind, text in items]


def _prose(thing) -> str:
    return sections(thing)[""].split(">>>")[0].strip()


def _summary(thing) -> str:
    return " ".join(_prose(thing).split("\n\n")[0].split())


def _table(header, rows) -> str:
    lines = ([cell.replace("|", "\\|") for cell in row] for row in (header, *rows))
    first, *others = (f"| {' | '.join(cells)} |" for cells in lines)
    return "\n".join([first, "|---" * len(header) + "|", *others])


def _call(name: str, thing) -> str:
    """A signature with its plain defaults; "..." stands for any other."""

    def shown(argument):
        if argument.default is argument.empty:
            return argument.replace(annotation=argument.empty)
        default = argument.default
        plain = default is None or isinstance(default, str | int | float | tuple)
        return argument.replace(annotation=argument.empty, default=default if plain else ...)

    arguments = [shown(a) for a in inspect.signature(thing).parameters.values() if a.name != "self"]
    return name + str(inspect.Signature(arguments)).replace("Ellipsis", "...")


def _members(kind) -> list[tuple[str, str]]:
    """The documented methods and properties of a class."""
    taken = {f.name for f in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else ()
    rows = []
    for name, member in inspect.getmembers(kind):
        if name.startswith(("_", "check_")) or name in taken:
            continue
        if inspect.isroutine(member) and callable(member) and member.__doc__:
            rows.append((f"`{_call(name, member)}`", _summary(member)))
        elif hasattr(member, "__get__") and member.__doc__:
            rows.append((f"`{name}`", _summary(member)))
    return rows


def _entry(name: str) -> list[str]:
    thing = getattr(regiotool, name)
    found, is_class = sections(thing), inspect.isclass(thing)
    parts = [f"### {name}"]
    if not (is_class and hasattr(thing, "to_frame")):  # users do not make results
        lines = textwrap.wrap(_call(name, thing), 96, subsequent_indent="    ")
        parts.append(textwrap.indent("\n".join(lines), "    "))
    parts.append(_prose(thing))
    items = entries(found.get("Parameters", "")) + entries(found.get("Attributes", ""))
    rows = [
        (", ".join(f"`{each}`" for each in names.split(", ")), kind, text)
        for names, kind, text in items
        if names != "progress"
    ]
    if rows:
        parts.append(_table(("Field" if is_class else "Argument", "Type", "Meaning"), rows))
    for heading in ("Returns", "Raises"):
        if told := [f"`{k or n}`: {text}" for n, k, text in entries(found.get(heading, ""))]:
            parts.append(f"**{heading}** {' '.join(told)}")
    if is_class and (members := _members(thing)):
        parts.append(_table(("Member", "Gives"), members))
    if not is_class and "Examples" in found:
        parts.append(f"```python\n{found['Examples']}\n\n```")
    return parts


def reference() -> str:
    """The page."""
    things = {name: getattr(regiotool, name) for name in sorted(regiotool.__all__)}
    classes = [name for name, thing in things.items() if inspect.isclass(thing)]
    errors = [name for name in classes if issubclass(things[name], Exception)]
    commands = {function: f"`{command}`" for command, function in FUNCTIONS.items()}
    functions = [*commands, *(name for name in things if name not in (*classes, *commands))]
    index = [(f"[`{n}`](#{n})", commands.get(n, ""), _summary(things[n])) for n in functions]
    parts = [INTRODUCTION.rstrip(), "## Functions", _table(("Function", "Command", "Does"), index)]
    parts += [part for name in functions for part in _entry(name)]
    parts += ["## Classes", *(p for name in classes if name not in errors for p in _entry(name))]
    raised = [(f"`{name}`", _summary(things[name])) for name in errors]
    parts += ["## Exceptions", _table(("Exception", "Meaning"), raised), SPATIAL]
    methods = [(f"`{name}`", _summary(getattr(spatial, name))) for name in sorted(spatial.__all__)]
    return "\n\n".join([*parts, _table(("Name", "Meaning"), methods)]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("api.md").write_text(reference(), encoding="utf-8")
