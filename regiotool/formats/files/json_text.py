"""Results as JSON."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from regiotool.messages import COMMAND, Message


def plain(value: Any) -> Any:
    """Dataclasses, arrays and paths as JSON's own types. NaN is null; messages name options."""
    if isinstance(value, Message):
        return COMMAND.word(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    return value if value is None or isinstance(value, int) else str(value)


def json_text(value: Any, indent: int | None = 2) -> str:
    """Strict JSON, in ASCII."""
    return json.dumps(plain(value), indent=indent, allow_nan=False)
