"""The one place where a workflow turns its ``dem`` into a terrain."""

from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from regiotool.base.progress import Progress
from regiotool.formats.gis.dem_files import DemInput, dem_paths

if TYPE_CHECKING:
    from regiotool.terrain.catchments import Catchment

AUTO_DEM = Path("auto")


class Delineator(Protocol):
    """A terrain, or whatever else finds catchments."""

    def delineate(self, lat: float, lon: float, area_km2: float | None = None) -> "Catchment":
        """The catchment of the river at a point."""


def terrain_for(dem: DemInput, progress: Progress) -> Delineator:
    """The user's rasters or, for "auto" where no file has that name, a terrain that is fetched."""
    if dem_paths(dem) == [AUTO_DEM] and not AUTO_DEM.exists():
        from regiotool.workflows.fetch.auto_terrain import AutoTerrain

        return AutoTerrain(progress)
    from regiotool.formats.gis.dem import open_terrain

    return open_terrain(dem, progress)
