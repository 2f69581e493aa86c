"""The location options, for commands that need neither a position nor an atlas."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from regiotool.cli.output import progress_bar
from regiotool.cli.site.location_options import LocationFlags
from regiotool.messages import Message

if TYPE_CHECKING:
    from regiotool.atlas.atlas import Atlas
    from regiotool.workflows.site.ungauged_basin import Target


def resolve_target(flags: LocationFlags) -> tuple["Atlas | None", "Target"]:
    """The basin, and its atlas: the one named, or the bundled one if that covers the site."""
    from regiotool.atlas.store.stored_model import open_atlas
    from regiotool.formats.points.coordinates import parse_degrees
    from regiotool.workflows.site.location import locate
    from regiotool.workflows.site.ungauged_basin import Target

    if not replace(flags, area_km2=None, catchment=None).given:
        return None, Target.unplaced(flags.area_km2, flags.catchment)
    if flags.lat and flags.lon and not (flags.atlas or flags.attribute or flags.parameter):
        lat, lon = parse_degrees(flags.lat, "lat"), parse_degrees(flags.lon, "lon")
        if reason := open_atlas().outside(lon, lat):
            with progress_bar() as progress:
                site = locate(lat, lon, flags.area_km2, flags.catchment, flags.dem, None, progress)
            unused = Message("site.bundled_left_out", reason=reason)
            return None, Target.at(replace(site, warnings=(unused, *site.warnings)))
    atlas, site = flags.resolve()
    return atlas, Target.at(site)


def record_area(flags: LocationFlags, flows: Path | None) -> tuple[LocationFlags, float | None]:
    """Beside a record and without a site, ``--area`` is the record's: take it out of the flags."""
    rest = replace(flags, area_km2=None)
    return (flags, None) if flows is None or rest.given else (rest, flags.area_km2)
