"""The options that the ``fetch`` commands share."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from regiotool.cli.options import Overwrite, PeriodText, option
from regiotool.errors import InputError


@dataclass(frozen=True)
class FetchFlags:
    """A circle, and what to do about earlier downloads."""

    near: Annotated[str | None, option("--near", "LAT,LON", "Centre of a circle, WGS 84.")] = None
    radius_km: Annotated[float | None, option("--radius", "KM", "Radius of that circle.")] = None
    refresh: Annotated[bool, typer.Option("--refresh", help="Ask again for what is cached.")] = (
        False
    )
    overwrite: Overwrite = False

    def arguments(self) -> dict[str, Any]:
        """The arguments of a ``fetch`` function."""
        return vars(self) | {"near": None if self.near is None else _position(self.near)}


@dataclass(frozen=True)
class GaugeFlags:
    """Which gauges, and where they go."""

    codes: Annotated[
        list[str] | None, typer.Argument(metavar="[CODE]...", help="ANA's codes of the gauges.")
    ] = None
    state: Annotated[
        list[str] | None, option("--state", "SC", "Every gauge of a state. May be repeated.")
    ] = None
    period: PeriodText = None
    only_list: Annotated[
        bool, typer.Option("--list", help="Show the gauges, and fetch no record.")
    ] = False
    folder: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FOLDER", help="The folder to write.")
    ] = None

    def arguments(self) -> dict[str, Any]:
        """The arguments of ``fetch_flows`` or ``fetch_rain``."""
        if self.folder is None and not self.only_list:
            raise InputError.of("fetch.no_folder")
        folder = None if self.only_list else self.folder
        chosen = {"codes": self.codes or (), "state": self.state, "period": self.period}
        return {"folder": folder, **chosen}


Boundary = Annotated[Path | None, option("--boundary", "FILE", "Polygons to cover instead.")]
RasterOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE.tif", help="The raster to write.")
]


def _position(text: str) -> tuple[float, float]:
    """Latitude and longitude, parted by a comma or, if they have decimal commas, a semicolon.

    >>> _position("-26.9,-49.55") == _position("-26,9; -49,55") == _position("-26,9,-49,55")
    True
    """
    from regiotool.formats.points.coordinates import parse_degrees

    for mark in (";", r",\s+|,(?=[-+])", ",", r"\s+"):
        if len(parts := re.split(mark, text.strip())) == 2:
            return parse_degrees(parts[0], "lat"), parse_degrees(parts[1], "lon")
    raise InputError.of("fetch.bad_near", text=text)
