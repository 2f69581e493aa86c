"""Save a site's catchment as a polygon that a GIS, or a later query, can read."""

import tempfile
from pathlib import Path

import numpy as np
import shapely

from regiotool.atlas.query.site import Site
from regiotool.errors import InputError
from regiotool.formats.files.output import check_outputs, check_suffix, new_file
from regiotool.messages import Message
from regiotool.spatial.geometry import LONLAT, geodesic_area_km2

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def catchment_files(path: Path) -> list[Path]:
    """The files that saving to a path writes. A format that cannot be written is refused."""
    check_suffix(path, ".gpkg", ".geojson", ".shp")
    if path.suffix.lower() != ".shp":
        return [path]
    return [path, *map(path.with_suffix, _SHAPEFILE_PARTS[1:])]


def write_catchment(path: Path | str, site: Site, overwrite: bool = False) -> None:
    """Write a site's catchment in WGS 84, with its area, its outlet and any credit it must carry.

    Parameters
    ----------
    path : path
        A file that ends in .gpkg, .geojson or .shp.
    site : Site
        From ``locate``, with a terrain or a polygon.
    overwrite : bool
        Whether to replace a file that exists.

    Returns
    -------
    None

    Raises
    ------
    InputError
        If the site has no catchment, or the file exists or is of another format.

    Examples
    --------
    >>> import shapely, tempfile, regiotool as rt
    >>> site = rt.locate(-26.9, -49.55, catchment=shapely.box(-49.75, -27.0, -49.55, -26.8))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rt.write_catchment(f"{folder}/catchment.gpkg", site)
    """
    from regiotool.formats.gis.geopackage import write_geopackage
    from regiotool.formats.gis.interchange import Layer, write_geojson, write_shapefile

    path, found = Path(path), site.delineation
    files = catchment_files(path)
    check_outputs(files, overwrite)
    polygon = found.polygon if found else site.catchment
    if polygon is None:
        raise InputError.of("fetch.no_catchment")
    messages = (each for each in site.warnings if isinstance(each, Message))
    fields = {
        "area_km2": np.array([found.area_km2 if found else geodesic_area_km2(polygon)]),
        "outlet_lat": np.array([found.outlet_lat if found else site.lat]),
        "outlet_lon": np.array([found.outlet_lon if found else site.lon]),
    } | {
        name: np.array([text], dtype=object)
        for message in messages
        if message.code == "fetch.credit"
        for name, text in message.values.items()
    }
    if path.suffix.lower() == ".gpkg":
        write_geopackage(path, "catchment", [polygon], fields, overwrite=overwrite)
        return
    layer = Layer("catchment", shapely.to_wkb([polygon]), fields, polygon.geom_type, LONLAT)
    write = write_geojson if len(files) == 1 else write_shapefile
    with tempfile.TemporaryDirectory() as folder:
        write(made := Path(folder, f"catchment{path.suffix.lower()}"), layer)
        for file in files:
            with new_file(file, overwrite) as scratch:
                scratch.write_bytes(made.with_suffix(file.suffix.lower()).read_bytes())
