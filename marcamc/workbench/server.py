"""Serve the workbench on the loopback address, and open it in the browser."""

from __future__ import annotations

import logging
import os
import secrets
import socket
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread, Timer
from urllib.parse import quote

from waitress import create_server, wasyncore  # type: ignore[attr-defined]

from marcamc.core.diagnostics import MarcamcError
from marcamc.workbench.app import create_app
from marcamc.workbench.guards import LOOPBACK, UPLOAD_LIMIT
from marcamc.workbench.home import Home, default_folder
from marcamc.workbench.pages.start import kind_of


def page_for(home: Home, path: Path | None) -> str:
    """Begin or find the work on a file or folder, and return its address on the server."""
    if path is None:
        return "/"
    source = Path(os.path.abspath(path))
    return f"/work/{quote(home.open(source, kind_of(source)).name)}/"


class Server:
    """It listens as soon as it is made. Use it in a `with`."""

    def __init__(self, path: Path | None = None, port: int = 0, folder: Path | None = None) -> None:
        self.home = Home(folder or default_folder())
        page = page_for(self.home, path)
        try:
            listener = socket.create_server((LOOPBACK, port))
        except (OSError, OverflowError) as error:
            raise MarcamcError("WBN008", f"port {port} cannot be used: {error}.") from None
        self.address: tuple[str, int] = listener.getsockname()
        self.port = self.address[1]
        self._quit = Event()
        token = secrets.token_urlsafe(24)
        app = create_app(self.home, token, self.port, self._quit_soon)
        self.url = f"http://{LOOPBACK}:{self.port}{page}?token={token}"
        logging.getLogger("waitress").setLevel(logging.ERROR)
        self._sockets: dict[int, socket.socket] = {}
        self._server = create_server(
            app, map=self._sockets, sockets=[listener], threads=8, max_request_body_size=UPLOAD_LIMIT
        )
        self._thread = Thread(target=self._serve, daemon=True)
        self._thread.start()

    def _serve(self) -> None:
        while not self._quit.is_set():
            wasyncore.loop(timeout=0.2, map=self._sockets, count=1)
        self._server.task_dispatcher.shutdown()
        wasyncore.close_all(self._sockets)

    def _quit_soon(self) -> None:
        """Leave time to send the last page."""
        Timer(0.5, self._quit.set).start()

    def open_browser(self, url: str = "") -> None:
        Thread(target=webbrowser.open, args=(url or self.url,), daemon=True).start()

    def wait(self) -> None:
        """Return when the user quits, on the page or with Ctrl-C."""
        with suppress(KeyboardInterrupt):
            while not self._quit.wait(0.5):  # on Windows, Ctrl-C does not interrupt a wait with no end
                pass

    def __enter__(self) -> Server:
        return self

    def __exit__(self, *_: object) -> None:
        self._quit.set()
        self._thread.join()
        self.home.close()
