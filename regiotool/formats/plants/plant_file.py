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
        raise InputError.of("common.about", subject=path, remark=error) from error


def read_plant_values(path: Path) -> dict[str, Any]:
    """The values in a plant file, which need not be complete, ready for ``make_plant``."""
    values = _load(path)
    if list(values) == ["plant"] and isinstance(values["plant"], dict):
        values = values["plant"]
    for key, value in values.items():
        _check_entry(path, key, value)
    for one, other in _ALTERNATIVES:
        if one in values and other in values:
            raise InputError.of("plant.both_keys", path=path, one=one, other=other)
    if "efficiency_curve" in values:
        values["efficiency_curve"] = tuple(map(tuple, values["efficiency_curve"]))
    plant_id = values.pop("tailrace_plant", None)
    if "tailrace" in values:
        from regiotool.formats.plants.tailrace import read_tailrace

        values["tailrace"] = read_tailrace(
            path.parent / values["tailrace"],
            None if plant_id is None else str(plant_id),
            plant_term="tailrace_plant",
        )
    elif plant_id is not None:
        raise InputError.of("plant.tailrace_plant_key", path=path)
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
        raise InputError.of("plant.no_head")
    if "design_flow_m3s" not in given:
        raise InputError.of("plant.no_design_flow")
    if float(given.get("units", 0.5)).is_integer():
        given["units"] = int(given["units"])
    if forebay_level_m is not None:
        given["head_m"] = _head_below_m(forebay_level_m, given)
    return Plant(**given)


def _head_below_m(forebay_level_m: float, given: Mapping[str, Any]) -> float:
    """Forebay level less the tailwater level at full load."""
    if "head_m" in given:
        raise InputError.of("plant.head_and_forebay")
    plant = Plant(**{**given, "head_m": 1.0, "head_loss_m": 0.0})
    if plant.tailrace is None:
        raise InputError.of("plant.forebay_needs_tailrace")
    level_m = float(plant.tailrace.level_m(plant.full_load_flow_m3s, plant.downstream_level_m))
    if not forebay_level_m > level_m:
        raise InputError.of(
            "plant.forebay_too_low", forebay_level_m=forebay_level_m, level_m=level_m
        )
    return forebay_level_m - level_m


def _load(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError.of("plant.bad_toml", path=path, error=error) from error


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
        raise InputError.of("plant.unknown_key", path=path, key=key, mend=mend)
    if key in PLANT_COLUMNS and not _is_number(value):
        raise InputError.of("plant.key_not_number", path=path, key=key, value=value)
    if key == "efficiency_curve" and not (value and _is_curve(value)):
        raise InputError.of("plant.bad_curve_key", path=path)
    if key == "tailrace" and not isinstance(value, str):
        raise InputError.of("plant.bad_tailrace_key", path=path)
