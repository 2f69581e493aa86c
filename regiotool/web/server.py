"""The ``serve`` command: start the web map on this computer, and stop it."""

import errno
import logging
import socket
import threading
import webbrowser
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

from regiotool.base.progress import Progress, silent
from regiotool.errors import InputError, import_extra
from regiotool.formats.gis.dem_files import DemInput

HOST, DEFAULT_PORT = "127.0.0.1", 8765
_THREADS = 12
_REPLY_IN_MEMORY_BYTES = 2**26
_LAST_PORT = 65535
_STOP_WAIT_S = 5  # for work that was given up to reach its next step


class WebMap:
    """A running web map. Leaving its ``with`` block closes it.

    Attributes
    ----------
    url : str
        The page's address.
    """

    def __init__(self, url: str, stop: ExitStack) -> None:
        self.url, self._stop, self._closed = url, stop, threading.Event()

    def __repr__(self) -> str:
        return f"<WebMap at {self.url}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def wait(self) -> None:
        """Block until it is closed, or until Ctrl-C."""
        while not self._closed.wait(0.25):  # Windows does not interrupt an endless wait
            pass

    def close(self) -> None:
        """Stop serving, free the port and delete what was uploaded."""
        self._stop.close()
        self._closed.set()


def serve(
    atlas: Path | str | None = None,
    dem: DemInput | None = None,
    port: int = DEFAULT_PORT,
    *,
    browser: bool = True,
    progress: Progress = silent,
) -> WebMap:
    """Start the web map in the background, for this computer alone. It needs the extra ``web``.

    Parameters
    ----------
    atlas : path or str, optional
        "brazil", "bicca" or a folder. By default the page opens on Brazil's.
    dem : path or list of paths, optional
        A raster of elevations in m, or of D8 flow directions, to find catchments on.
        "auto" fetches the Copernicus terrain around each site.
    port : int
        On 127.0.0.1. With 0, any free one is taken.
    browser : bool
        Whether to open the page in the web browser.
    progress : callable, optional
        Called with a step's name, the units done and their total, while the terrain is opened.

    Returns
    -------
    WebMap
        It serves until it is closed or Python ends.

    Raises
    ------
    InputError
        If the port is taken, or the terrain cannot be used.
    AtlasError
        If the atlas cannot be opened.
    MissingExtraError
        If the extra ``web`` is not installed.

    Examples
    --------
    >>> import regiotool as rt
    >>> with rt.serve("bicca", port=0, browser=False) as web_map:
    ...     web_map.url.startswith("http://127.0.0.1:")
    True
    """
    for module in ("flask", "waitress", "xstatic.pkg.leaflet"):
        import_extra(module, "web")
    from regiotool.web.app import make_app
    from regiotool.web.workspace import Workspace

    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        url = f"http://{HOST}:{listener.getsockname()[1]}/"
        workspace = Workspace(atlas, dem, progress)
        stack.callback(workspace.close)
        _start(make_app(workspace), listener, stack)
        stack.callback(workspace.jobs.cancel_all)
        if browser:  # a browser of the terminal would hold the caller until it is left
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
        return WebMap(url, stack.pop_all())


def _listen(port: int) -> socket.socket:
    if not 0 <= port <= _LAST_PORT:
        raise InputError.of("web.bad_port", port=port, last=_LAST_PORT)
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError.of("web.port_in_use", port=port) from error
        raise InputError.of("web.port_refused", port=port, cause=error.strerror) from error


def _start(app: Any, listener: socket.socket, stack: ExitStack) -> None:
    """Serve from a thread of its own, until the stack is closed."""
    import waitress
    from waitress import wasyncore

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # requests may wait their turn
    channels: dict[int, Any] = {}
    server: Any = waitress.create_server(
        app,
        channels,
        sockets=[listener],
        threads=_THREADS,
        ident="regiotool",
        outbuf_overflow=_REPLY_IN_MEMORY_BYTES,
        max_request_body_size=4 * app.config["MAX_CONTENT_LENGTH"],
    )
    loop = threading.Thread(target=server.run, name="regiotool-web", daemon=True)

    def stop() -> None:
        log = server.task_dispatcher.logger = logging.getLogger(__name__)
        log.setLevel(logging.ERROR)  # work that is still running is dropped on purpose
        server.task_dispatcher.shutdown(timeout=_STOP_WAIT_S)
        wake, server.pull_trigger = server.trigger.pull_trigger, lambda: None
        wake(lambda: wasyncore.close_all(channels))
        loop.join(_STOP_WAIT_S)

    loop.start()
    stack.callback(stop)
