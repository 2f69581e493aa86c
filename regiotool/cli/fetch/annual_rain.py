"""``regiotool fetch annual-rain``."""

from regiotool.cli.fetch.options import Boundary, FetchFlags, RasterOutput
from regiotool.cli.fetch.running import run_raster
from regiotool.cli.options import Json


def command(
    path: RasterOutput, flags: FetchFlags, boundary: Boundary = None, as_json: Json = False
) -> None:
    """Download CHELSA's mean annual rain of a region, for --covariate.

    Example: regiotool fetch annual-rain --near -26.90,-49.55 --radius 200 -o rain.tif
    """
    from regiotool.workflows.fetch.rasters import fetch_annual_rain

    run_raster(fetch_annual_rain, as_json, path=path, boundary=boundary, **flags.arguments())
