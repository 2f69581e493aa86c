"""Coordinates as a file gives them."""

from dataclasses import dataclass

from pyproj import CRS

from regiotool.base.arrays import Floats
from regiotool.messages import Message


@dataclass(frozen=True, eq=False)
class Positions:
    """Coordinates in their own CRS, the columns they came from, and the rows that have none."""

    xy: Floats
    crs: CRS
    columns: tuple[str, ...]
    problems: dict[int, str]
    notices: tuple[Message, ...] = ()
