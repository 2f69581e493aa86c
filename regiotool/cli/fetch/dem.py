"""``regiotool fetch dem``."""

from typing import Annotated

from regiotool.cli.fetch.options import Boundary, FetchFlags, RasterOutput
from regiotool.cli.fetch.running import run_raster
from regiotool.cli.options import Json, option


def command(
    path: RasterOutput,
    flags: FetchFlags,
    boundary: Boundary = None,
    cell_m: Annotated[int, option("--cell", "90|30", "Cell size in m. Default: 90.")] = 90,
    as_json: Json = False,
) -> None:
    """Download the Copernicus terrain model of a region, for --dem and `rivers`.

    Example: regiotool fetch dem --near -26.90,-49.55 --radius 40 -o dem.tif
    """
    from regiotool.workflows.fetch.rasters import fetch_dem

    run_raster(fetch_dem, as_json, path=path, boundary=boundary, cell_m=cell_m, **flags.arguments())
