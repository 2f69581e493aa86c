"""A plant from a TOML file."""

import tomllib
from pathlib import Path
from typing import Any

from regiotool.energy.plant import Plant
from regiotool.energy.plant_description import (
    ALTERNATIVES,
    PLANT_FIELDS,
    PlantDescription,
    check_keys,
)
from regiotool.errors import InputError
from regiotool.formats.tables.text import read_text

_KEYS = dict.fromkeys((*PLANT_FIELDS, "efficiency_curve", "tailrace", "tailrace_plant"))


def read_plant(path: Path | str) -> Plant:
    """Read the plant that a TOML file describes.

    Parameters
    ----------
    path : path
        A file whose keys are the attributes of ``Plant``, in its units. ``tailrace`` names a file
        of polynomials, and ``forebay_level_m`` may then stand for ``head_m``.

    Returns
    -------
    Plant
        The plant.

    Raises
    ------
    InputError
        A key is unknown, or a value is missing or out of range.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> rt.read_plant(DATA_DIR / "examples" / "plant.toml").units
    2
    """
    return read_plant_description(Path(path)).resolve()


def read_plant_description(path: Path) -> PlantDescription:
    """The values in a plant file, which need not be complete."""
    values = _load(path)
    if list(values) == ["plant"] and isinstance(values["plant"], dict):
        values = values["plant"]
    check_keys(values, _KEYS, path)
    for key, value in values.items():
        _check_entry(path, key, value)
    for one, other in ALTERNATIVES:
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
    return PlantDescription(values, str(path))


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
    if key in PLANT_FIELDS and not _is_number(value):
        raise InputError.of("plant.key_not_number", path=path, key=key, value=value)
    if key == "efficiency_curve" and not (value and _is_curve(value)):
        raise InputError.of("plant.bad_curve_key", path=path)
    if key == "tailrace" and not isinstance(value, str):
        raise InputError.of("plant.bad_tailrace_key", path=path)
