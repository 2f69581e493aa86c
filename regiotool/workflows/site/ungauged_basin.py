"""The ungauged basin of a rain study or a transposition, which need not have a position."""

from dataclasses import dataclass
from pathlib import Path

from shapely.geometry.base import BaseGeometry

from regiotool.atlas.query.site import Site
from regiotool.errors import require_positive
from regiotool.formats.gis.polygons import read_catchment
from regiotool.spatial.geometry import geodesic_area_km2


@dataclass(frozen=True)
class Target:
    """``site`` is None where only an area or a catchment is known, or nothing at all."""

    area_km2: float | None = None
    catchment: BaseGeometry | None = None
    site: Site | None = None

    def __post_init__(self) -> None:
        require_positive({"area_km2": self.area_km2})

    @classmethod
    def at(cls, site: Site) -> "Target":
        """A site with a position, which an atlas can describe."""
        return cls(_area_km2(site.area_km2, site.catchment), site.catchment, site)

    @classmethod
    def unplaced(cls, area_km2: float | None = None, catchment: Path | None = None) -> "Target":
        """A basin known by its area or its outline alone."""
        outline = None if catchment is None else read_catchment(catchment)
        return cls(_area_km2(area_km2, outline), outline)

    @property
    def lonlat(self) -> tuple[float, float] | None:
        """The outlet, or failing that the middle of the catchment."""
        if self.site is not None:
            return self.site.lon, self.site.lat
        return None if self.catchment is None else self.catchment.centroid.coords[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What finding the site raised, such as a catchment cut by the terrain's edge."""
        return () if self.site is None else tuple(self.site.warnings)


def _area_km2(declared: float | None, catchment: BaseGeometry | None) -> float | None:
    return geodesic_area_km2(catchment) if declared is None and catchment else declared
