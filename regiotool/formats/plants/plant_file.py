"""A plant from a TOML file."""

import tomllib
from pathlib import Path
from typing import Any

from regiotool.energy.flow_share import is_share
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
        A key is unknown, or a value is missing or out of range. A plant that is sized by its
        river is read by ``read_plant_description``.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> rt.read_plant(DATA_DIR / "examples" / "plant.toml").units
    2
    """
    return read_plant_description(path).resolve()


def read_plant_description(path: Path | str) -> PlantDescription:
    """Read the values in a plant file, which a river's flows may have to complete.

    Parameters
    ----------
    path : path
        A file as for ``read_plant``. It may have ``design_ratio`` or no size at all, and a
        residual flow such as "50% Q95".

    Returns
    -------
    PlantDescription
        A mapping of the values, for any function that takes a plant.

    Raises
    ------
    InputError
        A key is unknown, or a value is of the wrong kind.

    Examples
    --------
    >>> import regiotool as rt
    >>> from regiotool.base.resources import DATA_DIR
    >>> rt.read_plant_description(DATA_DIR / "examples" / "plant.toml")["units"]
    2
    """
    path = Path(path)
    values = _load(path)
    if list(values) == ["plant"] and isinstance(values["plant"], dict):
        values = values["plant"]
    check_keys(values, _KEYS, path)
    for key, value in values.items():
        _check_entry(path, key, value)
    for keys in ALTERNATIVES:
        if len(both := [key for key in keys if key in values]) > 1:
            raise InputError.of("plant.both_keys", path=path, one=both[0], other=both[1])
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
    except (ValueError, RecursionError):  # thousands of digits, or of brackets
        raise InputError.of("plant.endless_value", path=path) from None


def _is_number(value: object) -> bool:
    """TOML's integers have 64 bits. Python reads longer ones, which no float can hold."""
    return isinstance(value, float) or (type(value) is int and abs(value) < 2**63)


def _is_curve(value: object) -> bool:
    return isinstance(value, list) and all(
        isinstance(pair, list) and len(pair) == 2 and all(map(_is_number, pair)) for pair in value
    )


def _check_entry(path: Path, key: str, value: object) -> None:
    field = PLANT_FIELDS.get(key)
    if field and not (_is_number(value) or field.choices or (field.text and is_share(value))):
        raise InputError.of("plant.key_not_number", path=path, key=key, value=value)
    if key == "efficiency_curve" and not (value and _is_curve(value)):
        raise InputError.of("plant.bad_curve_key", path=path)
    if key == "tailrace" and not isinstance(value, str):
        raise InputError.of("plant.bad_tailrace_key", path=path)
