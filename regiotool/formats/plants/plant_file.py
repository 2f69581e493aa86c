"""A plant from a TOML file, options or table columns, which all use the same names."""

import difflib
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from regiotool.energy.plant import Plant
from regiotool.errors import InputError
from regiotool.formats.tables.text import read_text

PLANT_COLUMNS = (
    "head_m",
    "design_flow_m3s",
    "efficiency",
    "min_flow_m3s",
    "residual_flow_m3s",
    "availability",
    "units",
    "head_loss_m",
    "upstream_storage_hm3",
    "forebay_level_m",
    "downstream_level_m",
)
"""The values of a plant that are single numbers."""

_KEYS = (*PLANT_COLUMNS, "efficiency_curve", "tailrace", "tailrace_plant")
_ALTERNATIVES = (("efficiency", "efficiency_curve"), ("head_m", "forebay_level_m"))


def read_plant(path: Path) -> Plant:
    """The plant that a TOML file describes."""
    values = read_plant_values(path)
    try:
        return make_plant(values)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def read_plant_values(path: Path) -> dict[str, Any]:
    """The values in a plant file, which need not be complete, ready for ``make_plant``."""
    values = _load(path)
    if list(values) == ["plant"] and isinstance(values["plant"], dict):
        values = values["plant"]
    for key, value in values.items():
        _check_entry(path, key, value)
    for one, other in _ALTERNATIVES:
        if one in values and other in values:
            raise InputError(f"{path} gives both {one} and {other}. Keep one.")
    if "efficiency_curve" in values:
        values["efficiency_curve"] = tuple(map(tuple, values["efficiency_curve"]))
    plant_id = values.pop("tailrace_plant", None)
    if "tailrace" in values:
        from regiotool.formats.plants.tailrace import read_tailrace

        values["tailrace"] = read_tailrace(
            path.parent / values["tailrace"],
            None if plant_id is None else str(plant_id),
            plant_option="tailrace_plant",
        )
    elif plant_id is not None:
        raise InputError(f'{path} gives tailrace_plant but no file. Add tailrace = "FILE".')
    return values


def override_values(values: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """``values`` with ``overrides`` on top. An efficiency replaces a curve, a head a forebay."""
    merged = dict(values)
    for pair in _ALTERNATIVES:
        if any(key in overrides for key in pair):
            merged = {key: value for key, value in merged.items() if key not in pair}
    return merged | dict(overrides)


def make_plant(values: Mapping[str, Any]) -> Plant:
    """A plant from values named as its fields. ``forebay_level_m`` may stand for ``head_m``."""
    given = dict(values)
    forebay_level_m = given.pop("forebay_level_m", None)
    if forebay_level_m is None and "head_m" not in given:
        raise InputError("The plant has no head. Give --head (head_m).")
    if "design_flow_m3s" not in given:
        raise InputError("The plant has no design flow. Give --design-flow (design_flow_m3s).")
    if float(given.get("units", 0.5)).is_integer():
        given["units"] = int(given["units"])
    if forebay_level_m is not None:
        given["head_m"] = _head_below_m(forebay_level_m, given)
    return Plant(**given)


def _head_below_m(forebay_level_m: float, given: Mapping[str, Any]) -> float:
    """Forebay level less the tailwater level at full load."""
    if "head_m" in given:
        raise InputError("The plant has both a head and a forebay level. Keep one.")
    plant = Plant(**{**given, "head_m": 1.0, "head_loss_m": 0.0})
    if plant.tailrace is None:
        raise InputError("A forebay level needs a tailrace curve. Give --tailrace, or --head.")
    level_m = float(plant.tailrace.level_m(plant.full_load_flow_m3s, plant.downstream_level_m))
    if not forebay_level_m > level_m:
        raise InputError(
            f"--forebay-level (forebay_level_m) is {forebay_level_m:g}, not above the tailwater "
            f"at full load, {level_m:.2f} m. Give both levels on one datum."
        )
    return forebay_level_m - level_m


def _load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write lines such as head_m = 29.5, "
            "with a decimal point."
        ) from error


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _is_curve(value: object) -> bool:
    return isinstance(value, list) and all(
        isinstance(pair, list) and len(pair) == 2 and all(map(_is_number, pair)) for pair in value
    )


def _check_entry(path: Path, key: str, value: object) -> None:
    if key not in _KEYS:
        close = difflib.get_close_matches(key, _KEYS, n=1)
        mend = f"Did you mean {close[0]}?" if close else f"Use {', '.join(_KEYS)}."
        raise InputError(f"{path}: {key!r} is not a plant's key. {mend}")
    if key in PLANT_COLUMNS and not _is_number(value):
        raise InputError(f"{path}: {key} is {value!r}. Write a number, without quotes or unit.")
    if key == "efficiency_curve" and not (value and _is_curve(value)):
        raise InputError(
            f"{path}: write efficiency_curve as pairs of flow share and efficiency, "
            "as in [[0.3, 0.70], [0.7, 0.89], [1.0, 0.86]]."
        )
    if key == "tailrace" and not isinstance(value, str):
        raise InputError(f'{path}: tailrace must name a file, as in tailrace = "tailrace.csv".')
