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


def is_auto(dem: DemInput) -> bool:
    """Whether it is the word "auto", and no file has that name."""
    return dem_paths(dem) == [AUTO_DEM] and not AUTO_DEM.exists()


def terrain_for(dem: DemInput, progress: Progress) -> Delineator:
    """The user's rasters or, for "auto", a terrain that is fetched."""
    if is_auto(dem):
        from regiotool.workflows.fetch.auto_terrain import AutoTerrain

        return AutoTerrain(progress)
    from regiotool.formats.gis.dem import open_terrain

    return open_terrain(dem, progress)
