"""Format 2 keeps every list of a number a gauge in one binary array, which opens at once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from regiotool.base.arrays import Floats

_ROW = "gauge_array_row"


def pack(content: Any, gauge_count: int, rows: list[Floats]) -> Any:
    """``content`` with each such list moved to ``rows``, and its row's number in its place."""
    if isinstance(content, Mapping):
        return {key: pack(item, gauge_count, rows) for key, item in content.items()}
    is_list = isinstance(content, list | np.ndarray)
    if is_list and len(content) == gauge_count and all(isinstance(x, float) for x in content):
        rows.append(np.asarray(content))
        return {_ROW: len(rows) - 1}
    return content


def unpacker(rows: Floats) -> Callable[[dict[str, Any]], Any]:
    """The ``object_hook`` that has ``json.loads`` put the rows back."""
    return lambda found: rows[found[_ROW]] if _ROW in found else found
