"""The options that place a site on an atlas."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from regiotool.cli.options import AtlasPath
from regiotool.cli.output import progress_bar
from regiotool.cli.values import number
from regiotool.errors import InputError

if TYPE_CHECKING:
    from regiotool.atlas.atlas import Atlas
    from regiotool.atlas.query.site import Site

Dem = Annotated[
    list[Path] | None,
    typer.Option(
        "--dem",
        metavar="FILE|auto",
        help="Elevation or D8 raster; repeat it for tiles. auto fetches one.",
    ),
]


@dataclass(frozen=True)
class LocationFlags:
    """A site, and the atlas that serves it."""

    lat: Annotated[
        str | None, typer.Option("--lat", metavar="LAT", help="WGS 84: -26.78 or 26°47'S.")
    ] = None
    lon: Annotated[
        str | None, typer.Option("--lon", metavar="LON", help="WGS 84: -49.37 or 49°22'W.")
    ] = None
    area_km2: Annotated[
        float | None, typer.Option("--area", metavar="KM2", help="The site's drainage area.")
    ] = None
    catchment: Annotated[
        Path | None, typer.Option("--catchment", metavar="FILE", help="The site's polygon.")
    ] = None
    dem: Dem = None
    attribute: Annotated[
        list[str] | None,
        typer.Option(
            "--attribute", metavar="NAME=VALUE", help="The basin's value of an atlas's attribute."
        ),
    ] = None
    parameter: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter", metavar="NAME=VALUE", help="A known mlt, m, d, f... in place of its map."
        ),
    ] = None
    atlas: AtlasPath = None

    @property
    def given(self) -> bool:
        """Whether any of the options was given."""
        return any(value not in (None, []) for value in astuple(self))

    @property
    def inputs(self) -> list[Path]:
        """The files that are read."""
        return [path for path in (self.catchment, *(self.dem or ()), self.atlas) if path]

    def resolve(self) -> tuple["Atlas", "Site"]:
        """Open the atlas, and find the site."""
        from regiotool.atlas.store.default_atlas import atlas_for
        from regiotool.formats.points.coordinates import parse_degrees
        from regiotool.workflows.site.location import locate

        if self.lat is None or self.lon is None:
            raise InputError.of("site.no_position")
        lat, lon = parse_degrees(self.lat, "lat"), parse_degrees(self.lon, "lon")
        atlas = atlas_for(self.atlas, [lon, lat])
        if reason := atlas.outside(lon, lat):
            raise InputError(reason)
        attributes = _attributes(self.attribute or (), atlas)
        parameters = {}
        for name, text in pairs(self.parameter or (), "--parameter", "mlt=27.8").items():
            if isinstance(value := _number(text), str):
                raise InputError.of("site.parameter_not_number", name=name, text=text)
            parameters[name.lower()] = value
        with progress_bar() as progress:
            site = locate(lat, lon, self.area_km2, self.catchment, self.dem, attributes, progress)
        return atlas, replace(site, parameters=parameters)


def pairs(texts: Iterable[str], option: str, example: str) -> dict[str, str]:
    """The values of an option that is written NAME=VALUE, by name."""
    found: dict[str, str] = {}
    for text in texts:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError.of("site.bad_pair", option=option, text=text, example=example)
        if name in found:
            raise InputError.of("site.pair_twice", option=option, name=name)
        found[name] = value
    return found


def _attributes(texts: Iterable[str], atlas: "Atlas") -> dict[str, float | str]:
    drift = atlas.model.drift
    names = {name.casefold(): name for name in (*drift.asked_of_sites, *drift.covariates)}
    found = {}
    for name, text in pairs(texts, "--attribute", "rain_mm=1600").items():
        if name.casefold() not in names:
            raise InputError.of(
                "site.unknown_attribute", name=name, text=", ".join(names.values()) or "none"
            )
        own = names[name.casefold()]
        found[own] = text if own == drift.region else _number(text)
    return found


def _number(text: str) -> float | str:
    try:
        return number(text)
    except ValueError:
        return text
