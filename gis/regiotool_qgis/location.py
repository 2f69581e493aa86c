"""The parameters that place one site, for ``site`` and ``series``."""

from __future__ import annotations

from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingParameterPoint
from qgis.core import QgsProcessingParameterDefinition as Parameter

from .algorithm import Call
from .language import tr
from .layers import LONLAT, to_lonlat
from .parameters import dem, dem_auto, file, number, polygons


def location() -> list[Parameter]:
    """POINT, and the ways to give its catchment."""
    return [
        QgsProcessingParameterPoint("POINT", tr("Site")),
        number("AREA", tr("Drainage area (km²)")),
        polygons("CATCHMENT", tr("Catchment")),
        dem(),
        dem_auto(),
    ]


def measured() -> Parameter:
    """MEASURED, a short record at the site."""
    return file("MEASURED", tr("Flows measured at the site"))


def add_location(call: Call, *flags: str) -> QgsPointXY:
    """Add the site and any flags, and return the point in lon/lat.

    A point without a CRS of its own is in the project's, or failing that in lon/lat.
    """
    crs = call.read("PointCrs", "POINT")
    picked = QgsGeometry.fromPointXY(call.read("Point", "POINT"))
    point = to_lonlat(picked, crs if crs.isValid() else LONLAT, call.context).asPoint()
    call.arguments += [f"--lat={point.y():.8f}", f"--lon={point.x():.8f}", *flags]
    call.add_texts("AREA", "MEASURED")
    call.add("--catchment", call.vector_file("CATCHMENT"))
    call.add_dem()
    return point
