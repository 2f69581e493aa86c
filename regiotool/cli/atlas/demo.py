"""``regiotool demo``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import Lang, Overwrite
from regiotool.cli.output import print_warnings, progress_bar


def command(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = Path("regiotool-demo"),
    lang: Lang = None,
    overwrite: Overwrite = False,
) -> None:
    """Map Paraná and Santa Catarina, and work one site from coordinate to firm energy.

    Example: regiotool demo -o demo
    """
    from regiotool.cli.atlas.build import print_atlas
    from regiotool.cli.estimates import print_estimates
    from regiotool.workflows.atlas.demo import PLANT, SITE, run_demo

    with progress_bar() as progress:
        demo = run_demo(output, lang or "en", overwrite, progress)
    print_atlas(demo.atlas)
    print(
        f"\nregiotool site --lat {SITE.lat:g} --lon {SITE.lon:g} --area {SITE.area_km2:g} "
        f"--head {PLANT.head_m:g} --design-flow {PLANT.design_flow_m3s:g}\n"
    )
    print_estimates("An example site", demo.answer.estimates)
    print_warnings(demo.answer.warnings)
    print(f"The results are in {output.resolve()}:")
    for name, content in (
        ("atlas/report.html", "the maps, methods and scores"),
        ("atlas/atlas.qgz", "the QGIS project, over the GeoTIFFs in atlas/rasters"),
        ("site.html, site.json", "the site's report and figures"),
        ("examples/", "files to try the other commands on"),
    ):
        print(f"  {name:<22}{content}")
    print('\nTo click a river on a map, run: pip install ".[web]", and then: regiotool serve')
