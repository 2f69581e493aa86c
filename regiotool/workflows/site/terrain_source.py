"""The one place where a workflow turns its ``dem`` into a terrain."""

from typing import TYPE_CHECKING

from regiotool.base.arrays import Floats
from regiotool.base.progress import Progress
from regiotool.formats.gis.dem_files import DemInput

if TYPE_CHECKING:
    from regiotool.terrain.catchments import Terrain


def terrain_for(dem: DemInput, lonlat: Floats, area_km2: Floats, progress: Progress) -> "Terrain":
    """The terrain on which to delineate outlets (n, 2), whose areas are NaN where unknown."""
    from regiotool.formats.gis.dem import open_terrain

    return open_terrain(dem, progress)
