"""A point of the duration curve that a user gives holds, and the rest of the curve gives way."""

from collections.abc import Iterable, Mapping

import numpy as np

from regiotool.atlas.variables import is_quantile
from regiotool.base.arrays import Floats


def held_points(given: Iterable[str], values: Mapping[str, Floats]) -> dict[float, Floats]:
    """The given points of the curve that are among ``values``, by exceedance."""
    return {int(n[1:]) / 100: values[n] for n in given if is_quantile(n) and n in values}


def giving_way(flow: Floats, exceedance: float, held: Mapping[float, Floats]) -> Floats:
    """The nearest flow that is no more than a wetter held point, and no less than a drier one."""
    for share, point in held.items():
        if exceedance >= share:
            flow = np.minimum(flow, point)
        if exceedance <= share:
            flow = np.maximum(flow, point)
    return flow
