"""A place on a river where flows are wanted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

from regiotool.atlas.query.measurement import Measurement
from regiotool.atlas.variables import DURATION_CURVE, SUPPORTING, WITH_RASTERS, broken_rule
from regiotool.errors import InputError
from regiotool.spatial.geometry import Geometry

if TYPE_CHECKING:
    from regiotool.terrain.catchments import Catchment

_LARGEST_BASIN_KM2 = 7.1e6  # the Amazon


@dataclass(frozen=True)
class Site:
    """An outlet in WGS 84, and what is known of the land above it.

    Attributes
    ----------
    lat, lon : float
        In degrees, with south and west negative.
    area_km2 : float, optional
        Drainage area in km². Without it, the catchment's is used.
    catchment : shapely polygon, optional
        In longitude and latitude.
    attributes : dict
        The basin's values of the atlas's attributes, by name.
    parameters : dict
        Variables that are known here, to use in place of the maps.
    warnings : tuple of str
        What finding the site had to say; results repeat it.
    delineation : Catchment, optional
        What a terrain raster gave, if one was used.
    measured : Measurement, optional
        What a record at the site adds to the atlas. The argument ``measured`` of a query sets it.
    """

    lat: float
    lon: float
    area_km2: float | None = None
    catchment: Geometry | None = None
    attributes: Mapping[str, float | str] = field(default_factory=dict)
    parameters: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    delineation: "Catchment | None" = None
    measured: Measurement | None = None

    def __post_init__(self) -> None:
        if not (abs(self.lat) <= 90 and abs(self.lon) <= 180):
            raise InputError.of("site.off_the_earth", lat=self.lat, lon=self.lon)
        if self.area_km2 is not None and self.area_km2 >= _LARGEST_BASIN_KM2:
            raise InputError.of("site.area_too_large", area_km2=self.area_km2)
        if self.area_km2 is not None and not self.area_km2 > 0:
            raise InputError.of("site.bad_area", area_km2=self.area_km2)
        for name, value in self.parameters.items():
            if name not in (*WITH_RASTERS, *SUPPORTING):
                raise InputError.of(
                    "site.unknown_parameter", name=name, names=", ".join(WITH_RASTERS)
                )
            if rule := broken_rule(name, value):
                raise InputError.of("site.bad_parameter", name=name, value=value, rule=rule)
        for drier, wetter in pairwise(name for name in DURATION_CURVE if name in self.parameters):
            if self.parameters[drier] > self.parameters[wetter]:
                raise InputError.of("site.curve_out_of_order", drier=drier, wetter=wetter)
