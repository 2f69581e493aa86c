"""The location options, for commands that need neither a position nor an atlas."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from regiotool.cli.output import progress_bar
from regiotool.cli.site.location_options import LocationFlags


def basin_arguments(flags: LocationFlags) -> dict[str, Any]:
    """The arguments that describe an ungauged basin: a site, or its area or outline."""
    from regiotool.atlas.store.stored_model import open_atlas
    from regiotool.formats.points.coordinates import parse_degrees
    from regiotool.workflows.site.location import locate

    if not replace(flags, area_km2=None, catchment=None).given:
        return {"area_km2": flags.area_km2, "catchment": flags.catchment}
    if flags.lat and flags.lon and not (flags.atlas or flags.attribute or flags.parameter):
        lat, lon = parse_degrees(flags.lat, "lat"), parse_degrees(flags.lon, "lon")
        if open_atlas().outside(lon, lat):
            with progress_bar() as progress:
                site = locate(lat, lon, flags.area_km2, flags.catchment, flags.dem, None, progress)
            return {"site": site}
    atlas, site = flags.resolve()
    return {"site": site, "atlas": atlas}


def record_area(flags: LocationFlags, flows: Path | None) -> tuple[LocationFlags, float | None]:
    """Beside a record and without a site, ``--area`` is the record's: take it out of the flags."""
    rest = replace(flags, area_km2=None)
    return (flags, None) if flows is None or rest.given else (rest, flags.area_km2)
