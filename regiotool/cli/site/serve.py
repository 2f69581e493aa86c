"""``regiotool serve``."""

from pathlib import Path
from typing import Annotated

import typer

from regiotool.cli.options import option
from regiotool.cli.output import progress_bar
from regiotool.cli.site.location_options import Dem
from regiotool.web.server import DEFAULT_PORT, serve


def command(
    atlas: Annotated[
        Path | None,
        option("--atlas", "brazil|bicca|FOLDER", "The atlas that it opens on. Default: brazil."),
    ] = None,
    dem: Dem = None,
    port: Annotated[
        int, typer.Option("--port", metavar="N", help="On 127.0.0.1; 0 takes any free port.")
    ] = DEFAULT_PORT,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and do not open it.")
    ] = False,
) -> None:
    """A map in the web browser: click a river, and get its flows and energy.

    It serves this computer alone, and needs the extra web.

    Example: regiotool serve --dem auto
    """
    with progress_bar() as progress:
        web_map = serve(atlas, dem or None, port, browser=not no_browser, progress=progress)
    try:
        with web_map:
            print(f"The map is at {web_map.url}\nPress Ctrl-C to stop.", flush=True)
            web_map.wait()
    except KeyboardInterrupt:
        print("Stopped.")
        raise typer.Exit from None
